"""A row's position: geographic, in a grid or geocentric, and cross-checked if given twice."""

import numpy as np
import pandas as pd

from aisdata.exchange.table.headings import GEOCENTRIC, GRID
from aisdata.exchange.table.layout import Column
from aisdata.exchange.table.sheet import Sheet
from aisdata.model.angle import Axis, dms_text
from aisdata.model.columns import parse_pairs, parse_positions
from aisdata.model.points import POSITION
from aisdata.model.texts import (
    Mask,
    content_view,
    matching,
    text_array,
)
from aisdata.model.units import UAS_PER_SECOND
from aisdata.model.vocabulary import Severity

_STEPS = ["latitude_step_uas", "longitude_step_uas"]
_VALUES = list(POSITION)


def position_columns(sheet: Sheet) -> list[list[Column]]:
    """Each way in which the row gives a latitude and longitude: one column or two."""
    fields = sheet.point.fields
    pairs = zip(fields.get("latitude", ()), fields.get("longitude", ()), strict=True)
    return [list(pair) for pair in pairs] + [[column] for column in fields.get("position", ())]


def gives_position(sheet: Sheet) -> Mask:
    """Where any cell of a position is filled."""
    columns = [column for way in position_columns(sheet) for column in way]
    columns += [sheet.point.fields[n][0] for n in GRID + GEOCENTRIC if n in sheet.point.fields]
    return np.asarray(np.any([sheet.stated(column) != "" for column in columns], axis=0))


def read_position(
    sheet: Sheet, crs: pd.Series
) -> tuple[dict[str, pd.Series], dict[str, pd.Series]]:
    """The columns of the point table, and as attributes any coordinates that were not used."""
    columns: dict[str, pd.Series] = {}
    unused: dict[str, pd.Series] = {}
    placed = np.zeros(len(sheet.index), bool)
    ways = [_Way(sheet, way) for way in position_columns(sheet)]
    geographic = np.any([placed, *(way.given for way in ways)], axis=0)
    for names in (GRID, GEOCENTRIC):
        if names[0] not in sheet.point.fields:
            continue
        texts = {name: sheet.stated(sheet.point.fields[name][0]) for name in names}
        given = np.any([text != "" for text in texts.values()], axis=0)
        # A row's own CRS is that of its grid coordinates, and may not be that of its latitude.
        used = given & ~placed & (~geographic | (crs != "").to_numpy())
        for name, text in texts.items():
            columns[name] = _metric(sheet, sheet.point.fields[name][0], text, used)
            unused[name] = text.mask(used, "")
        placed |= used
        if (given & geographic).any():
            sheet.assume(
                f"Some rows give both {' and '.join(names)} and a latitude and longitude, which "
                "were not compared. The latitude and longitude were read unless the row names a "
                f"CRS, and the rest kept as attributes; --column {names[0]}=HEADING decides it."
            )
    for way in ways if placed.any() else ():
        unused |= way.set_aside(placed)
    if ways:
        columns |= _geographic(sheet, ways)
    heading = sheet.point.fields[next(iter(columns))][0].heading if not ways else ways[0].heading
    missing = "The row has no position; fill it in, or remove the row"
    sheet.report_all("required-field", ~(geographic | placed), missing, heading)
    return columns, unused


def _metric(sheet: Sheet, column: Column, texts: pd.Series, used: Mask) -> pd.Series:
    empty = f"{column.heading} is empty; fill it in"
    sheet.report_all("required-field", used & (texts == ""), empty, column.heading)
    if column.unit not in ("", "m"):
        sheet.assume(
            f"{column.heading!r} was taken in the unit of the CRS, which must be {column.unit}."
        )
    numbers = sheet.numbers(column, texts.where(used, ""))
    return numbers.where(numbers != "").astype("float64[pyarrow]").astype("float64")


class _Way:
    """One statement of a position."""

    def __init__(self, sheet: Sheet, columns: list[Column]) -> None:
        self.columns = columns
        self.heading = columns[0].heading
        self.texts = [sheet.stated(column) for column in columns]
        self.given: Mask = np.any([text != "" for text in self.texts], axis=0)

    def set_aside(self, rows: Mask) -> dict[str, pd.Series]:
        self.given &= ~rows
        pairs = zip(self.columns, self.texts, strict=True)
        return {column.meaning.field: text.where(rows, "") for column, text in pairs}

    def parse(self, rows: Mask, packed: bool) -> pd.DataFrame:
        texts = self.texts if rows.all() else [text[rows] for text in self.texts]
        if len(texts) == 1:
            return parse_positions(texts[0], packed=packed)
        return parse_pairs(texts[0], texts[1], packed=packed)

    def report(self, sheet: Sheet, messages: pd.Series, rule: str, severity: Severity) -> None:
        """Each message goes to the column that it speaks of."""
        if not content_view(text_array(messages)):
            return
        said = messages[messages != ""]
        of_last = said.str.startswith("longitude")
        for place, part in ((0, said[~of_last]), (-1, said[of_last])):
            sheet.report(rule, part, self.columns[place].heading, self.texts[place], severity)


def _geographic(sheet: Sheet, ways: list[_Way]) -> dict[str, pd.Series]:
    readings = [way.parse(way.given, sheet.conventions.packed) for way in ways]
    for way, reading in zip(ways, readings, strict=True):
        for other in readings:
            if other is not reading:
                _confirm_lost_zeros(sheet, way, reading, other)
        way.report(sheet, reading["error"], "coordinate", Severity.ERROR)
        way.report(sheet, reading["warning"], "coordinate", Severity.WARNING)
        if len(way.texts) == 1 and matching(text_array(way.texts[0]), r"\PL+").any():
            sheet.assume(f"Where {way.heading!r} has no letters, the latitude was taken as first.")
    best = readings[0][_VALUES + _STEPS].reindex(sheet.index)
    for way, reading in zip(ways[1:], readings[1:], strict=True):
        other = reading[_VALUES + _STEPS].reindex(sheet.index)
        _report_disagreement(sheet, ways[0], best, way, other)
        best = best.mask(_is_better(other, best), other, axis=0)
    steps = best[_STEPS[0]].where(best[_STEPS[0]] <= best[_STEPS[1]], best[_STEPS[1]])
    return {name: best[name] for name in _VALUES} | {"resolution_uas": steps}


def _confirm_lost_zeros(
    sheet: Sheet, way: _Way, reading: pd.DataFrame, other: pd.DataFrame
) -> None:
    """A number without its leading zeros is read if the row's other position agrees."""
    doubtful = reading.index[reading["error"].str.contains("leading zero", regex=False)]
    if len(doubtful):
        retried = way.parse(sheet.index.isin(doubtful), packed=True)
        confirmed = retried[_agree(retried, other.reindex(retried.index)).fillna(False)]
        reading.loc[confirmed.index] = confirmed
        if len(confirmed):
            sheet.assume(
                f"{way.heading!r} leaves out leading zeros, which the other position confirms."
            )


def _agree(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    """Within the sum of their last digits, since senders cut as often as they round."""
    latitudes, longitudes = (
        (first[value] - second[value]).abs() <= first[step] + second[step]
        for value, step in zip(_VALUES, _STEPS, strict=True)
    )
    return latitudes & longitudes


def _is_better(other: pd.DataFrame, best: pd.DataFrame) -> pd.Series:
    """The finer is better, unless it is only the coarser one's seconds turned into degrees."""
    steps = [reading[_STEPS[0]] + reading[_STEPS[1]] for reading in (other, best)]
    finer = steps[0] < steps[1]
    fine, coarse = steps[0].where(finer, steps[1]), steps[1].where(finer, steps[0])
    apart = sum((other[value] - best[value]).abs() for value in _VALUES)
    converted = (apart <= fine) & (coarse <= 2 * UAS_PER_SECOND)
    return (finer ^ converted).fillna(False) | best[_VALUES[0]].isna()


def _report_disagreement(
    sheet: Sheet, first: _Way, firsts: pd.DataFrame, second: _Way, seconds: pd.DataFrame
) -> None:
    differ = ~_agree(firsts, seconds).fillna(True)
    if differ.any():
        said = [
            [
                f"{dms_text(latitude, Axis.LATITUDE)} {dms_text(longitude, Axis.LONGITUDE)}"
                for latitude, longitude in reading.loc[differ, _VALUES].to_numpy().tolist()
            ]
            for reading in (firsts, seconds)
        ]
        messages = [
            f"The position is given twice and differs: {first.heading} gives {one}, and "
            f"{second.heading} gives {other}; ask the sender which is right"
            for one, other in zip(*said, strict=True)
        ]
        sheet.report(
            "given-twice", pd.Series(messages, sheet.index[differ]), second.heading, second.texts[0]
        )
