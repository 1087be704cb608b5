"""One point from each row: its identity, texts and attributes, with its position and lengths."""

import re
import uuid
from collections.abc import Callable

import pandas as pd

from aisdata.exchange.table.dates import iso_date
from aisdata.exchange.table.escape import is_escaped, restored
from aisdata.exchange.table.headings import heading_key, kind_named
from aisdata.exchange.table.layout import Column
from aisdata.exchange.table.measures import length_attributes, read_measures
from aisdata.exchange.table.positions import read_position
from aisdata.exchange.table.sheet import Sheet, without_absent
from aisdata.model.attributes import pack_attributes
from aisdata.model.errors import InputError
from aisdata.model.length import DecimalMark, plain_number
from aisdata.model.points import RECEIPT, RECORD, UUID_FORM, WGS84_CRS, per_value, point_table
from aisdata.model.texts import content_view, matching, text_array
from aisdata.model.vocabulary import Origination, Severity, Use

CODES = ("aerodrome", "region", "vertical_datum")
"""Texts in which `NIL` means none. The first two are read in capitals."""

_FLAGS = dict.fromkeys(("1", "true", "yes", "y"), True) | dict.fromkeys(
    ("0", "false", "no", "n"), False
)


def read_points(sheet: Sheet) -> pd.DataFrame:
    """The point table of the sheet's rows. What is wrong goes to `sheet.findings`."""
    fields = sheet.point.fields
    sheet.ident = restored(sheet.text(fields["ident"][0]))
    missing = "The row has no identifier; give it one"
    sheet.report_all("required-field", sheet.ident == "", missing, fields["ident"][0].heading)
    columns = {"ident": sheet.ident} | {name: sheet.rows[name] for name in ("line", "source_text")}
    for name in filter(fields.__contains__, ("name", *CODES)):
        cells = sheet.text(fields[name][0])
        columns[name] = restored(cells, tidy_text(name, cells))
    for name, (parse, dtype) in _PARSERS.items():
        if name in fields:
            column = fields[name][0]
            texts = restored(sheet.stated(column))
            # No two rows share a UUID, so parsing each distinct one would be a loop over rows.
            canonical = name == "uuid" and matching(text_array(texts), UUID_FORM.pattern).all()
            columns[name] = texts if canonical else sheet.parsed(column, texts, parse, dtype)
    position, unused = read_position(sheet, columns.get("crs", sheet.blank()))
    columns |= position | read_measures(sheet)
    columns["attributes"] = _attributes(sheet, unused)
    blanks = [name for name, dtype in (RECORD | RECEIPT).items() if dtype == "str"]
    return point_table(pd.DataFrame(dict.fromkeys(blanks, sheet.blank()) | columns, copy=False))


def tidy_text(field: str, cells: pd.Series) -> pd.Series:
    if field not in CODES:
        return cells
    return without_absent(cells if field == "vertical_datum" else cells.str.upper())


def _attributes(sheet: Sheet, unused: dict[str, pd.Series]) -> pd.Series:
    attributes: dict[str, pd.Series] = {}
    read = [_attribute(sheet, column) for column in sheet.point.attributes]
    for name, texts in (each for named in [*read, unused] for each in named.items()):
        # A second value under one name goes under the next free one.
        stem, number = name, 1
        while name in attributes:
            held = attributes[name]
            attributes[name] = held.where(held != "", texts)
            texts = texts.where((held != "") & (held != texts), "")
            number += 1
            name = f"{stem}_{number}"
        if content_view(text_array(texts)):
            attributes[name] = texts
    return pack_attributes(pd.DataFrame(attributes, index=sheet.index, copy=False))


def _attribute(sheet: Sheet, column: Column) -> dict[str, pd.Series]:
    group, mark = column.meaning.group, sheet.conventions.mark
    if group == "lengths":
        return length_attributes(sheet, column)
    cells = texts = sheet.text(column)
    if group == "numbers" and (odd := sheet.odd_numbers(cells)).any():
        stated = without_absent(cells[odd])
        texts = cells.mask(odd, per_value(stated, lambda text: _number_if_one(text, mark)))
    elif group == "dates":
        stated = without_absent(cells)
        dates = per_value(stated, lambda text: iso_date(text) or "")
        unread = (dates == "") & (stated != "") & ~is_escaped(cells)
        message = (
            f"{column.heading} is no date, or could be day first or month first, so it is kept "
            "as written; write it as YYYY-MM-DD"
        )
        sheet.report_all("field-form", unread, message, column.heading, Severity.WARNING)
        texts = dates.mask(unread, stated)
    elif group == "other" and mark in (DecimalMark.COMMA, DecimalMark.LIKELY_COMMA):
        texts = cells.str.replace(r"^(-?[0-9]+),([0-9]+)$", r"\1.\2", regex=True)
    return {column.meaning.field: restored(cells, texts)}


def _number_if_one(text: str, mark: DecimalMark) -> str:
    try:
        return plain_number(text.removesuffix("°"), mark)
    except InputError:
        return text


def _flag(text: str) -> bool:
    if text.lower() not in _FLAGS:
        raise InputError(f"{text!r} is neither yes nor no; write one of them")
    return _FLAGS[text.lower()]


def _uuid(text: str) -> str:
    try:
        return str(uuid.UUID(text))
    except ValueError:
        raise InputError(f"{text!r} is not a UUID; correct it, or leave it empty") from None


def crs_named(text: str) -> str:
    if heading_key(text) in ("wgs84", "wge", "wgs1984"):
        return WGS84_CRS
    code = re.fullmatch(r"(?:EPSG[: ]*)?([0-9]{4,6})", text, re.IGNORECASE)
    return f"EPSG:{code[1]}" if code else text


_PARSERS: dict[str, tuple[Callable[[str], object], str]] = {
    "kind": (lambda text: str(kind_named(text)), "str"),
    "use": (lambda text: str(Use.parse(text)), "str"),
    "origination": (lambda text: str(Origination.parse(text)), "str"),
    "withdrawn": (_flag, "bool"),
    "uuid": (_uuid, "str"),
    "crs": (crs_named, "str"),
}
