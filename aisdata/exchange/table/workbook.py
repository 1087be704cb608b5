"""A sheet of an xlsx, xls or ods workbook as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import Any

import pandas as pd
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from aisdata.exchange import limits
from aisdata.exchange.source import Source
from aisdata.exchange.table.layout import Planner, listed
from aisdata.exchange.table.rows import (
    SAMPLE_ROWS,
    Table,
    find_headings,
    row_texts,
    rows_frame,
    titles_of,
)
from aisdata.model.errors import InputError
from aisdata.model.points import CHUNK_ROWS

_LAST_CELL = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]+)([0-9]+)"')


def workbook_table(source: Source, planner: Planner, sheet: str | None) -> Table:
    """The one sheet that holds points, or the one named."""
    with source.open() as stream:
        data = stream.read(limits.WORKBOOK_BYTES + 1)
    with _damage():
        _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    wanted = [name for name in names if sheet is None or name.lower() == sheet.lower()]
    if not wanted:
        raise InputError(f"it has no sheet {sheet or ''!r}; its sheets are {listed(names)}")
    tables, failures = {}, []
    for name in wanted:
        with _damage():
            cells = book.get_sheet_by_name(name)
        try:
            tables[name] = _table(cells, planner)
        except InputError as error:
            failures.append((cells.height, error))
    if not tables:
        raise max(failures, key=lambda failure: failure[0])[1]
    if len(tables) > 1:
        raise InputError(
            f"several sheets hold points; choose one with --sheet: {listed(list(tables))}"
        )
    [(name, table)] = tables.items()
    if others := [other for other in names if other != name]:
        table.layout.assumptions.append(
            f"Read the sheet {name!r}, and not {listed(others)}; --sheet chooses another."
        )
    return table


def cell_text(value: Any) -> str:
    """A cell as a spreadsheet shows it in full."""
    if isinstance(value, str):
        return value.replace("\r\n", "\n")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):  # digits beyond 15 are noise of the binary form
        return f"{Decimal(f'{value:.15g}'):f}"
    if isinstance(value, timedelta):  # what a spreadsheet makes of a typed 47:30:15
        minutes, seconds = divmod(Decimal(f"{abs(value).total_seconds():.3f}"), 60)
        sign = "-" if value < timedelta() else ""
        text = f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:06}"
        return text.rstrip("0").rstrip(".")
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value)


def _table(sheet: CalamineSheet, planner: Planner) -> Table:
    sample = list(islice(_rows(sheet), SAMPLE_ROWS))
    _, above, layout = find_headings([[cells for _, cells in sample]], planner)
    titles = titles_of([cells for _, cells in sample[: max(above - 1, 0)]])
    return Table(layout, titles, _frames(islice(_rows(sheet), above, None), len(layout.headings)))


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, with their numbers."""
    if sheet.start is not None:
        for number, values in enumerate(sheet.iter_rows(), 1):
            if any(cells := [cell_text(value) for value in values]):
                yield number, cells


def _frames(rows: Iterator[tuple[int, list[str]]], width: int) -> Iterator[pd.DataFrame]:
    while part := list(islice(rows, CHUNK_ROWS)):
        cells = [row for _, row in part]
        lines = [number for number, _ in part]
        yield rows_frame(cells, width, lines, row_texts(cells), [""] * len(part))


def _check_size(data: bytes) -> None:
    if not data.startswith(b"PK") or len(data) > limits.WORKBOOK_BYTES:
        limits.check_unpacked("it", len(data), len(data), limits.WORKBOOK_BYTES)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked_bytes = sum(info.file_size for info in archive.infolist())
        limits.check_unpacked("it", unpacked_bytes, len(data), limits.WORKBOOK_BYTES)
        # The reader of workbooks does not look at the archive's own CRCs.
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"{damaged} fails its CRC")
        for name in archive.namelist():
            with archive.open(name) as part:
                last = _LAST_CELL.search(part.read(4096))
            if last and _column_number(last[1]) * int(last[2]) > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"a sheet reaches to cell {(last[1] + last[2]).decode()}, beyond the limit of "
                    f"{limits.WORKBOOK_CELLS:,} cells; save it as CSV"
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic of the Rust library is no `Exception`
        raise InputError(
            f"it is damaged, has a password or is no workbook ({error}); "
            "ask the sender for it again, or as CSV"
        ) from error
