"""A data catalogue: the accuracy, integrity, origination and resolution due to each point."""

import math
import tomllib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from aisdata.model.errors import InputError
from aisdata.model.units import UAS_PER_SECOND, UM_PER_METRE, nearest
from aisdata.model.vocabulary import Integrity, Kind, Origination, Use

PRODUCTS = ("aip", "arinc424", "uddf")
MANUAL_CLASSES = range(1, 10)
_PARTS = ("position", "elevation")
_UNCONFIRMED = (
    "origination",
    "manual_class",
    *_PARTS,
    *(f"{part}.{name}" for part in _PARTS for name in ("accuracy", "integrity", "resolution")),
)
_DEFAULT_PLACES = {"anywhere": (True, False), "at-aerodrome": (True,), "elsewhere": (False,)}
_RESOLUTION = {
    "position": ("resolution_arcsec", UAS_PER_SECOND),
    "elevation": ("resolution_m", UM_PER_METRE),
}


@dataclass(frozen=True, slots=True)
class PositionRequirement:
    accuracy_um: int
    confidence_pct: int
    integrity: Integrity
    resolution_uas: Mapping[str, int]
    """The step of the last published digit, for each of `PRODUCTS`."""


@dataclass(frozen=True, slots=True)
class ElevationRequirement:
    accuracy_um: int
    confidence_pct: int
    integrity: Integrity
    resolution_um: Mapping[str, int]
    """The step of the last published digit, for each of `PRODUCTS`."""


@dataclass(frozen=True, slots=True)
class Requirement:
    """What is due to one kind of point in one use."""

    kind: Kind
    use: str
    """`""` for a kind whose requirement is the same in every use."""
    position: PositionRequirement
    elevation: ElevationRequirement | None
    originations: tuple[Origination, ...]
    """Those allowed, the usual one first."""
    manual_class: int
    """The class in table 2-4 of the WGS 84 Implementation Manual."""
    unconfirmed: tuple[str, ...]
    """Figures that were not checked against the rule they stand for, such as `elevation`."""

    def integrity(self, has_elevation: bool) -> Integrity:
        """The class that sets a point's workflow: the stricter of those of its values."""
        if not has_elevation or self.elevation is None:
            return self.position.integrity
        return max(self.position.integrity, self.elevation.integrity, key=list(Integrity).index)


@dataclass(frozen=True)
class Catalogue:
    name: str
    version: str
    title: str
    by_use: Mapping[tuple[str, str], Requirement]
    """By kind and use, in the order of the file."""
    defaults: Mapping[tuple[str, bool], Requirement]
    """By kind and by whether the point belongs to an aerodrome."""

    def requirement(self, kind: str, use: str, at_aerodrome: bool) -> Requirement:
        """The requirement for this use, or the kind's default if the use has none of its own."""
        kind = Kind.parse(kind)
        return (use and self.by_use.get((kind, use))) or self.defaults[kind, at_aerodrome]

    def default_place(self, requirement: Requirement) -> str:
        """Where it applies to a point with no use, in the word of the file; `""` if nowhere."""
        places = tuple(
            p for p in (True, False) if self.defaults[requirement.kind, p] is requirement
        )
        return next((name for name, where in _DEFAULT_PLACES.items() if where == places), "")

    @classmethod
    def from_toml(cls, text: str) -> Self:
        """Read a catalogue, which must cover every kind of point."""
        try:
            document = tomllib.loads(text.removeprefix("\ufeff"))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"the catalogue is not valid TOML: {error}") from None
        top = _Table(document, "the catalogue")
        top.allow(("name", "version", "title", "requirement", *_PARTS))
        name, version = top.get("name", str), top.get("version", str)
        by_use: dict[tuple[str, str], Requirement] = {}
        defaults: dict[tuple[str, bool], Requirement] = {}
        for number, values in enumerate(top.get("requirement", list), 1):
            entry = _Table(values, f"requirement {number} of the catalogue")
            for kind in entry.words("kinds", Kind):
                requirement = _requirement(Kind(kind), entry, top)
                if by_use.setdefault((kind, requirement.use), requirement) is not requirement:
                    raise entry.fault(f"{kind} has this use already; keep one of the two")
                for place in _default_places(entry, requirement.use):
                    if defaults.setdefault((kind, place), requirement) is not requirement:
                        raise entry.fault(f"{kind} has a default already; keep one of the two")
        if missing := [k for k in Kind if (k, True) not in defaults or (k, False) not in defaults]:
            raise top.fault(
                f"nothing applies by default to {', '.join(missing)}; add a requirement with no "
                f"use, or mark one with default = {' or '.join(map(repr, _DEFAULT_PLACES))}"
            )
        return cls(name, version, top.get("title", str, ""), by_use, defaults)


class _Table:
    """A TOML table whose faults say where they are."""

    def __init__(self, values: Any, place: str) -> None:
        self.values, self.place = values, place
        if not isinstance(values, dict):
            raise self.fault(f"{values!r} is not a table")

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def allow(self, keys: Collection[str]) -> None:
        for key in self.values:
            if key not in keys:
                raise self.fault(f"{key!r} is not a known key; use one of: {', '.join(keys)}")

    def get(self, key: str, of_type: type, default: Any = None) -> Any:
        value = self.values.get(key, default)
        if value is None:
            raise self.fault(f"{key} is missing; add it")
        if type(value) is not of_type:
            wanted = {str: "text in quotes", int: "a whole number", list: "a list", dict: "a table"}
            raise self.fault(f"{key} = {value!r} must be {wanted[of_type]}")
        return value

    def table(self, key: str) -> "_Table":
        return _Table(self.get(key, dict, {}), f"{self.place}, {key}")

    def known(self, key: str, value: Any, good: Iterable[Any]) -> Any:
        if value not in list(good):
            raise self.fault(f"{key} cannot be {value!r}; use one of: {', '.join(map(str, good))}")
        return value

    def word(self, key: str, good: Iterable[str]) -> str:
        return str(self.known(key, self.get(key, str), good))

    def words(self, key: str, good: Iterable[str]) -> list[str]:
        if not (values := self.get(key, list)):
            raise self.fault(f"{key} is empty; give at least one of: {', '.join(good)}")
        return [self.known(key, value, good) for value in values]

    def quantity(self, key: str, unit: int) -> int:
        value = self.values.get(key)
        if value is None:
            raise self.fault(f"{key} is missing; add it")
        if type(value) not in (int, float) or not math.isfinite(value) or not value * unit >= 1:
            raise self.fault(f"{key} = {value!r} must be a number above zero")
        if value * unit > 2**50:
            raise self.fault(f"{key} = {value!r} is too large to be meant; check its unit")
        return nearest(Fraction(str(value)) * unit)


def _default_places(entry: _Table, use: str) -> tuple[bool, ...]:
    if "default" in entry.values:
        return _DEFAULT_PLACES[entry.word("default", _DEFAULT_PLACES)]
    return () if use else _DEFAULT_PLACES["anywhere"]


def _requirement(kind: Kind, entry: _Table, top: _Table) -> Requirement:
    entry.allow(("kinds", "use", "default", "manual_class", "originations", "unconfirmed", *_PARTS))
    given = entry.values
    return Requirement(
        kind,
        entry.word("use", Use) if "use" in given else "",
        PositionRequirement(*_figures("position", entry, top)),
        ElevationRequirement(*_figures("elevation", entry, top)) if "elevation" in given else None,
        tuple(map(Origination, entry.words("originations", Origination))),
        entry.known("manual_class", entry.get("manual_class", int), MANUAL_CLASSES),
        tuple(entry.words("unconfirmed", _UNCONFIRMED)) if "unconfirmed" in given else (),
    )


def _figures(part: str, entry: _Table, top: _Table) -> tuple[int, int, Integrity, dict[str, int]]:
    """The figures of a position or elevation. The top of the file gives those that are left out."""
    key, unit = _RESOLUTION[part]
    own, common = entry.table(part), top.table(part)
    for table in (own, common):
        table.allow(("accuracy_m", "confidence_pct", "integrity", key))
        table.table(key).allow(PRODUCTS)
    figures = _Table(common.values | own.values, own.place)
    resolution = _Table(common.table(key).values | own.table(key).values, own.table(key).place)
    confidence_pct = figures.get("confidence_pct", int)
    if not 0 < confidence_pct < 100:
        raise figures.fault(f"confidence_pct = {confidence_pct} must be from 1 to 99")
    return (
        figures.quantity("accuracy_m", UM_PER_METRE),
        confidence_pct,
        Integrity(figures.word("integrity", Integrity)),
        {product: resolution.quantity(product, unit) for product in PRODUCTS},
    )
