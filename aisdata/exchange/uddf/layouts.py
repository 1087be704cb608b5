"""The lines of `formats/uddf.toml`, and what a navaid's label says."""

import re
from functools import cache
from typing import Any, NamedTuple

from aisdata.model.points import runway_ident
from aisdata.model.vocabulary import Kind
from aisdata.shipped import format_data

Values = dict[str, Any]
"""Columns of the point table and attributes, by name. What is unknown is absent."""

AIRPORT_LINES = ("name", "place", "datums", "declination", "elevation", "tower", "arp")
"""After the first line, which is `versioned` or `charted`."""
RUNWAY_LINES = ("runway", "blast_pad", "end", "touchdown_zone", "threshold")
"""Before any number of `profile` lines."""
OWN_BLOCK = {"reference": "ARP", "surface": "AISDATA"}
"""Opens a block of obstructions in the layout that aisdata writes."""
OF_BOTH_ENDS = ("true_bearing_deg", "length_ft", "width_ft")
"""What a displaced threshold shares with its runway end."""

_LABEL = re.compile(r"([^(]*?) *\( *(.*?) *\) *([^)]*)")
_RUNWAY = re.compile(r"[0-9]{2}[LRC]?")


class Field(NamedTuple):
    name: str
    width: int
    form: str
    decimals: int


def _file() -> dict[str, Any]:
    return format_data("uddf")


@cache
def fields_of(line: str) -> list[Field]:
    fields = []
    for text in _file()["lines"][line]:
        name, width, form, decimals = [*text.split(), "", ""][:4]
        fields.append(Field(name, int(width), form or "text", int(decimals or 0)))
    return fields


def datums() -> dict[str, str]:
    return dict(_file()["datums"])


def navaid_types() -> dict[str, list[str]]:
    """By kind, with the type that is written first."""
    return dict(_file()["navaids"])


def navaid_of(label: str) -> Values:
    """The kind, identifier and runway in a label such as `VORTAC (OED)` or `GS (14) PP`."""
    match = _LABEL.fullmatch(label.upper())
    navaid_type, ident, suffix = match.groups() if match else (label.upper(), "", "")
    kinds = [kind for kind, types in navaid_types().items() if navaid_type in types]
    navaid = {"kind": Kind.CENTRELINE_POINT.value if suffix == "PP" else [*kinds, "other"][0]}
    if _RUNWAY.fullmatch(runway_ident(ident)):
        ident = navaid["runway"] = runway_ident(ident)
    # A runway has several markers and lights, so there the type is part of the identifier.
    usual = bool(kinds) and ("runway" not in navaid or navaid_type == navaid_types()[kinds[0]][0])
    if not (usual and ident) or suffix:
        ident = " ".join(filter(None, (navaid_type, ident, suffix)))
    return navaid | {"ident": ident}
