"""Writes the AIP's tables of points as one page to print, at the catalogue's resolution."""

from collections.abc import Iterable, Iterator
from importlib.resources import files
from itertools import groupby
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa

from aisdata.exchange.aip.cells import Printed, cell, span, text
from aisdata.exchange.aip.layout import Table, tables
from aisdata.exchange.aip.read_back import read_back
from aisdata.exchange.edition import Edition, Writer, Written
from aisdata.model.attributes import attributes_of
from aisdata.model.clock import brief_text
from aisdata.model.finding import Finding, summary_for
from aisdata.model.points import CHUNK_ROWS, IDENTITY
from aisdata.model.pointset import PointSet
from aisdata.model.units import UM_PER_METRE
from aisdata.model.vocabulary import Severity
from aisdata.model.words import MONTHS

_ROWS_AT_A_TIME = CHUNK_ROWS // 2
_PREFACE = (
    "<h1>Aeronautical data tables</h1>\n<p>Coordinates are on WGS 84, in degrees, minutes and "
    "seconds. Values are rounded to the AIP resolution of the catalogue {catalogue}. <i>Record</i> "
    "gives the version number that leads to a point's quality record, and its CRC-32Q. "
    "An asterisk marks a point whose use is limited. Data as recorded on {recorded}.</p>\n"
)


def write(points: PointSet, stream: BinaryIO, edition: Edition) -> Written:
    placed, findings = _placed(points)
    _add_steps(placed, edition)
    for piece in _page(_printed(points, placed, edition), edition):
        stream.write(piece.encode())
    return Written(
        placed.index.tolist(),
        placed["position_step_uas"],
        placed["height_step_um"],
        findings=findings,
    )


def _placed(points: PointSet) -> tuple[pd.DataFrame, list[Finding]]:
    """The points that a table takes, in the order of the page."""
    keys = points.select([*IDENTITY, "use", "withdrawn"]).assign(table=-1, section="", line=None)
    for number, table in enumerate(tables()):
        takes = (keys["table"] < 0) & keys["kind"].isin(table.kinds) & ~keys["withdrawn"]
        if table.place:
            takes &= (keys["aerodrome"] != "") & ~keys["use"].isin([table.unless_use])
            keys["section"] = keys["section"].mask(takes, keys["aerodrome"])
        keys["table"] = keys["table"].mask(takes, number)
    findings = []
    for (kind, withdrawn), left in keys[keys["table"] < 0].groupby(["kind", "withdrawn"]):
        reason = f"none of its tables takes a point of kind {kind}"
        if any(kind in table.kinds for table in tables()):
            reason = "the point is withdrawn" if withdrawn else f"the {kind} has no aerodrome"
        message = f"left out of the AIP page: {reason}"
        findings += summary_for(left, "left-out", Severity.WARNING, message)
    placed = keys[keys["table"] >= 0]
    placed["kind_order"] = placed["kind"] == "runway-end"
    order = ["section", "table", "ident", "kind_order", "kind", "aerodrome", "region"]
    return placed.sort_values(order, kind="stable"), findings


def _add_steps(placed: pd.DataFrame, edition: Edition) -> None:
    steps = np.ones((len(placed), 2), np.int64)
    groups = placed.groupby([placed["kind"], placed["use"], placed["aerodrome"] != ""]).indices
    for (kind, use, at_aerodrome), places in groups.items():
        due = edition.catalogue.requirement(kind, use, bool(at_aerodrome))
        height_step_um = due.elevation.resolution_um["aip"] if due.elevation else UM_PER_METRE
        steps[places] = due.position.resolution_uas["aip"], height_step_um
    placed["position_step_uas"], placed["height_step_um"] = steps.T


def _printed(points: PointSet, placed: pd.DataFrame, edition: Edition) -> Iterator[Printed]:
    stated = points.select(["limitation"])["limitation"].unique()
    limitations = dict.fromkeys(("", *edition.limitations, *sorted(stated)))
    numbers = {limitation: number for number, limitation in enumerate(limitations)}
    for start in range(0, len(placed), _ROWS_AT_A_TIME):
        keys = placed.iloc[start : start + _ROWS_AT_A_TIME]
        block = points.take(keys.index).join(
            keys[["section", "table", "position_step_uas", "height_step_um"]]
        )
        for point in pa.Table.from_pandas(block, preserve_index=False).to_pylist():
            yield Printed(
                point,
                attributes_of(point["attributes"]),
                point["position_step_uas"],
                point["height_step_um"],
                numbers[point["limitation"]],
            )


def _page(printed: Iterator[Printed], edition: Edition) -> Iterator[str]:
    """HTML that is also well-formed XML, so that it can be read back as a stream."""
    day = edition.effective_at
    effective = f"{day.day:02d} {MONTHS[day.month - 1]} {day.year}"
    style = (files(__package__) / "page.css").read_text(encoding="utf-8")
    catalogue = text(f"{edition.catalogue.name} {edition.catalogue.version}")
    yield (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"/>\n'
        f"<title>AIP tables, {effective}</title>\n<style>\n{style}</style></head><body>\n"
        + _PREFACE.format(catalogue=catalogue, recorded=brief_text(edition.recorded_at))
    )
    is_empty = True
    for aerodrome, section in groupby(printed, lambda each: each.point["section"]):
        is_empty = False
        part = f"AD 2 {text(aerodrome)}" if aerodrome else "ENR"
        heading = f"AD 2 – {span('aerodrome', aerodrome)}" if aerodrome else "PART 2 – EN-ROUTE"
        yield (
            f"<section><header><div>AIP<br/>{text(edition.office)}</div>"
            f"<div>{part}<br/>{effective}</div></header>\n<h2>{heading}</h2>\n"
        )
        for number, rows in groupby(section, lambda each: each.point["table"]):
            yield from _table(tables()[number], aerodrome, rows)
        yield "</section>\n"
    yield ("<h2>NIL</h2>\n" if is_empty else "") + "</body></html>\n"


def _table(table: Table, aerodrome: str, rows: Iterable[Printed]) -> Iterator[str]:
    yield f"<h3>{text(aerodrome)} {span('number', table.number)} {table.title}</h3>\n"
    numbered = list(enumerate(table.columns, 1))
    if table.upright:
        yield '<table class="upright">\n'
    else:
        headings = "".join(f"<th>{heading}</th>" for heading, *_ in table.columns)
        numbers = "".join(f"<th>{number}</th>" for number, _ in numbered)
        yield f"<table><thead><tr>{headings}</tr>\n<tr>{numbers}</tr></thead><tbody>\n"
    limitations = {}
    for printed in rows:
        limitations[printed.limitation] = printed.point["limitation"]
        if table.upright:
            lines = "".join(
                f"<tr><td>{number}</td><th>{heading}</th><td>{cell(fields, printed)}</td></tr>\n"
                for number, (heading, *fields) in numbered
            )
            yield f'<tbody class="point">{lines.replace("<br/>", " ")}</tbody>\n'
        else:
            cells = "".join(f"<td>{cell(column[1:], printed)}</td>" for column in table.columns)
            yield f'<tr class="point">{cells}</tr>\n'
    yield "</table>\n" if table.upright else "</tbody></table>\n"
    for number, limitation in sorted(limitations.items()):
        yield f"<p><b>*{number}</b> {text(limitation)}</p>\n" if number else ""


WRITER = Writer(".html", write, read_back)
