"""Two points at one place."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from aisdata.geodesy.arrays import Floats, Mask
from aisdata.model.angle import Axis
from aisdata.model.finding import Finding
from aisdata.model.points import CHUNK_ROWS, RUNWAY_KINDS, point_label
from aisdata.model.pointset import PointSet
from aisdata.model.units import UAS_PER_DEGREE, UAS_PER_SECOND
from aisdata.model.vocabulary import Kind, Severity
from aisdata.quality.columns import Attributes, of_kinds
from aisdata.quality.neighbours import chord_m, close_pairs, places_m
from aisdata.quality.rule import Context, Held, Positions, Row, Rule, Threshold
from aisdata.quality.sites import PLACED, not_delivered
from aisdata.quality.wording import Others, length_text, position_of

RADIUS = Threshold("same-position.distance_m", 0.3, "m", "points this close are at one place")
SAME_POSITION = Rule(
    "same-position",
    Severity.WARNING,
    "Two points that cannot share a place do: a position was copied, or one point has two names. "
    "Navaids may share a mast, runway points a spot, and the parts of a group a corner; "
    "waypoints may lie anywhere.",
    (RADIUS,),
)
RULES = (SAME_POSITION,)

_NAVAIDS = (
    *(Kind.VOR, Kind.DME, Kind.TACAN, Kind.NDB, Kind.MARKER, Kind.LOCALIZER, Kind.GLIDE_PATH),
    *(Kind.MLS_AZIMUTH, Kind.MLS_ELEVATION, Kind.MLS_BACK_AZIMUTH, Kind.GBAS, Kind.SPECIAL_NAVAID),
    *(Kind.RADAR, Kind.COMMUNICATION, Kind.GROUND_LIGHT),
)
_ON_RUNWAY = (
    *RUNWAY_KINDS,
    Kind.CENTRELINE_POINT,
    Kind.EXTENDED_CENTRELINE_POINT,
    Kind.LTP,
    Kind.FPAP,
)
_ON_APRON = (
    *(Kind.STAND, Kind.INS_CHECKPOINT, Kind.VOR_CHECKPOINT),
    *(Kind.TAXIWAY_POINT, Kind.APRON_POINT, Kind.HOLDING_POSITION),
)
_FOR_HELICOPTERS = (Kind.HRP, Kind.TLOF, Kind.FATO_THRESHOLD)
_MAY_SHARE = (
    (*_NAVAIDS, Kind.OBSTACLE),
    (*_ON_RUNWAY, Kind.MLS_DATUM, Kind.FATO_THRESHOLD),
    (Kind.ARP, Kind.CENTRELINE_POINT, *_FOR_HELICOPTERS),
    (Kind.FPAP, Kind.LOCALIZER),
    (*_ON_APRON, *_FOR_HELICOPTERS, Kind.CENTRELINE_POINT),
)
"""Points of different kinds in one of these groups may be at one place."""

_ONE_TO_A_PLACE = (
    *(*RUNWAY_KINDS, Kind.ARP, Kind.TLOF, Kind.STAND, Kind.OBSTACLE),
    *(Kind.VOR, Kind.TACAN, Kind.NDB, ""),
)
_KINDS = pd.Index(sorted({"", *(str(kind) for group in _MAY_SHARE for kind in group)}))
_SUSPECT = np.array(
    [
        [
            a in _ONE_TO_A_PLACE if a == b else not any(a in g and b in g for g in _MAY_SHARE)
            for b in _KINDS
        ]
        for a in _KINDS
    ]
)
_MARGIN_UAS = 2 * UAS_PER_SECOND
_METRES_PER_DEGREE = 110_000


def check_coincidence(
    whole: PointSet, placed: pd.DataFrame, places: Floats, delivered: pd.Index, context: Context
) -> list[Finding]:
    radius_m = context.value(RADIUS)
    physical = of_kinds(placed, _KINDS)
    points, places = (placed, places) if physical.all() else (placed[physical], places[physical])
    bands = _held_around(points, context.held, radius_m) if context.held and len(points) else ()
    if standing := [not_delivered(band, delivered)[PLACED] for band in bands if len(band)]:
        held = pd.concat(standing).drop_duplicates()
        points = pd.concat([held.set_axis(-1 - np.arange(len(held))), points])
        places = np.concatenate([places_m(held), places])
    earlier, later = close_pairs(places, radius_m)
    if not len(earlier):
        return []
    kinds = _KINDS.get_indexer(points["kind"].take(np.concatenate([earlier, later])))
    suspect = _SUSPECT[kinds[: len(earlier)], kinds[len(earlier) :]]
    # An en-route beacon is often listed again under its aerodrome.
    idents = points["ident"].array
    suspect &= np.asarray(idents[earlier] != idents[later]) | ~of_kinds(
        points[["kind"]].iloc[later], _NAVAIDS
    )
    # The parts and vertices of a line or an area meet each other and their masts.
    grouped = _grouped(whole, points.index, np.union1d(earlier[suspect], later[suspect]))
    suspect &= ~grouped[earlier] & ~grouped[later]
    # Either of the two may be the copy, so each is told of the other.
    ones = np.concatenate([later[suspect], earlier[suspect]])
    others = np.concatenate([earlier[suspect], later[suspect]])
    ones, first = np.unique(ones, return_index=True)
    pairs = points.iloc[ones].assign(
        other=points.index[others[first]], distance_m=chord_m(places[ones], places[others[first]])
    )
    other = Others(points)

    def message(point: Row) -> str:
        distance_m = point["distance_m"]
        where = f"is {length_text(distance_m)} from" if distance_m else "has the position of"
        return (
            f"{point_label(point)} {where} {other(point['other'])}; "
            "was a position copied, or are they one point?"
        )

    return SAME_POSITION.each(pairs[pairs.index >= 0], message, "position", position_of)


def _grouped(whole: PointSet, labels: pd.Index, asked: Positions) -> Mask:
    """For each label, whether it is asked about and is a delivered point of some `group`."""
    grouped = np.zeros(len(labels), bool)
    if len(asked := asked[labels[asked] >= 0]):
        attributes = whole.take(labels[asked], ["attributes"])["attributes"]
        grouped[asked] = Attributes(attributes, ["group"]).stated("group")
    return grouped


def _held_around(points: pd.DataFrame, held: Held, radius_m: float) -> Iterator[pd.DataFrame]:
    """The held points, asked for in narrow bands of latitude so that each answer stays small."""
    latitude = points["latitude_uas"].to_numpy(np.int64)
    order = np.argsort(latitude)
    latitude, longitude = latitude[order], points["longitude_uas"].to_numpy(np.int64)[order]
    bands = latitude // UAS_PER_DEGREE + np.arange(len(order)) // CHUNK_ROWS
    margin_uas = _MARGIN_UAS + round(radius_m / _METRES_PER_DEGREE * UAS_PER_DEGREE)
    pole_uas, half_uas = Axis.LATITUDE.limit_uas, Axis.LONGITUDE.limit_uas
    kinds = [kind for kind in _KINDS if kind]
    for rows in np.split(np.arange(len(order)), np.flatnonzero(np.diff(bands)) + 1):
        south = max(int(latitude[rows[0]]) - margin_uas, -pole_uas)
        north = min(int(latitude[rows[-1]]) + margin_uas, pole_uas)
        widened = round(margin_uas / np.cos(np.radians(max(-south, north) / UAS_PER_DEGREE)))
        west, east = int(longitude[rows].min()) - widened, int(longitude[rows].max()) + widened
        if east - west >= 2 * half_uas:
            west, east = -half_uas, half_uas
        else:
            west, east = ((side + half_uas) % (2 * half_uas) - half_uas for side in (west, east))
        yield held.near(south, north, west, east, kinds)
