"""One way from a datum to WGS 84, with its accuracy and its area."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aisdata.geodesy import geodesic, pipeline
from aisdata.geodesy.area import Area
from aisdata.geodesy.arrays import Floats, floats
from aisdata.geodesy.definition import Definition
from aisdata.geodesy.ellipsoid import Ellipsoid, named_ellipsoid
from aisdata.geodesy.methods import METHODS, Position, Shift
from aisdata.geodesy.system import System, read_system
from aisdata.model.digest import file_sha256
from aisdata.model.errors import InputError


class Operation:
    """Built from the same table of values whether that is a TOML file or a conversion's record."""

    def __init__(self, values: Mapping[str, Any], origin: str = "the operation") -> None:
        given = Definition(values, origin)
        self.name = given.text("name")
        self.description = given.text("description", "")
        self.frame = given.text("frame", "")
        """The realisation that it reaches; empty for WGS 84 as a whole."""
        self.source = read_system(given.text("crs")) if given.has("crs") else None
        self.ellipsoid = _ellipsoid(given, self.source)
        self.accuracy_m = given.number("accuracy_m") if given.has("accuracy_m") else math.nan
        """At 95 %; NaN if unknown."""
        if self.accuracy_m < 0:
            given.refuse("accuracy_m is negative; leave it out if it is unknown")
        self.vertical_accuracy_m = self.accuracy_m
        if given.has("vertical_accuracy_m"):
            self.vertical_accuracy_m = given.number("vertical_accuracy_m")
        self.site_height_m = given.number("site_height_m", 0)
        """Stands in for the ellipsoidal height of a point that has none."""
        self.area = _area(given, self.source)
        self.warns_outside = given.text("outside_area", "refuse", ("refuse", "warn")) == "warn"
        """Points outside the area go through, with a warning and unknown accuracy."""
        self.method = METHODS[given.text("method", choices=METHODS)](given, self.ellipsoid)
        if given.text("heights", "converted", ("converted", "unknown")) == "unknown":
            self.method = replace(self.method, carries_height=False)
        if not (self.ellipsoid or self.method.from_plane):
            given.refuse("give crs, or ellipsoid, for the datum that it starts from")
        self._residuals = None
        if given.has("residuals"):
            self._residuals = given.rows("residuals", "latitude, longitude, north_m, east_m")
        checksums = _grid_checksums(given, self.method.pipeline)
        given.has("proj_pipeline")  # written into records for the reader, and derived anew here
        given.refuse_unread()
        self._values = given.values | ({"grid_sha256": checksums} if checksums else {})

    @property
    def is_time_dependent(self) -> bool:
        return pipeline.is_time_dependent(self.method.pipeline)

    @property
    def accuracy_text(self) -> str:
        return "unknown" if math.isnan(self.accuracy_m) else f"{self.accuracy_m:g} m"

    def starts_from(self, system: System) -> bool:
        """Where either side names no datum, the ellipsoid is all that can be compared."""
        if self.method.from_plane:
            return system.is_grid and (self.source is None or self.source.same_as(system))
        if self.source and self.source.datum and system.datum:
            return self.source.same_datum(system)
        return self.ellipsoid is not None and self.ellipsoid.same_as(system.ellipsoid)

    def to_wgs84(
        self,
        latitude_deg: ArrayLike,
        longitude_deg: ArrayLike,
        height_m: ArrayLike = 0.0,
        epoch: float | None = None,
    ) -> Position:
        """The bare mathematics, from degrees east of Greenwich: the area is not checked.

        NaN where there is no result, and for every height that the method does not carry.
        """
        given = floats(latitude_deg, longitude_deg, height_m)
        latitude, longitude, height = self._shifted(self.method.forward, given, epoch)
        if self._residuals is not None:
            north_m, east_m = distributed(
                geodesic.geocentric_m(*self._residuals.T[:2]),
                self._residuals[:, 2:],
                geodesic.geocentric_m(latitude, longitude),
            ).T.reshape(2, *latitude.shape)
            azimuth_deg = np.degrees(np.arctan2(east_m, north_m))
            latitude, longitude, _ = geodesic.forward(
                latitude, longitude, azimuth_deg, np.hypot(north_m, east_m)
            )
        return latitude, longitude, height

    def from_wgs84(
        self,
        latitude_deg: ArrayLike,
        longitude_deg: ArrayLike,
        height_m: ArrayLike = 0.0,
        epoch: float | None = None,
    ) -> Position:
        """The way back, for comparing with an old document."""
        if self.method.reverse is None or self._residuals is not None:
            raise InputError(f"the operation {self.name} runs only towards WGS 84")
        given = floats(latitude_deg, longitude_deg, height_m)
        return self._shifted(self.method.reverse, given, epoch)

    def record(self) -> dict[str, Any]:
        """All that is needed to build it again."""
        values = self._values | {
            "accuracy_m": None if math.isnan(self.accuracy_m) else self.accuracy_m,
            "area": self.area.bounds,
            "area_name": self.area.name,
        }
        if self.method.pipeline and "pipeline" not in values:
            values["proj_pipeline"] = self.method.pipeline
        return values

    def _shifted(self, shift: Shift, given: list[Floats], epoch: float | None) -> Position:
        if epoch is None and self.is_time_dependent:
            raise InputError(
                f"the operation {self.name} ({self.description or 'with rates'}) changes with "
                "time; give --epoch, the decimal year in which the coordinates hold"
            )
        latitude, longitude, height = shift(given[0], given[1], given[2], epoch or 0.0)
        sound = (np.abs(latitude) <= 90) & np.isfinite(longitude)
        return (
            np.where(sound, latitude, np.nan),
            np.where(sound, longitude, np.nan),
            np.where(sound & self.method.carries_height, height, np.nan),
        )


def distributed(control: Floats, residuals: Floats, places: Floats) -> Floats:
    """The control points' residuals spread to other places, by inverse squared distance."""
    total, weights = np.zeros((len(places), residuals.shape[1])), np.zeros((len(places), 1))
    for point, residual in zip(control, residuals, strict=True):
        # The small term lets a control point take its own residual without a division by zero.
        weight = 1 / (((places - point) ** 2).sum(axis=1, keepdims=True) + 1e-12)
        total += weight * residual
        weights += weight
    return total / weights


def _ellipsoid(given: Definition, source: System | None) -> Ellipsoid | None:
    if not given.has("ellipsoid"):
        return source.ellipsoid if source else None
    named = named_ellipsoid(given.text("ellipsoid"))
    if source and not named.same_as(source.ellipsoid):
        given.refuse(f"{source.label} is not on the ellipsoid {given.text('ellipsoid')}; drop one")
    return named


def _area(given: Definition, source: System | None) -> Area:
    if given.has("area"):
        west, south, east, north = given.numbers("area", 4).tolist()
        if not (-90 <= south < north <= 90 and max(abs(west), abs(east)) <= 180):
            given.refuse(f"area is {given.values['area']}; give [west, south, east, north]")
        area = Area(west, south, east, north)
    elif source and source.crs.area_of_use:
        area = source.area
    else:
        given.refuse("area is missing; give [west, south, east, north] in degrees")
    if given.has("boundary"):
        corners = given.rows("boundary", "latitude, longitude").tolist()
        area = replace(area, boundary=tuple(map(tuple, corners)))
    return replace(area, name=given.text("area_name", area.name))


def _grid_checksums(given: Definition, text: str) -> dict[str, str]:
    paths = filter(None, map(pipeline.find_grid, pipeline.grid_names(text)))
    checksums = {path.name: file_sha256(path) for path in paths}
    if given.has("grid_sha256") and given.values["grid_sha256"] != checksums:
        given.refuse(
            f"the grid files have changed: their SHA-256 is now {checksums}, "
            f"not {given.values['grid_sha256']}; restore them"
        )
    return checksums
