"""The way of one CRS's points to WGS 84: inverse projection, operation, move in time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from aisdata.geodesy import frames, selection
from aisdata.geodesy.accuracy import combined
from aisdata.geodesy.arrays import Floats, Mask
from aisdata.geodesy.coordinates import VELOCITY_ATTRIBUTES, Coordinates
from aisdata.geodesy.methods import Position
from aisdata.geodesy.operation import Operation
from aisdata.geodesy.options import ConversionOptions
from aisdata.geodesy.selection import NOWHERE, Selection
from aisdata.geodesy.system import System
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.vocabulary import Severity

_NEAR_THE_GROUND_M = 20_000


class Problem(NamedTuple):
    rows: Mask
    rule: str
    severity: Severity
    message: str
    """Follows the position, or the words `the position`."""


class Outcome:
    """The results, NaN until a row has been converted."""

    def __init__(self, count: int, problems: list[Problem]) -> None:
        self.latitude_deg: Floats = np.full(count, np.nan)
        self.longitude_deg: Floats = np.full(count, np.nan)
        self.height_m: Floats = np.full(count, np.nan)
        self.accuracy_m: Floats = np.full(count, np.nan)
        """What the conversion adds, at 95 %; NaN if unknown."""
        self.vertical_accuracy_m: Floats = np.full(count, np.nan)
        self.operations: list[tuple[Mask, str]] = []
        self.problems = problems


class Route:
    """`system` is None for a local grid, which only a plane operation can convert."""

    def __init__(
        self,
        system: System | None,
        options: ConversionOptions,
        named: Sequence[Operation] | None = None,
    ) -> None:
        self.system = system
        self._options = options
        self._epoch = frames.operation_epoch(system, options)
        self._motion = frames.Motion(options) if options.plate or options.velocity else None
        self._selection = Selection(named) if named else None
        if named is None and system and frames.targets(system, options):
            self._selection = _unnamed_selection(system, options)
        self._plane = next((each.method.from_plane for each in named or ()), None)
        if len(named or ()) > 1 and any(each.method.from_plane for each in named or ()):
            raise InputError("a plane operation cannot share a batch with others; name it alone")
        self._lets_through = options.allow_outside_area or bool(
            named and all(each.warns_outside for each in named)
        )
        self._label = system.label if system else "a local grid"
        self._is_grid = system is None or system.is_grid
        self._notes: dict[str, None] = {}
        self._points = self._overridden = 0

    @property
    def operations(self) -> list[Operation]:
        return self._selection.chosen if self._selection else []

    @property
    def assumptions(self) -> list[str]:
        notes = [*(self._selection.assumptions if self._selection else ()), *self._notes]
        frame = frames.target_frame(self._options)
        if frame and self.operations and not all(each.frame for each in self.operations):
            notes.append(
                f"The way from {self._label} reaches WGS 84 only as a whole, which is within "
                f"about 2 m of {frame.crs.name}; the results stand for that frame as they are."
            )
        if self.system and not (self.system.is_wgs84 or self._selection):
            notes.append(f"{self.system.geodetic_crs.name} stands for WGS 84 as it is.")
        timed = self._motion or any(each.is_time_dependent for each in self.operations)
        if self._options.epoch and self.operations and not timed:
            notes.append(f"The way from {self._label} takes no notice of the epoch.")
        for each in self.operations:
            if np.isnan(each.accuracy_m):
                notes.append(
                    f"The accuracy of the operation {each.name} is unknown, and so is that of "
                    f"its results{f' ({each.description})' if each.description else ''}."
                )
            if each.frame:
                when = f", computed at epoch {self._epoch}" if each.is_time_dependent else ""
                notes.append(f"The results of {each.name} are in {each.frame}{when}.")
        return notes + ([self._motion.assumption] if self._motion else [])

    def record(self) -> dict[str, Any]:
        return {
            "name": self.system.crs.name if self.system else "local grid",
            "wkt": self.system.crs.to_wkt() if self.system else None,
            "points": self._points,
            "points_outside_area": self._overridden,
            "operations": [operation.record() for operation in self.operations],
        }

    def convert(self, given: Coordinates) -> Outcome:
        """Every row has a position in some form."""
        latitude, longitude, height = self.geodetic(given)
        known, count = np.isfinite(latitude), len(latitude)
        inside = self._in_grid_area(latitude, longitude)
        places = np.where(inside, 0, NOWHERE)
        if self._selection:
            north = np.where(inside, latitude, np.nan)
            places = self._selection.assign(north, longitude, self._epoch)
        outside = known & (places == NOWHERE)
        problems = self._refusals(given, ~known, outside, inside)
        if self._lets_through and outside.any():
            places[outside] = self._places_regardless(latitude[outside], longitude[outside])
            self._overridden += int(outside.sum())
        outcome = Outcome(count, problems)
        for place, operation in enumerate(self.operations or [None]):
            if (rows := places == place).any():
                self._apply(operation, rows, (latitude, longitude, height), given, outcome)
        outcome.accuracy_m[outside] = outcome.vertical_accuracy_m[outside] = np.nan
        self._points += count
        return outcome

    def geodetic(self, given: Coordinates) -> Position:
        """Degrees from Greenwich on the source datum. NaN where a row has no such position."""
        if self._plane:
            return (*self._plane(given.easting, given.northing), given.height_m)
        assert self.system
        return geodetic(self.system, given)

    def _apply(
        self,
        operation: Operation | None,
        rows: Mask,
        source: Position,
        given: Coordinates,
        outcome: Outcome,
    ) -> None:
        latitude, longitude, stated_m = (values[rows] for values in source)
        # A kilometre of unknown height moves the horizontal result by a few centimetres.
        height = np.nan_to_num(stated_m, nan=operation.site_height_m if operation else 0)
        errors_m, names = np.zeros(2), []
        if operation:
            latitude, longitude, height = operation.to_wgs84(
                latitude, longitude, height, self._epoch
            )
            errors_m = np.array([operation.accuracy_m, operation.vertical_accuracy_m])
            names.append(operation.name)
        carried, failed = ~np.isnan(stated_m + height), rows.copy()
        failed[rows] = np.isnan(latitude)
        if self._motion:
            latitude, longitude, height = self._motion.move(
                latitude, longitude, np.nan_to_num(height), given.velocity_mm_per_year[rows]
            )
            errors_m = combined(errors_m, self._motion.accuracy_m)
            names.append(self._motion.name)
        outcome.latitude_deg[rows], outcome.longitude_deg[rows] = latitude, longitude
        outcome.height_m[rows] = np.where(carried, height, np.nan)
        outcome.accuracy_m[rows], outcome.vertical_accuracy_m[rows] = errors_m
        done = rows & np.isfinite(outcome.latitude_deg)
        projection = [f"inverse projection of {self._label}"] if self._is_grid else []
        outcome.operations.append((done, ", ".join(names or projection)))
        if (unmoved := rows & ~done & ~failed).any():
            message = f"has no usable velocity; give {', '.join(VELOCITY_ATTRIBUTES)}"
            outcome.problems.append(Problem(unmoved, "conversion-failed", Severity.ERROR, message))
        if operation:
            self._report(operation, failed, done & ~np.isnan(source[2]), outcome)

    def _report(self, operation: Operation, failed: Mask, high: Mask, outcome: Outcome) -> None:
        message = f"cannot be converted by {operation.name}: {operation.method.limit}"
        outcome.problems.append(Problem(failed, "conversion-failed", Severity.ERROR, message))
        if not operation.method.carries_height:
            message = (
                f"loses its ellipsoidal height, as the operation {operation.name} is horizontal "
                "only; give an elevation, or use a Helmert operation"
            )
            outcome.problems.append(
                Problem(high, "height-not-converted", Severity.WARNING, message)
            )
        elif high.any() and operation.method.pipeline != "+proj=noop":
            note = f"Ellipsoidal heights were taken to be on the ellipsoid of {self._label}."
            self._notes[note] = None

    def _in_grid_area(self, latitude_deg: Floats, longitude_deg: Floats) -> Mask:
        if self.system and not self._plane:
            return self.system.serves(latitude_deg, longitude_deg)
        return np.isfinite(latitude_deg)

    def _places_regardless(self, latitude_deg: Floats, longitude_deg: Floats) -> Any:
        if not self._selection:
            return 0
        places = self._selection.assign(latitude_deg, longitude_deg, self._epoch)
        self._selection.choose_for_anywhere()
        return np.maximum(places, 0)

    def _refusals(
        self, given: Coordinates, unknown: Mask, outside: Mask, in_grid: Mask
    ) -> list[Problem]:
        if not (unknown | outside).any():
            return []
        mismatched = unknown & ~(given.has_grid if self._is_grid else given.has_angles)
        mismatched &= ~given.has_geocentric
        form = "easting and northing" if self._is_grid else "latitude and longitude"
        message = f"is not given as {form}, which {self._label} needs; check --crs"
        problems = [Problem(mismatched, "crs-mismatch", Severity.ERROR, message)]
        grid_area = f"the area of {self._label}, {self.system.area.box_text}" if self.system else ""
        operation_area = self._selection.area_text if self._selection else ""
        cases = [
            (unknown & ~mismatched, "conversion-failed", f"is no place in {self._label}"),
            (outside & ~in_grid, "outside-area", f"is outside {grid_area}"),
            (outside & in_grid, "outside-area", f"is outside {operation_area}"),
        ]
        for rows, rule, fact in cases:
            severity = Severity.ERROR
            if rule == "outside-area" and self._lets_through:
                severity, fact = Severity.WARNING, f"{fact}, so its accuracy is unknown"
            for some, advice in self._advice(given, rows) if rows.any() else ():
                problems.append(Problem(some, rule, severity, f"{fact}; {advice}"))
        return problems

    def _advice(self, given: Coordinates, rows: Mask) -> list[tuple[Mask, str]]:
        """The rows by the first slip that would bring each inside."""
        slips = list(given.rows(rows).slips().items())
        if self.system and self.system.crs.is_projected:
            # The easting of the middle of the zone begins with the zone's number.
            middle = np.nan_to_num(self.system.to_grid(*self.system.area.centre_deg)[0], posinf=0)
            easting = given.easting[rows] % 1e6 + middle // 1e6 * 1e6
            question = "is the easting's zone prefix missing, or that of another zone?"
            slips.append((question, replace(given.rows(rows), easting=easting)))
        advice, left = [], rows.copy()
        for question, undone in slips:
            latitude, longitude, _ = self.geodetic(undone)
            mended = np.zeros_like(rows)
            mended[rows] = self._in_grid_area(latitude, longitude)
            if self._selection:
                mended[rows] &= self._selection.holds(latitude, longitude)
            advice.append((mended & left, question))
            left = left & ~mended
        return [*advice, (left, "check the coordinates, --crs and --operation")]


def geodetic(system: System, given: Coordinates) -> Position:
    """Each row's position on the system's own datum, from the form that the system calls for."""
    if system.is_grid:
        latitude, longitude = system.from_grid(given.easting, given.northing)
        preferred = given.has_grid
    else:
        latitude, longitude = system.from_angles(given.latitude, given.longitude)
        preferred = given.has_angles & (not system.crs.is_geocentric)
    height = given.height_m.copy()
    if (rows := given.has_geocentric & ~preferred).any():
        north, east, up = system.ellipsoid.geodetic(given.geocentric_m[rows])
        # Far from the ground, a digit is missing or the unit is not the metre.
        latitude[rows] = np.where(np.abs(up) < _NEAR_THE_GROUND_M, north, np.nan)
        longitude[rows], height[rows] = east, up
    return latitude, longitude, height


def _unnamed_selection(system: System, options: ConversionOptions) -> Selection:
    candidates = selection.candidates_for(system, options)
    if any(not each.missing_grids for each in candidates):
        return Selection([], candidates)
    if options.allow_ballpark:
        return Selection([selection.ballpark(system)])
    lacking = f" without the grid {candidates[0].missing_grids[0]}" if candidates else ""
    raise RefusedError(
        f"no operation is known from {system.label} to WGS 84{lacking}, and ignoring the datum "
        "may cost hundreds of metres; name one with --operation, derive one with `aisdata fit`, "
        "or accept an unknown accuracy with --allow-ballpark"
    )
