from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.frame import Json, Login, Panel, command
from aisdata.cli.output import finish, note, print_json, print_table, say
from aisdata.workflow.source_options import SourceOptions

_SIDE = "A cycle or date, a package's folder, or a file."
_ROWS_SHOWN = 50
_NUMBERS = {
    "latitude": float,
    "longitude": float,
    "elevation_m": float,
    "moved_m": float,
    "version": int,
}


@command(
    Panel.PUBLISH,
    "diff",
    "diff now 2703 --aerodrome EDDF",
    "diff out/nav-2701 out/nav-2702",
    "diff old.dat new.dat --report changes.html",
)
def diff(
    before: Annotated[str, typer.Argument(metavar="BEFORE", help=_SIDE)],
    after: Annotated[str, typer.Argument(metavar="AFTER", help=_SIDE)],
    options: SourceOptions,
    login: Login,
    report: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Write the changes: .html, or .csv.")
    ] = None,
    limit: Annotated[
        int | None, typer.Option(min=0, help="The most rows of each change; 0 for all.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List what is new, moved, changed and withdrawn. Only dates need the database.

    For a date, --aerodrome, --region and --kind select the points.
    """
    from aisdata.workflow import change_report, diff_sources
    from aisdata.workflow.check_report import require_report_path
    from aisdata.workflow.publication.notices import changes_text
    from aisdata.workflow.staging import whole_file

    if report:
        require_report_path(report, [Path(before), Path(after)])
    result = diff_sources.diff(before, after, options, login.actor)
    changes, counts = result.changes, result.changes.counts
    if report:
        with whole_file(report) as staged:
            if report.suffix.lower() == ".csv":
                change_report.write_changes_csv(changes, staged)
            else:
                title = f"Changes from {Path(before).name} to {Path(after).name}"
                change_report.write_changes_html(changes, staged, title, *result.errors)
        note(f"Wrote {report}.")
    limit = _ROWS_SHOWN if limit is None and not as_json else limit
    rows = [row for change in counts for row in changes.rows(change, limit or None)]
    if as_json:
        told = {"counts": counts, "changes": list(map(_typed, rows)), "errors": result.errors}
        print_json({"ok": not result.errors, "before": before, "after": after} | told)
    else:
        _show(rows, sum(counts.values()))
        say(f"From {before} to {after}: {changes_text(counts)}.")
    for error in result.errors:
        note(error, "red")
    finish(not result.errors)


def _typed(row: dict[str, Any]) -> dict[str, Any]:
    for name, text in row.items():
        if number := _NUMBERS.get(name.removeprefix("previous_")):
            row[name] = number(text) if text else None
    return row


def _show(rows: list[dict[str, Any]], total: int) -> None:
    if rows:
        names = ("change", "kind", "ident", "aerodrome", "region", "moved_m", "details")
        headings = ["Change", "Kind", "Ident", "Aerodrome", "Region", "Moved, m", "Details"]
        print_table(headings, ([row[name] for name in names] for row in rows))
    if total > len(rows):
        note(f"… and {total - len(rows):,} more; --limit 0 or --report changes.csv lists all.")
