"""Where an operation or a grid may be used."""

from dataclasses import dataclass
from textwrap import shorten
from typing import Any

import numpy as np

from aisdata.geodesy.arrays import Floats, Mask, wrapped_deg


@dataclass(frozen=True)
class Area:
    """A box in degrees from Greenwich. It crosses the antimeridian if west is greater than east."""

    west_deg: float
    south_deg: float
    east_deg: float
    north_deg: float
    name: str = ""
    boundary: tuple[tuple[float, float], ...] = ()
    """Latitudes and longitudes of a polygon that narrows the box."""

    @classmethod
    def of(cls, area_of_use: Any) -> "Area":
        """From pyproj; the whole world if it states none."""
        if area_of_use is None:
            return WORLD
        west, south, east, north = area_of_use.bounds
        return cls(west, south, east, north, area_of_use.name.rstrip("."))

    @property
    def bounds(self) -> list[float]:
        return [self.west_deg, self.south_deg, self.east_deg, self.north_deg]

    @property
    def width_deg(self) -> float:
        return self.east_deg - self.west_deg + 360 * (self.west_deg > self.east_deg)

    @property
    def size_deg2(self) -> float:
        return self.width_deg * (self.north_deg - self.south_deg)

    @property
    def centre_deg(self) -> tuple[float, float]:
        longitude = wrapped_deg(np.array(self.west_deg + self.width_deg / 2))
        return (self.south_deg + self.north_deg) / 2, float(longitude)

    def holds(self, latitude_deg: Floats, longitude_deg: Floats, margin_deg: float = 0) -> Mask:
        with np.errstate(invalid="ignore"):
            eastward = (longitude_deg - self.west_deg + margin_deg) % 360
        inside: Mask = (
            (latitude_deg >= self.south_deg - margin_deg)
            & (latitude_deg <= self.north_deg + margin_deg)
            & ((eastward <= self.width_deg + 2 * margin_deg) | (np.abs(latitude_deg) == 90))
        )
        return inside & self._in_boundary(latitude_deg, eastward) if self.boundary else inside

    def _in_boundary(self, latitude_deg: Floats, eastward_deg: Floats) -> Mask:
        corners = [(north, (east - self.west_deg) % 360) for north, east in self.boundary]
        inside = np.zeros(latitude_deg.shape, dtype=bool)
        for (y1, x1), (y2, x2) in zip(corners, corners[1:] + corners[:1], strict=True):
            if y1 != y2:
                crossing = x1 + (latitude_deg - y1) * (x2 - x1) / (y2 - y1)
                inside ^= ((y1 > latitude_deg) != (y2 > latitude_deg)) & (eastward_deg < crossing)
        return inside

    @property
    def box_text(self) -> str:
        return (
            f"{_degrees(self.south_deg, 'NS')} to {_degrees(self.north_deg, 'NS')}, "
            f"{_degrees(self.west_deg, 'EW')} to {_degrees(self.east_deg, 'EW')}"
        )

    def __str__(self) -> str:
        name = shorten(self.name, 60, placeholder=" …")
        return f"{name}: {self.box_text}" if name else self.box_text


WORLD = Area(-180, -90, 180, 90, "World")


def _degrees(angle_deg: float, letters: str) -> str:
    return f"{round(abs(angle_deg), 3):g}°{letters[angle_deg < 0]}"
