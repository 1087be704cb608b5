"""A delivery's aerodromes, filled out with what the database holds for them."""

from functools import cache

import numpy as np
import pandas as pd

from aisdata.model.points import IDENTITY, REFERENCE_KINDS, RUNWAY_KINDS, metres, point_table
from aisdata.model.pointset import PointSet
from aisdata.model.vocabulary import Kind
from aisdata.quality.columns import (
    Attributes,
    accuracy_m,
    identity_keys,
    of_kinds,
    position_deg,
    rounding_m,
)
from aisdata.quality.rule import Held

PLACED = [*IDENTITY, "line", "latitude_uas", "longitude_uas"]
"""The columns that rules across a whole file keep for every point."""

ON_RUNWAY_KINDS = (*RUNWAY_KINDS, Kind.CENTRELINE_POINT, Kind.LTP)
GROUND_KINDS = (
    *REFERENCE_KINDS,
    *ON_RUNWAY_KINDS,
    Kind.TLOF,
    Kind.FATO_THRESHOLD,
    Kind.HOLDING_POSITION,
    Kind.TAXIWAY_POINT,
    Kind.APRON_POINT,
    Kind.STAND,
    Kind.INS_CHECKPOINT,
    Kind.VOR_CHECKPOINT,
    Kind.GLIDE_PATH,
    Kind.MLS_AZIMUTH,
    Kind.MLS_ELEVATION,
    Kind.MLS_BACK_AZIMUTH,
    Kind.MLS_DATUM,
)
"""What lies on the aerodrome itself. A localizer or an approach's alignment point may be off it."""

DETAILED_KINDS = (*GROUND_KINDS, Kind.LOCALIZER, Kind.FPAP, Kind.EXTENDED_CENTRELINE_POINT)
_DETAILS = [
    *PLACED,
    "elevation_um",
    "accuracy_um",
    "confidence_pct",
    "resolution_uas",
    "attributes",
]
_LENGTHS = ("length", "displacement")
_ANGLES = ("true_bearing_deg", "magnetic_bearing_deg", "magnetic_variation_deg")


def site_names(points: pd.DataFrame) -> pd.Series:
    """Each point's aerodrome. A reference point that names none is its own."""
    own = (points["aerodrome"] == "") & of_kinds(points, REFERENCE_KINDS)
    return points["aerodrome"].mask(own, points["ident"]) if own.any() else points["aerodrome"]


def not_delivered(held: pd.DataFrame, delivered: pd.Index) -> pd.DataFrame:
    """The held points that the delivery leaves standing. `delivered` has distinct identity keys."""
    return held[delivered.get_indexer(identity_keys(held)) < 0]


def held_at_sites(placed: pd.DataFrame, delivered: pd.Index, held: Held | None) -> pd.DataFrame:
    """Under negative labels, so that they can stand in one table with the delivery's points."""
    if held is None or not (sites := [name for name in site_names(placed).unique() if name]):
        return _no_points()
    points = held.at_aerodromes(sites)
    points = not_delivered(points.loc[of_kinds(points, DETAILED_KINDS), _DETAILS], delivered)
    return points.set_axis(-1 - np.arange(len(points)))


@cache
def _no_points() -> pd.DataFrame:
    return point_table({})[_DETAILS]


def aerodrome_points(points: PointSet) -> pd.DataFrame:
    """The aerodromes' own points, with the numbers that rules need."""
    delivered = points.select(_DETAILS, DETAILED_KINDS)
    return delivered if delivered.empty else _with_numbers(delivered)


def with_held(details: pd.DataFrame, rows: pd.Index, held: pd.DataFrame) -> pd.DataFrame:
    """Of `aerodrome_points` these rows, and then the held points in the same form."""
    details = details[details.index.isin(rows)]
    return details if held.empty else pd.concat([details, _with_numbers(held)])


def _with_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """`slack_m` is what accuracy and rounding allow a position, where they are known."""
    lengths = [f"{stem}_{unit}" for stem in _LENGTHS for unit in ("m", "ft")]
    attributes = Attributes(table["attributes"], ["runway", *_ANGLES, *lengths])
    latitude, longitude = position_deg(table)
    return table[PLACED].assign(
        held=table.index < 0,
        site=site_names(table),
        latitude=latitude,
        longitude=longitude,
        elevation_m=metres(table["elevation_um"]),
        slack_m=np.nan_to_num(accuracy_m(table)) + rounding_m(table),
        runway=attributes.texts("runway"),
        **{name: attributes.numbers(name) for name in _ANGLES},
        **{f"{stem}_m": attributes.metres(stem) for stem in _LENGTHS},
    )


def reference_points(points: pd.DataFrame) -> pd.DataFrame:
    """Of `aerodrome_points`, one reference point for each aerodrome that has any."""
    return points[points["kind"] == Kind.ARP.value].drop_duplicates("site")
