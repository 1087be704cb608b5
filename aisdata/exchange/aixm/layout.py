"""The mapping between AIXM 5 features and points, from `formats/aixm5.toml`."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any

from aisdata.shipped import format_data

IDENTIFYING = ("ident", "icao", "name", "code", "purpose")
"""The meanings of simple properties that are no attributes."""


@dataclass(frozen=True)
class Layout:
    """One feature or object. The file explains the fields."""

    properties: dict[str, str]
    kind: str = ""
    kinds: dict[str, str] = field(default_factory=dict)
    uses: dict[str, str] = field(default_factory=dict)
    shared_names: bool = False
    extends: str = ""


def mapping() -> dict[str, Any]:
    return format_data("aixm5")


@cache
def layouts() -> dict[str, Layout]:
    types = mapping()["type"]
    return {
        name: Layout(**entry | {"properties": inherited | entry.get("properties", {})})
        for name, entry in types.items()
        for inherited in [types[entry["extends"]]["properties"] if "extends" in entry else {}]
    }
