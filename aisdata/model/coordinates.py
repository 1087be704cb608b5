"""The one parser of latitudes and longitudes, in exact arithmetic.

`aisdata.model.columns` has the whole-column twins: `parse_angles` and `parse_pairs`.
"""

import re
from fractions import Fraction
from typing import NamedTuple

from aisdata.model.angle import Axis
from aisdata.model.errors import InputError
from aisdata.model.units import UAS_PER_DEGREE, UAS_PER_MINUTE, UAS_PER_SECOND, nearest


class Angle(NamedTuple):
    value_uas: int
    resolution_uas: int
    """The step of the last digit written."""
    warning: str = ""


class Position(NamedTuple):
    latitude: Angle
    longitude: Angle


class _SpellingError(Exception):
    """The cause and remedy, to which the caller adds the axis and the text."""


_LOOK_ALIKES = str.maketrans(
    {
        alike: meant
        for meant, alikes in {
            "N": "ΝＮ",
            "E": "ΕЕеＥ",
            "S": "ЅѕＳ",
            "W": "Ｗ",
            "°": "º˚⁰ᵒ∘",
            "'": "’‘′´`ʹʼ",
            '"': "”“″ʺ˝",
            "-": "−–—‐‑",
            " ": "\u200b\ufeff",
            ".": "．",
            **dict(zip("0123456789", "０１２３４５６７８９", strict=True)),
        }.items()
        for alike in alikes
    }
)
_UNITS_UAS = (UAS_PER_DEGREE, UAS_PER_MINUTE, UAS_PER_SECOND)
_LONGEST_TEXT = 120
_FOOTNOTE_MARKS = "*†‡"
_EXAMPLES = {
    Axis.LATITUDE: "472959.76N, 47°29′59.76″N or 47.4999333",
    Axis.LONGITUDE: "0083015.20E, 8°30′15.20″E or 8.5042222",
}

_NUMBER = r"([0-9]+(?:[.,][0-9]+)?)"
_SIGNED = re.compile(r"([NSEW]?) ?([-+]?) ?(.*?) ?([NSEW]?)")
_ONE_NUMBER = re.compile(r"([0-9]+|(?=[.,][0-9]))(?:[.,]([0-9]+))?(?: ?°)?")
_EXPONENT = re.compile(r"[-+]?([0-9])(?:[.,]([0-9]+))?E([-+][0-9]{1,2})")
_SEPARATED = re.compile(
    rf"([0-9]{{1,3}})(?: ?[°:-] ?| ){_NUMBER}(?: ?'|(?: ?[':-] ?| ){_NUMBER}(?: ?\")?)?"
)
_SYMBOL_BEFORE_DECIMALS = re.compile(r"([°'\"])([.,][0-9]+)")
_BLANK_BEFORE_DECIMALS = re.compile(r"([0-9]{6}) (\.[0-9])")
_LETTER_SYMBOLS = re.compile(r"([0-9]) ?D ?([0-9]+) ?M ?([0-9.,]+) ?S(?= ?[NSEW])")
_WKT = re.compile(r"POINT ?\( ?(\S+) (\S+?) ?\)")
_PACKED_MINUTES = re.compile(r"(?:[NS] ?)?([0-9]{4})(?:[.,][0-9]+)?(?: ?[NS])?")
_PACKED_SECONDS = re.compile(r"(?:[EW] ?)?[0-9]{7}(?:[.,][0-9]+)?(?: ?[EW])?")
_HEMISPHERE = re.compile(r"[NSW]|E(?![-+][0-9])")
_BEGINS_AS_ANGLE = re.compile(r"[-+NSEW .,]*[0-9]")


def parse_angle(
    text: str, axis: Axis, *, packed: bool = False, padded: bool = False, carry_sixty: bool = False
) -> Angle:
    """Read decimal degrees, or degrees and minutes with or without seconds, packed or apart.

    `packed`: the format fixes one number as `[-]DDDMMSS.ss`, whose leading zeros may be lost.
    `padded`: the format keeps leading zeros, so `13015E` can only be 130°15′.
    `carry_sixty`: exactly 60 seconds are carried into the minute, with a warning.
    """
    plain, warning = _without_footnote(_plain(text))
    if not plain:
        raise InputError(f"{axis} is empty; write it as {_EXAMPLES[axis]}")
    try:
        negative, parts = _split(plain, axis, packed, padded)
        angle = _angle(parts, axis, carry_sixty)
    except _SpellingError as cause:
        raise InputError(f"{axis} {text.strip()[:_LONGEST_TEXT]!r} {cause}") from None
    if warning := warning or angle.warning:
        warning = f"{axis} {text.strip()!r} {warning}"
    return Angle(-angle.value_uas if negative else angle.value_uas, angle.resolution_uas, warning)


def parse_pair(latitude: str, longitude: str, *, packed: bool = False) -> Position:
    """Read a latitude and a longitude that belong together, each helping to read the other."""
    plain = [_without_footnote(_plain(text))[0] for text in (latitude, longitude)]
    in_minutes = _PACKED_MINUTES.fullmatch(plain[0])
    lettered = [bool(_HEMISPHERE.search(text)) for text in plain]
    if lettered[0] != lettered[1] and all(map(_BEGINS_AS_ANGLE.match, plain)):
        axis, text = (Axis.LONGITUDE, longitude) if lettered[0] else (Axis.LATITUDE, latitude)
        raise InputError(f"{axis} {text.strip()[:_LONGEST_TEXT]!r} {_no_letter(axis)}")
    position = Position(
        parse_angle(latitude, Axis.LATITUDE, packed=packed),
        parse_angle(longitude, Axis.LONGITUDE, packed=packed, padded=bool(in_minutes)),
    )
    if in_minutes and not packed and in_minutes[1][0] != "0" and _PACKED_SECONDS.match(plain[1]):
        raise InputError(f"latitude {latitude.strip()!r} {_lost_zeros(4, Axis.LATITUDE)}")
    return position


def parse_position(text: str, *, packed: bool = False) -> Position:
    """Read both coordinates from one cell."""
    return parse_pair(*split_position(text), packed=packed)


def split_position(text: str) -> tuple[str, str]:
    """The latitude's text and the longitude's. Without letters, the latitude stands first."""
    plain = _plain(text)
    if wkt := _WKT.fullmatch(plain):
        return wkt[2], wkt[1]
    plain = plain.strip("()[] ")
    halves = _halves(plain)
    if len(halves) != 2 or not all(halves):
        raise InputError(
            f"position {text.strip()[:_LONGEST_TEXT]!r} is not a latitude and a longitude; "
            "write it as 472959.76N 0083015.20E or 47.4999333, 8.5042222"
        )
    first, second = halves
    if re.search("[EW]", first) and re.search("[NS]", second):
        return second, first
    return first, second


def _halves(plain: str) -> list[str]:
    letters = [match.start() for match in _HEMISPHERE.finditer(plain)]
    if letters:
        cut = letters[0] + 1 if letters[0] else letters[-1]
        if 0 < cut < len(plain.rstrip(_FOOTNOTE_MARKS)):
            cut += len(plain[cut:]) - len(plain[cut:].lstrip(_FOOTNOTE_MARKS))
            return [plain[:cut].strip(" ,;/"), plain[cut:].strip(" ,;/")]
    for separator in (";", "/", ", ", "," if plain.count(".") == 2 else ";"):
        if plain.count(separator) == 1:
            return [half.strip() for half in plain.split(separator)]
    words = plain.split(" ")
    middle = len(words) // 2
    # Two whole numbers could as well be the degrees and minutes of one angle.
    if len(words) % 2 or not (len(words) == 6 or re.search("[.,°NSEW]", plain)):
        return []
    return [" ".join(words[:middle]), " ".join(words[middle:])]


def _plain(text: str) -> str:
    """One spelling of each letter, symbol and blank."""
    plain = " ".join(text.translate(_LOOK_ALIKES).upper().split()).replace("''", '"')
    plain = _LETTER_SYMBOLS.sub(r"\1°\2'\3" + '"', plain)
    return _BLANK_BEFORE_DECIMALS.sub(r"\1\2", plain)


def _without_footnote(plain: str) -> tuple[str, str]:
    bare = plain.rstrip(_FOOTNOTE_MARKS + " ")
    if bare == plain:
        return plain, ""
    return bare, (
        f"carries the footnote mark {plain[len(bare) :].strip()}, which often means another datum "
        "or a lower accuracy; read the footnote in the source"
    )


def _split(plain: str, axis: Axis, packed: bool, padded: bool) -> tuple[bool, list[str]]:
    """Whether the angle is negative, and the texts of its degrees, minutes and seconds."""
    unreadable = _SpellingError(f"is not a coordinate; write it as {_EXAMPLES[axis]}")
    signed = _SIGNED.fullmatch(plain) if len(plain) <= _LONGEST_TEXT else None
    if not signed:
        raise unreadable
    if not packed and (exponent := _EXPONENT.fullmatch(plain)):
        return plain[0] == "-", [_without_exponent(*exponent.groups(""))]
    before, sign, body, after = signed.groups()
    letter = before + after
    body = _SYMBOL_BEFORE_DECIMALS.sub(r"\2\1", body) if body[-1:].isdigit() else body
    number, separated = _ONE_NUMBER.fullmatch(body), _SEPARATED.fullmatch(body)
    if len(letter) > 1 or not (number or separated):
        raise unreadable
    if letter and letter not in axis.letters:
        raise _SpellingError(
            f"has the letter {letter}, but a {axis} is {' or '.join(axis.letters)}; "
            "correct the letter, or see whether latitude and longitude are swapped"
        )
    if letter and sign:
        raise _SpellingError(f"has both a sign and the letter {letter}; keep one of them")
    negative = sign == "-" or letter == axis.letters[1]
    if separated:
        return negative, [part.replace(",", ".") for part in separated.groups() if part]
    assert number
    whole, decimals = number[1] or "0", number[2] or ""
    width = axis.degree_digits
    if before and not decimals and len(whole) in (width + 6, width + 8):  # as in ARINC 424
        whole, decimals = whole[: width + 4], whole[width + 4 :]
    if packed and "°" not in body:
        whole = whole.zfill(width + 4)
        parts = [whole[:-4], whole[-4:-2], whole[-2:]]
    else:
        parts = _unpacked(whole, axis, bool(letter), padded)
    return negative, [*parts[:-1], f"{parts[-1]}.{decimals}" if decimals else parts[-1]]


def _without_exponent(unit: str, decimals: str, exponent: str) -> str:
    places = len(decimals) - int(exponent)
    if places <= 0:
        return unit + decimals + "0" * -places
    digits = (unit + decimals).zfill(places + 1)
    return f"{digits[:-places]}.{digits[-places:]}"


def _unpacked(whole: str, axis: Axis, lettered: bool, padded: bool) -> list[str]:
    """Tell degrees, minutes and seconds apart by the count of digits before the decimal mark."""
    width, count = axis.degree_digits, len(whole)
    if count <= width:
        return [whole]
    if count > width + 4:
        raise _SpellingError(
            f"has {count} digits before any decimal point, but {'D' * width}MMSS has "
            f"{width + 4}; see whether the point is lost"
        )
    if not lettered:
        if count < width + 2:
            raise _SpellingError(_beyond(axis))
        raise _SpellingError(
            f"{_no_letter(axis)}. If the whole table is in signed {'D' * width}MMSS, give "
            "--packed; if it holds grid coordinates, read them as easting and northing"
        )
    # 13015E is 130°15′, or 1°30′15″ without its zeros.
    doubtful = axis is Axis.LONGITUDE and count == 5 and whole[0] != "0" and not padded
    if doubtful and whole[0] == "1" and whole[1] > "5":
        doubtful = False
    if (count - width) % 2 or doubtful:
        raise _SpellingError(_lost_zeros(count, axis))
    return [whole[:width], *(whole[start : start + 2] for start in range(width, count, 2))]


def _angle(parts: list[str], axis: Axis, carry_sixty: bool) -> Angle:
    if any("." in part for part in parts[:-1]):
        raise _SpellingError("has decimals before its last part; only the last may have them")
    numbers = [Fraction(part) for part in parts]
    warning = ""
    for name, part, number in zip(("minutes", "seconds"), parts[1:], numbers[1:], strict=False):
        if carry_sixty and name == "seconds" and number == 60:
            warning = "has 60 seconds, which were carried into the minute; confirm the value"
        elif number >= 60:
            raise _SpellingError(
                f"has {part} {name}, but {name} must be below 60; compare it with the source"
            )
    value_uas = nearest(Fraction(sum(n * u for n, u in zip(numbers, _UNITS_UAS, strict=False))))
    if value_uas > axis.limit_uas:
        raise _SpellingError(_beyond(axis))
    step = Fraction(_UNITS_UAS[len(parts) - 1], 10 ** len(parts[-1].partition(".")[2]))
    return Angle(value_uas, max(1, nearest(step)), warning)


def _beyond(axis: Axis) -> str:
    return (
        f"is beyond {axis.limit_uas // UAS_PER_DEGREE}°; compare it with the source, "
        "and see whether latitude and longitude are swapped"
    )


def _no_letter(axis: Axis) -> str:
    return f"has no hemisphere letter; add {' or '.join(axis.letters)}"


def _lost_zeros(count: int, axis: Axis) -> str:
    return (
        f"has {count} digits where {'D' * axis.degree_digits}MMSS has {axis.degree_digits + 4}, "
        "so a leading zero or another digit is lost; write every digit, or give --packed if "
        "the whole table leaves out leading zeros"
    )
