"""Keyword arguments in, and plain JSON values out."""

from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import orjson

from aisdata.model.errors import InputError
from aisdata.model.json_text import json_bytes

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Options = TypeVar("Options", bound="DataclassInstance")
Json = dict[str, Any]


def take(group: type[Options], given: dict[str, Any]) -> Options:
    """Remove a group's options from the keywords, as the types that the command line gives."""
    values: dict[str, Any] = {}
    for field in fields(group):
        if (value := given.pop(field.name, None)) is None:
            continue
        if field.type == tuple[str, ...]:
            value = several(value)
        elif field.type == Path | None:
            value = Path(value)
        elif field.type in (str, str | None):
            value = str(value)
        values[field.name] = value
    return group(**values)


def only(group: type[Options], given: dict[str, Any]) -> Options:
    """As `take`, for the last group: a keyword that is left over is a mistake."""
    options = take(group, given)
    if given:
        names = ", ".join(field.name for field in fields(group))
        raise InputError(f"{next(iter(given))!r} is not an option here; there are: {names}")
    return options


def several(value: str | Iterable[str]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value)


def plain(value: object) -> Json:
    return dict(orjson.loads(json_bytes(value)))


def plain_list(values: Iterable[object]) -> list[Json]:
    return [plain(value) for value in values]
