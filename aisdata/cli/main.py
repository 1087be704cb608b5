"""The `aisdata` program: gathers the commands, and turns errors into exit statuses."""

import gc
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from aisdata import __version__
from aisdata.cli import commands
from aisdata.cli.frame import LEADING_OPTIONS, app
from aisdata.cli.output import note, print_json, showing_progress
from aisdata.model.errors import AisdataError, InputError

_INTERRUPTED = 130


def load_commands(first: str = "") -> None:
    """As few as give the command asked for. A group needs all, as any module may add to it."""
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in sorted(names, key=lambda name: name.rstrip("_") != first):
        importlib.import_module(f"{commands.__name__}.{name}")
        if any(command.name == first for command in app.registered_commands):
            return


def _version(asked: bool) -> None:
    if asked:
        print(f"aisdata {__version__}")
        raise typer.Exit


@app.callback(epilog="New here? Run: aisdata demo")
def _leading(
    db: Annotated[str | None, typer.Option(hidden=True)] = None,
    user: Annotated[str | None, typer.Option(hidden=True)] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Keep aeronautical coordinates, and prove where each came from and that it is unchanged."""
    LEADING_OPTIONS.update(db=db, user=user)


def run(arguments: Sequence[str]) -> int:
    """Run one command. Returns 0 if done, 1 if refused or the data has errors, 2 for bad input."""
    load_commands(arguments[0] if arguments else "")
    try:
        with showing_progress():
            app(list(arguments), prog_name="aisdata")
    except SystemExit as done:
        if done.code == _INTERRUPTED:
            return _failed(
                "interrupted. No step is left half done; run the command again to finish",
                _INTERRUPTED,
                arguments,
            )
        return int(done.code or 0)
    except AisdataError as error:
        return _failed(str(error), 2 if isinstance(error, InputError) else 1, arguments)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        status = 2 if isinstance(error, FileNotFoundError | IsADirectoryError) else 1
        return _failed(
            f"{place}{error.strerror or error}; mend it and try again", status, arguments
        )
    return 0


def _failed(message: str, status: int, arguments: Sequence[str]) -> int:
    note(f"aisdata: {message}", "red")
    if "--json" in arguments:
        print_json({"ok": False, "error": message})
    return status


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream may default to a code page that has no degree or prime sign.
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    # Bulk work makes millions of tuples and no cycles, so frequent collection only costs time.
    gc.set_threshold(200_000, 50, 50)
    # A thread that waits for the interpreter after each statement should not wait 5 ms.
    sys.setswitchinterval(0.0005)
    # One thread is enough for our small matrices, and spares starting a pool.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator keeps a heap for each thread, and clears a huge page for each use.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    status = run(sys.argv[1:])
    gc.freeze()  # The last collection would only free what the exit frees.
    sys.exit(status)
