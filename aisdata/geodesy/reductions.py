"""Between the ground, the ellipsoid and the map grid: bearings, distances and heights."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from aisdata.geodesy.arrays import Floats, azimuth_range_deg, floats
from aisdata.geodesy.magnetic import magnetic_variation_deg
from aisdata.geodesy.system import System
from aisdata.model.errors import InputError

_STEP_DEG = 1e-4
_NORMAL_GRAVITY_45_M_S2 = 9.806199
_GRAVITY_FLATTENING = 0.00530244
_MEAN_RADIUS_M = 6_371_000.0


@dataclass(frozen=True)
class Line:
    """From one point to another on a CRS's own ellipsoid. NaN for what needs more to be given."""

    true_bearing_deg: float
    back_bearing_deg: float
    ellipsoid_distance_m: float
    magnetic_variation_deg: float
    magnetic_bearing_deg: float
    ground_distance_m: float
    """Level, at the mean height of the ends."""
    slope_distance_m: float
    grid_bearing_deg: float = math.nan
    grid_distance_m: float = math.nan
    convergence_deg: float = math.nan
    """At the start. The true bearing is the grid bearing plus this, but for the arc's bend."""
    scale_factor: float = math.nan
    """At the start."""


def line_between(
    system: System,
    start_deg: tuple[float, float],
    end_deg: tuple[float, float],
    heights_m: tuple[float, float] = (math.nan, math.nan),
    decimal_year: float = math.nan,
) -> Line:
    """The ends are latitudes and longitudes from Greenwich; the heights are ellipsoidal."""
    ellipsoid = system.ellipsoid
    geod = Geod(a=ellipsoid.semi_major_m, f=ellipsoid.flattening)
    azimuth_deg, back_deg, distance_m = geod.inv(*start_deg[::-1], *end_deg[::-1])
    if not distance_m > 0:
        raise InputError("the two ends are in one place, so there is no bearing; check them")
    latitudes, longitudes = np.array([start_deg, end_deg]).T
    meridian_m, prime_vertical_m = ellipsoid.radii_m(latitudes.mean())
    north_share = math.cos(math.radians(azimuth_deg)) ** 2
    radius_m = 1 / (north_share / meridian_m + (1 - north_share) / prime_vertical_m)
    ends_m = ellipsoid.geocentric_m(latitudes, longitudes, heights_m)
    variation_deg = float(magnetic_variation_deg(*start_deg, decimal_year))
    return Line(
        float(azimuth_range_deg(azimuth_deg)),
        float(azimuth_range_deg(back_deg)),
        distance_m,
        variation_deg,
        float(azimuth_range_deg(azimuth_deg - variation_deg)),
        distance_m * float(height_scale(sum(heights_m) / 2, radius_m)),
        float(np.linalg.norm(ends_m[1] - ends_m[0])),
        *(_on_grid(system, latitudes, longitudes) if system.crs.is_projected else ()),
    )


def grid_factors(
    system: System, latitude_deg: ArrayLike, longitude_deg: ArrayLike
) -> tuple[Floats, Floats]:
    """The meridian convergence in degrees, and the scale factor along the meridian.

    By differences, which hold in any unit and from any prime meridian.
    """
    latitude, longitude = floats(latitude_deg, longitude_deg)
    low, high = np.maximum(latitude - _STEP_DEG, -90), np.minimum(latitude + _STEP_DEG, 90)
    east, north = np.subtract(system.to_grid(high, longitude), system.to_grid(low, longitude))
    on_ellipsoid_m = system.ellipsoid.radii_m(latitude)[0] * np.radians(high - low)
    on_grid_m = np.hypot(east, north) * _metres_per_unit(system)
    return np.degrees(np.arctan2(-east, north)), on_grid_m / on_ellipsoid_m


def height_scale(height_m: ArrayLike, radius_m: ArrayLike = _MEAN_RADIUS_M) -> Floats:
    """A level length at this ellipsoidal height, over its length on the ellipsoid."""
    return np.asarray(1 + np.divide(height_m, radius_m))


def ellipsoid_distance_m(
    slope_m: ArrayLike,
    height1_m: ArrayLike,
    height2_m: ArrayLike,
    radius_m: float = _MEAN_RADIUS_M,
) -> Floats:
    """A measured slope distance between two ellipsoidal heights, reduced to the ellipsoid."""
    slope, first, second = floats(slope_m, height1_m, height2_m)
    if (slope < np.abs(second - first)).any():
        raise InputError("a slope distance is shorter than its difference in height; check both")
    scale = height_scale(first, radius_m) * height_scale(second, radius_m)
    chord_m = np.sqrt((slope**2 - (second - first) ** 2) / scale)
    return np.asarray(2 * radius_m * np.arcsin(chord_m / (2 * radius_m)))


def polar_offset_m(slope_m: ArrayLike, azimuth_deg: ArrayLike, zenith_deg: ArrayLike) -> Floats:
    """North, east and up in the station's horizon, along the last axis."""
    slope, azimuth, zenith = floats(slope_m, np.radians(azimuth_deg), np.radians(zenith_deg))
    level = slope * np.sin(zenith)
    return np.stack([level * np.cos(azimuth), level * np.sin(azimuth), slope * np.cos(zenith)], -1)


def dynamic_height_m(geopotential_number_m2_s2: ArrayLike) -> Floats:
    """It has no tie to the ellipsoid, so it is never an elevation."""
    return np.asarray(np.divide(geopotential_number_m2_s2, _NORMAL_GRAVITY_45_M_S2))


def plumb_offset_m(deflection_arcsec: ArrayLike, height_m: ArrayLike) -> Floats:
    """How far the foot of the plumb line is from the foot of the ellipsoid's normal."""
    return np.asarray(np.radians(np.divide(deflection_arcsec, 3600)) * height_m)


def plumb_curvature_arcsec(latitude_deg: ArrayLike, height_m: ArrayLike) -> Floats:
    """What takes an astronomical latitude observed at this height down to the geoid."""
    latitude, height = floats(latitude_deg, height_m)
    bend = -_GRAVITY_FLATTENING * height / _MEAN_RADIUS_M * np.sin(np.radians(2 * latitude))
    return np.asarray(np.degrees(bend) * 3600)


def _on_grid(system: System, latitudes: Floats, longitudes: Floats) -> list[float]:
    east, north = np.diff(system.to_grid(latitudes, longitudes)).ravel()
    bearing_deg = azimuth_range_deg(math.degrees(math.atan2(east, north)))
    distance_m = math.hypot(east, north) * _metres_per_unit(system)
    factors = grid_factors(system, latitudes[0], longitudes[0])
    return [float(bearing_deg), distance_m, *map(float, factors)]


def _metres_per_unit(system: System) -> float:
    return float(system.crs.axis_info[0].unit_conversion_factor)
