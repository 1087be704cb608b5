import os
import shlex
import shutil
import sys
import textwrap
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from aisdata.cli.frame import Panel, command
from aisdata.cli.output import say

_WIDTH = 80


@command(Panel.START, "demo", "demo", "demo my-trial")
def demo(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A new folder; else aisdata-demo.")
    ] = None,
) -> None:
    """Run the whole job on a fictitious aerodrome, and leave a database and exports to look at."""
    from aisdata.workflow.demo.run import run_demo, unused_folder

    numbers = count(1)

    def tell(title: str, *lines: str) -> None:
        say(f"{next(numbers)}. {title}", "cyan")
        for line in lines:
            say(textwrap.fill(line, _WIDTH, initial_indent="   ", subsequent_indent="   "))

    made = run_demo(folder or unused_folder("aisdata-demo"), tell)
    say()
    logins = [f"{name} / {secret}" for name, secret in made.passwords.items()]
    say(f"Logins: {', '.join(logins[:2])},\n        {', '.join(logins[2:])}")
    say("To see it all in a browser, run:")
    say(f"{_program()} serve --db {shlex.quote(str(made.database))}", "green")


def _program() -> str:
    """How to call this program from here: after `make demo` it is not on the path."""
    called = Path(sys.argv[0])
    if called.name == "__main__.py":
        return f"{_as_typed(Path(sys.executable))} -m aisdata"
    return _as_typed(called) if called.stem == "aisdata" else "aisdata"


def _as_typed(program: Path) -> str:
    program, found = program.absolute(), shutil.which(program.name)
    if found and Path(found).absolute() == program:
        return program.name
    inside = Path.cwd() in program.parent.parents
    return shlex.quote(os.path.relpath(program) if inside else str(program))
