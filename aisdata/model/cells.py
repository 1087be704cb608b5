"""Rows as text, a whole column at a time.

In one delivery most columns hold one value throughout. Such a column is kept as that value, and
costs nothing per row.
"""

from collections.abc import Iterable
from itertools import groupby
from typing import TypeAlias

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aisdata.model.texts import content, text_array

Cells: TypeAlias = pa.Array | str | int | None
"""A column of texts or integers, or the one value that all its rows have."""

_TEXT = pa.large_string()


def cells_of(column: pd.Series) -> Cells:
    """A flag becomes 0 or 1."""
    if column.dtype == "str":
        return simplified(text_array(column))
    return simplified(pa.array(column.array.astype("Int64", copy=False), pa.int64()))


def simplified(array: pa.Array) -> Cells:
    if not len(array):
        return None
    return array[0].as_py() if is_uniform(array) else array


def is_uniform(array: pa.Array) -> bool:
    """Whether a column of one row or more has one value throughout, or none at all."""
    if array.null_count:
        return bool(array.null_count == len(array))
    return bool(array[-1] == array[0] and pc.all(pc.equal(array, array[0])).as_py())


def is_array(cells: Cells) -> bool:
    return isinstance(cells, pa.Array)


def as_array(cells: Cells, count: int) -> pa.Array:
    if is_array(cells):
        return cells
    return pa.repeat(pa.scalar(cells, _TEXT if isinstance(cells, str) else pa.int64()), count)


def spelt(cells: Cells, missing: str, replacements: dict[str, str]) -> Cells:
    """As text, with the replacements made in their order."""
    if cells is None:
        return missing
    if isinstance(cells, str | int):
        text = str(cells)
        for old, new in replacements.items():
            text = text.replace(old, new)
        return text
    array: pa.Array = cells
    if array.type == _TEXT:
        whole = content(array)
        for old, new in replacements.items():
            if old.encode() in whole:
                array = pc.replace_substring(array, old, new)
    return array.cast(_TEXT).fill_null(missing)


def joined(parts: Iterable[Cells], count: int) -> pa.Array:
    """Each row's texts end to end."""
    pieces = []
    for arrays, run in groupby(parts, key=is_array):
        alike = list(run)
        pieces += alike if arrays else [pa.scalar("".join(map(str, alike)), _TEXT)]
    if not any(map(is_array, pieces)):
        return pa.repeat(pieces[0], count)
    return pc.binary_join_element_wise(*pieces, pa.scalar("", _TEXT))
