"""The accuracy of a constructed point, from those of its parents and its observations."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from aisdata.geodesy.accuracy import CONFIDENCE_PCT, coverage_factor
from aisdata.geodesy.arrays import Floats
from aisdata.geodesy.constructions import Fix, Place, along, root, towards

Solver = Callable[[Mapping[int, Place], Mapping[str, float]], Fix]
"""A construction, as a function of its parents' places and its observations."""

# Of one sigma: small enough to be linear, and far above the rounding of a geodesic.
_NUDGE = 0.01
_DIRECTIONS = np.linspace(0, math.pi, 360, endpoint=False)


def propagated_m(
    solve: Solver,
    places: Mapping[int, tuple[Place, float]],
    observations: Mapping[str, tuple[float, float]],
) -> float:
    """The radius that holds 95 % of the result's errors. NaN if an input's error is unknown.

    Each input comes with its error at 95 %, and all are taken as independent. But parents may
    share an error, which no mean removes, so the result is never better than the best of them.
    """
    errors = [error for _, error in (*places.values(), *observations.values())]
    if any(map(math.isnan, errors)):
        return math.nan
    shifts_m = np.array(list(_shifts_m(solve, places, observations)))
    return max(circle_m(shifts_m.T @ shifts_m), min(error for _, error in places.values()))


def circle_m(covariance_m2: Floats) -> float:
    """The radius that holds 95 % of a normal error, however slim its ellipse."""
    minor, major = np.maximum(np.linalg.eigvalsh(covariance_m2), 1e-18)
    variances = major * np.cos(_DIRECTIONS) ** 2 + minor * np.sin(_DIRECTIONS) ** 2

    def excess(radius_m: float) -> float:
        return float(np.exp(-(radius_m**2) / (2 * variances)).mean()) - 1 + CONFIDENCE_PCT / 100

    return root(excess, math.sqrt(major), 3 * math.sqrt(major))


def _shifts_m(
    solve: Solver,
    places: Mapping[int, tuple[Place, float]],
    observations: Mapping[str, tuple[float, float]],
) -> Iterator[tuple[float, float]]:
    """How far north and east one sigma of each input moves the result."""
    at = {key: place for key, (place, _) in places.items()}
    values = {name: value for name, (value, _) in observations.items()}
    origin = solve(at, values).place

    def shift_m(nudged: Fix) -> tuple[float, float]:
        bearing_deg, distance_m = towards(origin, nudged.place)
        bearing = math.radians(bearing_deg)
        return distance_m * math.cos(bearing) / _NUDGE, distance_m * math.sin(bearing) / _NUDGE

    for key, (place, error_m) in places.items():
        nudge_m = _NUDGE * error_m / coverage_factor(CONFIDENCE_PCT, 2)
        for bearing_deg in (0, 90):
            yield shift_m(solve(at | {key: along(place, bearing_deg, nudge_m)[0]}, values))
    for name, (value, error) in observations.items():
        if error:
            nudge = _NUDGE * error / coverage_factor(CONFIDENCE_PCT, 1)
            yield shift_m(solve(at, values | {name: value + nudge}))
