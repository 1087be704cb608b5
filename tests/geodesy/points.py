"""Point tables for conversion tests, from degrees and metres."""

from pathlib import Path

import numpy as np
import pandas as pd

from aisdata.geodesy import geodesic
from aisdata.geodesy.conversion import Converter
from aisdata.geodesy.options import ConversionOptions
from aisdata.model.points import degrees, integers, point_table
from aisdata.model.units import UAS_PER_DEGREE, UM_PER_METRE
from tests.needs import lacking


def table(*rows, start=100):
    """Rows with `latitude`, `longitude` and `..._m`, whose labels do not begin at zero."""
    given = pd.DataFrame(list(rows), index=range(start, start + len(rows)))
    for name in list(given.columns):
        if name in ("latitude", "longitude"):
            given[f"{name}_uas"] = integers(given.pop(name).to_numpy(float), UAS_PER_DEGREE)
        elif name.endswith("_m"):
            given[f"{name[:-2]}_um"] = integers(given.pop(name).to_numpy(float), UM_PER_METRE)
    return point_table(given.assign(ident=[f"P{label}" for label in given.index], line=given.index))


def at(latitude, longitude, **others):
    return {"latitude": latitude, "longitude": longitude, **others}


def grid(easting, northing, **others):
    return {"easting": easting, "northing": northing, **others}


def xyz(geocentric_m, **others):
    return {
        f"geocentric_{axis}": value for axis, value in zip("xyz", geocentric_m, strict=True)
    } | others


def convert(*rows, **options):
    """The converted table, the findings and the converter."""
    converter = Converter(ConversionOptions(**options))
    return *converter.convert(table(*rows)), converter


def positions(points):
    return np.stack([degrees(points["latitude_uas"]), degrees(points["longitude_uas"])], axis=-1)


def apart_m(first, second):
    """The distances between latitudes and longitudes along the last axis."""
    return geodesic.inverse(*np.asarray(first).T, *np.asarray(second).T)[2]


def system_grid(name):
    """A real grid file from Debian's proj-data."""
    path = Path("/usr/share/proj", name)
    return path if path.exists() else lacking("the package proj-data")
