"""The native table as CSV and as xlsx."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aisdata.exchange.edition import Edition, Writer, Written
from aisdata.exchange.own_file import read_own_file
from aisdata.exchange.table.native import NUMBERS, NativeTable
from aisdata.exchange.table.reader import read
from aisdata.model.errors import RefusedError
from aisdata.model.pointset import PointSet
from aisdata.model.texts import content, content_view

_PUBLISHED = ("uuid", "version", "effective_at", "integrity", "limitation")
_SHEET_ROWS = 1_048_576


def write_native_csv(
    points: PointSet | Iterable[pd.DataFrame], out: BinaryIO, extra: Sequence[str] = ("operation",)
) -> None:
    """UTF-8 with LF line ends. `extra` names the columns of the points that come last.

    `crc32q` is left empty unless the points have that column.
    """
    _write_csv(NativeTable(points, extra), out)


def _write_csv(table: NativeTable, out: BinaryIO) -> None:
    out.write(_lines([pa.array([heading], pa.large_string()) for heading in table.headings]))
    out.writelines(table.chunks(_lines))


def _lines(columns: list[pa.Array]) -> memoryview:
    cells = [_quoted(column) for column in columns]
    cells[-1] = pc.binary_join_element_wise(cells[-1], _text(""), _text("\n"))
    return content_view(pc.binary_join_element_wise(*cells, _text(",")))


def _quoted(column: pa.Array) -> pa.Array:
    """Also around `;`, which a spreadsheet in many countries would split at."""
    data = content(column)
    if not any(special in data for special in b'",;\n'):
        return column
    inner = pc.replace_substring(column, '"', '""')
    quoted = pc.binary_join_element_wise(_text('"'), inner, _text('"'), _text(""))
    return pc.if_else(pc.match_substring_regex(column, '[",;\n]'), quoted, column)


def _text(text: str) -> pa.Scalar:
    return pa.scalar(text, pa.large_string())


def _export_csv(points: PointSet, out: BinaryIO, edition: Edition) -> Written:
    table = NativeTable(points, _PUBLISHED)
    _write_csv(table, out)
    return Written(table.labels())


@contextmanager
def _workbook(out: BinaryIO) -> Iterator[Any]:
    import xlsxwriter

    try:
        with xlsxwriter.Workbook(out, {"constant_memory": True, "use_zip64": True}) as book:
            yield book
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # The system's own error, such as a full disk.


def _export_xlsx(points: PointSet, out: BinaryIO, edition: Edition) -> Written:
    table = NativeTable(points, _PUBLISHED)
    if len(table) >= _SHEET_ROWS:
        raise RefusedError(f"a sheet cannot hold {len(table):,} points; export them as csv")
    with _workbook(out) as book:
        book.set_properties({"created": edition.recorded_at, "company": edition.office})
        sheet = book.add_worksheet("Points")
        sheet.freeze_panes(1, 1)
        bold, angle = (
            book.add_format({"bold": True}),
            book.add_format({"num_format": "0." + "0" * 10}),
        )
        for place, heading in enumerate(table.headings):
            sheet.set_column(place, place, max(len(heading) + 2, 16))
            sheet.write_string(0, place, heading, bold)
        numbers = {
            place: angle if heading in ("latitude", "longitude") else None
            for place, heading in enumerate(table.headings)
            if heading in NUMBERS
        }
        for row, cells in enumerate(_rows(table), 1):
            for place, cell in enumerate(cells):
                if cell and place in numbers:
                    sheet.write_number(row, place, float(cell), numbers[place])
                elif cell and sheet.write_string(row, place, cell):
                    raise RefusedError(
                        f"a cell cannot hold the {table.headings[place]} of {cells[0]}, which has "
                        f"{len(cell):,} characters; export it as csv"
                    )
    return Written(table.labels())


def _rows(table: NativeTable) -> Iterator[tuple[str, ...]]:
    for columns in table.chunks(list):
        yield from zip(*(column.to_pylist() for column in columns), strict=True)


def read_native(path: Path, format: str = "csv") -> Iterator[pd.DataFrame]:
    """The points of a table just written. Any error in it is damage."""
    return read_own_file(read, path, format)


CSV = Writer(".csv", _export_csv, read_native)
XLSX = Writer(".xlsx", _export_xlsx, lambda path: read_native(path, "xlsx"))
