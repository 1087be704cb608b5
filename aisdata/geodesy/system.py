"""Coordinate reference systems: from a file's numbers to latitude and longitude on its datum."""

import math
import re
import warnings
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer, network
from pyproj.exceptions import CRSError, ProjError

from aisdata.geodesy.area import Area
from aisdata.geodesy.arrays import Floats, Mask, floats, wrapped_deg
from aisdata.geodesy.ellipsoid import Ellipsoid
from aisdata.geodesy.naming import systems_like
from aisdata.model.errors import InputError

# A grid fetched unasked would make a result depend on the day and the machine.
network.set_network_enabled(False)  # type: ignore[attr-defined]

_ZONED = re.compile(r"gk([36]):(.+)", re.IGNORECASE)
_IGS = re.compile(r"IG[Sb](97|00|05|08|14|20)")
_DEFINITION = re.compile(r"[:=\[{]|^\d+$")
_ELLIPSOID_GIVEN = re.compile(r"\b(datum|ellps|a|R|init)=")
_GRID_MARGIN_DEG = 3.5  # countries carry one zone well into the next
_ZONE_PREFIX_M = 1_000_000
_ROUND_TRIP = 0.5  # grid units; a projection that does not come back has wrapped around


@dataclass(frozen=True, eq=False)
class System:
    """A horizontal CRS, with the text that named it."""

    text: str
    crs: CRS
    zone_width_deg: int = 0
    """Set for Gauss-Krüger strips, where each easting begins with its zone's number."""
    to_wgs84: tuple[float, ...] = ()
    """The parameters of a `+towgs84` in the definition."""
    vertical_datum: str = ""

    @property
    def label(self) -> str:
        """For messages: `EPSG:4230 (ED50)`."""
        if len(self.text) > 60:
            return self.crs.name if self.crs.name != "unknown" else self.text[:57] + "..."
        known = self.crs.name not in ("unknown", self.text)
        return f"{self.text} ({self.crs.name})" if known else self.text

    @cached_property
    def geodetic_crs(self) -> CRS:
        return self.crs.geodetic_crs or self.crs

    @cached_property
    def datum(self) -> str:
        """The datum's name; empty if the definition gives only an ellipsoid.

        Operations work from Greenwich, so NTF and NTF (Paris) are one datum.
        """
        datum, meridian = self.geodetic_crs.datum, self.geodetic_crs.prime_meridian
        assert datum and meridian
        name = datum.name.removesuffix(" ensemble").removesuffix(f" ({meridian.name})")
        return "" if name.lower().startswith(("unknown", "not specified")) else name

    @cached_property
    def ellipsoid(self) -> Ellipsoid:
        stated = self.geodetic_crs.ellipsoid
        assert stated
        return Ellipsoid(stated.semi_major_metre, stated.inverse_flattening)

    @property
    def is_grid(self) -> bool:
        return self.crs.is_projected or bool(self.zone_width_deg)

    @property
    def is_wgs84(self) -> bool:
        """WGS 84, with or without a realisation."""
        return self.datum.startswith("World Geodetic System 1984")

    @property
    def is_plain_wgs84(self) -> bool:
        return self.datum == "World Geodetic System 1984"

    @property
    def is_global(self) -> bool:
        """A frame in which the ground moves with its plate."""
        return self.is_wgs84 or self.geodetic_crs.name.startswith("ITRF")

    @cached_property
    def area(self) -> Area:
        return Area.of(self.crs.area_of_use)

    @cached_property
    def meridian_deg(self) -> float:
        meridian = self.geodetic_crs.prime_meridian
        assert meridian
        return math.degrees(meridian.longitude * float(meridian.unit_conversion_factor))

    @cached_property
    def degrees_per_unit(self) -> float:
        """1 for degrees, 0.9 for grads."""
        if not self.geodetic_crs.is_geographic:
            return 1.0
        return round(math.degrees(self.geodetic_crs.axis_info[0].unit_conversion_factor), 12)

    def same_as(self, other: "System") -> bool:
        """Whether the same numbers mean the same place in both."""
        if self.is_grid or other.is_grid:
            # Readers have put the axes in order, so only the projections and units can differ.
            same_grid = self.zone_width_deg == other.zone_width_deg and (
                _proj_string(self.crs) == _proj_string(other.crs)
            )
            return same_grid and self.same_datum(other)
        same_angles = self.degrees_per_unit == other.degrees_per_unit
        return same_angles and self.meridian_deg == other.meridian_deg and self.same_datum(other)

    def same_datum(self, other: "System") -> bool:
        return self.datum == other.datum and self.ellipsoid.same_as(other.ellipsoid)

    def serves(self, latitude_deg: Floats, longitude_deg: Floats) -> Mask:
        """Whether a place is in reach of the grid. A datum's reach is that of its operation."""
        if self.is_grid:
            return self.area.holds(latitude_deg, longitude_deg, _GRID_MARGIN_DEG)
        return np.isfinite(latitude_deg)

    def from_angles(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """Degrees from Greenwich, of angles in the system's own unit. NaN if out of range."""
        north, east = (angle * self.degrees_per_unit for angle in floats(latitude, longitude))
        possible = (np.abs(north) <= 90) & (np.abs(east) <= 180)
        east = wrapped_deg(east + self.meridian_deg)
        return np.where(possible, north, np.nan), np.where(possible, east, np.nan)

    def from_grid(self, easting: ArrayLike, northing: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude and longitude in degrees from Greenwich. NaN if the grid has no such place."""
        x, y = floats(easting, northing)
        central_deg: Floats | float = 0.0
        if self.zone_width_deg:
            zone, x = np.divmod(x, _ZONE_PREFIX_M)
            zone = np.where((zone >= 1) & (zone <= 360 // self.zone_width_deg), zone, np.nan)
            central_deg = zone * self.zone_width_deg - (3 if self.zone_width_deg == 6 else 0)
        if self._southing_first:
            x, y = y, x
        east, north = floats(*self._projection.transform(x, y, direction="INVERSE"))
        x_again, y_again = self._projection.transform(east, north)
        sound = np.hypot(x_again - x, y_again - y) < _ROUND_TRIP
        sound &= np.isfinite(central_deg)
        longitude_deg = wrapped_deg(east * self.degrees_per_unit + central_deg + self.meridian_deg)
        latitude_deg = north * self.degrees_per_unit
        return np.where(sound, latitude_deg, np.nan), np.where(sound, longitude_deg, np.nan)

    def to_grid(self, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> tuple[Floats, Floats]:
        """Easting and northing, of degrees from Greenwich on the system's own datum."""
        if not self.crs.is_projected:
            raise InputError(f"{self.label} is not a single map grid; give one such as EPSG:32632")
        north, east = floats(latitude_deg, longitude_deg)
        x, y = floats(
            *self._projection.transform(
                wrapped_deg(east - self.meridian_deg) / self.degrees_per_unit,
                north / self.degrees_per_unit,
            )
        )
        return (y, x) if self._southing_first else (x, y)

    @cached_property
    def _southing_first(self) -> bool:
        """Křovák's grids, which `always_xy` leaves in their own order."""
        return [axis.direction for axis in self.crs.axis_info[:2]] == ["south", "west"]

    @cached_property
    def _projection(self) -> Transformer:
        if self.zone_width_deg:
            return Transformer.from_pipeline(f"+proj=tmerc +x_0=500000 {self.ellipsoid.proj}")
        try:
            return Transformer.from_crs(self.geodetic_crs, self.crs, always_xy=True)
        except ProjError:
            raise InputError(f"PROJ cannot compute the projection of {self.label}") from None


@lru_cache(maxsize=256)
def read_system(text: str) -> System:
    """From a code, an exact name, WKT, a PROJ string, or `gk3:` or `gk6:` and a geographic CRS."""
    text = text.strip()
    if zoned := _ZONED.fullmatch(text):
        base = read_system(zoned[2])
        if not base.crs.is_geographic or base.degrees_per_unit != 1:
            raise InputError(f"{text!r}: give a geographic CRS in degrees, as in gk3:EPSG:4314")
        return System(text, base.crs, int(zoned[1]), base.to_wgs84)
    crs = _read_crs(text)
    if igs := _IGS.fullmatch(crs.name):
        # EPSG makes each IGS frame equal to its ITRF, but by a method that PROJ lacks.
        crs = CRS(f"ITRF{igs[1] if igs[1] == '97' else '20' + igs[1]}")
    return system_of(crs, text)


def system_of(crs: CRS, text: str) -> System:
    vertical_datum = ""
    to_wgs84: tuple[float, ...] = ()
    if crs.is_compound:
        crs, vertical = crs.sub_crs_list[:2]
        vertical_datum = vertical.name.split(" height")[0]
    if crs.is_bound:
        assert crs.coordinate_operation and crs.source_crs
        to_wgs84 = tuple(crs.coordinate_operation.towgs84)
        crs = crs.source_crs
        if not to_wgs84:
            raise InputError(
                f"the CRS {text!r} carries a grid shift of its own; leave that out, and give the "
                "grid by --operation, in a file with the method ntv2"
            )
    derived = crs.is_geographic and crs.is_derived
    if derived or not (crs.is_geographic or crs.is_projected or crs.is_geocentric):
        raise InputError(
            f"{text!r} is a {crs.type_name}; give a geographic, projected or geocentric CRS"
        )
    return System(text, crs, 0, to_wgs84, vertical_datum)


def _read_crs(text: str) -> CRS:
    if "proj=" in text and "[" not in text and not _ELLIPSOID_GIVEN.search(text):
        raise InputError(f"the CRS {text!r} names no datum or ellipsoid; add +datum or +ellps")
    try:
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            crs = CRS.from_user_input(text)
    except (CRSError, ValueError):
        raise _unknown(text) from None
    # PROJ takes any name for the nearest one that it has.
    if not _DEFINITION.search(text) and _letters(text) != _letters(crs.name):
        raise _unknown(text, f" (the nearest is {crs.name!r})")
    return crs


def _unknown(text: str, nearest: str = "") -> InputError:
    if not _DEFINITION.search(text) and (candidates := systems_like(text)):
        return InputError(
            f"{text!r} is not the exact name of a CRS. Ask the sender which is meant, and give its "
            f"code: {candidates}"
        )
    return InputError(
        f"{text!r} is not a known CRS{nearest}; give a code such as EPSG:4230, an exact name, WKT "
        "or a PROJ string"
    )


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def _proj_string(crs: CRS) -> str:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            return crs.to_proj4()
        except CRSError:
            return crs.to_wkt()
