"""What commands are made with. Import nothing heavy here, or at the top of a command."""

import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import Field, dataclass, fields, is_dataclass
from enum import StrEnum
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any, get_type_hints

import typer
from typer.core import TyperCommand, TyperGroup

from aisdata.model.errors import InputError
from aisdata.model.option import flag_of, option

if TYPE_CHECKING:
    from aisdata.store.database import Store
    from aisdata.workflow.access import Actor

Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
BatchId = Annotated[int, typer.Argument(metavar="BATCH", help="The batch's number.")]
Limit = Annotated[int, typer.Option(min=0, max=10**9, help="The most rows to show; 0 for all.")]


def _bare_flags(parameters: list[Any]) -> list[Any]:
    """Typer's help would show `--json <bool>`, as if the flag took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _bare_flags(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _bare_flags(super().get_params(ctx))


class _Ordered(_Group):
    """Lists the commands by heading, and those of the main job in the order of the work."""

    def list_commands(self, ctx: Any) -> list[str]:
        def place(name: str) -> tuple[int, int, str]:
            panel = Panel(getattr(self.commands[name], "rich_help_panel"))  # noqa: B009
            return list(Panel).index(panel), (*_MAIN_JOB, name).index(name), name

        return sorted(self.commands, key=place)


_MAIN_JOB = ("check", "key", "import", "verify", "approve", "export", "point", "batch", "serve")

app = typer.Typer(
    cls=_Ordered,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

LEADING_OPTIONS: dict[str, str | None] = {}
"""`--db` and `--user` as given before the command."""


class Panel(StrEnum):
    """The headings of `aisdata --help`, in their order."""

    START = "Start"
    FILES = "Received files"
    ENTRY = "Enter, verify, approve"
    PUBLISH = "Publish"
    RECORDS = "Records and quality"
    GEODESY = "Geodesy"
    OFFICE = "Run the office"


def group(name: str, panel: Panel, help: str) -> typer.Typer:
    commands = typer.Typer(cls=_Group, no_args_is_help=True, help=help)
    app.add_typer(commands, name=name, rich_help_panel=panel)
    return commands


def command(
    where: Panel | typer.Typer, name: str, *examples: str
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Register a command under a heading or in a group, with examples ready to paste.

    A parameter whose type is a dataclass of `option` fields becomes those options.
    """

    def register(function: Callable[..., None]) -> Callable[..., None]:
        parent, panel = (app, where) if isinstance(where, Panel) else (where, None)
        epilog = "\n\n".join(["Example:", *(f"aisdata {example}" for example in examples)])
        parent.command(name, cls=_Command, rich_help_panel=panel, epilog=epilog)(
            _expanded(function)
        )
        return function

    return register


def _expanded(function: Callable[..., None]) -> Callable[..., None]:
    parameters, groups = [], {}
    for parameter in inspect.signature(function).parameters.values():
        options = parameter.annotation
        if isinstance(options, type) and is_dataclass(options):
            groups[parameter.name] = options
            parameters += [_parameter(options, field) for field in fields(options)]
        else:
            parameters.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))

    @wraps(function)
    def call(**values: Any) -> None:
        for name, options in groups.items():
            given = {field.name: values.pop(field.name) for field in fields(options)}
            values[name] = options(
                **{
                    k: tuple(v) if isinstance(v, list) else v
                    for k, v in given.items()
                    if v is not None
                }
            )
        function(**values)

    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return call


def _parameter(options: type, field: Field[Any]) -> inspect.Parameter:
    owner = next(each for each in options.__mro__ if field.name in each.__annotations__)
    hint, default = get_type_hints(owner)[field.name], field.default
    if hint == tuple[str, ...]:
        hint, default = list[str] | None, None
    described = typer.Option(
        flag_of(field),
        help=field.metadata["help"],
        metavar=field.metadata["metavar"] or None,
        show_default=bool(default),
        rich_help_panel=_OPTION_PANELS.get(owner.__name__),
    )
    return inspect.Parameter(
        field.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[hint, described],
    )


_OPTION_PANELS = {
    "Defaults": "For records that do not say",
    "ReadOptions": "Reading",
    "ConversionOptions": "Conversion to WGS 84",
    "RuleOptions": "Rules",
    "Database": "Database",
    "Login": "Database",
}


@dataclass(frozen=True)
class Database:
    db: str | None = option("A file or an SQLAlchemy URL; else AISDATA_DB, else aisdata.db.", "DB")

    @property
    def location(self) -> str:
        return self.db or LEADING_OPTIONS.get("db") or os.environ.get("AISDATA_DB") or "aisdata.db"


@dataclass(frozen=True)
class Login(Database):
    user: str | None = option("Who is acting; else AISDATA_USER, or AISDATA_TOKEN.", "NAME")

    @contextmanager
    def actor(self) -> Iterator["Actor"]:
        """Open the store and log in."""
        from aisdata.store.database import Store

        with Store.open(self.location) as store, store.explaining_failures():
            yield self.log_in(store)

    def log_in(self, store: "Store") -> "Actor":
        from aisdata.workflow.access import log_in, log_in_by_token

        name = self.user or LEADING_OPTIONS.get("user") or os.environ.get("AISDATA_USER")
        if token := os.environ.get("AISDATA_TOKEN"):
            actor = log_in_by_token(store, token)
            if not name or name.lower() == actor.name:
                return actor
        if not name:
            raise InputError("say who is acting, with --user NAME or AISDATA_USER")
        return log_in(store, name, os.environ.get("AISDATA_PASSWORD") or ask_password(name))


def ask_password(name: str, *, new: bool = False, remedy: str = "set AISDATA_PASSWORD") -> str:
    if not sys.stdin.isatty():
        raise InputError(f"there is no terminal to ask for the password of {name}; {remedy}")
    prompt = f"{'New password' if new else 'Password'} for {name}"
    return str(typer.prompt(prompt, hide_input=True, confirmation_prompt=new, err=True))
