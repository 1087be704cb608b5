"""A sheet of an xlsx, xls or ods workbook as rows of text."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from decimal import Decimal
from itertools import chain, count, islice
from typing import Any

import pandas as pd
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from aisdata.exchange import limits
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.source import Source
from aisdata.exchange.table.conventions import stated_mark
from aisdata.exchange.table.layout import Planner, listed
from aisdata.exchange.table.rows import (
    SAMPLE_ROWS,
    Table,
    find_headings,
    row_texts,
    rows_frame,
    titles_of,
)
from aisdata.exchange.table.workbook_parts import Failed, check_sheet_sizes, failed_cells
from aisdata.model.errors import InputError
from aisdata.model.length import DecimalMark, number_cell
from aisdata.model.points import CHUNK_ROWS

Rows = Iterator[tuple[int, list[str]]]


def workbook_table(source: Source, planner: Planner, options: ReadOptions) -> Table:
    """The one sheet that holds points, or the one named."""
    sheet, mark = options.sheet, stated_mark(options)
    with source.open() as stream:
        data = stream.read(limits.WORKBOOK_BYTES + 1)
    with _damage():
        archive = _checked_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    wanted = [name for name in names if sheet is None or name.lower() == sheet.lower()]
    if not wanted:
        raise InputError(f"it has no sheet {sheet or ''!r}; its sheets are {listed(names)}")
    tables, failures = {}, []
    for name in wanted:
        with _damage():
            cells = book.get_sheet_by_name(name)
            failed = failed_cells(archive or data, name)
        try:
            tables[name] = _table(_rows(cells, failed, mark), planner)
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


def _cell_text(value: Any, mark: DecimalMark) -> str:
    """A cell as a spreadsheet shows it in full."""
    if isinstance(value, str):
        return value.replace("\r\n", "\n")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):  # digits beyond 15 are noise of the binary form
        return number_cell(f"{Decimal(f'{value:.15g}'):f}", mark)
    if isinstance(value, timedelta):  # what a spreadsheet makes of a typed 47:30:15
        minutes, seconds = divmod(Decimal(f"{abs(value).total_seconds():.3f}"), 60)
        sign = "-" if value < timedelta() else ""
        text = f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:06}"
        return text.rstrip("0").rstrip(".")
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value)


def _table(rows: Rows, planner: Planner) -> Table:
    sample = list(islice(rows, SAMPLE_ROWS))
    cells = [row for _, row in sample]
    _, titles, above, layout = find_headings([cells], planner)
    frames = _frames(chain(sample[above:], rows), len(layout.headings))
    return Table(layout, titles_of(cells[:titles]), frames)


def _rows(sheet: CalamineSheet, failed: Failed, mark: DecimalMark) -> Rows:
    """The rows that are not empty, with their numbers."""
    if sheet.start is None:
        return
    rows, last_failed = sheet.iter_rows(), max(failed, default=0)
    for number in count(1):
        with _damage():
            values = next(rows, None)
        if values is None and number > last_failed:
            return
        cells = [_cell_text(value, mark) for value in values or [""] * sheet.width]
        for column, text in failed.get(number, {}).items():
            if 0 <= (place := column - 1 - sheet.start[1]) < len(cells):
                cells[place] = text
        if any(cells):
            yield number, cells


def _frames(rows: Rows, width: int) -> Iterator[pd.DataFrame]:
    while part := list(islice(rows, CHUNK_ROWS)):
        cells = [row for _, row in part]
        lines = [number for number, _ in part]
        yield rows_frame(cells, width, lines, row_texts(cells), [""] * len(part))


def _checked_archive(data: bytes) -> zipfile.ZipFile | None:
    """The parts of a workbook that has parts, once it is known to be whole and within limits."""
    limits.check_unpacked("it", len(data), len(data), limits.WORKBOOK_BYTES)
    if not data.startswith(b"PK"):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked_bytes = sum(info.file_size for info in archive.infolist())
    limits.check_unpacked("it", unpacked_bytes, len(data), limits.WORKBOOK_BYTES)
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"{damaged} fails its CRC")
    check_sheet_sizes(archive)
    return archive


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
