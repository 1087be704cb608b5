"""Which record each point is written in, and what stands in for fields that it lacks."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeAlias

import pandas as pd

from aisdata.exchange.arinc424.layouts import (
    TACAN_LETTERS,
    TYPE_ATTRIBUTE,
    Layout,
    Part,
    layouts,
)
from aisdata.exchange.arinc424.spelling import spell
from aisdata.exchange.fixed_width import Report, number_of
from aisdata.model.attributes import attributes_of, unpack_attributes
from aisdata.model.points import RECORD, per_value, runway_ident
from aisdata.model.units import decimal_text, nearest
from aisdata.model.vocabulary import Kind

Values: TypeAlias = pd.DataFrame
"""Points with their attributes as further columns."""


def kinds_held() -> set[str]:
    kinds = {kind for layout in layouts() for part in layout.parts for kind in part.kinds}
    return kinds | {Kind.RUNWAY_END.value}


def text_column(values: Values, name: str) -> pd.Series:
    return values[name] if name in values else pd.Series("", index=values.index, dtype="str")


def placed(points: pd.DataFrame, report: Report) -> Iterator[tuple[Layout, list[Values]]]:
    """Each layout with the points of each of its parts. Other points are left out."""
    points = _ends_as_thresholds(points, report)
    variations = _variations(points)
    types = per_value(
        points["attributes"], lambda text: attributes_of(text).get(TYPE_ATTRIBUTE, "")
    )
    suffixes = tuple({part.suffix for layout in layouts() for part in layout.parts} - {""})
    wishes = points[["kind"]].assign(
        type=types,
        at_aerodrome=points["aerodrome"] != "",
        suffixed=points["ident"].str.endswith(suffixes),
    )
    chosen: dict[tuple[Layout, int] | None, list[pd.Index]] = defaultdict(list)
    for wish, these in wishes.groupby(list(wishes.columns)):
        chosen[_place_for(*wish)].append(these.index)

    def rows(place: tuple[Layout, int] | None) -> pd.DataFrame:
        return points.loc[points.index[:0].append(chosen.get(place, []))]

    for layout in layouts():
        if not any((layout, place) in chosen for place in range(len(layout.parts))):
            continue
        parts = []
        for place, part in enumerate(layout.parts):
            these = rows((layout, place))
            values = _completed(layout, part, these, types.loc[these.index] != layout.name)
            parts.append(_fitting(layout, values, report))
        if layout.name == "PG":
            parts = [_with_magnetic_bearings(parts[0], variations, report)]
        if any(len(values) for values in parts):
            yield layout, parts
    for kind, these in rows(None).groupby("kind"):
        needs = "the fields of a record that it was read from"
        if kind not in (Kind.BOUNDARY_POINT, Kind.COMMUNICATION):
            needs = "an aerodrome"
        report.leave_out(these.index, f"a {kind} needs {needs}")


def _place_for(
    kind: str, record_type: str, at_aerodrome: bool, suffixed: bool
) -> tuple[Layout, int] | None:
    """The layout and part that a point was read from, or else the first that takes it."""
    places = [
        (layout, place)
        for layout in layouts()
        for place, part in enumerate(layout.parts)
        if kind in part.kinds and (not layout.is_boundary or bool(part.suffix) == suffixed)
    ]
    takes = ("all", "aerodrome" if at_aerodrome else "en-route")
    own = [place for place in places if place[0].name == record_type]
    return next(iter(own + [place for place in places if place[0].takes in takes]), None)


def _ends_as_thresholds(points: pd.DataFrame, report: Report) -> pd.DataFrame:
    """A runway record holds one position: the threshold's, or for want of one the end's."""
    ends = points[points["kind"] == Kind.RUNWAY_END]
    if ends.empty:
        return points

    def runways(these: pd.DataFrame) -> pd.Series:
        return these["aerodrome"] + "|" + per_value(these["ident"], runway_ident)

    covered = runways(ends).isin(runways(points[points["kind"] == Kind.THRESHOLD]))
    report.leave_out(
        ends.index[covered], "the runway's record holds its threshold, and not its end"
    )
    points = points.drop(ends.index[covered])
    points.loc[ends.index[~covered], "kind"] = Kind.THRESHOLD.value
    return points


def _variations(points: pd.DataFrame) -> dict[str, str]:
    arps = points[points["kind"] == Kind.ARP]
    variations = text_column(unpack_attributes(arps["attributes"]), "magnetic_variation_deg")
    aerodromes = arps["aerodrome"].mask(arps["aerodrome"] == "", arps["ident"])
    return dict(zip(aerodromes.tolist(), variations.tolist(), strict=True))


def _completed(layout: Layout, part: Part, points: pd.DataFrame, foreign: pd.Series) -> Values:
    """The points' values, with those that the record needs and a point from elsewhere lacks."""
    attributes = unpack_attributes(points["attributes"])
    own = attributes.drop(columns=[name for name in attributes if name in points])
    values = pd.concat([points[[name for name in points if name in RECORD]], own], axis=1)

    def fill(name: str, default: str | pd.Series, rows: pd.Series = foreign) -> None:
        column = text_column(values, name)
        values[name] = column.mask(rows & (column == ""), default)

    if points.empty:
        return values
    for name, default in part.defaults.items():
        fill(name, default)
    fill("arinc_aerodrome_region", values["region"], foreign & (values["aerodrome"] != ""))
    if layout.ident_from:
        fill(layout.ident_from[0], values["ident"].str.upper())
    if layout.is_aerodrome:
        fill("aerodrome", values["ident"], values["aerodrome"] == "")
    if Kind.TACAN in part.kinds:
        fill("arinc_dme_ident", values["ident"].str.upper())
        is_tacan, letters = values["kind"] == Kind.TACAN, text_column(values, "arinc_ranging")
        wrong = (foreign & (letters == "")) | (letters.isin(list(TACAN_LETTERS)) != is_tacan)
        values["arinc_ranging"] = letters.mask(wrong, is_tacan.map({True: "T", False: "D"}))
    return values


def _fitting(layout: Layout, values: Values, report: Report) -> Values:
    """Without the points whose identity the record cannot hold, since that is never cut."""
    for name in ("aerodrome", "ident", *layout.ident_from):
        field = layout.fields.get(name)
        if field is None or values.empty:
            continue
        texts = text_column(values, name)
        unfit = texts.isin([text for text in texts.unique().tolist() if not spell(field, text)])
        report.leave_out(
            values.index[unfit],
            f"a {layout.title} record has room for {field.width} ASCII characters of its "
            f"{'aerodrome' if name == 'aerodrome' else 'identifier'}; shorten it",
        )
        values = values[~unfit]
    return values


def _with_magnetic_bearings(values: Values, variations: dict[str, str], report: Report) -> Values:
    bearings = text_column(values, "magnetic_bearing_deg").copy()
    lacking = values[(bearings == "") & (text_column(values, "true_bearing_deg") != "")]
    for label, point in lacking.iterrows():
        true = number_of(point["true_bearing_deg"])
        variation = number_of(
            point.get("magnetic_variation_deg") or variations.get(point["aerodrome"], "")
        )
        if true is not None and variation is not None:
            bearings[label] = decimal_text(nearest((true - variation) * 10) % 3600 or 3600, 10, 1)
    report.warn(
        lacking.index[bearings[lacking.index] != ""],
        "calculated-bearing",
        "the runway's magnetic bearing is its true bearing less the stored magnetic variation; "
        "see that the variation is current",
        "magnetic_bearing_deg",
    )
    return values.assign(magnetic_bearing_deg=bearings)
