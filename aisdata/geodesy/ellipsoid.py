"""Ellipsoids, geocentric coordinates and the local horizon."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aisdata.geodesy.arrays import Floats, floats
from aisdata.model.errors import InputError
from aisdata.shipped import format_data


@dataclass(frozen=True)
class Ellipsoid:
    semi_major_m: float
    inverse_flattening: float
    """Zero for a sphere."""

    @property
    def flattening(self) -> float:
        return 1 / self.inverse_flattening if self.inverse_flattening else 0.0

    @property
    def eccentricity_squared(self) -> float:
        return self.flattening * (2 - self.flattening)

    @property
    def proj(self) -> str:
        return f"+a={self.semi_major_m!r} +f={self.flattening!r}"

    def same_as(self, other: "Ellipsoid") -> bool:
        """Equal to a centimetre in both axes: tables round the constants differently."""
        polar_m = self.semi_major_m * (self.flattening - other.flattening)
        return max(abs(self.semi_major_m - other.semi_major_m), abs(polar_m)) < 0.01

    def radii_m(self, latitude_deg: ArrayLike) -> tuple[Floats, Floats]:
        """The radii of curvature in the meridian and in the prime vertical."""
        term = 1 - self.eccentricity_squared * np.sin(np.radians(latitude_deg)) ** 2
        prime_vertical_m = self.semi_major_m / np.sqrt(term)
        return prime_vertical_m * (1 - self.eccentricity_squared) / term, prime_vertical_m

    def geocentric_m(
        self, latitude_deg: ArrayLike, longitude_deg: ArrayLike, height_m: ArrayLike = 0.0
    ) -> Floats:
        """X, Y and Z along the last axis."""
        latitude, longitude, height = floats(latitude_deg, longitude_deg, height_m)
        x, y, z = self._cart().transform(longitude, latitude, height)
        xyz = np.stack([x, y, z], axis=-1)
        return np.where(np.isfinite(xyz), xyz, np.nan)

    def geodetic(self, geocentric_m: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """Latitude and longitude in degrees, and ellipsoidal height in metres."""
        x, y, z = np.moveaxis(np.asarray(geocentric_m, dtype=np.float64), -1, 0)
        longitude, latitude, height = floats(*self._cart().transform(x, y, z, direction="INVERSE"))
        return latitude, longitude, height

    def _cart(self) -> Any:
        from pyproj import Transformer

        return Transformer.from_pipeline(f"+proj=cart {self.proj}")


WGS84 = Ellipsoid(6378137.0, 298.257223563)


def horizon_axes(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """Matrices whose columns are north, east and up in geocentric coordinates."""
    latitude, longitude = (np.radians(angle) for angle in floats(latitude_deg, longitude_deg))
    sin_lat, cos_lat = np.sin(latitude), np.cos(latitude)
    sin_lon, cos_lon = np.sin(longitude), np.cos(longitude)
    north = np.stack([-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat], axis=-1)
    east = np.stack([-sin_lon, cos_lon, np.zeros_like(sin_lon)], axis=-1)
    up = np.stack([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat], axis=-1)
    return np.stack([north, east, up], axis=-1)


def geocentric_offset_m(
    latitude_deg: ArrayLike, longitude_deg: ArrayLike, north_east_up_m: ArrayLike
) -> Floats:
    """A vector in the local horizon, turned into X, Y and Z."""
    axes = horizon_axes(latitude_deg, longitude_deg)
    return np.asarray(np.einsum("...ij,...j->...i", axes, np.asarray(north_east_up_m)))


def named_ellipsoid(name: str) -> Ellipsoid:
    """An ellipsoid of the manual's table B-1, by its name or its two-letter code."""
    for key, row in _table().items():
        if name.casefold() in (key, row["code"].casefold()):
            return Ellipsoid(row["semi_major_m"], row["inverse_flattening"])
    raise InputError(f"{name!r} is not a known ellipsoid; use one of: {', '.join(_table())}")


def _table() -> dict[str, Any]:
    return format_data("geodesy/ellipsoids")
