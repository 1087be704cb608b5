"""Options declared once as dataclass fields, for the command line, the pages and Python alike."""

from dataclasses import Field, field
from typing import Any


def option(help: str, metavar: str = "", default: Any = None, flag: str = "") -> Any:
    """A field that becomes `--its-name`, or `flag`.

    Its type is `bool`, `tuple[str, ...]` (repeatable), or an optional `str`, `int`, `float` or
    `Path`. A `Path` names a file on the machine, so the web application never takes one as text.
    """
    return field(default=default, metadata={"help": help, "metavar": metavar, "flag": flag})


def flag(name: str) -> str:
    """`--survey-date` for `survey_date`."""
    return "--" + name.replace("_", "-")


def flag_of(declared: Field[Any]) -> str:
    return str(declared.metadata["flag"] or flag(declared.name))
