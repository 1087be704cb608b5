"""Results go to standard output; progress and notes go to standard error."""

import re
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import typer

from aisdata.model.progress import listening
from aisdata.model.words import counted

FINDINGS_SHOWN_PER_RULE = 5
_COLOURS = {"error": "red", "shortfall": "yellow", "warning": "yellow"}
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _harmless(text: str) -> str:
    """Text from a file must not be able to steer the terminal."""
    return _CONTROL.sub("\ufffd", text)


def say(text: str = "", colour: str | None = None) -> None:
    _PROGRESS.clear()
    typer.secho(_harmless(text), fg=colour)


def note(text: str, colour: str | None = None) -> None:
    _PROGRESS.clear()
    typer.secho(_harmless(text), fg=colour, err=True)


def print_json(value: Any) -> None:
    """One value on one line."""
    from aisdata.model.json_text import json_bytes

    _PROGRESS.clear()
    print(json_bytes(value).decode())


def finish(ok: bool) -> None:
    """End with status 1 unless all is well."""
    if not ok:
        raise typer.Exit(1)


def cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(cell_text, value))
    if isinstance(value, dict):
        return ", ".join(f"{key} {cell_text(each)}" for key, each in value.items())
    return "" if value is None else " ".join(str(value).splitlines())


def print_table(headings: Sequence[str], rows: Iterable[Sequence[Any]], empty: str = "") -> None:
    """Plain columns that never cut a value short. `empty` is said when there is no row."""
    lines = [list(headings), *([cell_text(value) for value in row] for row in rows)]
    if len(lines) == 1:
        note(empty or "None.")
        return
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        text = "  ".join(map(str.ljust, line, widths)).rstrip()
        say(text, None if number else "cyan")


def print_facts(facts: Mapping[str, Any], indent: str = "  ") -> None:
    """Names and values, without those that are empty."""
    stated = {name: text for name, value in facts.items() if (text := cell_text(value))}
    width = max(map(len, stated), default=0)
    for name, text in stated.items():
        say(f"{indent}{name:<{width}}  {text}")


def finding_line(finding: Mapping[str, Any], file: str = "") -> str:
    line = finding["line"]
    place = (
        ":".join(str(part) for part in (file, line) if part) if file else line and f"line {line}"
    )
    value = finding["value"] if finding["value"] not in finding["message"] else ""
    about = " ".join(filter(None, [finding["ident"], finding["field"], value and repr(value)]))
    if finding["count"] > 1:
        about = f"{about} and {finding['count'] - 1:,} more".strip()
    parts = [place, f"{finding['severity']} [{finding['rule']}]", about, finding["message"]]
    return ": ".join(part for part in parts if part)


def print_findings(
    findings: Iterable[Mapping[str, Any]], file: str = "", *, to_stderr: bool = False
) -> None:
    """Findings as their JSON gives them: the worst first, and only the first few of each rule."""
    write = note if to_stderr else say
    by_rule: dict[tuple[str, str], list[Mapping[str, Any]]] = {}
    for finding in findings:
        by_rule.setdefault((finding["severity"], finding["rule"]), []).append(finding)
    for (severity, rule), found in sorted(by_rule.items()):
        for finding in found[:FINDINGS_SHOWN_PER_RULE]:
            write(finding_line(finding, file), _COLOURS[severity])
        if more := sum(finding["count"] for finding in found[FINDINGS_SHOWN_PER_RULE:]):
            write(f"  … and {more:,} more of [{rule}]; --json lists all.")


def severity_totals(findings: Iterable[Mapping[str, Any]]) -> str:
    totals: Counter[str] = Counter()
    for finding in findings:
        totals[finding["severity"]] += finding["count"]
    return ", ".join(counted(totals[name], name) for name in _COLOURS)


class _ProgressLine:
    """Silent for short work. Then one line that a terminal redraws, or a line now and then."""

    def __init__(self) -> None:
        self.due = 0.0
        self.width = 0

    def __call__(self, stage: str, done: int | None, total: int | None) -> None:
        terminal = sys.stderr.isatty()
        if time.monotonic() < self.due:
            return
        self.due = time.monotonic() + (0.1 if terminal else 5)
        amount = "" if done is None else f" {done:,}" + (f" of {total:,}" if total else "")
        text = f"{stage}{amount} …"
        if terminal:
            print("\r" + text.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.width = len(text)
        else:
            print(text, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)
            self.width = 0


_PROGRESS = _ProgressLine()


@contextmanager
def showing_progress() -> Iterator[None]:
    _PROGRESS.due = time.monotonic() + (1 if sys.stderr.isatty() else 3)
    try:
        with listening(_PROGRESS):
            yield
    finally:
        _PROGRESS.clear()
