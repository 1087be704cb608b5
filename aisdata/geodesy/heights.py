"""Elevations from ellipsoidal heights, h = H + N, and from national datums by an offset."""

import math
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
import pandas as pd

from aisdata.geodesy import budget, geoid
from aisdata.geodesy.accuracy import combined
from aisdata.geodesy.arrays import Floats, Mask
from aisdata.geodesy.options import ConversionOptions
from aisdata.model.attributes import attributes_of, attributes_text
from aisdata.model.digest import file_sha256
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding, summary_for
from aisdata.model.points import degrees, metres, per_value
from aisdata.model.units import UM_PER_FOOT, UM_PER_METRE
from aisdata.model.vocabulary import Severity

EGM96 = "EGM96"
_LARGEST_OFFSET_M = 10  # no tide gauge is this far from the geoid


class Heights:
    """The height steps of one batch."""

    def __init__(self, options: ConversionOptions) -> None:
        self._geoid = options.geoid
        self._accuracy_m = options.height_model_accuracy or math.nan
        self._offset = _read_offset(options.height_offset) if options.height_offset else None
        self._derived = self._shifted = 0
        self.geoid_sha256 = ""
        if self._geoid:
            try:
                self.geoid_sha256 = file_sha256(self._geoid)
            except OSError as error:
                raise InputError(f"cannot read the geoid {self._geoid}: {error.strerror}") from None
            geoid.grid_undulation_m(self._geoid, 0, 0)  # refuse a wrong file before any work
        self._model = self._geoid.stem if self._geoid else EGM96

    @property
    def assumptions(self) -> list[str]:
        notes = []
        if self._derived:
            error = self._error_text(self._accuracy_m if self._geoid else geoid.EGM96_ACCURACY_M)
            notes.append(
                "Where there was no elevation, it was derived from the ellipsoidal height by "
                f"the geoid {self._model}, {error}."
            )
        if self._offset and self._shifted:
            datum, offset_um = self._offset
            notes.append(
                f"Elevations on {datum} were taken to {EGM96} by adding "
                f"{offset_um / UM_PER_METRE:g} m, {self._error_text(self._accuracy_m)}."
            )
        elif self._offset:
            notes.append(f"No elevation is on {self._offset[0]}, so the offset was not used.")
        return notes

    def record(self) -> dict[str, Any]:
        record: dict[str, Any] = {"derived": self._derived, "offset": self._shifted}
        if self._derived or self._geoid:
            record |= {"geoid": self._model, "sha256": self.geoid_sha256 or geoid.egm96_sha256()}
        return record

    def convert(self, points: pd.DataFrame, operation_error_m: Floats) -> list[Finding]:
        """Change the table in place. Its positions and ellipsoidal heights are on WGS 84."""
        if self._offset:
            self._add_offset(points, *self._offset)
        wanted = points["elevation_um"].isna() & points["ellipsoidal_height_um"].notna()
        if not wanted.any():
            return []
        latitude, longitude = degrees(points["latitude_uas"]), degrees(points["longitude_uas"])
        rows: Mask = wanted.to_numpy() & (np.abs(latitude) <= 90) & (np.abs(longitude) <= 180)
        undulation_m = np.full(len(points), np.nan)
        if self._geoid:
            undulation_m[rows] = geoid.grid_undulation_m(
                self._geoid, latitude[rows], longitude[rows]
            )
        else:
            undulation_m[rows] = geoid.egm96_undulation_m(latitude[rows], longitude[rows])
        derived = ~np.isnan(undulation_m)
        elevation_m = metres(points["ellipsoidal_height_um"]) - np.round(undulation_m, 3)
        budget.set_rows(points, "elevation_um", derived, elevation_m)
        points["vertical_datum"] = points["vertical_datum"].mask(derived, self._model)
        model_error_m = self._accuracy_m if self._geoid else geoid.EGM96_ACCURACY_M
        budget.add_error(
            points, budget.VERTICAL, derived, combined(model_error_m, operation_error_m)
        )
        self._derived += int(derived.sum())
        message = f"the point is outside the geoid {self._model}; give a grid that covers it"
        return summary_for(
            points[rows & ~derived], "outside-geoid", Severity.ERROR, message, "elevation"
        )

    def _add_offset(self, points: pd.DataFrame, datum: str, offset_um: int) -> None:
        on_datum = points["vertical_datum"].str.casefold() == datum.casefold()
        rows = (on_datum & points["elevation_um"].notna()).to_numpy()
        points["elevation_um"] += rows * offset_um
        points["undulation_um"] -= rows * offset_um  # so that h = H + N still holds
        points["vertical_datum"] = points["vertical_datum"].mask(rows, EGM96)
        if (based := rows & points["attributes"].str.contains('"base_elevation_').to_numpy()).any():
            points.loc[based, "attributes"] = per_value(
                points.loc[based, "attributes"], lambda text: _raised_base(text, offset_um)
            )
        budget.add_error(points, budget.VERTICAL, rows, self._accuracy_m)
        self._shifted += int(rows.sum())

    @staticmethod
    def _error_text(error_m: float) -> str:
        if math.isnan(error_m):
            return "with unknown accuracy as --height-model-accuracy was not given"
        return f"whose error of {error_m:g} m is added to the vertical accuracy"


def _raised_base(text: str, offset_um: int) -> str:
    """An obstacle's base is on the same datum as its top."""
    attributes = attributes_of(text)
    for name, unit_um in (("base_elevation_m", UM_PER_METRE), ("base_elevation_ft", UM_PER_FOOT)):
        try:
            raised = Decimal(attributes[name]) + Decimal(offset_um) / unit_um
            attributes[name] = f"{round(raised, 3).normalize():f}"
        except (KeyError, InvalidOperation):
            continue  # absent, or no number, which the rules report
    return attributes_text(attributes)


def _read_offset(text: str) -> tuple[str, int]:
    datum, _, number = text.rpartition("=")
    try:
        offset_m = float(number)
    except ValueError:
        offset_m = math.nan
    if not datum.strip() or not abs(offset_m) <= _LARGEST_OFFSET_M:
        raise InputError(
            f"--height-offset is {text!r}; give the datum and the metres to add to its "
            f"elevations, at most {_LARGEST_OFFSET_M}, such as NAVD88=-0.72"
        )
    return datum.strip(), round(offset_m * UM_PER_METRE)
