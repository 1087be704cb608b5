"""Points against the boundary of the office's area."""

import json
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aisdata.geodesy.arrays import Floats, Mask, wrapped_deg
from aisdata.geodesy.geodesic import forward
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity
from aisdata.quality.columns import position_deg
from aisdata.quality.rule import Context, Rule, Threshold
from aisdata.quality.slips import remedy, signs_and_swaps, with_slips
from aisdata.quality.wording import position_of

MARGIN = Threshold("outside-boundary.margin_m", 2000, "m", "how far outside a point may lie")
OUTSIDE_BOUNDARY = Rule(
    "outside-boundary",
    Severity.WARNING,
    "The point is outside the office's boundary, if one is set.",
    (MARGIN,),
    "it is over 200 km outside, and a wrong sign or a swap of the axes would put it inside",
)
RULES = (OUTSIDE_BOUNDARY,)

_FAR_OUTSIDE_M = 200_000  # nearer than this, a neighbour's point may mirror into the area
_COMPASS_DEG = np.arange(0, 360, 45)


class Boundary:
    """GeoJSON polygons. An edge is straight in latitude and longitude, and takes the short way."""

    def __init__(self, geojson: str) -> None:
        try:
            document = json.loads(geojson.removeprefix("\ufeff"))
            self._polygons = [list(map(_ring, rings)) for rings in _polygons(document) if rings]
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, IndexError, AttributeError, RecursionError):
            self._polygons = []
        if not self._polygons:
            raise InputError(
                "the boundary is not GeoJSON with a polygon in it; give a Polygon or MultiPolygon, "
                "or features that have them"
            )

    def contains(self, latitude_deg: Floats, longitude_deg: Floats) -> Mask:
        east = ((longitude_deg + 180) % 360 - 180).ravel()
        order = np.argsort(east)
        north, east = latitude_deg.ravel()[order], east[order]
        inside = np.zeros(len(order), bool)
        for outer, *holes in self._polygons:
            within = _in_ring(outer, north, east)
            for hole in holes:
                within &= ~_in_ring(hole, north, east)
            inside[order] |= within
        return inside.reshape(latitude_deg.shape)

    def near(self, latitude_deg: Floats, longitude_deg: Floats, distance_m: float) -> Mask:
        """Whether a step of this length, to one of eight points of the compass, leads inside."""
        north, east, _ = forward(
            latitude_deg[:, None], longitude_deg[:, None], _COMPASS_DEG, distance_m
        )
        return np.asarray(self.contains(north, east).any(axis=1))


def boundary_text(path: Path) -> str:
    """A file's GeoJSON, once it is known to hold a boundary."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(f"{path} cannot be read ({error}); give a GeoJSON file") from None
    read_boundary(text)
    return text


@lru_cache(maxsize=1)
def read_boundary(geojson: str) -> Boundary:
    """Raises `InputError` for a text that is no boundary."""
    return Boundary(geojson)


def check_boundary(points: pd.DataFrame, context: Context) -> list[Finding]:
    if not context.boundary:
        return []
    boundary = read_boundary(context.boundary)
    outside = points[~boundary.contains(*position_deg(points))]
    outside = outside[~boundary.near(*position_deg(outside), context.value(MARGIN))]

    def misfit(_: slice, north: Floats, east: Floats) -> Floats:
        return np.where(boundary.contains(north, east), 0.0, np.inf)

    outside = with_slips(outside, misfit, signs_and_swaps)
    blunder = (outside["slip"] != "").to_numpy(copy=True)
    for share in (1, 0.5, 0.1):
        blunder[blunder] = ~boundary.near(*position_deg(outside[blunder]), _FAR_OUTSIDE_M * share)
    return OUTSIDE_BOUNDARY.each(
        outside.assign(blunder=blunder),
        lambda point: f"{position_of(point)} is outside the office's boundary; {remedy(point)}",
        "position",
        position_of,
    )


def _polygons(node: Any) -> Iterator[Any]:
    if node["type"] == "Polygon":
        yield node["coordinates"]
    elif node["type"] == "MultiPolygon":
        yield from node["coordinates"]
    for part in (*node.get("features", ()), *node.get("geometries", ()), node.get("geometry")):
        if part:
            yield from _polygons(part)


def _ring(positions: Any) -> Floats:
    ring = np.array([(position[0], position[1]) for position in positions], dtype=np.float64)
    if len(np.unique(ring, axis=0)) < 3:
        raise InputError("a ring of the boundary has fewer than three corners; complete it")
    if not (good := (np.abs(ring) <= (360, 90)).all(axis=1)).all():
        raise InputError(
            f"the boundary's corner {ring[~good][0].tolist()} is not a longitude and a latitude; "
            "give them in that order, in degrees on WGS 84"
        )
    return ring


def _in_ring(ring: Floats, latitude: Floats, sorted_longitude: Floats) -> Mask:
    """Count the edges north of each point. Each edge meets one slice of the sorted points."""
    following = np.roll(ring, -1, axis=0)
    step = following[:, 0] - ring[:, 0]
    step = np.where(np.abs(step) == 360, step, wrapped_deg(step))  # a whole parallel is as drawn
    inside = np.full(len(latitude), abs(step.sum()) > 180 and ring[:, 1].mean() > 0)
    eastward = (step > 0)[:, None]
    west, east = np.where(eastward, ring, following), np.where(eastward, following, ring)
    slope = (east[:, 1] - west[:, 1]) / np.where(step == 0, 1, np.abs(step))
    turns = np.round((west[:, 0] + np.abs(step) - east[:, 0]) / 360)
    for shift in (-720, -360, 0, 360):
        starts = np.searchsorted(sorted_longitude, west[:, 0] + shift)
        stops = np.searchsorted(sorted_longitude, east[:, 0] + (shift + 360 * turns))
        for edge in np.flatnonzero(stops > starts).tolist():
            under = slice(starts[edge], stops[edge])
            along = sorted_longitude[under] - shift - west[edge, 0]
            inside[under] ^= latitude[under] < west[edge, 1] + slope[edge] * along
    return inside
