"""The point table: the one shape in which points travel, from a form or a million-row file.

Text is `""` where absent, never missing. Numbers are nullable integers, missing where unknown.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from aisdata.model.texts import text_series
from aisdata.model.units import UAS_PER_DEGREE, UM_PER_METRE
from aisdata.model.vocabulary import Kind

CHUNK_ROWS = 50_000

IDENTITY = ("kind", "ident", "aerodrome", "region")

POSITION = ("latitude_uas", "longitude_uas")

VALUES = {
    "use": "str",
    "name": "str",
    "origination": "str",
    "latitude_uas": "Int64",
    "longitude_uas": "Int64",
    "elevation_um": "Int64",  # of an obstacle: its top
    "vertical_datum": "str",
    "ellipsoidal_height_um": "Int64",
    "undulation_um": "Int64",
    "accuracy_um": "Int64",
    "confidence_pct": "Int64",
    "vertical_accuracy_um": "Int64",
    "vertical_confidence_pct": "Int64",
    "withdrawn": "bool",
    "attributes": "str",  # see `attributes`
}

RECORD = dict.fromkeys(IDENTITY, "str") | VALUES
"""What a record is: the record CRC covers these, and two records are the same if these are."""

RECEIPT = {
    "resolution_uas": "Int64",  # the step of the position's last digit, as received
    "uuid": "str",  # the sender's, if any; from the store, the point's
    "line": "Int64",
    "source_text": "str",  # the record as received; from XML, its position and heights
    "origin_crc": "str",  # what the sender's matching record CRC covers: `*`, or columns by commas
    "operation": "str",  # the name of the operation that took the position to WGS 84
}

UNCONVERTED = {
    "crs": "str",  # as the file states it, in a form that pyproj reads
    "easting": "float64",  # these five in the unit of the CRS, NaN where absent
    "northing": "float64",
    "geocentric_x": "float64",
    "geocentric_y": "float64",
    "geocentric_z": "float64",
}
"""Columns that a reader may add, and that conversion removes.

Until then `latitude_uas` and `longitude_uas` hold the numbers of the file, on its own datum.
"""

_ABSENT: dict[str, Any] = {"str": "", "Int64": pd.NA, "bool": False, "float64": np.nan}
_RUNWAY = re.compile(r"(?:RWY?|RUNWAY)? *([0-9]{1,2}) *([A-Z]?)")
WGS84_CRS = "EPSG:4326"
"""What the column `crs` says of a point that needs no conversion."""

UUID_FORM = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)

RUNWAY_KINDS = (Kind.THRESHOLD, Kind.RUNWAY_END)
REFERENCE_KINDS = (Kind.ARP, Kind.HRP)


def point_table(columns: pd.DataFrame | Mapping[str, Any] | Sequence[Any]) -> pd.DataFrame:
    """A point table with every column present and typed, from some columns or rows.

    Other columns and the index are kept.
    """
    given = pd.DataFrame(columns)
    table = dict(given.items())
    for name, dtype in (RECORD | RECEIPT | UNCONVERTED).items():
        if name in table:
            column = table[name]
            if dtype in ("str", "bool") and np.any(pd.isna(column.array)):
                column = column.astype(object).where(column.notna(), _ABSENT[dtype])
            table[name] = column if column.dtype.name == dtype else column.astype(dtype)
        elif name not in UNCONVERTED:
            table[name] = constant(_ABSENT[dtype], dtype, given.index)
    return pd.DataFrame(table, index=given.index, copy=False)


def constant(value: Any, dtype: str, index: pd.Index) -> pd.Series:
    """A column of one value."""
    if dtype == "str":
        return text_series(pa.repeat(pa.scalar(value, pa.large_string()), len(index)), index)
    return pd.Series(pd.array([value], dtype=dtype).repeat(len(index)), index, dtype, copy=False)


def per_value(column: pd.Series, function: Callable[[Any], Any], dtype: str = "str") -> pd.Series:
    """Apply a function once to each distinct value of a column that has no missing values."""
    codes, distinct = pd.factorize(column)
    results = pd.array([function(value) for value in distinct.tolist()], dtype=dtype)
    return pd.Series(results.take(codes), index=column.index, dtype=dtype)


def degrees(angle_uas: pd.Series) -> NDArray[np.float64]:
    """A column of angles for calculation, NaN where unknown."""
    return _floats(angle_uas) / UAS_PER_DEGREE


def metres(length_um: pd.Series) -> NDArray[np.float64]:
    """A column of lengths for calculation, NaN where unknown."""
    return _floats(length_um) / UM_PER_METRE


def _floats(column: pd.Series) -> NDArray[np.float64]:
    return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))


def integers(values: NDArray[np.float64], unit: int) -> pd.arrays.IntegerArray:
    """Calculated degrees or metres as a column of the table; unknown where not finite."""
    scaled = np.asarray(values, dtype=np.float64) * unit
    unknown = ~(np.abs(scaled) < 2**62)
    return pd.arrays.IntegerArray(np.rint(np.where(unknown, 0, scaled)).astype(np.int64), unknown)


def runway_ident(text: str) -> str:
    """One spelling for `9L`, `09L`, `RW09L` and `RWY 09L`. Any other name stays as it is."""
    match = _RUNWAY.fullmatch(text.strip().upper())
    return f"{int(match[1]):02d}{match[2]}" if match else text


def point_label(point: Any) -> str:
    """A point for a message, from a row or mapping: `threshold 09L at EDDF`."""
    kind, ident, aerodrome, region = (point[name] for name in IDENTITY)
    place = f" at {aerodrome}" if aerodrome and aerodrome != ident else ""
    return f"{kind or 'point'} {ident}{place or (f' in {region}' if region else '')}"
