"""The operations on offer for a CRS and a place."""

import math
from typing import Any

from aisdata.geodesy import library, selection
from aisdata.geodesy.arrays import floats
from aisdata.geodesy.epsg import Candidate
from aisdata.geodesy.options import ConversionOptions
from aisdata.geodesy.system import read_system


def list_operations(
    options: ConversionOptions, place_deg: tuple[float, float] | None = None
) -> list[dict[str, Any]]:
    """EPSG's operations for `options.crs`, best first, then the named ones.

    Without a CRS, every named one. With a place, only those whose area holds it.
    """
    options.check()
    system = read_system(options.crs) if options.crs else None
    published = selection.candidates_for(system, options) if system else []
    named = [
        Candidate.of(operation)
        for operation in library.named_operations(options.operations_dir)
        if system is None or operation.starts_from(system)
    ]
    offered, default = published + named, None
    if place_deg:
        latitude_deg, longitude_deg = floats(*place_deg)
        offered = [each for each in offered if each.area.holds(latitude_deg, longitude_deg)]
        usable = (each for each in offered if each in published and not each.missing_grids)
        default = next(usable, None)
    return [
        {
            "name": each.name,
            "description": each.description,
            "crs": each.values.get("crs"),
            "accuracy_m": None if math.isnan(each.accuracy_m) else each.accuracy_m,
            "area": each.area.bounds,
            "area_name": each.area.name,
            "missing_grids": list(each.missing_grids),
            "needs_epoch": each.is_time_dependent,
            "default": each is default,
        }
        for each in offered
    ]
