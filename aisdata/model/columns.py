"""Whole columns of coordinates and lengths.

Common spellings are read in integer array arithmetic, and all others by the plain parsers, which
alone word the errors. Each result has the index of its input; an unread value is missing.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from aisdata.model.angle import Axis
from aisdata.model.coordinates import parse_angle, parse_pair, parse_position
from aisdata.model.errors import InputError
from aisdata.model.length import UM_PER_UNIT, UNIT_NAMES, DecimalMark, parse_length
from aisdata.model.points import constant
from aisdata.model.texts import (
    Mask,
    blank_series,
    content,
    content_view,
    from_content,
    mask_of,
    matching,
    repeated,
    text_array,
)
from aisdata.model.units import UAS_PER_DEGREE, UAS_PER_MINUTE, UAS_PER_SECOND

Integers = NDArray[np.int64]

_POWERS = 10 ** np.arange(19, dtype=np.int64)
_DECIMALS = r"(?:[.,][0-9]{1,15})?"
_SECONDS = r"[0-5][0-9](?:[.,][0-9]{1,9})?"


class _Fast(NamedTuple):
    """What the array arithmetic read, in the rows marked `done`."""

    value: Integers
    resolution: Integers
    done: Mask
    lettered: Mask


def parse_angles(
    texts: pd.Series,
    axis: Axis,
    *,
    packed: bool = False,
    padded: bool = False,
    carry_sixty: bool = False,
) -> pd.DataFrame:
    """`parse_angle` for each text: `value_uas`, `resolution_uas`, `warning` and `error`."""
    fast = _fast_angles(text_array(texts), axis, packed)
    return _completed(
        {"value_uas": fast.value, "resolution_uas": fast.resolution},
        ~fast.done,
        [texts],
        lambda text: parse_angle(text, axis, packed=packed, padded=padded, carry_sixty=carry_sixty),
    )


def parse_pairs(
    latitudes: pd.Series, longitudes: pd.Series, *, packed: bool = False
) -> pd.DataFrame:
    """`parse_pair` for each row.

    Gives `latitude_uas`, `longitude_uas`, `latitude_step_uas`, `longitude_step_uas`, `warning`
    and `error`.
    """
    numbers, done = _fast_pairs(text_array(latitudes), text_array(longitudes), packed)
    return _completed(
        numbers,
        ~done,
        [latitudes, longitudes],
        lambda latitude, longitude: _flat(*parse_pair(latitude, longitude, packed=packed)),
    )


def parse_positions(texts: pd.Series, *, packed: bool = False) -> pd.DataFrame:
    """`parse_position` for each text, with the columns of `parse_pairs`."""
    halves = pc.extract_regex(
        text_array(texts), r"^(?P<latitude>[0-9][^A-Z]*[NS]) *(?P<longitude>[0-9][^A-Z]*[EW])$"
    )
    latitudes, longitudes = (half.fill_null("") for half in halves.flatten())
    numbers, done = _fast_pairs(latitudes, longitudes, packed)
    return _completed(
        numbers, ~done, [texts], lambda text: _flat(*parse_position(text, packed=packed))
    )


def parse_lengths(
    texts: pd.Series, unit: str | pd.Series | None = None, mark: DecimalMark = DecimalMark.UNSTATED
) -> pd.DataFrame:
    """`parse_length` for each text, with one unit or one for each row.

    Gives `value_um` and `error`. An empty text is an unknown length, and no error.
    """
    array = text_array(texts)
    if not content_view(array):
        unknown = constant(pd.NA, "Int64", texts.index)
        return pd.DataFrame({"value_um": unknown, "error": blank_series(texts.index)}, copy=False)
    if not isinstance(unit, pd.Series) and (few := repeated(array)):
        distinct = parse_lengths(pd.Series(few[0], dtype="str"), unit, mark)
        if not content_view(text_array(distinct["error"])):
            lengths_um = distinct["value_um"].array.take(few[1])
            return pd.DataFrame({"value_um": lengths_um, "error": blank_series(texts.index)})
    empty = mask_of(pc.equal(array, ""))
    if isinstance(unit, pd.Series):
        codes, names = pd.factorize(unit)
    else:
        codes, names = np.zeros(len(texts), np.intp), [unit or ""]
    plain = matching(array, r"-?[0-9]{1,4}(?:[.,][0-9]{1,14})?")
    doubtful = {DecimalMark.UNSTATED: ",", DecimalMark.POINT: ","}.get(mark, ".")
    if doubtful.encode() in content(array):
        plain &= ~matching(array, rf"-?[1-9][0-9]{{0,2}}[{doubtful}][0-9]{{3}}")
    values, done = np.zeros(len(texts), np.int64), np.zeros(len(texts), bool)
    for code, name in enumerate(names):
        if name.lower() in UNIT_NAMES and (rows := plain & (codes == code)).any():
            numbers = array.filter(rows)
            size = _times(*_digits(numbers, "-"), UM_PER_UNIT[UNIT_NAMES[name.lower()]])
            values[rows] = np.where(mask_of(pc.starts_with(numbers, "-")), -size, size)
            done |= rows
    return _completed(
        {"value_um": values},
        ~done & ~empty,
        [texts, pd.Series(codes)],
        lambda text, code: (parse_length(text, names[code], mark),),
        unknown=empty,
        warns=False,
    )


def _flat(latitude: Any, longitude: Any) -> tuple[int, int, int, int, str]:
    return (
        latitude.value_uas,
        longitude.value_uas,
        latitude.resolution_uas,
        longitude.resolution_uas,
        latitude.warning or longitude.warning,
    )


def _completed(
    numbers: dict[str, Integers],
    left: Mask,
    inputs: Sequence[pd.Series],
    parse: Callable[..., Sequence[Any]],
    unknown: Mask | None = None,
    warns: bool = True,
) -> pd.DataFrame:
    """Fill in the rows that are `left` by a parser that gives the numbers, then any warning."""
    index = inputs[0].index
    missing = np.zeros(len(index), bool) if unknown is None else unknown.copy()
    notes = dict.fromkeys(["warning"] * warns + ["error"], blank_series(index))
    if left.any():
        rows = list(zip(*(column[left].tolist() for column in inputs), strict=True))
        read: dict[tuple[str, ...], tuple[Any, ...]] = {}
        for row in set(rows):
            try:
                read[row] = (*parse(*row), "")
            except InputError as error:
                read[row] = (*[0] * len(numbers), *[""] * warns, str(error))
        results = list(zip(*(read[row] for row in rows), strict=True))
        for column, parsed in zip(numbers.values(), results[: len(numbers)], strict=True):
            column[left] = parsed
        missing[left] = [bool(error) for error in results[-1]]
        for name, said in zip(list(notes), results[len(numbers) :], strict=True):
            full = np.full(len(index), "", dtype=object)
            full[left] = said
            notes[name] = pd.Series(full, index=index, dtype="str")
    columns = {name: pd.arrays.IntegerArray(v, missing.copy()) for name, v in numbers.items()}
    return pd.DataFrame(columns | notes, index=index, copy=False)


def _fast_pairs(
    latitudes: pa.Array, longitudes: pa.Array, packed: bool
) -> tuple[dict[str, Integers], Mask]:
    latitude = _fast_angles(latitudes, Axis.LATITUDE, packed)
    longitude = _fast_angles(longitudes, Axis.LONGITUDE, packed)
    numbers = {
        "latitude_uas": latitude.value,
        "longitude_uas": longitude.value,
        "latitude_step_uas": latitude.resolution,
        "longitude_step_uas": longitude.resolution,
    }
    return numbers, latitude.done & longitude.done & (latitude.lettered == longitude.lettered)


def _fast_angles(array: pa.Array, axis: Axis, packed: bool) -> _Fast:
    count, width, letter = len(array), axis.degree_digits, f"[{axis.letters}]"
    fast = _Fast(*np.zeros((2, count), np.int64), *np.zeros((2, count), bool))
    degrees = rf"[0-9]{{1,{width}}}"
    apart = rf"{degrees}[ °][0-5][0-9][ '′]{_SECONDS}[\"″]?"
    dms = rf"[0-9]{{{width}}}[0-5][0-9]{_SECONDS}"
    spellings = [
        (rf"{dms} ?{letter}|{letter} ?{dms}", True, True, False),
        (rf"{apart} ?{letter}|{letter} ?{apart}", True, True, True),
    ]
    if packed:
        spellings.insert(0, (rf"-?{degrees}[0-5][0-9]{_SECONDS}", False, True, False))
    else:
        spellings.insert(0, (rf"-?{degrees}{_DECIMALS}", False, False, False))
        spellings.append((rf"{degrees}{_DECIMALS}{letter}", True, False, False))
    for pattern, lettered, sexagesimal, separated in spellings:
        if fast.done.all() or not (rows := matching(array, pattern)).any():
            continue
        texts = array if rows.all() else array.filter(rows)
        negative = mask_of(
            pc.match_substring(texts, axis.letters[1]) if lettered else pc.starts_with(texts, "-")
        )
        if separated:
            texts = pc.replace_substring_regex(texts, "[^0-9.,]", "")
        digits, decimals = _digits(texts, "- " + axis.letters)
        unit = UAS_PER_SECOND if sexagesimal else UAS_PER_DEGREE
        size = _unpacked(digits, decimals) if sexagesimal else _times(digits, decimals, unit)
        step = _times(np.ones_like(digits), decimals, unit)
        fast.value[rows] = np.where(negative, -size, size)
        fast.resolution[rows] = np.maximum(step, 1)
        fast.done[rows] = size <= axis.limit_uas
        fast.lettered[rows] = lettered
    return fast


def _digits(numbers: pa.Array, around: str) -> tuple[Integers, Integers]:
    """The digits of each unsigned decimal as one integer, and how many of them are decimals."""
    numbers = pc.ascii_trim(numbers, around)
    if b"," in content(numbers):
        numbers = pc.replace_substring(numbers, ",", ".")
    point = pc.find_substring(numbers, ".").to_numpy()
    decimals = np.where(point < 0, 0, pc.binary_length(numbers).to_numpy() - point - 1)
    return _without_points(numbers, point >= 0).cast(pa.int64()).to_numpy(), decimals


def _without_points(numbers: pa.Array, pointed: Mask) -> pa.Array:
    ends = np.cumsum(pc.binary_length(numbers).to_numpy() - pointed)
    return from_content(content(numbers).replace(b".", b""), ends)


def _times(digits: Integers, decimals: Integers, unit: int) -> Integers:
    """`digits / 10**decimals` units, to the nearest, without overflow."""
    zeros = len(str(unit)) - len(str(unit).rstrip("0"))
    whole, fraction = np.divmod(digits, _POWERS[decimals])
    above = fraction * (unit // 10**zeros) * _POWERS[np.maximum(zeros - decimals, 0)]
    below = _POWERS[np.maximum(decimals - zeros, 0)]
    return np.asarray(whole * unit + (2 * above + below) // (2 * below))


def _unpacked(digits: Integers, decimals: Integers) -> Integers:
    leading, seconds = np.divmod(digits, _POWERS[decimals + 2])
    degrees, minutes = np.divmod(leading, 100)
    whole_uas = degrees * UAS_PER_DEGREE + minutes * UAS_PER_MINUTE
    return np.asarray(whole_uas + _times(seconds, decimals, UAS_PER_SECOND))
