"""What a recipe reads: its typed values, and its parents. What it takes from each is noted."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from aisdata.geodesy.accuracy import CONFIDENCE_PCT, at_confidence
from aisdata.geodesy.budget import HORIZONTAL, Columns
from aisdata.geodesy.constructions import Place
from aisdata.model.attributes import attributes_of
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.length import parse_length
from aisdata.model.option import flag
from aisdata.model.points import POSITION, RECORD, point_label
from aisdata.model.units import UAS_PER_DEGREE, UM_PER_METRE
from aisdata.model.vocabulary import Kind

Version = dict[str, Any]
"""A row of `read_versions`, with its id as `version`. Unknown is None."""

_NUMBER = r"[0-9]{1,3}(?:[.,][0-9]{1,20})?"
_SIXTIETHS = r"[0-5]?[0-9](?:[.,][0-9]{1,20})?"
_ANGLES = (
    re.compile(rf"(?P<d>{_NUMBER}) ?°?"),
    re.compile(rf"(?P<s>{_NUMBER}) ?[\"″]"),
    re.compile(rf"(?P<d>[0-9]{{1,3}})(?:° ?|[ :])(?P<m>{_SIXTIETHS})['′]?"),
    re.compile(
        rf"(?P<d>[0-9]{{1,3}})(?:° ?|[ :])(?P<m>[0-5]?[0-9])"
        rf"(?:['′] ?|[ :])(?P<s>{_SIXTIETHS})[\"″]?"
    ),
)
_PER_DEGREE = {"d": 1, "m": 60, "s": 3600}
# Their signals are aligned to a declination of their own, which the local variation is not.
_ALIGNED = (Kind.VOR, Kind.TACAN, Kind.LOCALIZER)


def versions_of(table: pd.DataFrame) -> list[Version]:
    return [*table.assign(version=table.index).to_dict("records")]


def value_of(version: Version, name: str) -> Any:
    """A column, or an attribute as a number if it is one. None where there is none."""
    if name in RECORD:
        return version[name]
    text = attributes_of(version["attributes"]).get(name)
    try:
        return number if text and math.isfinite(number := float(text)) else text
    except ValueError:
        return text


class Parent:
    def __init__(self, version: Version) -> None:
        self.version = version
        self.label = point_label(version)
        self.key: int = version["point_id"]
        self.used: set[str] = set()

    def value(self, name: str) -> Any:
        self.used.add(name)
        return value_of(self.version, name)

    def number(self, name: str) -> float:
        """NaN where there is none."""
        if isinstance(value := self.value(name), str):
            raise RefusedError(f"{name} of {self.label} is {value!r}, no number; correct it first")
        return math.nan if value is None else float(value)

    def metres(self, column: str) -> float:
        return self.number(column) / UM_PER_METRE

    def accuracy_m(self, columns: Columns = HORIZONTAL) -> float:
        """At 95 %."""
        stated_m, level_pct = self.metres(columns.accuracy), self.number(columns.confidence)
        at_95_m = at_confidence(stated_m or math.nan, level_pct, CONFIDENCE_PCT, columns.dimensions)
        return float(at_95_m)

    def place(self) -> Place:
        return Place(*(self.number(name) / UAS_PER_DEGREE for name in POSITION))


class Givens:
    """Reads a recipe's values, and gathers its observations with their errors at 95 %."""

    def __init__(self, inputs: Mapping[str, str], parents: Mapping[str, Version]) -> None:
        self.inputs = inputs
        self.parents = {role: Parent(version) for role, version in parents.items()}
        self.observations: dict[str, tuple[float, float]] = {}
        self.assumptions: list[str] = []
        self.unstated_error = 0.0

    def parent(self, role: str) -> Parent:
        if role not in self.parents:
            raise InputError(f"name a point with {flag(role)}")
        return self.parents[role]

    def text(self, name: str) -> str:
        if name not in self.inputs:
            raise InputError(f"this construction needs {flag(name)}")
        return self.inputs[name]

    def choice(self, *choices: str) -> str:
        if (chosen := self.inputs.get("choose", "").lower()) not in ("", *choices):
            raise InputError(f"--choose is {chosen!r}; give {' or '.join(choices)}")
        return chosen

    def length_m(self, name: str, longest_m: float) -> float:
        text = self.text(name)
        try:
            length_m = parse_length(text) / UM_PER_METRE
        except InputError:
            raise InputError(
                f"{flag(name)} is {text!r}; give a number with a decimal point and its unit, such "
                "as 12.5NM or 1500m"
            ) from None
        if not 0 <= length_m <= longest_m:
            raise InputError(f"{flag(name)} is {text!r}; give from 0 to {longest_m:,.0f} m")
        return length_m

    def angle_deg(self, name: str, largest_deg: float, text: str | None = None) -> float:
        for spelling in _ANGLES:
            if match := spelling.fullmatch((self.text(name) if text is None else text).strip()):
                parts = match.groupdict().items()
                angle_deg = sum(float(v.replace(",", ".")) / _PER_DEGREE[k] for k, v in parts)
                if angle_deg <= largest_deg:
                    return angle_deg
        raise InputError(
            f"{flag(name)} is {self.text(name)!r}; give from 0 to {largest_deg:g} degrees, as a "
            "decimal or as degrees, minutes and seconds with blanks between"
        )

    def error(self, name: str) -> float:
        if name not in self.inputs:
            exact = self.unstated_error == 0
            self.assume(
                f"With no {flag(name)}, "
                + (
                    "the values typed define the point exactly."
                    if exact
                    else "accuracy is unknown."
                )
            )
            return self.unstated_error
        is_angle = name in ("bearing_error", "zenith_error")
        error = self.angle_deg(name, 10) if is_angle else self.length_m(name, 10_000)
        if not error and self.unstated_error != 0:
            raise InputError(
                f"{flag(name)} 0 claims a perfect observation; leave it out if unknown"
            )
        return error

    def observe(self, name: str, value: float, error_name: str) -> None:
        self.observations[name] = (value, self.error(error_name))

    def observe_distance(self, name: str, longest_m: float) -> None:
        if not (distance_m := self.length_m(name, longest_m)):
            raise InputError(
                f"{flag(name)} is zero, which gives the parent's own place; correct it"
            )
        self.observe(name, distance_m, "distance_error")

    def observe_bearing(self, name: str, station: Parent) -> None:
        text = self.text(name)
        if (north := text[-1].upper()) not in "TM":
            raise InputError(
                f"{flag(name)} {text!r} does not say from which north; end it in T for true, or in "
                "M for the station's declination"
            )
        bearing_deg = self.angle_deg(name, 360, text[:-1])
        if north == "M":
            bearing_deg += self._declination_deg(station)
        self.observe(name, bearing_deg, "bearing_error")

    def assume(self, assumption: str) -> None:
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def _declination_deg(self, station: Parent) -> float:
        names = ["station_declination_deg"]
        if station.version["kind"] not in _ALIGNED:
            names.append("magnetic_variation_deg")
        for name in names:
            if abs(east_deg := station.number(name)) <= 180:
                self.assume(
                    f"Bearings from {station.label} were made true by its {name}, "
                    f"{abs(east_deg):g}° {'west' if east_deg < 0 else 'east'}."
                )
                return east_deg
        raise RefusedError(
            f"{station.label} has no usable {' or '.join(names)}; enter it, or give a true bearing"
        )
