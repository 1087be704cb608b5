"""Columns of a point table as the numbers that rules calculate with."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from aisdata.geodesy.accuracy import CONFIDENCE_PCT, at_confidence
from aisdata.geodesy.arrays import Floats, Mask
from aisdata.model.points import IDENTITY, degrees, metres
from aisdata.model.texts import mask_of
from aisdata.model.units import (
    METRES_PER_FOOT,
    UAS_PER_MINUTE,
    UM_PER_METRE,
    UM_PER_NAUTICAL_MILE,
)

_NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?$"


def numbers(column: pd.Series) -> Floats:
    """A column of integers, NaN where unknown."""
    return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))


def position_deg(points: pd.DataFrame) -> tuple[Floats, Floats]:
    return degrees(points["latitude_uas"]), degrees(points["longitude_uas"])


def accuracy_m(points: pd.DataFrame, vertical: bool = False) -> Floats:
    """The stated accuracy at 95 %, NaN where unknown."""
    prefix, dimensions = ("vertical_", 1) if vertical else ("", 2)
    stated_m = metres(points[f"{prefix}accuracy_um"])
    confidence_pct = numbers(points[f"{prefix}confidence_pct"])
    scaled_m = at_confidence(stated_m, confidence_pct, CONFIDENCE_PCT, dimensions)
    return np.where(stated_m > 0, scaled_m, np.nan)


def rounding_m(points: pd.DataFrame) -> Floats:
    """Half a step of the last digit received, along the meridian. Zero where it is unknown."""
    minutes = np.nan_to_num(numbers(points["resolution_uas"])) / UAS_PER_MINUTE
    return np.asarray(minutes * UM_PER_NAUTICAL_MILE / UM_PER_METRE / 2)


def of_kinds(points: pd.DataFrame, kinds: Collection[str]) -> Mask:
    wanted = pa.array([str(kind) for kind in kinds], pa.large_string())
    return mask_of(pc.is_in(pa.array(points["kind"], pa.large_string()), wanted))


def identity_keys(points: pd.DataFrame) -> pd.Series:
    """One text for each identity."""
    parts = (pa.array(points[name], pa.large_string()) for name in IDENTITY)
    keys = pc.binary_join_element_wise(*parts, pa.scalar("\x1f", pa.large_string()))
    return pd.Series(pd.array(keys, dtype="str"), index=points.index)


class Attributes:
    """Some attributes of every row. Several times quicker than unpacking them all."""

    def __init__(self, attributes: pd.Series, names: Sequence[str]) -> None:
        self._codes, distinct = pd.factorize(attributes)
        texts = distinct.where(distinct != "", "{}") if len(distinct) else pd.Index(["{}"])
        objects = pa.chunked_array(pa.array(texts, pa.large_string())).combine_chunks()
        listed = pa.LargeListArray.from_arrays([0, len(objects)], objects)
        lines = pc.binary_join(listed, pa.scalar("\n", pa.large_string()))[0].as_buffer()
        self._table = pyarrow.json.read_json(
            pa.BufferReader(lines),
            pyarrow.json.ReadOptions(use_threads=False, block_size=len(lines) + 1),
            pyarrow.json.ParseOptions(
                explicit_schema=pa.schema([(name, pa.string()) for name in names]),
                unexpected_field_behavior="ignore",
            ),
        )

    def stated(self, name: str) -> Mask:
        return np.asarray(self._table[name].is_valid().to_numpy()[self._codes])

    def texts(self, name: str) -> pd.api.extensions.ExtensionArray:
        """`""` where the attribute is absent."""
        return pd.array(self._table[name].fill_null("").take(self._codes), dtype="str")

    def numbers(self, name: str) -> Floats:
        """NaN where the attribute is absent or no number."""
        texts = self._table[name]
        if texts.null_count == len(texts):
            return np.full(len(self._codes), np.nan)
        try:
            values = texts.cast(pa.float64())
        except pa.ArrowInvalid:
            values = pc.if_else(pc.match_substring_regex(texts, _NUMBER), texts, None)
            values = values.cast(pa.float64())
        floats = values.to_numpy()
        return np.asarray(np.where(np.isfinite(floats), floats, np.nan)[self._codes])

    def metres(self, stem: str) -> Floats:
        """A length, whether it was received as `stem_m` or as `stem_ft`."""
        in_metres = self.numbers(f"{stem}_m")
        from_feet = self.numbers(f"{stem}_ft") * METRES_PER_FOOT
        return np.where(np.isnan(in_metres), from_feet, in_metres)
