"""Distances and neighbour searches on geocentric coordinates, which have no seam and no poles."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aisdata.geodesy.arrays import Floats
from aisdata.geodesy.geodesic import geocentric_m
from aisdata.model.points import CHUNK_ROWS
from aisdata.quality.columns import position_deg
from aisdata.quality.rule import Positions

_GRIDS = 4
_MIX = np.array([0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9])


def places_m(points: pd.DataFrame) -> Floats:
    latitude_deg, longitude_deg = position_deg(points)
    places = np.empty((len(points), 3))
    for start in range(0, len(points), CHUNK_ROWS):  # All at once would take five times the memory.
        rows = slice(start, start + CHUNK_ROWS)
        places[rows] = geocentric_m(latitude_deg[rows], longitude_deg[rows])
    return places


def chord_m(a: Floats, b: Floats) -> Floats:
    """The straight distance, which up to 100 km is within 1 m of the geodesic."""
    difference = a - b
    return np.asarray(np.sqrt(np.einsum("...i,...i", difference, difference)))


def trial_chords_m(north_deg: Floats, east_deg: Floats, targets_m: Floats) -> Floats:
    """From each row of trial positions to that row's target."""
    trials_m = geocentric_m(north_deg, east_deg).reshape(*north_deg.shape, 3)
    return chord_m(trials_m, targets_m[:, None])


def close_pairs(places: Floats, radius_m: float, crowd: int = 4) -> tuple[Positions, Positions]:
    """The pairs of points within the radius of each other, each once, the earlier point first.

    The index is four grids of cubes, each shifted by a quarter of a cube. A close pair can straddle
    a face of at most one grid on each axis, so it shares a cube in at least one of the four.
    In one cube a point is compared with at most `crowd` that follow it, which bounds the work.
    Importing a k-d tree would take longer than this search does on a national file.
    """
    edge_m = _GRIDS * radius_m * 1.001
    pairs = [np.empty((2, 0), np.intp)]
    searched: list[NDArray[np.int64]] = []
    for grid in range(_GRIDS):
        cells = np.zeros(len(places), np.int64)
        for axis, mix in zip(places.T, _MIX, strict=True):  # By axis, to need less memory.
            cells += np.floor(axis / edge_m + grid / _GRIDS).astype(np.int64) * mix
        ordered = np.sort(cells)
        shared = ordered[1:][ordered[1:] == ordered[:-1]]
        members = np.flatnonzero(pd.Series(cells).isin(shared))
        members = members[np.argsort(cells[members], kind="stable")]
        for step in range(1, crowd + 1):
            together = cells[members[step:]] == cells[members[:-step]]
            if not together.any():
                break
            first, second = members[:-step][together], members[step:][together]
            for earlier in searched:
                new = earlier[first] != earlier[second]
                first, second = first[new], second[new]
            close = chord_m(places[first], places[second]) <= radius_m
            pairs.append(np.stack([first[close], second[close]]))
        searched.append(cells)
    first, second = np.concatenate(pairs, axis=1)
    return first, second
