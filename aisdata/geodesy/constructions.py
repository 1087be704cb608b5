"""Points constructed from others on the WGS 84 ellipsoid.

Bearings are true, and distances run along geodesics. Nothing here subtracts longitudes, so the
antimeridian and the polar regions are like anywhere else.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from aisdata.geodesy.arrays import Floats
from aisdata.geodesy.ellipsoid import WGS84, geocentric_offset_m, horizon_axes
from aisdata.geodesy.geodesic import forward, inverse
from aisdata.geodesy.reductions import polar_offset_m
from aisdata.model.errors import RefusedError
from aisdata.model.units import UM_PER_METRE, UM_PER_NAUTICAL_MILE

LEAST_CROSSING_DEG = 1.0
REACH_M = 1_000_000.0
"""No navaid reaches further. Lines that meet only beyond this are as good as parallel."""

REFRACTION = 0.13
"""The earth's radius over that of a line of sight, on an ordinary day."""

_RADIUS_M = 6_371_000.0
_ONE_PLACE_M = 0.01
_CONVERGED_M = 1e-6
_MOST_ROUNDS = 40


class Place(NamedTuple):
    latitude_deg: float
    longitude_deg: float


class Fix(NamedTuple):
    """A constructed point."""

    place: Place
    crossing_deg: float | None = None
    """The acute angle between the two lines that gave it."""
    beyond_m: float = 0.0
    """How far a line had to be extended past its end."""
    rise_m: float | None = None
    """Of an observed target, above the instrument."""


def along(start: Place, bearing_deg: float, distance_m: float) -> tuple[Place, float]:
    """The place reached, and the heading there. A negative distance goes backwards."""
    latitude, longitude, back_deg = forward(*start, bearing_deg, distance_m)
    return Place(float(latitude), float(longitude)), (float(back_deg) + 180) % 360


def towards(start: Place, end: Place) -> tuple[float, float]:
    """The bearing at the start, and the distance."""
    bearing_deg, _, distance_m = inverse(*start, *end)
    return float(bearing_deg), float(distance_m)


def baseline(start: Place, end: Place, what: str) -> tuple[float, float]:
    """`towards`, for two places that must be apart."""
    bearing_deg, distance_m = towards(start, end)
    if distance_m < _ONE_PLACE_M:
        raise RefusedError(f"{what} are in one place, which fixes nothing; name another point")
    return bearing_deg, distance_m


def bearing_and_distance(station: Place, bearing_deg: float, distance_m: float) -> Fix:
    _require_north(station)
    return Fix(along(station, bearing_deg, distance_m)[0])


def extended_centreline(threshold: Place, opposite: Place, distance_m: float) -> Fix:
    """The point this far before the threshold, on the approach to it."""
    bearing_deg, _ = baseline(threshold, opposite, "the two ends of the runway")
    return Fix(along(threshold, bearing_deg, -distance_m)[0])


def radials_crossing(
    first: Place, first_deg: float, second: Place, second_deg: float, reach_m: float = REACH_M
) -> Fix:
    _require_north(first, second)
    baseline(first, second, "the two stations")
    fix, distances_m = _meeting([(first, first_deg), (second, second_deg)], [0, 0], "radials")
    if (furthest_m := max(map(abs, distances_m))) > reach_m:
        raise RefusedError(
            f"the radials are as good as parallel: their lines meet {_km(furthest_m)} away, beyond "
            f"the {_km(reach_m)} that a radial may reach; check both bearings"
        )
    for which, distance_m in zip(("first", "second"), distances_m, strict=True):
        if distance_m < 0:
            raise RefusedError(
                f"the radials do not meet: their lines cross {_km(-distance_m)} behind the {which} "
                "station. A radial is the bearing from its station; check for a reciprocal"
            )
    return fix


def geodesics_crossing(first: Sequence[Place], second: Sequence[Place]) -> Fix:
    """Each line is a start and an end. Of their crossings, the one nearest to their middles."""
    lines, halves_m = [], []
    for start, end in (first, second):
        bearing_deg, length_m = baseline(start, end, "the start and the end of a line")
        lines.append((start, bearing_deg))
        halves_m.append(length_m / 2)
    fix, distances_m = _meeting(lines, halves_m, "lines")
    beyond_m = max(
        0, *(abs(at - half) - half for at, half in zip(distances_m, halves_m, strict=True))
    )
    if beyond_m > REACH_M:
        raise RefusedError(
            f"the lines meet only {_km(beyond_m)} past the end of one, and a line may be extended "
            f"by {_km(REACH_M)}; check the four points"
        )
    return fix._replace(beyond_m=beyond_m)


def radial_and_arc(
    station: Place, bearing_deg: float, centre: Place, radius_m: float, choose: str = ""
) -> Fix:
    """`choose` is `near`, where the radial enters the circle, or `far`, where it leaves."""
    _require_north(station)

    def outside_m(distance_m: float) -> float:
        return towards(along(station, bearing_deg, distance_m)[0], centre)[1] - radius_m

    abeam_m = _abeam_m(station, bearing_deg, centre)
    if (miss_m := outside_m(abeam_m)) >= 0:
        raise RefusedError(
            f"the radial does not cross the arc: its line passes {_km(miss_m + radius_m)} from the "
            f"DME, and the arc's radius is {_km(radius_m)}; check the bearing and the distance"
        )
    ends_m = {"near": abeam_m - radius_m - 1, "far": abeam_m + radius_m + 1}
    fixes = {}
    for name, end_m in ends_m.items():
        if (distance_m := root(outside_m, abeam_m, end_m)) > 0:
            place, heading_deg = along(station, bearing_deg, distance_m)
            tangent_deg = towards(place, centre)[0] + 90
            fixes[name] = Fix(place, _crossing_deg(heading_deg - tangent_deg, "radial and the arc"))
    if not fixes:
        raise RefusedError(
            "the radial points away from the arc. A radial is the bearing from its station; check "
            "for a reciprocal"
        )
    if choose and choose not in fixes:
        raise RefusedError(
            "the station is inside the arc, so the radial crosses it once; leave out --choose"
        )
    if len(fixes) > 1 and not choose:
        near, far = (_km(towards(station, fix.place)[1]) for fix in fixes.values())
        raise RefusedError(
            f"the radial crosses the arc twice, {near} and {far} from the station; say which with "
            "--choose near or --choose far"
        )
    return fixes[choose or "far"]


def arcs_crossing(
    first: Place, first_m: float, second: Place, second_m: float, choose: str = ""
) -> Fix:
    """`choose` is `left` or `right`, looking from the first centre to the second."""
    base_deg, apart_m = baseline(first, second, "the centres of the two arcs")

    def outside_m(bearing_deg: float) -> float:
        return towards(along(first, bearing_deg, first_m)[0], second)[1] - second_m

    if not outside_m(base_deg) < 0 < min(outside_m(base_deg + 180), outside_m(base_deg - 180)):
        why = "they are too short" if first_m + second_m <= apart_m else "one is inside the other"
        raise RefusedError(
            f"the arcs of {_km(first_m)} and {_km(second_m)} do not cross, as {why}: their centres "
            f"are {_km(apart_m)} apart; check both distances"
        )

    def on_side(side: str) -> Fix:
        turn_deg = {"left": -180, "right": 180}[side]
        place, heading_deg = along(first, root(outside_m, base_deg, base_deg + turn_deg), first_m)
        return Fix(place, _crossing_deg(heading_deg - towards(place, second)[0], "arcs"))

    if not choose:
        left, right = ("{:.5f}, {:.5f}".format(*on_side(s).place) for s in ("left", "right"))
        raise RefusedError(
            f"the arcs cross twice. Looking from the first DME to the second, --choose left gives "
            f"{left} and --choose right gives {right}"
        )
    return on_side(choose)


def polar_observation(
    station: Place, height_m: float, bearing_deg: float, slope_m: float, zenith_deg: float
) -> Fix:
    """`height_m` is the instrument's, above the ellipsoid. The zenith angle is as observed."""
    _require_north(station)
    bend_deg = math.degrees(REFRACTION * slope_m / (2 * _RADIUS_M))
    zenith_deg += bend_deg * math.sin(math.radians(zenith_deg))
    sight_m = geocentric_offset_m(*station, polar_offset_m(slope_m, bearing_deg, zenith_deg))
    latitude, longitude, target_m = WGS84.geodetic(WGS84.geocentric_m(*station, height_m) + sight_m)
    return Fix(Place(float(latitude), float(longitude)), rise_m=float(target_m) - height_m)


def refraction_m(level_m: float) -> float:
    """By how much refraction lifts a target at this distance."""
    return REFRACTION * level_m**2 / (2 * _RADIUS_M)


def runways_centre(runways: Sequence[tuple[Place, Place]]) -> Fix:
    """The mean of the runways' middles, each weighted by its length."""
    middles, lengths_m = [], []
    for start, end in runways:
        bearing_deg, length_m = baseline(start, end, "the two ends of a runway")
        middles.append(along(start, bearing_deg, length_m / 2)[0])
        lengths_m.append(length_m)
    mean_m = np.average(WGS84.geocentric_m(*np.transpose(middles)), axis=0, weights=lengths_m)
    latitude, longitude, _ = WGS84.geodetic(mean_m)
    return Fix(Place(float(latitude), float(longitude)))


def root(function: Callable[[float], float], one: float, other: float) -> float:
    """Where a function is zero, between two values at which it has opposite signs."""
    from scipy.optimize import brentq

    return float(brentq(function, one, other, xtol=1e-13, disp=False))


def _meeting(
    lines: Sequence[tuple[Place, float]], from_m: Sequence[float], what: str
) -> tuple[Fix, list[float]]:
    """Where two geodesics cross, and how far along each.

    Each round moves along both to where their tangent great circles cross.
    """
    distances_m = np.array(from_m, dtype=float)
    for _ in range(_MOST_ROUNDS):
        reached = [along(*line, at_m) for line, at_m in zip(lines, distances_m, strict=True)]
        ups, aheads = np.array([_up_and_ahead(*each) for each in reached]).swapaxes(0, 1)
        meeting = np.cross(*np.cross(ups, aheads))
        if meeting @ ups.sum(axis=0) < 0:
            meeting = -meeting
        steps_m = _RADIUS_M * np.arctan2(aheads @ meeting, ups @ meeting)
        if np.abs(steps_m).max() < _CONVERGED_M:
            # Not from the headings: at a pole, two places a hair apart have different norths.
            angle_deg = math.degrees(math.atan2(np.linalg.norm(meeting), aheads[0] @ aheads[1]))
            return Fix(reached[0][0], _crossing_deg(angle_deg, what)), distances_m.tolist()
        distances_m += steps_m
    raise RefusedError(f"the {what} are parallel, or one line, so they fix no point; check both")


def _up_and_ahead(place: Place, heading_deg: float) -> tuple[Floats, Floats]:
    north, east, up = horizon_axes(*place).T
    heading = math.radians(heading_deg)
    return up, north * math.cos(heading) + east * math.sin(heading)


def _abeam_m(station: Place, bearing_deg: float, centre: Place) -> float:
    """How far along a line its nearest point to `centre` is."""
    distance_m = 0.0
    for _ in range(_MOST_ROUNDS):
        place, heading_deg = along(station, bearing_deg, distance_m)
        centre_deg, apart_m = towards(place, centre)
        arc, ahead = apart_m / _RADIUS_M, math.cos(math.radians(centre_deg - heading_deg))
        step_m = _RADIUS_M * math.atan2(math.sin(arc) * ahead, math.cos(arc))
        distance_m += step_m
        if abs(step_m) < _CONVERGED_M:
            break
    return distance_m


def _crossing_deg(turn_deg: float, what: str) -> float:
    angle_deg = abs((turn_deg + 90) % 180 - 90)
    if angle_deg < LEAST_CROSSING_DEG:
        raise RefusedError(
            f"the {what} are as good as parallel: they meet at {angle_deg:.2f}°, and under "
            f"{LEAST_CROSSING_DEG:g}° the least error moves the point far; use another construction"
        )
    return angle_deg


def _require_north(*stations: Place) -> None:
    if any(abs(station.latitude_deg) == 90 for station in stations):
        raise RefusedError("a station is at a pole, where a bearing means nothing; use another")


def _km(length_m: float) -> str:
    return f"{length_m / 1000:,.3f} km ({length_m * UM_PER_METRE / UM_PER_NAUTICAL_MILE:,.2f} NM)"
