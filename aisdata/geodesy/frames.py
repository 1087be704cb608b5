"""Which realisation and epoch a conversion aims at, and how points move in time."""

import math
import re

import numpy as np

from aisdata.geodesy import epsg, pipeline
from aisdata.geodesy.arrays import Floats
from aisdata.geodesy.coordinates import OWN_VELOCITY
from aisdata.geodesy.ellipsoid import WGS84, geocentric_offset_m
from aisdata.geodesy.methods import Position
from aisdata.geodesy.options import ConversionOptions
from aisdata.geodesy.system import System, read_system
from aisdata.model.errors import InputError
from aisdata.model.points import WGS84_CRS

PLATE_ERROR_M_PER_YEAR = 0.003
VELOCITY_ERROR_M_PER_YEAR = 0.001
"""Our own allowances at 95 %: for a plate's stable interior, and for a stated velocity."""

_FASTEST_MM_PER_YEAR = 300
_PLATE = re.compile(r"^<([A-Z]{4})> .*drx=(\S+) \+dry=(\S+) \+drz=(\S+)", re.MULTILINE)


def target_frame(options: ConversionOptions) -> System | None:
    """The realisation that the office has declared, if any."""
    if not options.target_frame:
        return None
    frame = read_system(options.target_frame)
    if frame.is_grid or not (frame.is_global or frame.crs.name.startswith(("ETRF", "ETRS89"))):
        raise InputError(
            f"the target frame {frame.label} is no realisation of WGS 84; "
            "give one such as ITRF2020, 'WGS 84 (G2296)' or ETRF2000"
        )
    return None if frame.is_plain_wgs84 else frame


def targets(source: System, options: ConversionOptions) -> list[System]:
    """Where to look for an operation, in order. Empty if the source is there already."""
    frame, plain = target_frame(options), read_system(WGS84_CRS)
    if source.is_plain_wgs84 or (source.is_wgs84 and not frame):
        return []
    # EPSG's ways to WGS 84 as a whole take no notice of time.
    if not frame and (source.is_global or options.epoch or options.target_epoch):
        frame = read_system(epsg.NEWEST_FRAME)
    if not frame:
        return [plain]
    return [] if source.same_datum(frame) else [frame] if source.is_global else [frame, plain]


def operation_epoch(source: System | None, options: ConversionOptions) -> float | None:
    """The time at which a change of frame is computed."""
    if options.plate or options.velocity or options.target_epoch is None:
        return options.epoch
    if source is None or not source.is_global:
        return options.target_epoch  # coordinates fixed to a plate hold at any time
    frame = target_frame(options)
    if frame is None or frame.is_global:
        if options.epoch is None and not source.is_plain_wgs84:
            raise InputError(
                f"points in {source.label} drift by centimetres a year; give --epoch, so that "
                f"they can be taken to the target epoch {options.target_epoch}"
            )
        if options.epoch not in (None, options.target_epoch):
            raise InputError(
                f"the points hold at {options.epoch} and the target epoch is "
                f"{options.target_epoch}; give --plate or --velocity to move them"
            )
    return options.epoch


class Motion:
    """The move from the coordinates' epoch to the target epoch, within the target frame."""

    def __init__(self, options: ConversionOptions) -> None:
        if options.epoch is None or options.target_epoch is None:
            raise InputError("--plate and --velocity need both --epoch and --target-epoch")
        if options.plate and options.velocity:
            raise InputError("give --plate or --velocity, not both")
        frame = target_frame(options)
        if options.plate and frame and not frame.is_global:
            raise InputError(f"{frame.label} moves with its plate already; leave --plate out")
        self._years = options.target_epoch - options.epoch
        self._rotation = _plate_rad_per_year(options.plate) if options.plate else np.zeros(3)
        own = options.velocity == OWN_VELOCITY
        self._velocity = None if own else _velocity_mm_per_year(options.velocity or "0,0,0")
        rate = PLATE_ERROR_M_PER_YEAR if options.plate else VELOCITY_ERROR_M_PER_YEAR
        self.accuracy_m = abs(self._years) * rate
        means = (
            f"plate {options.plate.upper()} of the ITRF2020 model"
            if options.plate
            else "velocity in its own row"
            if own
            else f"velocity {options.velocity} mm a year"
        )
        self.name = f"epoch {options.epoch} to {options.target_epoch}"
        self.assumption = (
            f"Every point was moved from {self.name} with the {means}, "
            f"which adds {self.accuracy_m:.3f} m to the error."
        )

    def move(
        self,
        latitude_deg: Floats,
        longitude_deg: Floats,
        height_m: Floats,
        own: Floats | None = None,
    ) -> Position:
        """`own` has each point's velocity. One that is missing or impossible gives NaN."""
        stated = np.asarray(own if self._velocity is None else self._velocity)
        possible = np.linalg.norm(stated, axis=-1, keepdims=True) <= _FASTEST_MM_PER_YEAR
        north_east_up = np.where(possible, stated, np.nan)[..., [1, 0, 2]] / 1000
        geocentric_m = WGS84.geocentric_m(latitude_deg, longitude_deg, height_m)
        velocity = np.cross(self._rotation, geocentric_m) + geocentric_offset_m(
            latitude_deg, longitude_deg, north_east_up
        )
        return WGS84.geodetic(geocentric_m + velocity * self._years)


def _plate_rad_per_year(plate: str) -> Floats:
    model = pipeline.find_grid("ITRF2020")
    rows = _PLATE.findall(model.read_text(encoding="utf-8")) if model else []
    plates = {name: [float(rate) for rate in rates] for name, *rates in rows}
    if plate.upper() not in plates:
        raise InputError(f"{plate!r} is not a known plate; use one of: {', '.join(plates)}")
    return np.asarray(np.radians(plates[plate.upper()]) / 3600)


def _velocity_mm_per_year(text: str) -> Floats:
    try:
        east, north, up = map(float, text.split(","))
    except ValueError:
        east = north = up = math.nan
    if not math.hypot(east, north, up) <= _FASTEST_MM_PER_YEAR:
        raise InputError(
            f"--velocity is {text!r}; give east, north and up in mm a year, such as 19.5,15.8,0.4"
        )
    return np.array([east, north, up])
