"""The AIP's tables, from `formats/aip.toml`."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from aisdata.shipped import format_data


@dataclass(frozen=True)
class Table:
    """The file explains the fields."""

    number: str
    title: str
    kinds: list[str]
    columns: list[list[str]]
    place: str = ""
    unless_use: str | None = None
    upright: bool = False
    """Whether a point's columns are printed as numbered lines."""


def settings() -> dict[str, Any]:
    return format_data("aip")


@cache
def tables() -> list[Table]:
    return [Table(**table) for table in settings()["table"]]
