"""CSV and TSV as rows of text, with the line that each starts on."""

import csv
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from aisdata.exchange.lines import BLOCK_BYTES, line_count
from aisdata.exchange.table.layout import Planner
from aisdata.exchange.table.rows import SAMPLE_ROWS, Table, find_headings, rows_frame, titles_of
from aisdata.model.points import CHUNK_ROWS
from aisdata.model.texts import (
    blank_series,
    from_content,
    matching,
    text_column,
)

_SEPARATORS = ",;\t|"
_MOST_LINES_OF_A_ROW = 1000
_OPEN_QUOTE = "has a quotation mark that is not closed; close it or remove it"


class _Row(NamedTuple):
    cells: list[str]
    start: int
    end: int
    fault: str = ""


def delimited_table(blocks: Iterator[bytes], planner: Planner) -> Table:
    first, wanted = b"", SAMPLE_ROWS + _MOST_LINES_OF_A_ROW
    for block in blocks:
        first += block
        if first.count(b"\n") >= wanted or len(first) >= BLOCK_BYTES:
            break
    lines = first.split(b"\n", wanted)[:-1]
    texts = [line.decode() for line in lines]
    samples = [
        list(islice(_rows(texts, separator, last=True), SAMPLE_ROWS)) for separator in _SEPARATORS
    ]
    cells = [[row.cells for row in sample] for sample in samples]
    number, titles, above, layout = find_headings(cells, planner)
    skipped = samples[number][above - 1].end if above else 0
    rest = first[sum(len(line) + 1 for line in lines[:skipped]) :]
    frames = _frames(chain([rest], blocks), _SEPARATORS[number], len(layout.headings), skipped + 1)
    return Table(layout, titles_of(cells[number][:titles]), frames)


def _frames(
    blocks: Iterator[bytes], separator: str, width: int, line: int
) -> Iterator[pd.DataFrame]:
    """An empty block at the end flushes a row whose quotation was still open."""
    unfinished = b""
    for block in chain(filter(None, blocks), [b""]):
        data, unfinished = unfinished + block, b""
        if not data:
            continue
        frame = split_evenly(data, separator, width, line)
        if frame is None:
            frame, unfinished = split_plainly(data, separator, width, line, last=not block)
        line += line_count(data) - line_count(unfinished)
        parts = max(round(len(frame) / CHUNK_ROWS), 1)
        for part in range(parts):
            yield frame.iloc[len(frame) * part // parts : len(frame) * (part + 1) // parts]


def split_evenly(data: bytes, separator: str, width: int, line: int) -> pd.DataFrame | None:
    """`split_plainly` at speed, if every line is empty or one well-formed row of this width."""
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    lines = from_content(data.replace(b"\n", b""), ends - np.arange(len(ends)))
    if b'"' in data:
        cell = rf'(?:"(?:[^"]|"")*"| *(?:[^" {separator}][^{separator}]*)?)'
        if not matching(lines, rf"{cell}(?:[{separator}]{cell})*").all():
            return None
    names = [str(place) for place in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data)),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    filled = np.diff(ends, prepend=-1) > 1
    index = pd.RangeIndex(table.num_rows)
    return pd.DataFrame(
        {place: text_column(table[place]) for place in range(width)}
        | {
            "line": pd.array(line + np.flatnonzero(filled), dtype="Int64"),
            "source_text": text_column(lines if filled.all() else lines.filter(filled)),
            "cells": width,
            "fault": blank_series(index),
        },
        index=index,
        copy=False,
    )


def split_plainly(
    data: bytes, separator: str, width: int, line: int, *, last: bool
) -> tuple[pd.DataFrame, bytes]:
    """The rows of some lines, and the lines of a row that goes on in the next block."""
    lines = data.decode().split("\n")[:-1]
    rows = list(_rows(lines, separator, last=last))
    unfinished = "".join(f"{text}\n" for text in lines[rows[-1].end if rows else 0 :])
    rows = [row for row in rows if lines[row.start]]
    frame = rows_frame(
        [row.cells for row in rows],
        width,
        [line + row.start for row in rows],
        ["\n".join(lines[row.start : row.end]) for row in rows],
        [row.fault for row in rows],
    )
    return frame, unfinished.encode()


def _rows(lines: list[str], separator: str, *, last: bool) -> Iterator[_Row]:
    start = 0
    while start < len(lines):
        if '"' in lines[start]:
            row = _quoted_row(lines, start, separator, last)
            if row is None:
                return
        else:
            row = _Row(lines[start].split(separator), start, start + 1)
        yield row
        start = row.end


def _quoted_row(lines: list[str], start: int, separator: str, last: bool) -> _Row | None:
    """A stray quotation mark spoils its own line, and never swallows the rows below."""
    stop = min(len(lines), start + _MOST_LINES_OF_A_ROW)
    following = (lines[number] + "\n" for number in range(start, stop))
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
        end = start + reader.line_num
        if not _holds_whole_rows(lines[start:end], separator, cells):
            return _Row(cells, start, end)
    except csv.Error:
        if not last and start + reader.line_num == len(lines):
            return None
    try:
        [cells] = csv.reader([lines[start] + "\n"], delimiter=separator, skipinitialspace=True)
    except csv.Error:
        return _Row([], start, start + 1, "has a quoted cell that is too long; shorten it")
    if cells[-1].endswith("\n"):
        return _Row(lines[start].split(separator), start, start + 1, _OPEN_QUOTE)
    return _Row(cells, start, start + 1)


def _holds_whole_rows(lines: list[str], separator: str, cells: list[str]) -> bool:
    """Whether each line of a row of several has the separators of a row by itself."""
    fewest = min(line.count(separator) for line in lines if line)
    return len(lines) > 1 and fewest >= max(len(cells) - 1, 1)
