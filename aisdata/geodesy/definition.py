"""The values that define an operation, read with a clear error for each mistake."""

import math
from collections.abc import Collection, Mapping
from typing import Any, NoReturn

import numpy as np

from aisdata.geodesy.arrays import Floats
from aisdata.model.errors import InputError


class Definition:
    """A table from a TOML file or a record. It notes which keys were read."""

    def __init__(self, values: Mapping[str, Any], origin: str) -> None:
        self.values = dict(values)
        self._origin = origin
        self._read: set[str] = set()

    def has(self, key: str) -> bool:
        self._read.add(key)
        return self.values.get(key) is not None

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self._origin}: {problem}")

    def text(self, key: str, default: str | None = None, choices: Collection[str] = ()) -> str:
        wanted = f"one of: {', '.join(choices)}" if choices else "a text in quotes"
        value = self._value(key, default, wanted)
        if not isinstance(value, str) or (choices and value not in choices):
            self.refuse(f"{key} is {value!r}; give {wanted}")
        return value

    def number(self, key: str, default: float | None = None) -> float:
        value = self._value(key, default, "a number")
        if not _is_number(value):
            self.refuse(f"{key} is {value!r}; give a number")
        return float(value)

    def numbers(self, key: str, count: int, default: float | None = None) -> Floats:
        wanted = f"a list of {count} numbers"
        value = self._value(key, None if default is None else [default] * count, wanted)
        if not _is_row(value, count):
            self.refuse(f"{key} is {value!r}; give {wanted}")
        return np.array(value, dtype=np.float64)

    def rows(self, key: str, columns: str) -> Floats:
        """A list of lists, each with one number for each of the `columns`, named by commas."""
        count, wanted = len(columns.split(",")), f"a list of rows [{columns}]"
        value = self._value(key, None, wanted)
        if not isinstance(value, list) or not value:
            self.refuse(f"{key} is {value!r}; give {wanted}")
        for row in value:
            if not _is_row(row, count):
                self.refuse(f"{key} has {row!r}; give {wanted}")
        return np.array(value, dtype=np.float64)

    def refuse_unread(self) -> None:
        """A misspelt key would leave a parameter at zero."""
        if unread := sorted(set(self.values) - self._read):
            self.refuse(
                f"this method has no key {', '.join(unread)}; "
                f"its keys are: {', '.join(sorted(self._read))}"
            )

    def _value(self, key: str, default: Any, wanted: str) -> Any:
        if self.has(key):
            return self.values[key]
        if default is None:
            self.refuse(f"{key} is missing; give {wanted}")
        return default


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _is_row(value: Any, count: int) -> bool:
    return isinstance(value, list) and len(value) == count and all(map(_is_number, value))
