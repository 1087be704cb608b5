"""Columns of texts as Arrow holds them: all the bytes end to end, and where each text ends."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask = NDArray[np.bool_]

BLANK_EDGES = bytes([*range(33), *range(128, 256)])
"""Every byte that can begin or end a blank of any kind."""

_SAMPLE = 256
_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)


def text_array(texts: pd.Series) -> pa.Array:
    """A column of texts as one Arrow array."""
    array = pa.array(texts.array if texts.dtype == _TEXT else texts, pa.large_string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def text_series(array: pa.Array, index: pd.Index) -> pd.Series:
    return pd.Series(text_column(array), index=index, copy=False)


def text_column(array: pa.Array | pa.ChunkedArray) -> pd.arrays.ArrowStringArray:
    """`pd.array(array, dtype="str")` at a fraction of its fixed cost."""
    return pd.arrays.ArrowStringArray(array, dtype=_TEXT)


def blank_array(count: int) -> pa.Array:
    offsets = pa.py_buffer(np.zeros(count + 1, np.int64))
    return pa.LargeStringArray.from_buffers(count, offsets, pa.py_buffer(b""))


def blank_series(index: pd.Index) -> pd.Series:
    return text_series(blank_array(len(index)), index)


def content(array: pa.Array) -> bytes:
    """The texts end to end."""
    return bytes(content_view(array))


def content_view(array: pa.Array) -> memoryview:
    """`content` without a copy."""
    offsets = _offsets(array)
    start, end = offsets[0], offsets[-1]
    return memoryview(array.buffers()[2][start:end] if end > start else b"")


def from_content(data: bytes, ends: NDArray[np.int64]) -> pa.Array:
    offsets = pa.py_buffer(np.concatenate([[0], ends]).astype(np.int64))
    return pa.LargeStringArray.from_buffers(len(ends), offsets, pa.py_buffer(data))


def mask_of(flags: pa.Array) -> Mask:
    return np.array(flags.to_numpy(zero_copy_only=False), dtype=bool)


def repeated(array: pa.Array) -> tuple[pa.Array, NDArray[np.int32]] | None:
    """A long column's distinct texts and each row's place among them, if they seem to be few."""
    if len(array) < 2 * _SAMPLE or len(array[:_SAMPLE].unique()) > _SAMPLE // 4:
        return None
    encoded = array.dictionary_encode()
    return encoded.dictionary, encoded.indices.to_numpy()


def matching(array: pa.Array, pattern: str, first: bytes = b"") -> Mask:
    """Where the whole text matches. `first` has every byte that a match can begin with."""
    if first:
        found = edged(array, first)
        if found.any():
            found[found] = matching(array.filter(found), pattern)
        return found
    texts, places = repeated(array) or (array, slice(None))
    return mask_of(pc.match_substring_regex(texts, f"^(?:{pattern})$"))[places]


def edged(array: pa.Array, among: bytes, *, last: bool = False) -> Mask:
    """Where a text's first byte, or its last, is among these."""
    offsets = _offsets(array)
    if offsets[0] == offsets[-1]:
        return np.zeros(len(array), bool)
    wanted = np.zeros(256, bool)
    wanted[list(among)] = True
    data = np.frombuffer(array.buffers()[2], np.uint8)
    edges = data.take(offsets[1:] - 1 if last else offsets[:-1], mode="clip")
    return np.asarray(wanted.take(edges) & (offsets[1:] > offsets[:-1]))


def _offsets(array: pa.Array) -> NDArray[np.int64]:
    if not len(array):
        return np.zeros(1, np.int64)
    width: type[Any] = np.int64 if pa.types.is_large_string(array.type) else np.int32
    return np.frombuffer(array.buffers()[1], width)[array.offset : array.offset + len(array) + 1]
