"""A row's heights, accuracies and other lengths, each with its unit."""

from fractions import Fraction

import pandas as pd

from aisdata.exchange.table.escape import is_escaped, restored
from aisdata.exchange.table.headings import (
    ACCURACIES,
    CONFIDENCES,
    HEIGHTS,
    names_other_unit,
    unit_field,
)
from aisdata.exchange.table.layout import Column
from aisdata.exchange.table.sheet import Sheet
from aisdata.model.columns import parse_lengths
from aisdata.model.errors import InputError
from aisdata.model.length import UM_PER_UNIT, UNIT_NAMES, parse_length, plain_number, split_length
from aisdata.model.points import constant, per_value
from aisdata.model.texts import (
    matching,
    text_array,
)
from aisdata.model.units import metres_text


def read_measures(sheet: Sheet) -> dict[str, pd.Series]:
    """The point table's lengths and confidences, as far as the table has them."""
    fields = sheet.point.fields
    columns = {f"{name}_um": _height(sheet, fields[name]) for name in HEIGHTS if name in fields}
    for name in filter(fields.__contains__, ACCURACIES):
        columns[f"{name}_um"] = _accuracy(sheet, fields[name][0])
    for name in filter(fields.__contains__, CONFIDENCES):
        column = fields[name][0]
        columns[f"{name}_pct"] = sheet.parsed(column, sheet.stated(column), _percentage, "Int64")
    return columns


def length_attributes(sheet: Sheet, column: Column) -> dict[str, pd.Series]:
    """A length such as `height` as `height_m` or `height_ft`, by each row's unit."""
    cells, mark = sheet.stated(column), sheet.conventions.mark
    exact = is_escaped(cells)
    texts, units = _with_units(sheet, column, cells.mask(exact, "") if exact.any() else cells)
    if isinstance(units, str):
        if units in ("m", "ft") and not sheet.odd_numbers(texts).any():
            return {f"{column.meaning.field}_{units}": restored(cells, texts)}
        units = constant(units, "str", sheet.index)
    usual = per_value(units, lambda unit: UNIT_NAMES.get(unit.lower(), ""))
    odd = sheet.odd_numbers(texts) | (~usual.isin(["m", "ft"]) & (texts != ""))

    def kept(both: str) -> str:
        unit, _, text = both.partition("\0")
        number, unit = split_length(text, unit, mark)
        if unit in ("m", "ft"):
            return f"{number} {unit}"
        return f"{metres_text(parse_length(number, unit))} m"

    if odd.any():
        read = sheet.parsed(column, units[odd] + "\0" + texts[odd], kept, "str", texts)
        texts = texts.mask(odd, read.str.replace(" .*", "", regex=True))
        usual = usual.mask(odd, read.str.replace(".* ", "", regex=True))
    texts, in_feet, stem = restored(cells, texts), usual == "ft", column.meaning.field
    return {f"{stem}_m": texts.mask(in_feet, ""), f"{stem}_ft": texts.where(in_feet, "")}


def _with_units(
    sheet: Sheet, column: Column, texts: pd.Series
) -> tuple[pd.Series, pd.Series | str]:
    """The texts that have a unit somewhere, and the unit of those that do not state their own."""
    by_row = _row_units(sheet, column)
    if column.unit:
        return texts, column.unit
    units = sheet.blank() if by_row is None else by_row
    bare = (units == "") & matching(text_array(texts), r"[-+]?[0-9][0-9., ]*")
    if given := sheet.conventions.unit:
        if bare.any():
            sheet.assume(f"{column.heading!r} states no unit, and was read in {given}.")
        return texts, units.mask(units == "", given)
    message = (
        f"{column.heading} has no unit; add m or ft to the value or to the heading, "
        "or give --height-unit"
    )
    sheet.report_all("unit", bare, message, column.heading)
    return texts.mask(bare, ""), units


def _row_units(sheet: Sheet, column: Column) -> pd.Series | None:
    own = unit_field(column.meaning.field)
    given = sheet.point.fields.get(own) or sheet.point.fields.get("unit")
    return sheet.stated(given[0]) if given else None


def _length(sheet: Sheet, column: Column, cells: pd.Series) -> pd.Series:
    read = parse_lengths(*_with_units(sheet, column, cells), sheet.conventions.mark)
    sheet.report("field-form", read["error"], column.heading, cells)
    return read["value_um"]


def _height(sheet: Sheet, columns: list[Column]) -> pd.Series:
    """Of a height given twice, as in feet and in metres, the finer is kept."""
    texts = [sheet.stated(column) for column in columns]
    best = _length(sheet, columns[0], texts[0])
    if len(columns) == 1:
        _check_unit_column(sheet, columns[0], texts[0])
        return best
    best_step = _step_um(sheet, columns[0], texts[0])
    for column, cells in zip(columns[1:], texts[1:], strict=True):
        other, step = _length(sheet, column, cells), _step_um(sheet, column, cells)
        differ = ((best - other).abs() > best_step + step).fillna(False)
        messages = (
            f"The height is given twice and differs: {columns[0].heading} is "
            + texts[0][differ]
            + f", and {column.heading} is "
            + cells[differ]
            + "; ask the sender which is right"
        )
        sheet.report("given-twice", messages, column.heading, cells)
        better = best.isna() | (other.notna() & (step < best_step))
        best, best_step = best.mask(better, other), best_step.mask(better, step)
    return best


def _check_unit_column(sheet: Sheet, column: Column, cells: pd.Series) -> None:
    by_row = _row_units(sheet, column)
    if column.unit and by_row is not None and column.meaning.field == "elevation":
        other = per_value(by_row, lambda unit: names_other_unit(unit, column.unit), "bool")
        message = (
            f"{column.heading} is headed {column.unit}, but the row names another unit; "
            "ask the sender which is right"
        )
        sheet.report_all("unit", other & (cells != ""), message, column.heading)


def _step_um(sheet: Sheet, column: Column, cells: pd.Series) -> pd.Series:
    def step(text: str) -> int:
        try:
            number, unit = split_length(text, column.unit or "m", sheet.conventions.mark)
        except InputError:
            return 0
        return int(UM_PER_UNIT[unit] // 10 ** len(number.partition(".")[2]))

    return per_value(cells, step, "Int64")


def _accuracy(sheet: Sheet, column: Column) -> pd.Series:
    """Zero is how senders write that they do not know."""
    cells = sheet.stated(column)
    odd = matching(text_array(cells), r"0+(?:[.,]0*)?|(?:±|\+/?-).*", b"0+\xc2")
    if odd.any():
        cells = cells.str.replace(r"^(?:±|\+/?-) *|^0+(?:[.,]0*)?$", "", regex=True)
    accuracy_um = _length(sheet, column, cells)
    negative = (accuracy_um < 0).fillna(False)
    message = f"{column.heading} is negative; give the size of the error, or leave it empty"
    sheet.report_all("field-form", negative, message, column.heading)
    return accuracy_um.where((accuracy_um > 0).fillna(False))


def _percentage(text: str) -> int | None:
    number = Fraction(plain_number(text.removesuffix("%")))
    number *= 100 if number < 1 and "%" not in text else 1
    if number.denominator != 1 or not 0 <= number <= 100:
        raise InputError(f"{text!r} is not a confidence level; give a whole percentage, such as 95")
    return int(number) or None
