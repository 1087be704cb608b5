"""A table's positions in whichever form each row has them: angles, grid or geocentric."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
import pandas as pd

from aisdata.geodesy.arrays import Floats, Mask
from aisdata.model.attributes import attribute_numbers, unpack_attributes
from aisdata.model.points import degrees, metres

OWN_VELOCITY = "own"
VELOCITY_ATTRIBUTES = tuple(f"velocity_{axis}_mm_per_year" for axis in ("east", "north", "up"))


@dataclass(frozen=True)
class Coordinates:
    """The numbers of the file, NaN where absent."""

    latitude: Floats
    longitude: Floats
    height_m: Floats
    easting: Floats
    northing: Floats
    geocentric_m: Floats
    velocity_mm_per_year: Floats
    """East, north and up; no columns unless asked for."""

    @classmethod
    def of(cls, points: pd.DataFrame, *, velocities: bool = False) -> Self:
        def column(name: str) -> Floats:
            if name not in points:
                return np.full(len(points), np.nan)
            return np.asarray(points[name].to_numpy(dtype=np.float64))

        return cls(
            degrees(points["latitude_uas"]),
            degrees(points["longitude_uas"]),
            metres(points["ellipsoidal_height_um"]),
            column("easting"),
            column("northing"),
            np.stack([column(f"geocentric_{axis}") for axis in "xyz"], axis=-1),
            _velocities(points) if velocities else np.empty((len(points), 0)),
        )

    @property
    def has_angles(self) -> Mask:
        return ~np.isnan(self.latitude + self.longitude)

    @property
    def has_grid(self) -> Mask:
        return ~(np.isnan(self.easting) | np.isnan(self.northing))

    @property
    def has_geocentric(self) -> Mask:
        x, y, z = np.isnan(self.geocentric_m).T
        return np.asarray(~(x | y | z))

    @property
    def has_position(self) -> Mask:
        return self.has_angles | self.has_grid | self.has_geocentric

    def rows(self, wanted: Mask) -> Self:
        if wanted.all():
            return self
        return type(self)(*(getattr(self, field.name)[wanted] for field in fields(self)))

    def slips(self) -> dict[str, Self]:
        """The positions as they would be if a common slip were undone, by the question to ask."""
        return {
            "are easting and northing swapped?": replace(
                self, easting=self.northing, northing=self.easting
            ),
            "are latitude and longitude swapped?": replace(
                self, latitude=self.longitude, longitude=self.latitude
            ),
            "has the longitude the wrong sign?": replace(self, longitude=-self.longitude),
            "has the latitude the wrong sign?": replace(self, latitude=-self.latitude),
        }

    def text(self, row: int) -> str:
        if not np.isnan(self.easting[row] + self.northing[row]):
            return f"easting {self.easting[row]:.12g}, northing {self.northing[row]:.12g}"
        if not np.isnan(self.latitude[row] + self.longitude[row]):
            return f"latitude {self.latitude[row]:.9g}, longitude {self.longitude[row]:.10g}"
        return "X {:.12g}, Y {:.12g}, Z {:.12g}".format(*self.geocentric_m[row])


def _velocities(points: pd.DataFrame) -> Floats:
    attributes = unpack_attributes(points["attributes"])
    return np.stack([attribute_numbers(attributes, name) for name in VELOCITY_ATTRIBUTES], axis=-1)
