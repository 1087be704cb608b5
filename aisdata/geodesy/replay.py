"""The options of a conversion as JSON, and back."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import orjson

from aisdata.geodesy.options import ConversionOptions
from aisdata.model.errors import InputError
from aisdata.model.option import flag

_SET_BY_THE_OFFICE = {"target_frame", "target_epoch", "operations_dir"}


def options_json(options: ConversionOptions) -> dict[str, Any]:
    """Those that were given, without what a subclass adds."""
    values = {field.name: getattr(options, field.name) for field in fields(ConversionOptions)}
    return {
        name: str(value.resolve()) if isinstance(value, Path) else value
        for name, value in values.items()
        if value is not None and value is not False
    }


def recorded_options(record: Mapping[str, Any]) -> ConversionOptions:
    try:
        values = dict(record["options"])
        values.pop("operations_dir", None)  # the record holds the operations themselves
        if "geoid" in values:
            values["geoid"] = Path(values["geoid"])
        options = ConversionOptions(**values)
        options.check()
        whole = isinstance(record["heights"], dict) and all(
            isinstance(source["stated_crs"] + source["crs"], str)
            and all(isinstance(operation, dict) for operation in source["operations"])
            for source in record["sources"]
        )
    except (KeyError, TypeError, ValueError):
        whole = False
    if not whole:
        raise InputError("this is not the whole record of a conversion; replay an unedited one")
    return options


def read_record(options: ConversionOptions) -> Any:
    """The record in the `replay` file: alone, or within the JSON of a conversion or a batch."""
    assert options.replay
    if others := set(options_json(options)) - _SET_BY_THE_OFFICE - {"replay"}:
        flags = ", ".join(map(flag, sorted(others)))
        raise InputError(f"--replay takes every option from its record; leave out {flags}")
    try:
        report = orjson.loads(options.replay.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {options.replay}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{options.replay} is not JSON: {error}") from None
    for key in ("provenance", "conversion"):
        if isinstance(report, dict):
            report = report.get(key, report)
    return report
