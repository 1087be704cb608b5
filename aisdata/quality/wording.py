"""Values as a finding's message gives them."""

import pandas as pd

from aisdata.model.angle import Axis, dms_text
from aisdata.model.points import IDENTITY, point_label
from aisdata.quality.rule import Row


def length_text(length_m: float) -> str:
    """A length to the precision that matters at its size."""
    if abs(length_m) >= 10_000:
        return f"{length_m / 1000:,.{0 if abs(length_m) >= 100_000 else 1}f} km"
    decimals = 3 if abs(length_m) < 1 else 2 if abs(length_m) < 10 else 1
    return f"{round(length_m, decimals) + 0.0:g} m"


def position_text(latitude_uas: int, longitude_uas: int) -> str:
    latitude = dms_text(int(latitude_uas), Axis.LATITUDE, 2)
    return f"{latitude} {dms_text(int(longitude_uas), Axis.LONGITUDE, 2)}"


def position_of(point: Row) -> str:
    return position_text(point["latitude_uas"], point["longitude_uas"])


class Others:
    """Names the point that a finding compares with, and says where to find it."""

    def __init__(self, points: pd.DataFrame) -> None:
        self._rows = points.index
        self._columns = {name: points[name].array for name in (*IDENTITY, "line")}

    def __call__(self, row: int) -> str:
        """A held point has a negative label."""
        at = self._rows.get_loc(row)
        point = {name: values[at] for name, values in self._columns.items()}
        if row < 0:
            return f"{point_label(point)} (in the database)"
        return point_label(point) + ("" if pd.isna(point["line"]) else f" (line {point['line']})")
