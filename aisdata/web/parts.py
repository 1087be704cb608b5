"""What a module of pages can add to the application, and how modules are found."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import Any

from aisdata.model.vocabulary import Role
from aisdata.workflow.access import Actor


@dataclass(frozen=True)
class Link:
    """An entry of the navigation. Home is 0, Points 40, Exports 50, Audit trail 80."""

    label: str
    path: str
    order: int = 60
    role: Role = Role.READER
    """Only those who hold it are offered the link."""


@dataclass(frozen=True)
class Panel:
    """A part of another module's page: a template that gives an `<h2>` and what follows it."""

    template: str
    load: Callable[..., Mapping[str, Any] | None]
    """Gives the template's values, or None if there is nothing to show."""
    order: int = 60


@dataclass(frozen=True)
class Job:
    """Work that `serve --run NAME` repeats, as the user or token that `serve` was given."""

    name: str
    help: str
    every_s: float
    run: Callable[[Actor], object]


@cache
def modules(package: str) -> list[ModuleType]:
    """Those of `pages` or `api`."""
    parent = importlib.import_module(f"aisdata.web.{package}")
    return [
        importlib.import_module(f"{parent.__name__}.{module.name}")
        for module in pkgutil.iter_modules(parent.__path__)
    ]


def declared(name: str) -> list[Any]:
    """All that the modules of pages list under this name, in order."""
    found = [part for module in modules("pages") for part in getattr(module, name, ())]
    return sorted(found, key=lambda part: getattr(part, "order", 0))
