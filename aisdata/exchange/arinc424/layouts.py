"""The record layouts of `formats/arinc424.toml`.

A primary record and its first continuation are handled as one row of twice the width.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby
from typing import Any

from aisdata.exchange.arinc424.cells import DATA_WIDTH, WIDTH
from aisdata.exchange.arinc424.forms import FORMS, Form
from aisdata.model.units import UM_PER_FOOT, UM_PER_METRE
from aisdata.shipped import format_data

TYPE_ATTRIBUTE = "arinc_type"
CONTINUATION_NUMBERS = "23456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
TEXT_COLUMNS = ("ident", "aerodrome", "region", "name")
HEIGHTS = {
    "elevation_ft": ("elevation_um", UM_PER_FOOT),
    "elevation_m": ("elevation_um", UM_PER_METRE),
    "ellipsoidal_height_m": ("ellipsoidal_height_um", UM_PER_METRE),
}
TACAN_LETTERS = "TM"
"""In column 29 of a VHF navaid."""


@dataclass(frozen=True)
class Field:
    """Some columns of a record."""

    name: str
    start: int
    stop: int
    form: Form
    decimals: int = 0

    @property
    def span(self) -> slice:
        return slice(self.start, self.stop)

    @property
    def width(self) -> int:
        return self.stop - self.start

    @property
    def continued(self) -> bool:
        return self.start >= WIDTH

    @property
    def columns(self) -> str:
        """As the format counts them: `33-41`."""
        first, last = self.start % WIDTH + 1, (self.stop - 1) % WIDTH + 1
        return f"{first}-{last}" if last > first else str(first)

    @property
    def verbatim(self) -> "Field":
        """The same columns as an attribute that keeps them whatever they hold."""
        name = f"arinc_{'continued' if self.continued else 'columns'}_{self.columns}"
        return Field(name.replace("-", "_"), self.start, self.stop, FORMS["positional"])


@dataclass(frozen=True)
class Part:
    """One of the points that a record can give."""

    kinds: list[str]
    fields: dict[str, Field]
    defaults: dict[str, str]
    suffix: str = ""
    """Added to the identifier, to tell it from a part of the same kind."""
    crc_covers: str = ""


@dataclass(frozen=True, eq=False)
class Layout:
    """One record type. The layout file explains the fields."""

    name: str
    title: str
    code: str
    subsection: int
    continuation: int
    fields: dict[str, Field]
    parts: list[Part]
    ident_from: tuple[str, ...] = ()
    applications: str = ""
    takes: str = ""
    use: str = ""
    use_at_aerodrome: str = ""
    no_aerodrome: str = ""
    is_aerodrome: bool = False
    position_optional: bool = False
    position_step_uas: int = 10_000
    blank: str = ""
    filled: str = ""

    @property
    def width(self) -> int:
        return 2 * WIDTH if self.applications else WIDTH

    @property
    def is_boundary(self) -> bool:
        return self.code[0] == "U"

    @cached_property
    def spare(self) -> list[Field]:
        """The columns that no field names, and the application type."""
        taken = {0, 4, self.subsection - 1, self.continuation - 1}
        for fields in (self.fields, *(part.fields for part in self.parts)):
            taken.update(at for field in fields.values() for at in range(field.start, field.stop))
        columns = [*range(DATA_WIDTH)]
        spare = [Field("arinc_tailored", 0, 1, FORMS["text"])]
        if self.applications:
            application = WIDTH + self.continuation
            spare.append(Field("arinc_application", application, application + 1, FORMS["text"]))
            columns += range(application + 1, WIDTH + DATA_WIDTH)
        free = [at for at in columns if at not in taken]
        for _, pairs in groupby(enumerate(free), lambda pair: pair[1] - pair[0]):
            run = [at for _, at in pairs]
            spare.append(Field("", run[0], run[-1] + 1, FORMS["text"]).verbatim)
        return spare


def span_of(columns: str) -> slice:
    first, _, last = columns.partition("-")
    return slice(int(first) - 1, int(last or first))


def continuation_attribute(number: str) -> str:
    return f"arinc_continuation_{number.lower()}"


def _fields(table: dict[str, Any]) -> dict[str, Field]:
    fields = {}
    for key, offset in (("fields", 0), ("continued", WIDTH)):
        for name, text in table.pop(key, {}).items():
            columns, form, decimals = [*text.split(), "", ""][:3]
            span = span_of(columns)
            start, stop = span.start + offset, span.stop + offset
            fields[name] = Field(name, start, stop, FORMS[form or "text"], int(decimals or 0))
    return fields


def _layout(name: str, table: dict[str, Any]) -> Layout:
    fields = {"arinc_area": Field("arinc_area", 1, 4, FORMS["text"])} | _fields(table)
    parts = []
    for part in map(dict, table.pop("points")):
        own = _fields(part)
        parts.append(Part(fields=own, defaults=part.pop("defaults", {}), **part))
    ident_from = tuple(table.pop("ident_from", ()))
    return Layout(name, fields=fields, parts=parts, ident_from=ident_from, **table)


def _file() -> dict[str, Any]:
    return format_data("arinc424")


@cache
def layouts() -> list[Layout]:
    tables: dict[str, dict[str, Any]] = {}
    for name, table in _file()["layouts"].items():
        tables[name] = tables.get(table.get("like"), {}) | table
        tables[name].pop("like", None)
    return [_layout(name, dict(table)) for name, table in tables.items()]


def datums() -> dict[str, str]:
    """The CRS of each datum code."""
    return dict(_file()["datums"])


def passed_over_reason(code: str) -> str:
    title = _file()["passed_over"].get(code.strip())
    return f"{title} ({code.strip()})" if title else f"unknown record type ({code.strip()})"
