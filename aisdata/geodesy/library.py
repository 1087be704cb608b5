"""Named operations: those that ship, and an office's own files."""

import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import orjson

from aisdata.geodesy.operation import Operation
from aisdata.model.errors import InputError, NotFoundError
from aisdata.shipped import format_data


def named_operation(name: str, folder: Path | None = None) -> Operation:
    """By a shipped name, the name of a file in the office's folder, or the path of a TOML file."""
    if name.lower().endswith(".toml"):
        return read_operation(Path(name))
    files, key = _files(folder), name.casefold()
    if key in files:
        return read_operation(files[key], files[key].stem)
    if key in _shipped():
        return Operation({"name": key} | _shipped()[key], key)
    near = difflib.get_close_matches(key, [*_shipped(), *files])
    raise NotFoundError(
        f"{name!r} is not a known operation{f' (is it {near[0]}?)' if near else ''}; give an EPSG "
        "code, a TOML file, or a name that `aisdata operations` lists"
    )


def named_operations(folder: Path | None = None) -> list[Operation]:
    return [named_operation(name, folder) for name in (*_files(folder), *_shipped())]


def read_operation(path: Path, name: str = "") -> Operation:
    """Named by `name`, else by the file's own key, else by the file."""
    try:
        values = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read the operation {path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path} is not a TOML file in UTF-8: {error}") from None
    values["name"] = name = name or str(values.get("name", path.stem))
    if name.casefold() in _shipped() or name.upper().startswith("EPSG:"):
        raise InputError(f"{path}: the name {name} belongs to a published operation; rename it")
    if values.get("accuracy_m") == 0:
        del values["accuracy_m"]  # unknown, never perfect
    if isinstance(values.get("grid"), str):
        values["grid"] = str((path.parent / values["grid"]).resolve())
    return Operation(values, str(path))


def operation_toml(values: Mapping[str, Any]) -> str:
    """The text that `read_operation` reads. TOML spells these values as JSON does."""
    lines = []
    for key, value in values.items():
        if isinstance(value, list) and value and isinstance(value[0], list):
            lines += [f"{key} = [", *(f"    {_spelt(row)}," for row in value), "]"]
        elif value is not None:
            lines.append(f"{key} = {_spelt(value)}")
    return "\n".join(lines) + "\n"


def _spelt(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_spelt, value))}]"
    return orjson.dumps(value).decode()


def _files(folder: Path | None) -> dict[str, Path]:
    return {path.stem.casefold(): path for path in sorted(folder.glob("*.toml"))} if folder else {}


def _shipped() -> dict[str, Any]:
    return format_data("geodesy/operations")
