"""The command line's options as the fields of a form, under the same names."""

import shlex
from typing import Any

from aisdata.exchange.options import ReadOptions
from aisdata.exchange.table.profile import shipped_profiles
from aisdata.geodesy.options import ConversionOptions
from aisdata.model.errors import InputError
from aisdata.model.vocabulary import Kind, Origination, Use
from aisdata.workflow.client_options import client_fields, options_from
from aisdata.workflow.source_options import Defaults, Provenance, SourceOptions

_USUAL = (
    *("kind", "aerodrome", "region", "crs", "operation", "vertical_datum"),
    *("accuracy", "vertical_accuracy"),
)
# Where the command line's help offers a file, or leaves the unit to the option's placeholder.
_HELP = {
    "crs": "EPSG:31467, a name, WKT or a PROJ string. Empty: WGS 84.",
    "operation": "The way to WGS 84: EPSG:1777 or a name.",
    "profile": "How a known sender's table is read.",
    "accuracy": "Horizontal, in metres.",
    "vertical_accuracy": "In metres.",
    "height_model_accuracy": "Of the height offset, in metres at 95 %.",
}


def option_groups() -> dict[str, list[dict[str, Any]]]:
    """For the macros of `options.html`. `usual` are taken out of the other groups."""
    groups = {
        "provenance": _fields(Provenance),
        "defaults": _fields(Defaults),
        "reading": _fields(ReadOptions),
        "conversion": _fields(ConversionOptions),
    }
    usual = [group.pop(name) for name in _USUAL for group in groups.values() if name in group]
    return {"usual": usual} | {name: list(group.values()) for name, group in groups.items()}


def form_values(import_options: str) -> dict[str, list[str]] | None:
    """Options of `import` as a form sends them. None if one of them needs the command line."""
    offered = client_fields(SourceOptions) | client_fields(Provenance)
    values: dict[str, list[str]] = {}
    words = iter(shlex.split(import_options))
    for flag in words:
        if (name := flag.removeprefix("--").replace("-", "_")) not in offered:
            return None
        values.setdefault(name, []).append("true" if offered[name][1] is bool else next(words))
    try:
        options_from(SourceOptions, values)
    except InputError:
        return None
    return values


def _fields(options: type) -> dict[str, dict[str, Any]]:
    choices = {
        "kind": list(Kind),
        "use": list(Use),
        "origination": list(Origination),
        "profile": [profile.name for profile in shipped_profiles()],
        "height_unit": ["m", "ft"],
        "decimal_mark": ["point", "comma"],
    }
    return {
        name: {
            "name": name,
            "help": _HELP.get(name, field.metadata["help"]),
            "flag": of_type is bool,
            "choices": choices.get(name),
            "form": field.metadata["metavar"] if name in ("survey_date", "height_offset") else None,
        }
        for name, (field, of_type) in client_fields(options).items()
        if of_type is not tuple
    }
