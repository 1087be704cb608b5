"""Each model as a linear problem in north, east and up, and its solution as an operation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from aisdata.geodesy import route
from aisdata.geodesy.arrays import Floats, wrapped_deg
from aisdata.geodesy.ellipsoid import WGS84, horizon_axes
from aisdata.geodesy.fitting.common import CommonPoints
from aisdata.geodesy.methods import Position
from aisdata.geodesy.system import System, read_system
from aisdata.model.errors import InputError

_ARCSEC = math.radians(1 / 3600)
_PPM = 1e-6
_HIGHEST_ORDER = 5
_HORIZONTAL = (
    "Not every point has an ellipsoidal height in both lists, "
    "so the fit is horizontal and converts no heights."
)
_HELD = " The vertical shift and any tilt are held at zero."


class Parameter(NamedTuple):
    name: str
    value: float
    deviation: float
    """One sigma; NaN without redundancy."""
    unit: str


@dataclass(frozen=True)
class Problem:
    design: Floats
    observed_m: Floats
    least_points: int
    needs_breadth: bool
    """Points along one line leave it undetermined."""
    place_deg: tuple[Floats, Floats]
    """Where the operation will test its area: the old position, or for a plane the new one."""
    solution: Callable[[Floats, Floats], tuple[list[Parameter], dict[str, Any]]]
    """From the unknowns and their covariance to the parameters and the operation's definition."""
    height_m: Floats | float = 0.0
    """The old ellipsoidal heights, if the fit uses them."""
    note: str = ""


def _helmert(count: int, points: CommonPoints, _: int) -> Problem:
    """About the centroid, where the shifts do not depend on the rotations."""
    system, (latitude, longitude, old_height_m) = _old_position(points)
    spatial = not np.isnan(old_height_m + points.wgs84[2]).any()
    old_m = system.ellipsoid.geocentric_m(latitude, longitude, old_height_m if spatial else 0)
    new_m = WGS84.geocentric_m(*points.wgs84[:2], points.wgs84[2] if spatial else 0)
    pivot_m = old_m.mean(axis=0).round(3)
    arms_m = old_m - pivot_m
    turns = [np.cross(axis, arms_m) * _ARCSEC for axis in np.eye(3)]  # position vector
    shifts = [np.broadcast_to(axis, arms_m.shape) for axis in np.eye(3)]
    design = np.stack([*shifts, arms_m * _PPM, *turns], axis=-1)
    free = np.eye(7)[:, :count] if spatial else _horizontal_unknowns(count, pivot_m, len(old_m))
    horizon = horizon_axes(*points.wgs84[:2])[..., : 3 if spatial else 2]

    def solution(unknowns: Floats, covariance: Floats) -> tuple[list[Parameter], dict[str, Any]]:
        values = free @ unknowns
        values[4:] /= 1 + values[3] * _PPM  # PROJ scales the rotated vector
        deviations = np.sqrt(np.diag(free @ covariance @ free.T))
        names = ["shift x", "shift y", "shift z", "scale", "rotation x", "rotation y", "rotation z"]
        units = ["m"] * 3 + ["ppm"] + ["arcsec"] * 3
        parameters = map(Parameter, names[:count], values.tolist(), deviations.tolist(), units)
        definition: dict[str, Any] = {
            "method": "helmert",
            "translation_m": values[:3].round(5).tolist(),
        }
        if count > 3:
            definition |= {"method": "molodensky-badekas", "pivot_m": pivot_m.tolist()}
            definition["scale_ppm"] = round(float(values[3]), 6)
        if count == 7:
            definition["rotation_arcsec"] = values[4:].round(7).tolist()
            definition["convention"] = "position-vector"
        site = {"site_height_m": round(float(old_height_m.mean()), 1)}
        return list(parameters), definition | (site if spatial else {"heights": "unknown"})

    return Problem(
        np.einsum("nij,nik->njk", horizon, design @ free),
        np.einsum("nij,ni->nj", horizon, new_m - old_m),
        {3: 1, 4: 2, 7: 3}[count],
        count == 7,
        (latitude, longitude),
        solution,
        old_height_m if spatial else 0.0,
        "" if spatial else _HORIZONTAL + (_HELD if free.shape[1] != 3 or count > 3 else ""),
    )


def _horizontal_unknowns(count: int, pivot_m: Floats, points: int) -> Floats:
    """Without heights a vertical shift looks like a scale, and a tilt like nothing at all."""
    if count == 3 and points > 2:
        return np.eye(7)[:, :3]
    axes = horizon_axes(*WGS84.geodetic(pivot_m)[:2])
    free = np.zeros((7, 4))
    free[:3, :2], free[3, 2], free[4:, 3] = axes[:, :2], 1, axes[:, 2]
    return free[:, : {3: 2, 4: 3, 7: 4}[count]]


def _plane(affine: bool, points: CommonPoints, _: int) -> Problem:
    if not points.old.has_grid.all():
        raise InputError(
            f"{points.idents[points.old.has_grid.argmin()]} has no easting and northing in the "
            "old list, which a plane model needs; for angles use a Helmert model or polynomial"
        )
    grid = _plane_grid(points)
    old = np.stack([points.old.easting, points.old.northing], axis=-1)
    new_m = np.stack(grid.to_grid(*points.wgs84[:2]), axis=-1)
    origin = old.mean(axis=0).round(3)
    # Each unknown is a matrix of its own; the design's rows are north, then east.
    unit = np.eye(4).reshape(4, 2, 2)
    bases = unit if affine else np.array([unit[0] + unit[3], unit[1] - unit[2]])
    shifts = np.broadcast_to(np.eye(2), (len(old), 2, 2))
    design = np.concatenate([shifts, np.einsum("uij,nj->niu", bases, old - origin)], axis=-1)

    def solution(unknowns: Floats, covariance: Floats) -> tuple[list[Parameter], dict[str, Any]]:
        matrix = np.einsum("u,uij->ij", unknowns[2:], bases)
        sigmas = np.sqrt(np.diag(covariance)).tolist()
        parameters = [
            Parameter("easting of the centroid", float(unknowns[0]), sigmas[0], "m"),
            Parameter("northing of the centroid", float(unknowns[1]), sigmas[1], "m"),
        ]
        axes = [" of the easting axis", " of the northing axis"] if affine else [""]
        # A column's two elements are equally well known, and that fixes its length and direction.
        for axis, (scale, turn_deg), sigma in zip(
            axes, axis_changes(matrix), sigmas[2:], strict=False
        ):
            parameters.append(Parameter(f"scale{axis}", scale, sigma, ""))
            turn_sigma = sigma / scale / _ARCSEC if scale else math.nan
            parameters.append(Parameter(f"rotation{axis}", turn_deg * 3600, turn_sigma, "arcsec"))
        return parameters, {
            "method": "plane",
            "origin": origin.tolist(),
            "matrix": matrix.round(13).tolist(),
            "translation": unknowns[:2].round(6).tolist(),
            "target_crs": grid.text,
        }

    return Problem(design[:, ::-1], new_m[:, ::-1], 2 + affine, affine, points.wgs84[:2], solution)


def axis_changes(matrix: Floats) -> list[tuple[float, float]]:
    """The scale and the clockwise turn in degrees, of the easting and of the northing axis."""
    (a, b), (c, d) = matrix.tolist()
    return [
        (math.hypot(a, c), math.degrees(math.atan2(-c, a))),
        (math.hypot(b, d), math.degrees(math.atan2(b, d))),
    ]


def _plane_grid(points: CommonPoints) -> System:
    """The new list's own grid if that is on WGS 84; otherwise one with no distortion on site."""
    own = points.new_system
    if own.crs.is_projected and own.is_wgs84 and own.crs.axis_info[0].unit_name == "metre":
        return own
    latitude_deg, longitude_deg = _centre_deg(*points.wgs84[:2])
    return read_system(f"+proj=tmerc +lat_0={latitude_deg} +lon_0={longitude_deg} +datum=WGS84")


def _polynomial(points: CommonPoints, order: int) -> Problem:
    if not 1 <= order <= _HIGHEST_ORDER:
        raise InputError(f"--order is {order}; give 1 to {_HIGHEST_ORDER}")
    _, (latitude, longitude, _) = _old_position(points)
    origin_deg = _centre_deg(latitude, longitude)
    u, v = latitude - origin_deg[0], wrapped_deg(longitude - origin_deg[1])
    scale = float(f"{1 / max(np.abs([u, v]).max(), 1e-4):.4g}")
    powers = [(i, total - i) for total in range(order + 1) for i in range(total, -1, -1)]
    terms = np.stack([(u * scale) ** i * (v * scale) ** j for i, j in powers], axis=-1)
    meridian_m, prime_vertical_m = WGS84.radii_m(latitude)
    parallel_m = prime_vertical_m * np.cos(np.radians(latitude))
    per_arcsec_m = np.stack([meridian_m, parallel_m], axis=-1) * _ARCSEC
    design = np.einsum("na,ab,nt->nabt", per_arcsec_m, np.eye(2), terms).reshape(len(u), 2, -1)
    shifts_deg = [points.wgs84[0] - latitude, wrapped_deg(points.wgs84[1] - longitude)]

    def solution(unknowns: Floats, covariance: Floats) -> tuple[list[Parameter], dict[str, Any]]:
        names = [f"{axis} U^{i} V^{j}" for axis in ("latitude", "longitude") for i, j in powers]
        sigmas = np.sqrt(np.diag(covariance)).tolist()
        parameters = map(Parameter, names, unknowns.tolist(), sigmas, ["arcsec"] * len(names))
        north, east = (
            [[*power, value] for power, value in zip(powers, values, strict=True)]
            for values in unknowns.round(8).reshape(2, -1).tolist()
        )
        return list(parameters), {
            "method": "regression",
            "origin_deg": list(origin_deg),
            "scale_per_deg": scale,
            "latitude_arcsec": north,
            "longitude_arcsec": east,
        }

    observed_m = np.stack(shifts_deg, axis=-1) * 3600 * per_arcsec_m
    return Problem(design, observed_m, len(powers), True, (latitude, longitude), solution)


def _centre_deg(latitude_deg: Floats, longitude_deg: Floats) -> tuple[float, float]:
    east_deg = longitude_deg[0] + wrapped_deg(longitude_deg - longitude_deg[0]).mean()
    return round(float(latitude_deg.mean()), 4), round(float(wrapped_deg(east_deg)), 4)


def _old_position(points: CommonPoints) -> tuple[System, Position]:
    if points.old_system is None:
        raise InputError(
            "this model needs the CRS of the old coordinates; give --crs, "
            "or for a local grid --model similarity or affine"
        )
    position = route.geodetic(points.old_system, points.old)
    if not (served := points.old_system.serves(*position[:2])).all():
        ident = points.idents[served.argmin()]
        raise InputError(
            f"the old position of {ident} is no place in {points.old_system.label}; "
            "check it and --crs"
        )
    return points.old_system, position


MODELS: dict[str, Callable[[CommonPoints, int], Problem]] = {
    "helmert3": partial(_helmert, 3),
    "helmert4": partial(_helmert, 4),
    "helmert7": partial(_helmert, 7),
    "similarity": partial(_plane, False),
    "affine": partial(_plane, True),
    "polynomial": _polynomial,
}
