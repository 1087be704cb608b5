"""A table as rows of text, whatever it was saved as, and the search for its heading row."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from aisdata.exchange import limits
from aisdata.exchange.table.headings import heading_unit, meaning_of
from aisdata.exchange.table.layout import Layout, Planner
from aisdata.model.errors import InputError
from aisdata.model.length import UNIT_NAMES

SAMPLE_ROWS = 200
TITLE_ROWS = 50
_OTHER_UNITS = ("", "-", "°", "deg", "degrees", "dd", "dms", "%", "mhz", "khz")

Sample = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Table:
    layout: Layout
    titles: list[str]
    """The texts above the heading row."""
    rows: Iterator[pd.DataFrame]
    """Each has the cells under their places 0, 1 and so on, then `line`, `source_text`, `cells`
    (how many the row had) and `fault` (why it could not be split, if so)."""


def rows_frame(
    rows: Sample,
    width: int,
    lines: Sequence[int | None],
    texts: Sequence[str],
    faults: Sequence[str],
) -> pd.DataFrame:
    """The frame for rows of any length."""
    even = [row if len(row) == width else [*row, *[""] * width][:width] for row in rows]
    columns = list(zip(*even, strict=True)) or [()] * width
    return pd.DataFrame(
        {place: pd.array(column, dtype="str") for place, column in enumerate(columns)}
        | {
            "line": pd.array(lines, dtype="Int64"),
            "source_text": pd.array(texts, dtype="str"),
            "cells": [len(row) for row in rows],
            "fault": pd.array(faults, dtype="str"),
        }
    )


def row_texts(rows: Sample) -> list[str]:
    """Each row as a line of CSV."""
    texts = []
    for row in rows:
        line = io.StringIO()
        csv.writer(line, lineterminator="\n").writerow(row)
        texts.append(line.getvalue()[:-1])
    return texts


def find_headings(samples: Sequence[Sample], planner: Planner) -> tuple[int, int, int, Layout]:
    """Of several ways to split a table's start, the one with a heading row.

    Gives that sample's number, how many of its rows stand before the headings and before the
    data, and the layout.
    """
    if planner.profile and (headings := planner.profile.headings):
        fits = [sum(len(row) == len(headings) for row in sample) for sample in samples]
        number = fits.index(max(fits))
        return number, 0, 0, planner.layout(headings, samples[number])
    failures = []
    for place in range(TITLE_ROWS):
        rows = [(sample[place], n) for n, sample in enumerate(samples) if place < len(sample)]
        for row, number in sorted(rows, key=lambda each: -len(each[0])):
            if len(row) > limits.TABLE_COLUMNS:
                raise InputError(
                    f"it has more than the limit of {limits.TABLE_COLUMNS:,} columns; "
                    "remove those that are not needed"
                )
            below = samples[number][place + 1 :]
            units = below[0] if below and _is_row_of_units(below[0]) else []
            below = below[bool(units) :]
            try:
                headings = _widened(_with_units(row, units), below)
                return number, place, place + 1 + bool(units), planner.layout(headings, below)
            except InputError as error:
                known = sum(meaning_of(cell) is not None for cell in row)
                failures.append(((known, sum(map(bool, row)), -place), error))
    if not failures:
        raise InputError("it has no rows; ask the sender for it again")
    raise max(failures, key=lambda failure: failure[0])[1]


def titles_of(rows: Sample) -> list[str]:
    return [title for row in rows if (title := " ".join(" ".join(row).split()))]


def _is_row_of_units(row: Sequence[str]) -> bool:
    cells = [cell.strip("()[] ").lower() for cell in row]
    lengths = [cell for cell in cells if cell in UNIT_NAMES]
    return bool(lengths) and all(cell in UNIT_NAMES or cell in _OTHER_UNITS for cell in cells)


def _with_units(headings: Sequence[str], units: Sequence[str]) -> list[str]:
    """A unit of length below a heading joins it, unless the heading already names it."""
    joined = list(headings)
    for place, cell in enumerate(units[: len(headings)]):
        unit = UNIT_NAMES.get(cell.strip("()[] ").lower())
        if unit and unit != heading_unit(headings[place]):
            joined[place] += f" ({unit})"
    return joined


def _widened(headings: Sequence[str], below: Sample) -> list[str]:
    """Some programs end every row but the first with a separator."""
    filled = [row for row in below if any(row)]
    ends_empty = filled and all(len(row) == len(headings) + 1 and not row[-1] for row in filled)
    return [*headings, ""] if ends_empty else list(headings)
