from dataclasses import asdict
from typing import Annotated

import typer

from aisdata.cli.frame import Json, Limit, Login, Panel, command, group
from aisdata.cli.output import counted, finish, note, print_json, print_table, say
from aisdata.model.clock import brief_text

audit = group("audit", Panel.RECORDS, "Read the audit trail, and prove the store intact.")

_MOST_DAMAGE_SHOWN = 50


@command(audit, "verify", "audit verify")
def verify(login: Login, as_json: Json = False) -> None:
    """Recompute the chain and every record's CRC and digest, and name what is damaged."""
    from aisdata.workflow.auditing import verify_store

    with login.actor() as actor:
        result = verify_store(actor)
    if as_json:
        print_json({"ok": result.ok, **asdict(result), "head": result.head._asdict()})
    elif result.ok:
        say(
            f"Intact: {counted(result.events, 'event')}, {counted(result.rows, 'sealed row')}, "
            f"{counted(result.records, 'record CRC')}. Head {result.head.hash}",
            "green",
        )
    else:
        for damage in result.damage[:_MOST_DAMAGE_SHOWN]:
            say(damage.message, "red")
        say(f"DAMAGED in {counted(len(result.damage), 'place')}.", "red")
        note("Exports are refused. Keep this database as evidence, and restore a backup.")
    finish(result.ok)


@command(audit, "log", "audit log --batch 1")
def log(
    login: Login,
    batch: Annotated[int | None, typer.Option(help="Only the steps of this batch.")] = None,
    by: Annotated[str, typer.Option(metavar="NAME", help="Only this person's steps.")] = "",
    action: Annotated[str, typer.Option(metavar="NAME", help="Such as import or approve.")] = "",
    since: Annotated[str, typer.Option(metavar="WHEN", help="From this cycle or date on.")] = "",
    limit: Limit = 0,
    as_json: Json = False,
) -> None:
    """Show who did what, when and why, oldest first. With --limit, the last steps."""
    from aisdata.store.batches import batch_subject
    from aisdata.workflow.auditing import audit_log, event_summary

    subject = "" if batch is None else batch_subject(batch)
    with login.actor() as actor:
        events = audit_log(
            actor, subject=subject, by=by, action=action, since=since, limit=limit or None
        )[::-1]
    if as_json:
        print_json(events)
        return
    print_table(
        ["Event", "When", "Who", "Did", "To", "What and why"],
        (
            (e.id, brief_text(e.recorded_at), e.actor, e.action, e.subject, event_summary(e))
            for e in events
        ),
        "No event matches.",
    )
