"""A conversion's own error, added to the accuracy columns of the point table."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aisdata.geodesy.accuracy import CONFIDENCE_PCT, at_confidence, combined
from aisdata.geodesy.arrays import Floats, Mask
from aisdata.model.points import integers, metres
from aisdata.model.units import UM_PER_METRE


class Columns(NamedTuple):
    accuracy: str
    confidence: str
    dimensions: int


HORIZONTAL = Columns("accuracy_um", "confidence_pct", 2)
VERTICAL = Columns("vertical_accuracy_um", "vertical_confidence_pct", 1)


def at_95_m(points: pd.DataFrame, columns: Columns) -> Floats:
    """Each row's accuracy at 95 %, NaN where unknown."""
    levels_pct = _levels_pct(points, columns)
    return at_confidence(_stated_m(points, columns), levels_pct, CONFIDENCE_PCT, columns.dimensions)


def add_error(points: pd.DataFrame, columns: Columns, rows: Mask, error_m: ArrayLike) -> None:
    """Combine an error at 95 % with each row's accuracy, at that row's own confidence."""
    rows = rows & (np.asarray(error_m) != 0)
    if rows.any():
        stated_m = _stated_m(points, columns)
        _write(points, columns, rows, combined(stated_m, _at_own_level(points, columns, error_m)))


def no_better_than(points: pd.DataFrame, rows: Mask, limit_m: float) -> None:
    """Raise a horizontal accuracy that is finer than the limit, or not stated, to the limit."""
    own_limit_m = _at_own_level(points, HORIZONTAL, limit_m)
    _write(points, HORIZONTAL, rows & ~(_stated_m(points, HORIZONTAL) >= own_limit_m), own_limit_m)


def set_rows(points: pd.DataFrame, name: str, rows: Mask, values_m: Floats) -> None:
    """Write lengths into some rows of a column, leaving the others to the last digit."""
    points[name] = points[name].mask(rows, integers(values_m, UM_PER_METRE))


def _stated_m(points: pd.DataFrame, columns: Columns) -> Floats:
    stated_m = metres(points[columns.accuracy])
    return np.where(stated_m > 0, stated_m, np.nan)  # zero is unknown, never perfect


def _at_own_level(points: pd.DataFrame, columns: Columns, error_m: ArrayLike) -> Floats:
    return at_confidence(error_m, CONFIDENCE_PCT, _levels_pct(points, columns), columns.dimensions)


def _levels_pct(points: pd.DataFrame, columns: Columns) -> Floats:
    return np.asarray(points[columns.confidence].to_numpy(dtype=np.float64, na_value=np.nan))


def _write(points: pd.DataFrame, columns: Columns, rows: Mask, accuracy_m: Floats) -> None:
    # Up to the millimetre, so that rounding improves nothing.
    set_rows(points, columns.accuracy, rows, np.ceil(np.round(accuracy_m * 1000, 6)) / 1000)
