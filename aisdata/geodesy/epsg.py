"""Operations from the EPSG database, each pinned as one pipeline."""

import math
import re
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyproj import CRS
from pyproj.crs import CoordinateOperation  # type: ignore[attr-defined]
from pyproj.exceptions import CRSError
from pyproj.transformer import TransformerGroup

from aisdata.geodesy import pipeline
from aisdata.geodesy.area import Area
from aisdata.geodesy.arrays import floats
from aisdata.geodesy.operation import Operation
from aisdata.geodesy.system import System, read_system, system_of
from aisdata.model.errors import InputError
from aisdata.model.points import WGS84_CRS

NEWEST_FRAME = "EPSG:9990"  # ITRF2020, to which WGS 84 (G2296) is aligned

_CODE = re.compile(r"(EPSG:\d+|PROJ:\w+)(\+(EPSG:\d+|PROJ:\w+))*", re.IGNORECASE)
_KEEPS_HEIGHT = ("+proj=push +v_3", "+proj=pop +v_3")


@dataclass(frozen=True)
class Candidate:
    """An operation as it is listed. Building it costs time, and needs its grids."""

    name: str
    description: str
    accuracy_m: float
    """NaN if unknown."""
    area: Area
    values: dict[str, Any] = field(repr=False)
    missing_grids: tuple[str, ...] = ()

    @classmethod
    def of(cls, operation: Operation) -> "Candidate":
        return cls(
            operation.name,
            operation.description,
            operation.accuracy_m,
            operation.area,
            operation.record(),
        )

    @property
    def rank(self) -> tuple[bool, float, float]:
        """Best first. An offshore area's box takes in land that it was never meant for."""
        name = self.area.name.lower()
        offshore = "offshore" in name and "onshore" not in name
        accuracy_m = math.inf if math.isnan(self.accuracy_m) else self.accuracy_m
        return offshore, accuracy_m, self.area.size_deg2

    @property
    def is_time_dependent(self) -> bool:
        values = self.values
        return pipeline.is_time_dependent(values.get("pipeline") or values.get("proj_pipeline", ""))

    def build(self) -> Operation:
        if self.missing_grids:
            raise InputError(
                f"{self.name} ({self.description}) needs the grid file "
                f"{' and '.join(self.missing_grids)}; put it in a folder and give "
                "--operations-dir, or choose another from `aisdata operations`"
            )
        return Operation(self.values, self.name)


def candidates(source: System, target: System, grids: Path | None = None) -> list[Candidate]:
    """Every operation that is not a ballpark one, best first."""
    found, hub = _found_by_proj(source, target, grids), read_system(NEWEST_FRAME)
    if not (target.is_plain_wgs84 or hub.same_datum(source) or hub.same_datum(target)):
        # Left alone, PROJ often reaches a realisation through WGS 84 as a whole, and loses metres.
        for onward in _found_by_proj(hub, target, grids)[:1]:
            found += [_chained(first, onward) for first in _found_by_proj(source, hub, grids)]
    return sorted(found, key=lambda candidate: candidate.rank)


def _found_by_proj(source: System, target: System, grids: Path | None) -> list[Candidate]:
    start = system_of(source.geodetic_crs, _geodetic_text(source))
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            group = TransformerGroup(start.crs, target.geodetic_crs, allow_ballpark=False)
    except IndexError:  # pyproj looks for the missing grid of a method that PROJ cannot compute
        return []
    found: dict[str, Candidate] = {}
    offered: list[Any] = [*group.transformers, *group.unavailable_operations]
    for each in offered:
        if text := each.to_proj4():
            candidate = _candidate(each, pipeline.steps_of(text), start, target, grids)
            found.setdefault(candidate.name, candidate)
    return sorted(found.values(), key=lambda candidate: candidate.rank)


def is_code(name: str) -> bool:
    return bool(_CODE.fullmatch(name))


def source_of(name: str) -> System:
    """The CRS that an EPSG operation converts: whichever end is not WGS 84."""
    _, start, end = _read(name)
    return end if start.is_plain_wgs84 else start


def by_code(
    name: str, source: System, target: System | None, grids: Path | None
) -> Candidate | None:
    """The operation, turned to start from `source`; None if neither end is on that datum.

    One that stops short, at ETRS89 say, is continued by the best operation from there.
    """
    operation, start, end = _read(name)
    steps = pipeline.steps_of(operation.to_proj4())
    if not _on_datum(source, start) or (start.is_plain_wgs84 and not source.is_plain_wgs84):
        start, end, steps = end, start, pipeline.inverted(steps)
    if not _on_datum(source, start) or start.is_plain_wgs84:
        return None
    first = _candidate(operation, steps, start, end, grids)
    if end.is_plain_wgs84 or (end.same_datum(target) if target else end.is_global):
        return first
    latitude_deg, longitude_deg = floats(*first.area.centre_deg)
    for onward in candidates(end, target or read_system(WGS84_CRS), grids):
        if not onward.missing_grids and onward.area.holds(latitude_deg, longitude_deg).all():
            return _chained(first, onward)
    raise InputError(
        f"{name} ({first.description}) ends on {end.crs.name}, from where no operation goes on "
        "to WGS 84; choose another from `aisdata operations`"
    )


def _on_datum(source: System, end: System) -> bool:
    return source.same_datum(end) if source.datum else source.ellipsoid.same_as(end.ellipsoid)


def _read(name: str) -> tuple[CoordinateOperation, System, System]:
    code = name.upper().split("+")[0]
    try:
        operation = CoordinateOperation.from_authority(*code.split(":"))
    except CRSError:
        raise InputError(
            f"{code} is not an EPSG operation; `aisdata operations CRS` lists them, "
            "and a CRS goes in --crs"
        ) from None
    described = operation.to_json_dict()
    ends = [described.get(key) for key in ("source_crs", "target_crs")]
    geodetic = all(end and end["type"] in ("GeographicCRS", "GeodeticCRS") for end in ends)
    if not (geodetic and operation.to_proj4()):
        raise InputError(
            f"{code} ({operation.name}) is not a datum transformation that PROJ can compute; "
            "choose another from `aisdata operations`"
        )
    start, end = (system_of(CRS(end), f"EPSG:{end['id']['code']}") for end in ends if end)
    return operation, start, end


def _candidate(
    operation: Any, steps: list[str], start: System, end: System, grids: Path | None
) -> Candidate:
    described = operation.to_json_dict()
    parts = [part for part in described.get("steps", [described]) if part["type"] != "Conversion"]
    description = " + ".join(part["name"] for part in parts)
    name = "+".join(_codes(described) or [code for part in parts for code in _codes(part)])
    # PROJ holds the height back between two-dimensional systems; an ellipsoidal one must move.
    steps = [step for step in steps if step.removeprefix("+inv ") not in _KEEPS_HEIGHT]
    whole = pipeline.to_native(start) + steps + pipeline.inverted(pipeline.to_native(end))
    text, missing = _with_grids(pipeline.joined(whole), grids)
    area = Area.of(operation.area_of_use)
    accuracy_m = round(operation.accuracy, 6) if operation.accuracy >= 0 else None
    values = {
        "name": name or description,
        "description": description,
        "crs": start.text,
        "frame": "" if end.is_plain_wgs84 else end.geodetic_crs.name,
        "accuracy_m": accuracy_m,
        "area": area.bounds,
        "area_name": area.name,
    }
    null = not steps and start.meridian_deg == end.meridian_deg
    values |= {"method": "null"} if null else {"method": "pipeline", "pipeline": text}
    stated_m = math.nan if accuracy_m is None else accuracy_m
    return Candidate(name or description, description, stated_m, area, values, missing)


def _codes(described: dict[str, Any]) -> list[str]:
    identifier = described.get("id", {})
    authority = re.findall(r"\w+", identifier.get("authority", ""))  # INVERSE(EPSG) and the like
    return [f"{authority[-1]}:{identifier['code']}"] if authority else []


def _chained(first: Candidate, second: Candidate) -> Candidate:
    steps = [
        step
        for part in (first, second)
        for step in pipeline.steps_of(part.values.get("pipeline", ""))
    ]
    accuracy_m = round(first.accuracy_m + second.accuracy_m, 6)  # as PROJ adds them
    name, description = f"{first.name}+{second.name}", f"{first.description} + {second.description}"
    values = first.values | {
        "name": name,
        "description": description,
        "frame": second.values["frame"],
        "accuracy_m": None if math.isnan(accuracy_m) else accuracy_m,
        "method": "pipeline",
        "pipeline": pipeline.joined(steps),
    }
    area = min(first.area, second.area, key=lambda each: each.size_deg2)
    values |= {"area": area.bounds, "area_name": area.name}
    missing = first.missing_grids + second.missing_grids
    return Candidate(name, description, accuracy_m, area, values, missing)


def _geodetic_text(system: System) -> str:
    codes = _codes(system.geodetic_crs.to_json_dict())
    return codes[0] if codes else system.geodetic_crs.to_wkt()


def _with_grids(text: str, folder: Path | None) -> tuple[str, tuple[str, ...]]:
    """The pipeline with the office's own copy of each grid, and the grids that nobody has."""
    missing = []
    for name in dict.fromkeys(pipeline.grid_names(text)):
        copies = (folder / other for other in _spellings(name)) if folder else ()
        if copy := next((path for path in copies if path.is_file()), None):
            text = text.replace(f"={name}", f'="{copy.resolve()}"')
        elif not pipeline.find_grid(name):
            missing.append(name)
    return text, tuple(missing)


def _spellings(grid: str) -> Iterator[str]:
    """PROJ's name for a grid, then those under which its agency publishes it."""
    yield grid
    if database := pipeline.find_grid("proj.db"):
        query = (
            "SELECT original_grid_name, old_proj_grid_name FROM grid_alternatives "
            "WHERE proj_grid_name = ?"
        )
        with closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as connection:
            rows = connection.execute(query, (grid,)).fetchall()
        # Only NTv2 files are sure to hold the same shifts as PROJ's own copy.
        yield from (name for row in rows for name in row if name and name.lower().endswith(".gsb"))
