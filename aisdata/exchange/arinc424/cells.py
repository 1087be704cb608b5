"""Fixed-width ASCII records as a matrix of bytes, a row for each record."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Cells = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]

WIDTH = 132
DATA_WIDTH = 123
"""The columns before the record number and cycle."""
BLANK = ord(" ")


def blanks(rows: int, width: int) -> Cells:
    return np.full((rows, width), BLANK, dtype=np.uint8)


def cells_of(texts: list[str], width: int) -> Cells:
    """Texts padded or cut to the width. A character outside ASCII becomes `?`."""
    joined = "".join([text[:width].ljust(width) for text in texts]).encode("ascii", "replace")
    return np.frombuffer(joined, dtype=np.uint8).reshape(len(texts), width)


def text_of(row: Cells) -> str:
    return row.tobytes().decode("ascii")


def texts_of(cells: Cells) -> pa.Array:
    """Each row as text, blanks included."""
    rows, width = cells.shape
    offsets = np.arange(rows + 1, dtype=np.int64) * width
    buffers = pa.py_buffer(offsets), pa.py_buffer(np.ascontiguousarray(cells))
    return pa.LargeStringArray.from_buffers(rows, *buffers)


def keys_of(cells: Cells) -> NDArray[np.bytes_]:
    """Each row as one value that can be compared and sorted."""
    return np.ascontiguousarray(cells).view(f"S{cells.shape[1]}").ravel()


def filled(cells: Cells) -> Flags:
    return np.asarray(keys_of(cells) != b" " * cells.shape[1])


def among(column: Cells, characters: str) -> Flags:
    table = np.zeros(256, dtype=np.bool_)
    table[list(characters.encode())] = True
    return table[column]


def magnitudes(cells: Cells) -> Integers:
    """The digits of each row as a number. Anything else counts as a zero."""
    number = np.zeros(len(cells), dtype=np.int64)
    for column in np.ascontiguousarray(cells.T):
        digit = column - np.uint8(ord("0"))
        number *= 10
        number += digit * (digit < 10)
    return number


def digits(numbers: Integers, width: int) -> Cells:
    """Numbers that are not negative, padded with zeros."""
    places = 10 ** np.arange(width - 1, -1, -1, dtype=np.int64)
    return (numbers[:, None] // places % 10 + ord("0")).astype(np.uint8)


def with_line_ends(cells: Cells) -> Cells:
    lines = np.empty((len(cells), WIDTH + 2), dtype=np.uint8)
    lines[:, :WIDTH] = cells
    lines[:, WIDTH:] = list(b"\r\n")
    return lines
