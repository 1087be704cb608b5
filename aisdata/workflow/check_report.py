"""The result of checking files, in a form that can go back to the sender."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from aisdata import __version__
from aisdata.exchange.table.escape import inert
from aisdata.model.clock import brief_text, system_clock
from aisdata.model.errors import InputError
from aisdata.workflow.staging import whole_file

_SHOWN_PER_RULE = 100
_COLUMNS = ("severity", "rule", "line", "ident", "field", "value", "count", "message")

Result = Mapping[str, Any]
"""`FileReport.as_json()`, or `file` and `error` for a file that could not be read."""


def require_report_path(path: Path, checked: Iterable[Path]) -> None:
    if path.suffix.lower() not in (".html", ".htm", ".csv"):
        raise InputError(f"cannot tell what {path.name} should be; end the name in .html or .csv")
    if path.resolve() in (each.resolve() for each in checked):
        raise InputError(f"{path} is a file being checked; give the report another name")


def write_report(path: Path, results: Sequence[Result]) -> None:
    """A page that summarises, or a table of every finding."""
    with whole_file(path) as staged:
        if path.suffix.lower() == ".csv":
            _write_csv(staged, results)
        else:
            staged.write_text(report_html(results), encoding="utf-8", errors="replace")


def findings_by_rule(findings: Iterable[Result]) -> list[dict[str, Any]]:
    """The worst first, each rule with its total and its first findings."""
    groups: dict[tuple[str, str], dict[str, Any]] = {}
    for finding in findings:
        severity, rule = key = finding["severity"], finding["rule"]
        group = groups.setdefault(
            key, {"severity": severity, "rule": rule, "count": 0, "more": 0, "findings": []}
        )
        group["count"] += finding["count"]
        if len(group["findings"]) < _SHOWN_PER_RULE:
            group["findings"].append(finding)
        else:
            group["more"] += finding["count"]
    return [groups[key] for key in sorted(groups)]


def report_html(results: Sequence[Result]) -> str:
    """One page that needs no other file."""
    from aisdata.workflow.pages import render_page

    files = [
        {**result, "name": Path(result["file"]).name}
        | {"rules": findings_by_rule(result.get("findings", []))}
        for result in results
    ]
    made = f"aisdata {__version__}, {brief_text(system_clock())}"
    return render_page("check_report.html", files=files, made=made)


def _write_csv(path: Path, results: Sequence[Result]) -> None:
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as out:
        table = csv.writer(out)
        table.writerow(["file", *_COLUMNS])
        for result in results:
            unreadable = {"severity": "error", "rule": "unreadable", "message": result.get("error")}
            for finding in result.get("findings", [unreadable]):
                cells = [Path(result["file"]).name, *(finding.get(name) for name in _COLUMNS)]
                table.writerow(inert(cell) if isinstance(cell, str) else cell for cell in cells)
