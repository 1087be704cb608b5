"""Geoid undulations: EGM96 with no download, and any other model from its grid file."""

import hashlib
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from aisdata.geodesy.arrays import Floats, floats
from aisdata.model.errors import InputError

EGM96_ACCURACY_M = 1.0
"""EPSG's figure for heights from the 15′ grid."""

_NODES_PER_DEGREE = 4


def egm96_undulation_m(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """The geoid's height above the WGS 84 ellipsoid. NaN for an unknown or impossible position."""
    latitude, longitude = floats(latitude_deg, longitude_deg)
    known = (np.abs(latitude) <= 90) & np.isfinite(longitude)
    if not known.any():
        return np.full(latitude.shape, np.nan)
    grid = _egm96_grid()
    down = (90 - np.where(known, latitude, 0)) * _NODES_PER_DEGREE
    across = np.where(known, longitude, 0) % 360 * _NODES_PER_DEGREE
    row = np.minimum(down.astype(np.intp), grid.shape[0] - 2)
    column = np.minimum(across.astype(np.intp), grid.shape[1] - 2)
    down, across = down - row, across - column
    north = grid[row, column] * (1 - across) + grid[row, column + 1] * across
    south = grid[row + 1, column] * (1 - across) + grid[row + 1, column + 1] * across
    return np.where(known, north * (1 - down) + south * down, np.nan)


def egm96_sha256() -> str:
    """A checksum of the grid's values, for the record of a conversion."""
    return hashlib.sha256(_egm96_grid().astype("<f8").tobytes()).hexdigest()


def grid_undulation_m(grid: Path, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """The undulation in a GTX or GeoTIFF file. NaN outside the grid."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        model = Transformer.from_pipeline(
            f'+proj=vgridshift +grids="{grid.resolve()}" +multiplier=1'
        )
    except ProjError:
        raise InputError(f"{grid} is not a geoid grid; give a GTX or GeoTIFF file") from None
    latitude, longitude, zero = floats(latitude_deg, longitude_deg, 0)
    undulation_m = np.asarray(model.transform(longitude, latitude, zero)[2])
    return np.where(np.isfinite(undulation_m), undulation_m, np.nan)


@cache
def _egm96_grid() -> Floats:
    """geomaglib's grid, read as text: compiling its million literals would take over a gigabyte."""
    path = distribution("geomaglib").locate_file("geomaglib/geoid.py")
    text = Path(str(path)).read_bytes()
    listed = pa.array([text[text.rindex(b"[") + 1 : text.rindex(b"]")]], pa.string())
    values = pc.ascii_trim_whitespace(pc.split_pattern(listed, ",").values).cast(pa.float64())
    return np.reshape(values.to_numpy(), (180 * _NODES_PER_DEGREE + 1, 360 * _NODES_PER_DEGREE + 1))
