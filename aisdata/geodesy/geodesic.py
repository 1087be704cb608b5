"""Geodesics on WGS 84, for numbers or arrays. Azimuths are true, from 0 up to 360.

An unknown (NaN) or impossible position gives NaN.
"""

from functools import cache
from typing import Any

from numpy.typing import ArrayLike

from aisdata.geodesy.arrays import Floats, azimuth_range_deg, floats
from aisdata.geodesy.ellipsoid import WGS84


def inverse(
    latitude1_deg: ArrayLike,
    longitude1_deg: ArrayLike,
    latitude2_deg: ArrayLike,
    longitude2_deg: ArrayLike,
) -> tuple[Floats, Floats, Floats]:
    """The azimuth at point 1, the azimuth from point 2 back to point 1, and the distance in m."""
    ends = floats(longitude1_deg, latitude1_deg, longitude2_deg, latitude2_deg)
    azimuth, back_azimuth, distance_m = _solved(_geod().inv, ends)
    return azimuth_range_deg(azimuth), azimuth_range_deg(back_azimuth), distance_m


def forward(
    latitude_deg: ArrayLike, longitude_deg: ArrayLike, azimuth_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """The latitude and longitude reached, and the azimuth from there back to the start."""
    start = floats(longitude_deg, latitude_deg, azimuth_deg, distance_m)
    longitude, latitude, back_azimuth = _solved(_geod().fwd, start)
    return latitude, longitude, azimuth_range_deg(back_azimuth)


def geocentric_m(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """An (n, 3) array of points on the ellipsoid. A tree of them has no seam and no poles."""
    return WGS84.geocentric_m(latitude_deg, longitude_deg).reshape(-1, 3)


def _solved(solve: Any, arguments: list[Floats]) -> list[Floats]:
    # pyproj takes an array of one element for a number, so the shape is put back.
    results = floats(*solve(*(argument.ravel() for argument in arguments)))
    return [result.reshape(arguments[0].shape) for result in results]


@cache
def _geod() -> Any:
    from pyproj import Geod

    return Geod(ellps="WGS84")
