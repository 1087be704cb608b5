"""What the reader of workbooks does not tell: a sheet's size, and its cells that failed."""

import io
import re
import zipfile
from xml.etree import ElementTree

from aisdata.exchange import limits
from aisdata.model.errors import InputError

_LAST_CELL = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]+)([0-9]+)"')
_CELL = rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)([0-9]+)")'
_FORMULA = rb"<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)"
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>(?:' + _FORMULA + rb")?<(?:\w+:)?v>([^<]*)")
_UNCALCULATED = re.compile(
    _CELL + rb'(?![^>]*\bt="str")[^>]*>' + _FORMULA + rb"(?:<v ?/>|<v></v>)?</(?:\w+:)?c>()"
)
_NOT_CALCULATED = "#NOT CALCULATED"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_ODS_ERROR = re.compile(r"#\D.*|Err:\d+")
_ODS_ROWS = 2**20

Failed = dict[int, dict[int, str]]
"""What a spreadsheet shows in place of a value, by row and column number."""


def check_sheet_sizes(archive: zipfile.ZipFile) -> None:
    """A sheet is held as a full rectangle, so one far cell would take all memory."""
    for name in archive.namelist():
        with archive.open(name) as part:
            last = _LAST_CELL.search(part.read(4096))
        if last and _column_number(last[1]) * int(last[2]) > limits.WORKBOOK_CELLS:
            raise InputError(
                f"a sheet reaches to cell {(last[1] + last[2]).decode()}, beyond the limit of "
                f"{limits.WORKBOOK_CELLS:,} cells; save it as CSV"
            )


def failed_cells(book: zipfile.ZipFile | bytes, sheet: str) -> Failed:
    """The cells that hold an error, or a formula never calculated. An xls comes as its bytes."""
    if isinstance(book, bytes):
        return _failed_in_xls(book, sheet)
    if "xl/workbook.xml" in book.namelist():
        return _failed_in_xlsx(book, sheet)
    if "content.xml" in book.namelist():
        return _failed_in_ods(book.read("content.xml"), sheet)
    raise InputError("it is a workbook, but no xlsx, xls or ods; save it as one of these")


def _failed_in_xlsx(archive: zipfile.ZipFile, sheet: str) -> Failed:
    xml = archive.read(_part_of(archive, sheet))
    failed: Failed = {}
    for pattern, sign in ((_ERROR, b't="e"'), (_UNCALCULATED, b"f>")):
        for letters, row, error in pattern.findall(xml) if sign in xml else ():
            text = error.decode() or _NOT_CALCULATED
            failed.setdefault(int(row), {})[_column_number(letters)] = text
    return failed


def _failed_in_xls(data: bytes, sheet: str) -> Failed:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    cells = book.sheet_by_name(sheet)
    failed: Failed = {}
    for row in range(cells.nrows):
        for column, cell_type in enumerate(cells.row_types(row)):
            if cell_type == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(cells.cell_value(row, column), "#ERROR")
                failed.setdefault(row + 1, {})[column + 1] = text
    return failed


def _failed_in_ods(xml: bytes, sheet: str) -> Failed:
    failed: Failed = {}
    if b":formula" not in xml and b'"error"' not in xml:
        return failed
    wanted, number = False, 1
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            wanted = element.get(f"{_TABLE}name") == sheet
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            if wanted:
                following = number + int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if texts := _failed_in_ods_row(element):
                    failed |= dict.fromkeys(range(number, min(following, _ODS_ROWS + 1)), texts)
                number = following
            element.clear()
    return failed


def _failed_in_ods_row(row: ElementTree.Element) -> dict[int, str]:
    texts: dict[int, str] = {}
    column = 1
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if text := _ods_failure(cell):
            texts |= dict.fromkeys(range(column, column + min(repeats, limits.TABLE_COLUMNS)), text)
        column += repeats
    return texts


def _ods_failure(cell: ElementTree.Element) -> str:
    shown = cell.find("{*}p")
    text = "" if shown is None else "".join(shown.itertext())
    if cell.get(f"{_CALC}value-type") == "error":
        return text or "#ERROR"
    if cell.get(f"{_TABLE}formula") is None:
        return ""
    value_type = cell.get(f"{_OFFICE}value-type")
    if shown is None and value_type is None:
        return _NOT_CALCULATED
    # Older programs store an error as the number zero, and only show it as an error.
    return text if value_type != "string" and _ODS_ERROR.fullmatch(text) else ""


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    [named] = [each for each in sheets if each.get("name") == sheet]
    [link] = [value for key, value in named.attrib.items() if key.endswith("}id")]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    [target] = [each.attrib["Target"] for each in links if each.get("Id") == link]
    return "xl/" + target.lstrip("/").removeprefix("xl/")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))
