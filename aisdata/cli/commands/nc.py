import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.commands.point import PointName
from aisdata.cli.commands.records import Report, write_page
from aisdata.cli.frame import Json, Limit, Login, Panel, command, group
from aisdata.cli.output import note, print_facts, print_json, print_table, say
from aisdata.model.clock import brief_text
from aisdata.model.words import counted
from aisdata.workflow.corrective.options import Update

nc = group("nc", Panel.RECORDS, "Non-conformances: errors, and the action taken on them.")

Number = Annotated[int, typer.Argument(metavar="NUMBER", help="The non-conformance's number.")]
_MOST_SHOWN = 50


@command(nc, "list", "nc list")
def list_(
    login: Login,
    closed_too: Annotated[bool, typer.Option("--all", help="The closed ones too.")] = False,
    limit: Limit = 0,
    as_json: Json = False,
) -> None:
    """List the open non-conformances, newest first."""
    from aisdata.workflow.corrective.views import list_nonconformances

    with login.actor() as actor:
        found = list_nonconformances(actor, closed_too=closed_too, limit=limit or None)
    if as_json:
        print_json(found)
        return
    keys = ("status", "owner", "summary")
    print_table(
        ["No.", "Opened", "Status", "Owner", "What is wrong"],
        ([n["nonconformance"], n["opened_at"][:10], *(n[key] for key in keys)] for n in found),
        "There is no non-conformance." if closed_too else "No non-conformance is open.",
    )


@command(nc, "show", "nc show 1")
def show(number: Number, login: Login, report: Report = None, as_json: Json = False) -> None:
    """Show a non-conformance: its records, what was done, and who got the error."""
    from aisdata.workflow.corrective.views import show_nonconformance

    with login.actor() as actor:
        shown = show_nonconformance(actor, number, None if as_json or report else _MOST_SHOWN)
    write_page(report, "nonconformance", shown)
    _tell(shown, as_json)


@command(nc, "open", 'nc open ZZEX/09 --summary "An airline finds the threshold 30 m out"')
def open_(
    point: PointName,
    summary: Annotated[str, typer.Option(metavar="TEXT", help="What is wrong, and who says so.")],
    login: Login,
    owner: Annotated[str, typer.Option(metavar="USER", help="Who sees it through.")] = "",
    as_json: Json = False,
) -> None:
    """Report an error in a point, and see who has been sent it."""
    from aisdata.workflow.corrective.handling import report_error
    from aisdata.workflow.corrective.views import show_nonconformance

    with login.actor() as actor:
        _tell(show_nonconformance(actor, report_error(actor, point, summary, owner)), as_json)


@command(nc, "update", 'nc update 1 --cause "Misprint" --action "Sent again" --corrected-by 3')
def update(number: Number, stated: Update, login: Login, as_json: Json = False) -> None:
    """Record the owner, the cause, the action or the correcting batch."""
    from aisdata.workflow.corrective.handling import update_nonconformance
    from aisdata.workflow.corrective.views import show_nonconformance

    with login.actor() as actor:
        update_nonconformance(actor, number, stated)
        _tell(show_nonconformance(actor, number, 0), as_json)


@command(nc, "close", "nc close 1")
def close(
    number: Number,
    login: Login,
    reason: Annotated[
        str, typer.Option(metavar="TEXT", help="A remark; needed if records stay uncorrected.")
    ] = "",
    as_json: Json = False,
) -> None:
    """Close a non-conformance. Not for the person who recorded its action."""
    from aisdata.workflow.corrective.handling import close_nonconformance
    from aisdata.workflow.corrective.views import show_nonconformance

    with login.actor() as actor:
        close_nonconformance(actor, number, reason)
        _tell(show_nonconformance(actor, number, 0), as_json)


@command(nc, "table", "nc table 1 --output to-correct.csv")
def table(
    number: Number,
    output: Annotated[
        Path, typer.Option(metavar="PATH", help="A CSV file that does not exist yet.")
    ],
    login: Login,
    as_json: Json = False,
) -> None:
    """Write its quarantined records as a table, to correct and import again."""
    from aisdata.workflow.corrective.records import write_correction_table

    with login.actor() as actor:
        written = write_correction_table(actor, number, output)
    if as_json:
        print_json(written)
        return
    say(f"Wrote {counted(written['records'], 'record')} to {output}.")
    if not written["as_received"]:
        note("They did not come as a table, so fill in all their values, or have them sent again.")
    note(f"Once corrected: aisdata import {shlex.quote(str(output))} {written['import_options']}")


def _tell(shown: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(shown)
        return
    number = shown["nonconformance"]
    say(f"Non-conformance {number}, {shown['status']}: {shown['summary']}", "cyan")
    closing = [shown["history"][-1]["value"]] if shown["closed_by"] else []
    print_facts(
        {"opened": f"{brief_text(shown['opened_at'])} by {shown['opened_by']}"}
        | {name: shown[name] for name in ("owner", "cause", "action")}
        | {
            "since": shown["since_version"] and f"version {shown['since_version']}",
            "corrected by": shown["corrected_by"] and f"batch {shown['corrected_by']}",
            "records": f"{shown['corrected']:,} of {shown['quarantined']:,} corrected"
            if shown["quarantined"]
            else "",
            "closed": closing
            and f"{brief_text(shown['closed_at'])} by {shown['closed_by']}. {closing[0]}",
        }
    )
    if shown["records"]:
        print_table(
            ["Line", "Ident", "Correction", "What is wrong"],
            ([r["line"], r["ident"], _correction(r), r["message"]] for r in shown["records"]),
        )
        if more := shown["quarantined"] - len(shown["records"]):
            say(f"… and {more:,} more; --json lists all.")
    if shown["point"] or shown["survey"]:
        _tell_reach(shown)
    if shown["status"] == "to close":
        note(f"Next, by another person: aisdata nc close {number}")
    elif shown["status"] == "open":
        if shown["corrected"] < shown["quarantined"]:
            note(f"To correct the records: aisdata nc table {number} --output FILE.csv")
        missing = [f"--{name} …" for name in ("owner", "cause", "action") if not shown[name]]
        note(f"Next: aisdata nc update {number} {' '.join(missing)}")


def _correction(record: dict[str, Any]) -> str:
    return f"batch {record['corrected_by']}, {record['status']}" if record["status"] else "none yet"


def _tell_reach(shown: dict[str, Any]) -> None:
    print_table(
        ["Went out in", "Issued", "To"],
        ([p["package"], brief_text(p["issued_at"]), p["recipients"]] for p in shown["packages"]),
        "No package has carried it.",
    )
    if shown["exports"]:
        print_table(
            ["May be in the export", "Made", "By"],
            ([e["file"], brief_text(e["recorded_at"]), e["actor"]] for e in shown["exports"]),
        )
