"""Write points as UDDF: one document for each aerodrome."""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from aisdata.exchange.edition import Edition, Writer, Written
from aisdata.exchange.fixed_width import Report, is_plain
from aisdata.exchange.own_file import read_own_file
from aisdata.exchange.uddf.document import Document, label_of
from aisdata.exchange.uddf.layouts import Values, fields_of, navaid_types
from aisdata.exchange.uddf.reader import read
from aisdata.geodesy.geodesic import geocentric_m
from aisdata.model.attributes import attributes_of
from aisdata.model.errors import RefusedError
from aisdata.model.points import RECORD, RUNWAY_KINDS, degrees, per_value
from aisdata.model.pointset import PointSet
from aisdata.model.units import UM_PER_FOOT, UM_PER_METRE, UM_PER_NAUTICAL_MILE
from aisdata.model.vocabulary import Kind

_POSITION_STEP_UAS = 100
_REACH_NM = 10
_OWN_SECTIONS = [kind.value for kind in (Kind.ARP, *RUNWAY_KINDS, Kind.OBSTACLE)]
_IF_LABELLED = [Kind.CENTRELINE_POINT.value, Kind.OTHER.value]


def write(points: PointSet, output: BinaryIO, edition: Edition) -> Written:
    report = Report("UDDF", points)
    stored = report.candidates([*_OWN_SECTIONS, *navaid_types(), *_IF_LABELLED])
    chosen = _spellable(_at_aerodromes(stored, report), report)
    if chosen.empty:
        raise RefusedError(
            "a UDDF file describes an aerodrome, and none of these points is an aerodrome's ARP, "
            "runway end, navaid or obstacle; choose another format, or another --aerodrome"
        )
    by_aerodrome: dict[str, list[Values]] = {}
    for point in _values(chosen.sort_values(["at", "kind", "ident"])):
        if point["kind"] in _IF_LABELLED and not label_of(point):
            report.leave_out([point["label"]], f"it has no record for this {point['kind']}")
        else:
            by_aerodrome.setdefault(point["at"], []).append(point)
    rows: list[int] = []
    for aerodrome, its_points in by_aerodrome.items():
        document = Document(aerodrome, its_points, report)
        output.write("".join(f"{line}\r\n" for line in document.lines()).encode("ascii"))
        rows += document.rows
    if len(by_aerodrome) > 1:
        message = (
            f"the file holds {len(by_aerodrome):,} aerodromes, each with its own EOF, and other "
            "programs may read only the first; give --aerodrome for a file of one"
        )
        report.warn(rows[:1], "several-aerodromes", message)
    return report.written(stored, rows, _POSITION_STEP_UAS, UM_PER_FOOT // 10)


def _at_aerodromes(points: pd.DataFrame, report: Report) -> pd.DataFrame:
    """With `at`: a point's own aerodrome, or for a navaid or obstacle the nearest within reach."""
    is_arp = points["kind"] == Kind.ARP
    at = points["aerodrome"].mask(is_arp & (points["aerodrome"] == ""), points["ident"])
    free = (at == "") & ~points["kind"].isin([*RUNWAY_KINDS, *_IF_LABELLED])
    if free.any() and is_arp.any():
        from scipy.spatial import KDTree

        def places_m(rows: pd.Series) -> np.ndarray:
            these = points[rows]
            return geocentric_m(degrees(these["latitude_uas"]), degrees(these["longitude_uas"]))

        reach_m = _REACH_NM * UM_PER_NAUTICAL_MILE / UM_PER_METRE
        nearest = KDTree(places_m(is_arp)).query(places_m(free), distance_upper_bound=reach_m)[1]
        at[free] = np.array([*at[is_arp], ""], dtype=object)[nearest]
        message = f"it has no aerodrome, and is listed under the nearest ARP within {_REACH_NM} NM"
        report.warn(points.index[free & (at != "")], "nearest-aerodrome", message)
    reason = (
        f"it belongs to no aerodrome, and is no navaid or obstacle within {_REACH_NM} NM of an ARP"
    )
    report.leave_out(points.index[at == ""], reason)
    return points.assign(at=at.str.strip().str.upper())[at != ""]


def _spellable(points: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Without the points whose identity the format cannot hold, since that is never cut."""

    def fits(text: str) -> bool:
        return is_plain(text) and "|" not in text and bool(text.strip())

    width = fields_of("versioned")[0].width
    good = per_value(points["at"], lambda text: fits(text) and len(text) <= width, "bool")
    good &= per_value(points["ident"], fits, "bool")
    reason = f"an identifier must be ASCII without |, and an aerodrome's at most {width} characters"
    report.leave_out(points.index[~good], reason)
    return points[good]


def _values(points: pd.DataFrame) -> Iterator[Values]:
    for label, row in zip(
        points.index.tolist(), points[[*RECORD, "at"]].to_dict("records"), strict=True
    ):
        known = {name: value for name, value in row.items() if value not in ("", None)}
        attributes = attributes_of(row["attributes"])
        yield {n: text for n, text in attributes.items() if n not in row} | known | {"label": label}


def read_back(path: Path) -> Iterator[pd.DataFrame]:
    return read_own_file(read, path)


WRITER = Writer(".txt", write, read_back, lists_records=True)
