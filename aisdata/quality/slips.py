"""The simple slips that people and programs make, and whether one explains a finding."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from aisdata.geodesy.arrays import Floats
from aisdata.model.angle import Axis
from aisdata.model.units import METRES_PER_FOOT, UAS_PER_DEGREE, UAS_PER_MINUTE, UAS_PER_SECOND
from aisdata.quality.columns import numbers
from aisdata.quality.rule import Row
from aisdata.quality.wording import position_text

Misfit = Callable[[slice, Floats, Floats], Floats]
"""For some of the points and a row of trial positions in degrees for each, how ill each fits.

Up to 1 is a fit.
"""

_BLOCK = 4096


class _Trial(NamedTuple):
    slip: str
    latitude_uas: Floats
    longitude_uas: Floats


Trials = Callable[[Floats, Floats], list[_Trial]]


def signs_and_swaps(latitude: Floats, longitude: Floats) -> list[_Trial]:
    return [
        _Trial("is the sign of the longitude wrong", latitude, -longitude),
        _Trial("is the sign of the latitude wrong", -latitude, longitude),
        _Trial("are the signs of both latitude and longitude wrong", -latitude, -longitude),
        _Trial("are latitude and longitude swapped", longitude, latitude),
        _Trial(
            "are the figures of latitude and longitude swapped",
            np.copysign(longitude, latitude),
            np.copysign(latitude, longitude),
        ),
    ]


def notations(latitude: Floats, longitude: Floats) -> list[_Trial]:
    readings = (
        ("were decimal degrees read as minutes and seconds", _as_decimals, UAS_PER_SECOND),
        ("were decimal degrees read as minutes", _as_decimals, UAS_PER_MINUTE),
        ("were minutes and seconds read as decimal degrees", _as_sexagesimal, UAS_PER_SECOND),
        ("were minutes read as decimal degrees", _as_sexagesimal, UAS_PER_MINUTE),
    )
    return [
        _Trial(slip, reread(latitude, last_uas), reread(longitude, last_uas))
        for slip, reread, last_uas in readings
    ]


def degree_digits(latitude: Floats, longitude: Floats) -> list[_Trial]:
    places = [(UAS_PER_DEGREE * size, 10) for size in (1, 10, 100)]
    return _digit_trials(latitude, longitude, "degrees", places)


def minute_digits(latitude: Floats, longitude: Floats) -> list[_Trial]:
    places = [(UAS_PER_MINUTE, 10), (10 * UAS_PER_MINUTE, 6)]
    return _digit_trials(latitude, longitude, "minutes", places)


def decimal_digits(latitude: Floats, longitude: Floats) -> list[_Trial]:
    places = [(UAS_PER_DEGREE // 10, 10), (UAS_PER_DEGREE // 100, 10)]
    return _digit_trials(latitude, longitude, "decimals", places)


ALL_SLIPS = (signs_and_swaps, degree_digits, notations, minute_digits, decimal_digits)


def with_slips(points: pd.DataFrame, misfit: Misfit, *families: Trials) -> pd.DataFrame:
    """The points with `slip`, the question to ask or `""`, the position meant and its misfit.

    The best fit of all is taken, and of equal fits the first.
    """
    latitude, longitude = numbers(points["latitude_uas"]), numbers(points["longitude_uas"])
    slips = np.full(len(points), "", dtype=object)
    meant = np.zeros((3, len(points)))
    for start in range(0, len(points), _BLOCK):
        rows = slice(start, start + _BLOCK)
        trials = [trial for tried in families for trial in tried(latitude[rows], longitude[rows])]
        north = np.stack([trial.latitude_uas for trial in trials], axis=1)
        east = np.stack([trial.longitude_uas for trial in trials], axis=1)
        possible = (np.abs(north) <= Axis.LATITUDE.limit_uas) & (
            np.abs(east) <= Axis.LONGITUDE.limit_uas
        )
        ill = misfit(rows, north / UAS_PER_DEGREE, east / UAS_PER_DEGREE)
        ill = np.where(possible & (ill <= 1), ill, np.inf)
        best = np.arange(len(ill)), ill.argmin(axis=1)
        names = np.array([trial.slip for trial in trials], dtype=object)
        slips[rows] = np.where(np.isfinite(ill[best]), names[best[1]], "")
        meant[:, rows] = north[best], east[best], ill[best]
    return points.assign(
        slip=slips, meant_latitude_uas=meant[0], meant_longitude_uas=meant[1], slip_misfit=meant[2]
    )


def remedy(point: Row, otherwise: str = "check the position against the source") -> str:
    """The end of a message, for a row from `with_slips`."""
    if not point["slip"]:
        return otherwise
    meant = position_text(point["meant_latitude_uas"], point["meant_longitude_uas"])
    return f"{point['slip']}? {meant} would fit"


def height_slips(value: Floats, expected: Floats, tolerance: ArrayLike) -> NDArray[np.object_]:
    """For heights or lengths that are not as expected, the question to ask, or `""`."""
    trials = {
        "were feet read as metres?": value * METRES_PER_FOOT,
        "were metres read as feet?": value / METRES_PER_FOOT,
        "is the sign wrong?": -value,
    }
    fits = [np.abs(trial - expected) <= tolerance for trial in trials.values()]
    return np.array([*trials, ""], dtype=object).take(np.select(fits, range(len(fits)), -1))


def _digit_trials(
    latitude: Floats, longitude: Floats, part: str, places: list[tuple[int, int]]
) -> list[_Trial]:
    trials = []
    for axis, angle in ((Axis.LATITUDE, latitude), (Axis.LONGITUDE, longitude)):
        slip = f"is a digit wrong in the {part} of the {axis}"
        size = np.abs(angle)
        for step_uas, base in places:
            if step_uas > axis.limit_uas:
                continue
            digit = size // step_uas % base
            for change in range(1, base):
                trial = np.copysign(size + ((digit + change) % base - digit) * step_uas, angle)
                pair = (trial, longitude) if axis is Axis.LATITUDE else (latitude, trial)
                trials.append(_Trial(slip, *pair))
    return trials


def _as_decimals(angle_uas: Floats, last_uas: int) -> Floats:
    """50°30′15″ taken back to 50.3015°."""
    whole, part = np.divmod(np.abs(angle_uas), UAS_PER_DEGREE)
    minutes, rest = np.divmod(part, UAS_PER_MINUTE)
    hundredths = minutes + rest / (UAS_PER_MINUTE if last_uas == UAS_PER_MINUTE else 100 * last_uas)
    return np.asarray(np.copysign((whole + hundredths / 100) * UAS_PER_DEGREE, angle_uas))


def _as_sexagesimal(angle_uas: Floats, last_uas: int) -> Floats:
    """50.3015° taken back to 50°30′15″. NaN if its digits cannot be minutes and seconds."""
    whole, part = np.divmod(np.abs(angle_uas), UAS_PER_DEGREE)
    minutes, rest = np.divmod(part * 100, UAS_PER_DEGREE)
    rest *= (UAS_PER_MINUTE if last_uas == UAS_PER_MINUTE else 100 * last_uas) / UAS_PER_DEGREE
    meant = np.copysign(whole * UAS_PER_DEGREE + minutes * UAS_PER_MINUTE + rest, angle_uas)
    return np.where((minutes < 60) & (rest < UAS_PER_MINUTE), meant, np.nan)


def keying_slip(first: str, second: str) -> str:
    """The likely slip between two readings of one field, as a phrase, or `""` if none is simple.

    The phrase gives neither reading away, so it may be shown to either typist.
    """
    a, b = ("".join(text.upper().split()) for text in (first, second))
    if a == b:
        return "" if first == second else "only capitals or spaces differ"
    if not a or not b:
        return "one reading is empty"
    if a.translate(_UNSIGNED) == b.translate(_UNSIGNED) and any(map(str.isdigit, a)):
        if a[-1].isalpha() or a[0].isalpha() or b[-1].isalpha() or b[0].isalpha():
            return "the hemisphere differs"
        return "a minus sign was lost or added"
    if a.translate(_UNPOINTED) == b.translate(_UNPOINTED) and a.count(",") == b.count(","):
        return "the decimal point is in another place"
    return _unit_slip(a, b) or _character_slip(a, b)


_UNSIGNED = str.maketrans("", "", "NSEW+-−")
_UNPOINTED = str.maketrans("", "", ".,")
_LOOK_ALIKE = ({"0", "O"}, {"1", "I"}, {"1", "L"}, {"5", "S"}, {"8", "B"}, {"2", "Z"})
_UNIT_TOLERANCE = 0.002


def _unit_slip(a: str, b: str) -> str:
    figures = [text.removesuffix("FT").removesuffix("M") for text in (a, b)]
    try:
        small, large = sorted(abs(float(text)) for text in figures)
    except ValueError:
        return ""
    if figures[0] == figures[1]:
        return "the same figure was given in feet and in metres"
    # Either reading may have been rounded to a whole unit.
    tolerance = 0.5 if small >= 20 else _UNIT_TOLERANCE * small
    if small and abs(large * METRES_PER_FOOT - small) <= tolerance:
        return "feet were taken for metres, or metres for feet"
    return ""


def _character_slip(a: str, b: str) -> str:
    a, b = sorted((a, b), key=len)
    start = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), len(a))
    thing = "digit" if b[start].isdigit() else "character"
    if len(a) != len(b):
        return f"a {thing} was dropped or inserted" if a[start:] == b[start + 1 :] else ""
    if a[start + 1 :] == b[start + 1 :]:
        alike = {a[start], b[start]} in _LOOK_ALIKE
        return "a letter was taken for a digit" if alike else f"one {thing} differs"
    changed = [i for i, (x, y) in enumerate(zip(a, b, strict=True)) if x != y]
    if len(changed) == 2 and a[start] == b[changed[1]] and b[start] == a[changed[1]]:
        return f"two {thing}s were transposed"
    return ""
