"""Options as a server's clients give them: as text, and never naming a file of the server."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import Field, fields
from pathlib import Path
from typing import Any, TypeVar, get_args, get_type_hints

from aisdata.geodesy.options import names_file
from aisdata.model.errors import InputError
from aisdata.model.vocabulary import Role
from aisdata.workflow.access import Actor
from aisdata.workflow.settings import SETTINGS, change_setting
from aisdata.workflow.source_options import SourceOptions

Options = TypeVar("Options")

_FLAGS = {"true": True, "on": True, "1": True, "false": False, "0": False}


def option_name(field: Field[Any]) -> str:
    """The option's name on the command line, with underscores."""
    return str(field.metadata["flag"].removeprefix("--") or field.name)


def client_fields(options: type) -> dict[str, tuple[Field[Any], type]]:
    """By name, each option that a client may give, and `str`, `int`, `float`, `bool` or `tuple`."""
    hints = get_type_hints(options)
    offered = {}
    for field in fields(options):
        hint = hints[field.name]
        of_type = tuple if hint == tuple[str, ...] else (get_args(hint) or [hint])[0]
        if of_type is not Path:
            offered[option_name(field)] = (field, of_type)
    return offered


def options_from(options: type[Options], given: Mapping[str, Sequence[str]]) -> Options:
    """A dataclass of `option` fields from the texts given for each name. Empty texts are absent."""
    values: dict[str, Any] = {}
    for name, (field, of_type) in client_fields(options).items():
        texts = [text.strip() for text in given.get(name, ()) if text.strip()]
        if of_type is tuple:
            values[field.name] = tuple(texts)
        elif len(set(texts)) > 1:
            raise InputError(f"{name} is given more than once; give one value")
        elif texts:
            values[field.name] = _value(name, texts[0], of_type)
    made = options(**values)
    if isinstance(made, SourceOptions):
        _refuse_files(made)
    return made


def change_client_setting(actor: Actor, name: str, text: str, reason: str = "") -> str:
    actor.require(Role.ADMIN)
    if (name in SETTINGS and SETTINGS[name].from_file) or (
        name == "target-frame" and names_file(text)
    ):
        raise InputError(f"{name} is read from a file; set it with `aisdata settings set {name}`")
    return change_setting(actor, name, text, reason)


def _value(name: str, text: str, of_type: type) -> Any:
    if of_type is str:
        return text
    try:
        value = _FLAGS[text.lower()] if of_type is bool else of_type(text)
        if math.isfinite(value):
            return value
    except (KeyError, ValueError, OverflowError):
        pass
    wanted = {bool: "true or false", int: "a whole number", float: "a number"}[of_type]
    raise InputError(f"{name} is {text!r}; give {wanted}")


def _refuse_files(options: SourceOptions) -> None:
    naming = {
        "profile": (options.profile or "").lower().endswith(".toml"),
        "operation": bool(options.operation_files) or names_file(options.operation),
        "crs": names_file(options.crs),
        "target_frame": names_file(options.target_frame),
    }
    for name in (name for name, names in naming.items() if names):
        raise InputError(
            f"{name} names a file, {getattr(options, name)[:80]!r}, and the server opens none for "
            "its clients. Give a code or a shipped name, or use the command line"
        )
