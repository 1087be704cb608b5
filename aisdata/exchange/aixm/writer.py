"""Writes points as an AIXM 5.1.1 basic message, one feature a point."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

import pandas as pd
import pyarrow as pa

from aisdata.exchange.aixm import markup, record_note
from aisdata.exchange.aixm.layout import layouts, mapping
from aisdata.exchange.aixm.markup import Baseline, Content, element
from aisdata.exchange.aixm.reader import read
from aisdata.exchange.aixm.support import Point, Support, derived_uuid, uuid_of
from aisdata.exchange.aixm.values import fitted, height, vertical_datum, vertical_datum_code
from aisdata.exchange.edition import Edition, Writer, Written
from aisdata.exchange.own_file import read_own_file
from aisdata.model.angle import degrees_text
from aisdata.model.attributes import attributes_of
from aisdata.model.clock import brief_text, instant_text
from aisdata.model.finding import Finding, summary_for
from aisdata.model.pointset import PointSet
from aisdata.model.units import metres_text
from aisdata.model.vocabulary import Kind, Severity

_ROWS_A_WRITE = 5000
_ON_POINT = {
    "accuracy_um": "horizontalAccuracy",
    "elevation_um": "elevation",
    "undulation_um": "geoidUndulation",
    "vertical_datum": "verticalDatum",
    "vertical_accuracy_um": "verticalAccuracy",
}
_UNFIT = {
    "ident": "the identifier does not fit AIXM's designator, so only the record's note holds it",
    "name": "the name does not fit AIXM's 60 plain capitals, so only the record's note holds it",
}


def write(points: PointSet, stream: BinaryIO, edition: Edition) -> Written:
    description = (
        f"Issued by {edition.office}. Effective {brief_text(edition.effective_at)}, "
        f"as recorded on {brief_text(edition.recorded_at)}."
    )
    description += "".join(f" Limitation: {text}" for text in edition.limitations)
    stream.write(markup.MESSAGE_START.format(description=markup.text(description)).encode())
    support = Support(points)
    rows: list[int] = []
    findings: list[Finding] = []
    for chunk in points.chunks():
        has_home = chunk["kind"].isin(list(mapping()["homes"]))
        findings += _left_out(chunk[~has_home])
        written = chunk[has_home]
        rows += written.index.tolist()
        unfit: dict[str, list[int]] = defaultdict(list)
        for start in range(0, len(written), _ROWS_A_WRITE):
            block = written.iloc[start : start + _ROWS_A_WRITE]
            stream.write("".join(_members(block, support, unfit)).encode())
        for field, labels in unfit.items():
            named = _named(chunk.loc[labels])
            findings += summary_for(named, "does-not-fit", Severity.WARNING, _UNFIT[field], field)
    instant = _instant(instant_text(edition.effective_at))
    for type_name, uuid, content in support.features():
        stream.write(markup.member(type_name, uuid, instant, content).encode())
    if not rows:  # The schema wants one feature at least.
        office = derived_uuid("OrganisationAuthority", edition.office)
        named = Content({"name": edition.office})
        stream.write(markup.member("OrganisationAuthority", office, instant, named).encode())
    stream.write(markup.MESSAGE_END.encode())
    return Written(rows, findings=findings)


def _named(points: pd.DataFrame) -> pd.DataFrame:
    return points[["ident"]].assign(line=None)


def _left_out(points: pd.DataFrame) -> Iterator[Finding]:
    for kind, same in points.groupby("kind"):
        message = f"AIXM has no point feature for the kind {kind}; export it as csv or geojson"
        yield from summary_for(_named(same), "left-out", Severity.WARNING, message, "kind")


def _instant(stored: str) -> str:
    return stored.replace(".000000Z", "Z")


def _members(block: pd.DataFrame, support: Support, unfit: dict[str, list[int]]) -> Iterator[str]:
    records = pa.Table.from_pandas(block, preserve_index=False).to_pylist()
    for row, point in zip(block.index.tolist(), records, strict=True):
        type_name, code = mapping()["homes"][point["kind"]]
        attributes = attributes_of(point["attributes"])
        position, held = _position(point, type_name)
        notes = [("WARNING", point["limitation"])] if point["limitation"] else []
        notes.append((record_note.PURPOSE, record_note.note_text(point, held)))
        texts = _texts(point, attributes, type_name, code)
        for name, meaning in layouts()[type_name].properties.items():
            if meaning in _UNFIT and texts[meaning] and not fitted(type_name, name, texts[meaning]):
                unfit[meaning].append(row)
        links = support.links(type_name, point, attributes)
        time = Baseline(
            _instant(point["effective_at"]),
            point["sequence"],
            point["correction"],
            point["withdrawn"],
        )
        content = Content(texts, attributes, links, position, notes)
        yield markup.member(type_name, uuid_of(point), time, content)


def _texts(point: Point, attributes: dict[str, str], type_name: str, code: str) -> dict[str, str]:
    texts = {"ident": record_note.designator(point, type_name), "name": point["name"], "code": code}
    displacement = attributes.get("displacement_m") or attributes.get("displacement_ft", "")
    if point["kind"] == Kind.THRESHOLD and displacement.strip("0."):
        texts["code"] = "DISTHR"
    return texts


def _position(point: Point, type_name: str) -> tuple[tuple[str, str], set[str]]:
    """The geometry, and the columns that it holds exactly."""
    latitude, longitude = (degrees_text(point[name]) for name in ("latitude_uas", "longitude_uas"))
    inside, held = f"<gml:pos>{latitude} {longitude}</gml:pos>\n", set()
    is_flat = type_name == "DesignatedPoint"
    for column, name in _ON_POINT.items():
        value = point[column]
        if value in (None, "") or (is_flat and column != "accuracy_um"):
            continue
        if column == "vertical_datum":
            text, unit = vertical_datum_code(value), ""
            exact = vertical_datum(text) == value
        elif column.endswith("accuracy_um"):
            text, unit, exact = metres_text(value) if value > 0 else "", "M", value > 0
        else:
            text, unit, exact = height(value)
        inside += element(name, text, unit) if text else ""
        if exact:
            held.add(column)
    return ("Point" if is_flat else "ElevatedPoint", inside), held


WRITER = Writer(".xml", write, partial(read_own_file, read))
