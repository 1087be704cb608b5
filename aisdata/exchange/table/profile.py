"""Profiles: how one sender's table is read, where its headings do not say enough."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from aisdata.exchange.table.headings import Meaning, field_named, heading_key
from aisdata.model.crc import CrcAlgorithm, crc_algorithm
from aisdata.model.errors import InputError
from aisdata.model.length import length_unit
from aisdata.shipped import FORMATS


@dataclass(frozen=True)
class Cell:
    """Where a field's text comes from."""

    heading: str = ""
    value: str = ""
    """The same text for every row, in place of a heading."""
    otherwise: str = ""
    """The heading to read where the first one's cell is empty."""
    pattern: str = ""
    """Only the match is read, or its first group."""
    values: Mapping[str, str] = field(default_factory=dict)
    """The sender's codes and their meanings. `*` stands for any other."""
    unit: str = ""


Fields = Sequence[tuple[Meaning, Cell]]


@dataclass(frozen=True)
class PointProfile:
    """One of the points that a row gives."""

    fields: Fields = ()
    when: Cell | None = None
    """The point is made only where this text is not empty."""


@dataclass(frozen=True)
class RowCrc:
    """A sender's own CRC over some cells of each row, exactly as they are written."""

    heading: str
    algorithm: CrcAlgorithm
    fields: Sequence[str]
    separator: str = ""
    trailing_separator: bool = False


@dataclass(frozen=True)
class Profile:
    name: str = ""
    description: str = ""
    match: Sequence[str] = ()
    """A shipped profile is chosen when a table has all of these headings."""
    headings: Sequence[str] = ()
    """For a table with no heading row."""
    packed: bool = False
    fields: Fields = ()
    points: Sequence[PointProfile] = (PointProfile(),)
    crc: RowCrc | None = None


def load_profile(name: str) -> Profile:
    """A shipped profile by its name, or the user's own by its path."""
    for profile in shipped_profiles():
        if profile.name == name:
            return profile
    if not name.lower().endswith(".toml"):
        names = ", ".join(profile.name for profile in shipped_profiles())
        raise InputError(f"there is no profile {name!r}; give a .toml file or one of: {names}")
    return _load(Path(name))


def matching_profile(headings: Sequence[str]) -> Profile | None:
    """The shipped profile that names most of these headings, of those that match."""
    keys = set(map(heading_key, headings))
    matching = [p for p in shipped_profiles() if keys >= set(map(heading_key, p.match))]
    return max(matching, key=lambda profile: len(profile.match), default=None)


@cache
def shipped_profiles() -> tuple[Profile, ...]:
    return tuple(_load(path) for path in sorted((FORMATS / "profiles").glob("*.toml")))


def _load(path: Path) -> Profile:
    try:
        data = _checked(
            tomllib.loads(path.read_text(encoding="utf-8-sig")),
            "the profile",
            description=str,
            match=list,
            headings=list,
            packed=bool,
            fields=dict,
            points=list,
            crc=dict,
        )
        return Profile(
            path.stem,
            data.get("description", ""),
            _texts(data.get("match", []), "match"),
            _texts(data.get("headings", []), "headings"),
            data.get("packed", False),
            _fields(data.get("fields", {})),
            [_point(point) for point in data.get("points") or [{}]],
            _crc(data["crc"]) if "crc" in data else None,
        )
    except (OSError, ValueError, re.error) as error:
        raise InputError(f"profile {path} cannot be read: {error}") from None


def _checked(table: Any, place: str, **types: type) -> dict[str, Any]:
    """A TOML table with only these keys, each of its type."""
    if not isinstance(table, dict):
        raise InputError(f"{place} must be a table of: {', '.join(types)}")
    for key, value in table.items():
        if key not in types:
            raise InputError(f"{place} has the unknown key {key!r}; use: {', '.join(types)}")
        if not isinstance(value, types[key]):
            raise InputError(f"{key} in {place} must be a {types[key].__name__}, not {value!r}")
    return table


def _texts(values: Any, place: str) -> list[str]:
    if not all(isinstance(value, str) for value in values):
        raise InputError(f"every value of {place} must be in quotes")
    return list(values)


def _point(table: Any) -> PointProfile:
    if not isinstance(table, dict):
        raise InputError("each of points must be a table, begun by [[points]]")
    when = table.pop("when", None)
    return PointProfile(_fields(table), None if when is None else _cell(when, "when"))


def _fields(table: dict[str, Any]) -> Fields:
    return [(field_named(name), _cell(source, name)) for name, source in table.items()]


def _cell(source: Any, place: str) -> Cell:
    if isinstance(source, str):
        source = {"heading": source}
    texts = dict.fromkeys(("heading", "value", "otherwise", "pattern", "unit"), str)
    table = _checked(source, place, values=dict, **texts)
    if bool(table.get("heading")) == ("value" in table):
        raise InputError(f"{place} needs either a heading or a value")
    re.compile(table.get("pattern", ""))
    _texts(table.get("values", {}).values(), place)
    if "unit" in table:
        table["unit"] = length_unit(table["unit"])
    return Cell(**table)


def _crc(table: dict[str, Any]) -> RowCrc:
    _checked(
        table,
        "crc",
        heading=str,
        algorithm=str,
        fields=list,
        separator=str,
        trailing_separator=bool,
    )
    if not (table.get("heading") and _texts(table.get("fields", []), "fields")):
        raise InputError("crc needs its heading, and as fields the headings that it covers")
    table["algorithm"] = crc_algorithm(table.get("algorithm", "crc-32q"))
    return RowCrc(**table)
