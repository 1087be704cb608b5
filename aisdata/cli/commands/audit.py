from pathlib import Path
from typing import Annotated

import typer

from aisdata.cli.commands.publish import KeyPath
from aisdata.cli.frame import Json, Limit, Login, Panel, command, group
from aisdata.cli.output import finish, note, print_json, print_table, say
from aisdata.model.clock import brief_text
from aisdata.model.errors import InputError
from aisdata.model.words import counted
from aisdata.workflow.bundles.options import BundleScope

audit = group("audit", Panel.RECORDS, "Read the audit trail, and prove the store intact.")

_MOST_DAMAGE_SHOWN = 50


@command(audit, "verify", "audit verify", "audit verify --checkpoint kept.json --key office.pub")
def verify(
    login: Login,
    checkpoint: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="A checkpoint or a package to agree with. Repeatable."),
    ] = None,
    key: Annotated[
        str | None,
        typer.Option(metavar="PUBLIC", help="The key, or its fingerprint, that signed them."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Recompute the chain and every record's CRC and digest, and name what is damaged."""
    from aisdata.store.database import Store
    from aisdata.workflow.auditing import verify_logging_in
    from aisdata.workflow.checkpoints import read_checkpoint

    if key and not checkpoint:
        raise InputError("--key checks who signed a checkpoint; give one with --checkpoint")
    kept = [read_checkpoint(path, key) for path in checkpoint or ()]
    with Store(login.location) as store:
        store.revision()
        result = verify_logging_in(store, login.log_in, kept)
    for warning in result.warnings:
        note(warning, "yellow")
    if as_json:
        print_json(result.as_json())
    elif result.ok:
        say(
            f"Intact: {counted(result.events, 'event')}, {counted(result.rows, 'sealed row')}, "
            f"{counted(result.records, 'record CRC')}. Head {result.head.hash}",
            "green",
        )
        for each in kept:
            say(f"Events 1 to {each.head.event_id} are those that {each.file} signs.", "green")
        if not kept:
            note("Only --checkpoint can show that the trail was not rebuilt or cut short.")
        elif not key:
            note("The signer was checked against the database alone; --key names a trusted key.")
    else:
        for damage in result.damage[:_MOST_DAMAGE_SHOWN]:
            say(damage.message, "red")
        say(f"DAMAGED in {counted(len(result.damage), 'place')}.", "red")
        note("Publish nothing. Keep this database as evidence, and run `aisdata restore BACKUP`.")
    finish(result.ok)


@command(audit, "checkpoint", "audit checkpoint --output /mnt/elsewhere/")
def checkpoint(
    output: Annotated[Path, typer.Option(metavar="PATH", help="A new file, or a folder.")],
    login: Login,
    key_path: KeyPath = None,
    as_json: Json = False,
) -> None:
    """Verify the store, and sign the head of its trail with the office's key."""
    from aisdata.workflow.checkpoints import write_checkpoint

    with login.actor() as actor:
        made, key = write_checkpoint(actor, output, key_path)
    if key.is_new:
        note(key.notice, "yellow")
    if as_json:
        print_json(made.as_json())
        return
    say(f"Wrote {made.file}: event {made.head.event_id}, head {made.head.hash}")
    note(
        "Keep it where those who can write the database cannot. Later: aisdata audit verify "
        f"--checkpoint {made.file}"
    )


@command(
    audit,
    "export",
    "audit export --point ZZEX/09 --output threshold.zip",
    "audit export --since 2026-01-01 --until 2026-07-01 --output half-year.zip",
)
def export(
    output: Annotated[Path, typer.Option(metavar="FILE", help="The zip file to write.")],
    scope: BundleScope,
    login: Login,
    as_json: Json = False,
) -> None:
    """Write an auditor's bundle for a point, a batch or a period; by default, for everything."""
    from aisdata.workflow.bundles.writing import export_bundle

    with login.actor() as actor:
        bundle = export_bundle(actor, output, scope)
    if as_json:
        print_json(bundle.as_json())
        return
    say(
        f"Wrote {bundle.file} for {bundle.scope}: {counted(bundle.rows, 'row')}, and the trail of "
        f"{counted(bundle.head.event_id, 'event')}. Head {bundle.head.hash}"
    )
    for part in bundle.withheld:
        say(f"Withheld: {counted(part['rows'], 'row')} of {part['table']}: {part['reason']}.")
    if not bundle.signer:
        note("It is not signed, as the office's key is not at hand. Give the auditor a checkpoint.")
    note(f"The auditor checks it with the script inside: python verify_bundle.py {bundle.file}")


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
