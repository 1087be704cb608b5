"""What the reader of workbooks does not tell: a sheet's size, and its cells without a value."""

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


def failed_cells(archive: zipfile.ZipFile, sheet: str) -> dict[int, dict[int, str]]:
    """By row and column number, the cells that hold an error or a formula never calculated."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    xml = archive.read(_part_of(archive, sheet))
    failed: dict[int, dict[int, str]] = {}
    for pattern, sign in ((_ERROR, b't="e"'), (_UNCALCULATED, b"f>")):
        for letters, row, error in pattern.findall(xml) if sign in xml else ():
            text = error.decode() or "#NOT CALCULATED"
            failed.setdefault(int(row), {})[_column_number(letters)] = text
    return failed


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    [named] = [each for each in sheets if each.get("name") == sheet]
    [link] = [value for key, value in named.attrib.items() if key.endswith("}id")]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    [target] = [each.attrib["Target"] for each in links if each.get("Id") == link]
    return "xl/" + target.lstrip("/").removeprefix("xl/")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))
