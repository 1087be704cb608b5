"""The conversion of one delivery to WGS 84, chunk by chunk, and its record.

Points that are on WGS 84 already cost nothing: pyproj is imported only when it has work to do.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from aisdata.geodesy import budget, replay
from aisdata.geodesy.accuracy import MAP_ERROR_M, map_accuracy_m
from aisdata.geodesy.arrays import Floats, Mask
from aisdata.geodesy.coordinates import OWN_VELOCITY, Coordinates
from aisdata.geodesy.heights import Heights
from aisdata.geodesy.options import ConversionOptions, names_file
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.finding import SUMMARY_FROM, Finding, findings_for, summary_for
from aisdata.model.points import POSITION, UNCONVERTED, WGS84_CRS, integers, metres
from aisdata.model.units import UAS_PER_DEGREE
from aisdata.model.vocabulary import Severity

if TYPE_CHECKING:
    from aisdata.geodesy.route import Outcome, Route

_PLAIN_WGS84 = {WGS84_CRS, "EPSG:4979", "OGC:CRS84", "WGS84", "WGS 84"}


class NoCrsError(InputError):
    """Grid or geocentric coordinates whose CRS nobody has stated."""


class Converter:
    """One for each delivery: the operations chosen for its first points hold for the rest.

    `operations` names, by CRS, the operation that the format calls for unless the user names one.
    """

    def __init__(
        self,
        options: ConversionOptions | None = None,
        operations: Mapping[str, str] | None = None,
    ) -> None:
        self._called_for = {} if operations is None else operations
        self._replayed: Mapping[str, Any] | None = None
        self._routes: dict[str, Route] = {}
        self._untouched: dict[str, int] = {}
        self._notes: dict[str, None] = {}
        options = options or ConversionOptions()
        if options.replay:
            self._follow(replay.read_record(options))
        else:
            self._use(options)

    @classmethod
    def replaying(cls, record: Mapping[str, Any]) -> Self:
        """A converter that does what `record()` says was done, whatever EPSG offers today."""
        converter = cls()
        converter._follow(record)
        return converter

    @property
    def assumptions(self) -> list[str]:
        """What was taken for granted so far, one statement each."""
        notes = [*self._notes]
        for route in self._routes.values():
            notes += route.assumptions
        if self._untouched and (frame := self.options.target_frame):
            notes.append(
                f"Points on WGS 84 with no stated realisation stand for {frame} as they are."
            )
        if self.options.operation and not any(each.operations for each in self._routes.values()):
            notes.append(f"No point needed the operation {self.options.operation}.")
        return list(dict.fromkeys(notes + self._heights.assumptions))

    def record(self) -> dict[str, Any]:
        """The provenance of the conversion so far, as JSON values."""
        sources = [
            {"stated_crs": stated, "crs": self._crs_of(stated), "points": count, "operations": []}
            for stated, count in self._untouched.items()
        ] + [
            {"stated_crs": stated, "crs": route.system.text if route.system else ""}
            | route.record()
            for stated, route in self._routes.items()
        ]
        versions = {}
        if self._routes or self.options.geoid:
            from aisdata.geodesy.planning import library_versions

            versions = library_versions()
        return {
            "options": replay.options_json(self.options),
            "sources": sources,
            "heights": self._heights.record(),
            "versions": versions,
        }

    def convert(self, points: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
        """The same rows on WGS 84. One that cannot be converted has an error and no position."""
        given = Coordinates.of(points, velocities=self.options.velocity == OWN_VELOCITY)
        table = points.drop(columns=list(UNCONVERTED), errors="ignore")
        placed = given.has_position
        if scale := self.options.map_scale:
            budget.no_better_than(table, placed, map_accuracy_m(scale))
            self._notes[
                f"Points digitised at 1:{scale} were taken to be good to {map_accuracy_m(scale):g}"
                f" m at best, which is {MAP_ERROR_M * 1000:g} mm on the map."
            ] = None
        findings, error_m = [], np.zeros((2, len(table)))  # horizontal, vertical
        codes, distinct = pd.factorize(points["crs"]) if "crs" in points else (0, [""])
        for code, stated in enumerate(distinct):
            if (rows := placed & (codes == code)).any():
                findings += self._convert_rows(table, rows, stated, given.rows(rows), error_m)
        budget.add_error(table, budget.HORIZONTAL, placed, error_m[0])
        return table, findings + self._heights.convert(table, error_m[1])

    def _use(self, options: ConversionOptions) -> None:
        options.check()
        self.options = options
        self._heights = Heights(options)
        self._timed = any((options.plate, options.velocity, options.epoch and options.target_epoch))
        other_crs = (options.crs or WGS84_CRS).upper() not in _PLAIN_WGS84
        if self._timed or other_crs or options.target_frame:
            from aisdata.geodesy.planning import check_options

            check_options(options)

    def _follow(self, record: Mapping[str, Any]) -> None:
        self._use(replay.recorded_options(record))
        if self.options.geoid and record["heights"].get("sha256") != self._heights.geoid_sha256:
            raise InputError(f"the geoid {self.options.geoid} is not the recorded one; restore it")
        self._replayed = {source["stated_crs"]: source for source in record["sources"]}

    def _crs_of(self, stated: str) -> str:
        return stated or self.options.crs or WGS84_CRS

    def _convert_rows(
        self, table: pd.DataFrame, rows: Mask, stated: str, given: Coordinates, error_m: Floats
    ) -> list[Finding]:
        self._note_silence(stated, given)
        if self._needs_nothing(stated, given):
            self._untouched[stated] = self._untouched.get(stated, 0) + int(rows.sum())
            return []
        try:
            route = self._route(stated)
        except _UnusableCrsError as error:
            for name in POSITION:
                table[name] = table[name].mask(rows)
            return summary_for(
                table[rows], "crs-unusable", Severity.ERROR, str(error), "crs", stated
            )
        outcome = route.convert(given)
        self._note_forms(route, given)
        _write(table, rows, outcome)
        if route.system and route.system.vertical_datum:
            bare = rows & (table["vertical_datum"] == "") & table["elevation_um"].notna()
            table["vertical_datum"] = table["vertical_datum"].mask(
                bare, route.system.vertical_datum
            )
        error_m[:, rows] = outcome.accuracy_m, outcome.vertical_accuracy_m
        return _findings(table, rows, given, outcome)

    def _note_silence(self, stated: str, given: Coordinates) -> None:
        if stated or self.options.crs or self.options.operation:
            return
        if not given.has_angles.all():
            raise NoCrsError(
                f"the position {given.text(int(given.has_angles.argmin()))} means nothing without "
                "its coordinate system, and the file names none; give --crs, such as EPSG:25832"
            )
        self._notes["No CRS was stated, so latitude and longitude were taken as WGS 84."] = None

    def _note_forms(self, route: "Route", given: Coordinates) -> None:
        if route.system and route.system.is_grid and (given.has_grid & given.has_angles).any():
            note = f"As the CRS is {route.system.label}, the latitudes and longitudes beside the "
            self._notes[note + "eastings and northings were not used."] = None

    def _needs_nothing(self, stated: str, given: Coordinates) -> bool:
        names = {self._crs_of(stated).upper(), (self.options.crs or WGS84_CRS).upper()}
        asked = self._timed or self.options.operation or stated in self._called_for
        return names <= _PLAIN_WGS84 and not asked and bool(given.has_angles.all())

    def _route(self, stated: str) -> "Route":
        if stated not in self._routes:
            self._routes[stated] = self._plan(stated)
        return self._routes[stated]

    def _plan(self, stated: str) -> "Route":
        from aisdata.geodesy import planning, system

        if stated:
            if names_file(stated):
                raise _UnusableCrsError(
                    f"the CRS {stated[:80]!r} names a file, which received data may not open; "
                    "have it give a code, such as EPSG:4230"
                )
            try:
                system.read_system(stated)
            except InputError as error:
                raise _UnusableCrsError(str(error)) from None
            planning.refuse_contradiction(stated, self.options)
        if self._replayed is not None:
            if stated not in self._replayed:
                raise _UnusableCrsError("the replayed record has no such CRS; convert it anew")
            return planning.replan(self._replayed[stated], self.options)
        crs = self._crs_of(stated)
        if not (stated or self.options.crs) and self.options.operation:
            crs = planning.implied_crs(self.options)
            self._notes[
                "No CRS was stated, so the points were taken to be in that of the operation: "
                f"{system.read_system(crs).label if crs else 'a local grid'}."
            ] = None
        try:
            called_for = self._called_for.get(stated)
            return planning.plan(crs, self.options, called_for, by_file=bool(stated))
        except RefusedError as error:
            if not stated:
                raise
            raise _UnusableCrsError(str(error)) from None


class _UnusableCrsError(Exception):
    """A CRS that the file states fails its own rows, and not the whole delivery."""


def _spread(rows: Mask, values: Any, elsewhere: Any) -> Any:
    """Values for some rows, as an array over all of them."""
    whole = np.full(len(rows), elsewhere)
    whole[rows] = values
    return whole


def _write(table: pd.DataFrame, rows: Mask, outcome: "Outcome") -> None:
    # A double holds every angle and length exactly enough for a null operation to change none.
    angles = {"latitude_uas": outcome.latitude_deg, "longitude_uas": outcome.longitude_deg}
    for name, angle_deg in angles.items():
        values = integers(_spread(rows, angle_deg, np.nan), UAS_PER_DEGREE)
        table[name] = values if rows.all() else table[name].mask(rows, values)
    stated_m, height_m = (
        metres(table["ellipsoidal_height_um"]),
        _spread(rows, outcome.height_m, np.nan),
    )
    if (rows & ~(np.isnan(stated_m) & np.isnan(height_m))).any():
        budget.set_rows(table, "ellipsoidal_height_um", rows, height_m)
    # An undulation is measured from the same ellipsoid, and changes with the height.
    if table["undulation_um"].notna().any():
        undulation_m = metres(table["undulation_um"]) + (height_m - stated_m)
        budget.set_rows(table, "undulation_um", rows & ~np.isnan(stated_m), undulation_m)
    for converted, name in outcome.operations:
        table["operation"] = table["operation"].mask(_spread(rows, converted, False), name)


def _findings(
    table: pd.DataFrame, rows: Mask, given: Coordinates, outcome: "Outcome"
) -> list[Finding]:
    findings = []
    for some, rule, severity, message in outcome.problems:
        if not some.any():
            continue
        places = np.flatnonzero(some).tolist()
        points = table[_spread(rows, some, False)]
        if len(places) >= SUMMARY_FROM:
            first = given.text(places[0])
            text = f"the position (the first is {first}) {message}"
            findings += summary_for(points, rule, severity, text, "position", first)
            continue
        for number, place in enumerate(places):
            value = given.text(place)
            point = points.iloc[[number]]
            findings += findings_for(point, rule, severity, f"{value} {message}", "position", value)
    return findings
