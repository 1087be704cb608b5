"""Numbers and lengths as people write them, in exact arithmetic.

`aisdata.model.columns` has the whole-column twin, `parse_lengths`.
"""

import re
from decimal import Decimal
from enum import Enum
from fractions import Fraction

from aisdata.model.errors import InputError
from aisdata.model.units import UM_PER_FOOT, UM_PER_METRE, UM_PER_NAUTICAL_MILE, nearest

UM_PER_UNIT = {
    "m": UM_PER_METRE,
    "ft": UM_PER_FOOT,
    "mm": UM_PER_METRE // 1000,
    "cm": UM_PER_METRE // 100,
    "km": UM_PER_METRE * 1000,
    "nm": UM_PER_NAUTICAL_MILE,
}
UNIT_NAMES = (
    {unit: unit for unit in UM_PER_UNIT}
    | dict.fromkeys(("metre", "metres", "meter", "meters", "м"), "m")
    | dict.fromkeys(("foot", "feet", "'", "′", "’"), "ft")
)
LONGEST_UM = 10**8 * UM_PER_METRE


class DecimalMark(Enum):
    """What is known of a file's decimal mark. It decides only `1,513` and `1.513`."""

    UNSTATED = "unstated"
    """`1.513` has decimals, and `1,513` is refused."""
    LIKELY_COMMA = "likely comma"
    """`1,513` has decimals, and `1.513` is refused."""
    POINT = "."
    COMMA = ","


_PLAIN = re.compile(r"([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([ ',.’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WITH_UNIT = re.compile(r"(.*[0-9][.,]?) ?([^0-9]*)")
_LONGEST_TEXT = 60


def length_unit(text: str) -> str:
    """The key of `UM_PER_UNIT` for a unit's name, such as `Feet` or `METER`."""
    try:
        return UNIT_NAMES[text.strip().lower().rstrip(".")]
    except KeyError:
        raise InputError(
            f"{text!r} is not a known unit of length; use m, ft, mm, cm, km or NM"
        ) from None


def plain_number(text: str, mark: DecimalMark = DecimalMark.UNSTATED) -> str:
    """A number as a plain decimal with the digits written: `-1513.50` for `−1 513,50`."""
    plain = " ".join(text.lower().replace("−", "-").replace("–", "-").split())
    sign = "-" if plain.startswith("-") else ""
    digits = plain[1:].lstrip() if plain.startswith(("+", "-")) else plain
    if either := _EITHER.fullmatch(digits):
        if (mark, either[1]) in ((DecimalMark.UNSTATED, ","), (DecimalMark.LIKELY_COMMA, ".")):
            raise InputError(
                f"{text.strip()!r} could have three decimals or a thousands separator; "
                "say which with --decimal-mark"
            )
        if mark in (DecimalMark.POINT, DecimalMark.COMMA) and either[1] != mark.value:
            digits = digits.replace(either[1], "")
    elif grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    if len(digits) > _LONGEST_TEXT or not _PLAIN.fullmatch(digits):
        raise InputError(f"{text.strip()[:_LONGEST_TEXT]!r} is not a number; write it as 123.45")
    return f"{Decimal(sign + digits.replace(',', '.')):f}"


def split_length(
    text: str, unit: str | None = None, mark: DecimalMark = DecimalMark.UNSTATED
) -> tuple[str, str]:
    """A length's plain number and its unit. A unit in the text comes before the one given."""
    match = _WITH_UNIT.fullmatch(text.strip()) if len(text) <= _LONGEST_TEXT else None
    if not match:
        raise InputError(
            f"{text.strip()[:_LONGEST_TEXT]!r} is not a length; write it as 123.45 m or 405 ft"
        )
    number = plain_number(match[1], mark)
    if not (match[2] or unit):
        raise InputError(
            f"{text.strip()!r} has no unit; add m or ft to the value or to its heading, "
            "or give --height-unit"
        )
    return number, length_unit(match[2] or unit or "")


def parse_length(
    text: str, unit: str | None = None, mark: DecimalMark = DecimalMark.UNSTATED
) -> int:
    """Micrometres. The unit stands in the text or is given; a length with neither is refused."""
    number, unit = split_length(text, unit, mark)
    length_um = nearest(Fraction(number) * UM_PER_UNIT[unit])
    if abs(length_um) > LONGEST_UM:
        raise InputError(f"{text.strip()!r} is too long for any length on earth; correct it")
    return length_um


def number_cell(number: str, mark: DecimalMark) -> str:
    """A plain decimal that never was text, as a cell that keeps its value under this mark."""
    if mark is DecimalMark.COMMA and _EITHER.fullmatch(number.removeprefix("-")):
        return number.replace(".", ",")
    return number
