from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.frame import BatchId, Json, Limit, Login, Panel, command, group
from aisdata.cli.output import print_facts, print_findings, print_json, print_table, say
from aisdata.model.clock import brief_text

batches = group("batch", Panel.RECORDS, "Deliveries and keying jobs, and where each stands.")

_STATUSES = ("unverified", "verified", "approved", "rejected")
_MOST_SHOWN = 5000


@command(batches, "list", "batch list")
def list_(login: Login, limit: Limit = 0, as_json: Json = False) -> None:
    """List the batches, newest first."""
    from aisdata.workflow.batch_views import list_batches

    with login.actor() as actor:
        found = list_batches(actor, limit or None)
    if as_json:
        print_json(found)
        return
    keys = ("status", "accepted", "quarantined", "entered_by", "originator")
    print_table(
        ["Batch", "Recorded", "Status", "Points", "Quarantined", "By", "Originator", "Source"],
        (
            [b["batch"], b["recorded_at"][:10], *(b[key] for key in keys), b["file"] or b["entry"]]
            for b in found
        ),
        "There is no batch yet; `aisdata import` and `aisdata key` make them.",
    )


@command(batches, "show", "batch show 1")
def show(batch: BatchId, login: Login, as_json: Json = False) -> None:
    """Show a batch: its provenance, its findings and what was decided."""
    from aisdata.workflow.batch_views import show_batch

    with login.actor() as actor:
        shown = show_batch(actor, batch, None if as_json else _MOST_SHOWN)
    if as_json:
        print_json(shown)
        return
    provenance = shown["provenance"]
    say(f"Batch {batch}: {shown['status']}", "cyan")
    stated = ("originator", "method", "survey_date", "reference", "reason", "file", "sha256")
    print_facts(
        {name: shown[name] for name in (*stated, "file_crc")}
        | {name: provenance[name] for name in ("format", "options", "catalogue", "passed_over")}
        | {
            "intake": {name: shown[name] for name in ("accepted", "unchanged", "quarantined")},
            "versions": {name: shown[name] for name in _STATUSES if shown[name]},
            "findings": [f"{c['count']:,} {c['rule']}" for c in shown["finding_counts"]],
        }
    )
    for assumption in provenance["assumptions"]:
        say(f"  {assumption}")
    print_findings(shown["findings"], shown["file"])
    say(f"{brief_text(shown['recorded_at'])} entered by {', '.join(shown['entered_by'])}")
    for decision in shown["decisions"]:
        say(f"{decision_line(decision)} [{decision['versions']:,}]")


@command(batches, "source", "batch source 1 --output as-received.csv")
def source(
    batch: BatchId,
    output: Annotated[Path, typer.Option(metavar="PATH", help="A file that does not exist yet.")],
    login: Login,
) -> None:
    """Write out the file that a batch came from, byte for byte as it was received."""
    from aisdata.workflow.batch_views import save_source

    with login.actor() as actor:
        name = save_source(actor, batch, output)
    say(f"Wrote {name} as {output}.")


def decision_line(decision: dict[str, Any]) -> str:
    parts = [
        decision["method"],
        decision["effective_at"] and f"effective {brief_text(decision['effective_at'])}",
        decision["reference"],
        decision["limitation"] and f"limitation: {decision['limitation']}",
    ]
    return (
        f"{brief_text(decision['recorded_at'])} {decision['outcome']} by {decision['actor']}: "
        + "; ".join(filter(None, parts))
    )
