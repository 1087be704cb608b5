"""Writes the command reference from the program: `python -m tests.reference`."""

import inspect
from pathlib import Path

import typer

from aisdata.cli.main import app, load_commands

PAGE = Path(__file__).parents[1] / "docs" / "commands.md"
SHARED = {
    "Database": "database",
    "For records that do not say": "defaults",
    "Reading": "reading",
    "Conversion to WGS 84": "conversion",
}


def commands(group=None, words=()):
    """Every command that does something, with the words that name it, in the order of the help."""
    load_commands()
    group = group or typer.main.get_command(app)
    names = group.list_commands(None)
    if words:  # In the order of the source, whichever module happened to be loaded first.
        names.sort(key=lambda name: _place(inspect.unwrap(group.commands[name].callback), words))
    for name in names:
        command = group.commands[name]
        if hasattr(command, "commands"):
            yield from commands(command, (*words, name))
        else:
            yield (*words, name), command


def _place(function, words):
    module = function.__module__.rpartition(".")[2]
    return module != words[0], module, function.__code__.co_firstlineno


def examples(command):
    return [line for line in (command.epilog or "").split("\n\n") if line.startswith("aisdata ")]


def flags(command):
    options = (each for each in command.params if each.param_type_name == "option")
    return [flag for option in options for flag in (*option.opts, *option.secondary_opts)]


def _row(parameter):
    if parameter.param_type_name == "argument":
        name = parameter.metavar or parameter.name.upper()
    else:
        name = " / ".join([*parameter.opts, *parameter.secondary_opts])
        name += "" if parameter.is_flag else f" {parameter.metavar or parameter.name.upper()}"
    default = f" Default: `{parameter.default}`." if parameter.default else ""
    told = " Required." if parameter.required and parameter.param_type_name == "option" else default
    return f"| `{name}` | {parameter.help}{told} |"


def _table(rows):
    return ["| | |", "| --- | --- |", *rows, ""] if rows else []


def page():
    lines = [
        "# Commands",
        "",
        "Written by `python -m tests.reference`. `--help` says the same.",
        "",
    ]
    shared = {name: {} for name in SHARED.values()}
    for words, command in commands():
        own, groups = [], {}
        for parameter in command.params:
            if group := SHARED.get(getattr(parameter, "rich_help_panel", None)):
                groups[f"[{group}](#{group}-options)"] = shared[group][_row(parameter)] = None
            elif parameter.name == "as_json":
                groups["`--json`"] = None
            else:
                own.append(_row(parameter))
        lines += [f"## {' '.join(words)}", "", " ".join(command.help.split()), ""]
        lines += ["```sh", *examples(command), "```", "", *_table(own)]
        lines += [f"Also: {', '.join(groups)}.", ""] if groups else []
    for name, rows in shared.items():
        lines += [f"## {name.capitalize()} options", "", *_table(list(rows))]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
