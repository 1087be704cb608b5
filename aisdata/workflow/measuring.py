"""Geodetic questions about typed positions."""

import math
from dataclasses import asdict
from typing import Any

from aisdata.geodesy.listing import list_operations
from aisdata.geodesy.options import ConversionOptions
from aisdata.geodesy.reductions import line_between
from aisdata.geodesy.system import System, read_system
from aisdata.model.coordinates import parse_position
from aisdata.model.errors import InputError
from aisdata.model.units import UAS_PER_DEGREE


def operations_at(options: ConversionOptions, position: str | None) -> dict[str, Any]:
    return {"operations": list_operations(options, _degrees(position) if position else None)}


def measure_line(
    start: str, end: str, crs: str, heights: str | None, year: float | None
) -> dict[str, float | None]:
    """What cannot be known without the heights, the year or a grid is None."""
    system = read_system(crs)
    heights_m = _pair(heights, "two heights, such as 990,1010") if heights else (math.nan,) * 2
    ends = _place_deg(system, start), _place_deg(system, end)
    line = line_between(system, *ends, heights_m, year or math.nan)
    return {name: None if math.isnan(value) else value for name, value in asdict(line).items()}


def _degrees(position: str) -> tuple[float, float]:
    latitude, longitude = parse_position(position)
    return latitude.value_uas / UAS_PER_DEGREE, longitude.value_uas / UAS_PER_DEGREE


def _pair(text: str, wanted: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.replace(",", " ").split())
    except ValueError:
        first = second = math.nan
    if not math.isfinite(first + second):
        raise InputError(f"cannot read {text!r}; give {wanted}")
    return first, second


def _place_deg(system: System, text: str) -> tuple[float, float]:
    if system.is_grid:
        place = system.from_grid(*_pair(text, "easting and northing, such as 652000,5207000"))
    else:
        place = system.from_angles(*_degrees(text))
    if not system.serves(*place):
        raise InputError(
            f"{text} is outside the area of {system.label}, {system.area.box_text}; "
            "check its order and --crs"
        )
    return float(place[0]), float(place[1])
