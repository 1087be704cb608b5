"""Read the FAA's Digital Obstacle File, and its change file."""

import re
from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aisdata.exchange.delivery import Account, Chunk
from aisdata.exchange.fixed_width import day_of_year
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.source import Source
from aisdata.model.angle import Axis
from aisdata.model.attributes import pack_attributes
from aisdata.model.columns import parse_pairs
from aisdata.model.finding import Finding, findings_for
from aisdata.model.length import parse_length
from aisdata.model.points import per_value, point_table
from aisdata.model.texts import text_array, text_series
from aisdata.model.units import UM_PER_FOOT
from aisdata.model.vocabulary import Kind, Severity
from aisdata.shipped import format_data

Layout = dict[str, list[int]]
"""Each field's first and last column."""

_HEADING = r"(?i) *CURRENCY DATE.*|[ V]*LATITUDE +LONGITUDE.*|(ACTION +)?OAS#.*|-+|[ \x1a]*"
_CURRENCY = re.compile(r"CURRENCY DATE *= *(\d\d)/(\d\d)/(?:20)?(\d\d)\b")
_WITHDRAWALS = ["DISMANTLE", "REMOVE"]
_NOT_ATTRIBUTES = ["change", "ident", "latitude", "longitude", "elevation_ft"]


def _file() -> dict[str, Any]:
    return format_data("dof")


@cache
def tolerances_um(axis: str) -> dict[str, int]:
    """The FAA's `horizontal` or `vertical` accuracy codes, finest first."""
    return {code: parse_length(text, "ft") for code, text in _file()["accuracy"][axis].items()}


def read(source: Source, options: ReadOptions, account: Account) -> Iterator[Chunk]:
    """Obstacles, with `withdrawn` set where the change file dismantles or removes one."""
    first_line = 1
    layout = None
    for block in source.blocks(options.encoding, "latin-1"):
        texts = block.decode().removesuffix("\n").split("\n")
        lines = pd.Series(texts, range(first_line, first_line + len(texts)), "str").str.rstrip()
        first_line += len(texts)
        is_heading = lines.str.fullmatch(_HEADING)
        _note_currency(lines[is_heading], account)
        records = lines[~is_heading]
        account.records += len(records)
        layout = layout or _layout_of(records)
        if layout and "change" in layout:
            is_old = records.str.startswith("OLD ")
            if count := int(is_old.sum()):
                account.passed_over["the state before a change (OLD)"] += count
            records = records[~is_old]
        if len(records):
            account.point_records += len(records)
            yield _chunk(records, layout or _file()["layouts"]["current"], account)


def _note_currency(headings: pd.Series, account: Account) -> None:
    for match in filter(None, map(_CURRENCY.search, headings.tolist())):
        month, day, year = map(int, match.groups())
        try:
            account.facts["issued"] = date(2000 + year, month, day).isoformat()
        except ValueError:
            message = f"{match[0]!r} is no date as MM/DD/YY; ask the sender which edition this is"
            account.findings.append(Finding("header", Severity.WARNING, message))


def _pattern(layout: Layout, forms: dict[str, list[str]]) -> str:
    """A whole record: these forms, anything in the other fields, and blanks between them."""
    pattern, end = "", 0
    for name, (first, last) in layout.items():
        anything = f".{{{last - first + 1}}}"
        # The prefix is the one form that does not fix its own width.
        form = forms[name][0] if name in forms and name != "change" else anything
        pattern += f"{' ' * (first - 1 - end)}(?:{form})"
        end = last
    return pattern


def _layout_of(records: pd.Series) -> Layout | None:
    layouts: list[Layout] = list(_file()["layouts"].values())
    counts = [records[:100].str.fullmatch(_pattern(layout, {})).sum() for layout in layouts]
    return layouts[int(np.argmax(counts))] if max(counts) else None


def _chunk(records: pd.Series, layout: Layout, account: Account) -> Chunk:
    labels = account.labels(len(records))
    points = pd.DataFrame({"line": records.index, "source_text": records.array}, index=labels)
    cells = _cells(points["source_text"], layout)
    points["ident"] = cells["ident"].str.strip()
    findings = _check(points, cells, layout)
    fields = pd.DataFrame({name: column.str.strip() for name, column in cells.items()})
    position = parse_pairs(fields["latitude"], fields["longitude"])
    refused = [row for finding in findings for row in finding.rows]
    errors = position["error"].drop(refused)
    findings += findings_for(
        points.assign(error=errors).loc[errors.index[errors != ""]],
        "coordinate",
        Severity.ERROR,
        lambda point: point["error"],
        "position",
    )
    elevation_um = per_value(fields["elevation_ft"], _feet, "Int64") * UM_PER_FOOT
    points = points.assign(
        kind=Kind.OBSTACLE.value,
        latitude_uas=position["latitude_uas"],
        longitude_uas=position["longitude_uas"],
        resolution_uas=position["latitude_step_uas"],
        elevation_um=elevation_um,
        vertical_datum=np.where(elevation_um.isna(), "", "MSL"),
        accuracy_um=_accuracy(fields, "horizontal"),
        vertical_accuracy_um=_accuracy(fields, "vertical"),
        withdrawn=fields["change"].isin(_WITHDRAWALS) if "change" in fields else False,
        attributes=_attributes(fields),
    )
    return Chunk(point_table(points), sorted(findings, key=lambda finding: finding.line or 0))


def _cells(records: pd.Series, layout: Layout) -> dict[str, pd.Series]:
    texts = text_array(records)
    # Counting characters costs several times more than counting bytes.
    cut = pc.utf8_slice_codeunits
    if pc.all(pc.string_is_ascii(texts)).as_py():
        texts, cut = texts.cast(pa.large_binary()), pc.binary_slice
    return {
        name: text_series(cut(texts, first - 1, last).view(pa.large_string()), records.index)
        for name, (first, last) in layout.items()
    }


def _check(points: pd.DataFrame, cells: dict[str, pd.Series], layout: Layout) -> list[Finding]:
    forms, texts = _file()["forms"], points["source_text"]
    bad = ~texts.str.fullmatch(_pattern(layout, forms))
    if "change" in cells:
        bad |= ~cells["change"].str.fullmatch(forms["change"][0])
    aligned = texts[bad].str.fullmatch(_pattern(layout, {}))
    width = max(last for _, last in layout.values())
    findings = findings_for(
        points[bad][~aligned],
        "record-length",
        Severity.ERROR,
        lambda point: (
            f"the record's {len(point['source_text'])} characters do not fall into the {width} "
            "columns of this file's layout; ask the sender for the record again"
        ),
    )
    rows = aligned.index[aligned]
    for name in (name for name in layout if name in forms and len(rows)):
        pattern, advice = forms[name]
        values = cells[name].loc[rows]
        label = "{} in columns {}-{}".format(name.removeprefix("dof_"), *layout[name])
        messages = label.replace("_", " ") + " is '" + values + f"': write {advice}"
        wrong = points.loc[rows].assign(message=messages)[~values.str.fullmatch(pattern)]
        findings += findings_for(
            wrong,
            "coordinate" if name in tuple(Axis) else "field-form",
            Severity.ERROR,
            lambda point: point["message"],
            name,
            values,
        )
    return findings


def _feet(text: str) -> int | None:
    return int(text) if re.fullmatch(r"-?[0-9]+", text) else None


def _accuracy(fields: pd.DataFrame, axis: str) -> pd.Series:
    return per_value(fields[f"dof_{axis}_accuracy"], tolerances_um(axis).get, "Int64")


def _attributes(fields: pd.DataFrame) -> pd.Series:
    def height(text: str) -> str:
        return "" if _feet(text) is None else str(_feet(text))

    attributes = fields.drop(columns=_NOT_ATTRIBUTES, errors="ignore").assign(
        height_ft=per_value(fields["height_ft"], height),
        dof_action_date=per_value(
            fields["dof_action_date"], lambda text: day_of_year(text[:4], text[4:]) or text
        ),
    )
    for name, meanings in _file()["meanings"].items():
        attributes[name] = per_value(fields[name], meanings.get).fillna(fields[name])
    return pack_attributes(attributes)
