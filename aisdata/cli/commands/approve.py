from typing import Annotated

import typer

from aisdata.cli.commands.verify import LeaveOut
from aisdata.cli.frame import BatchId, Json, Login, Panel, command
from aisdata.cli.output import note, print_json, say
from aisdata.model.clock import brief_text
from aisdata.model.words import counted


@command(Panel.ENTRY, "approve", 'approve 1 --effective 2702 --limitation "Accuracy not stated"')
def approve(
    batch: BatchId,
    effective: Annotated[
        str, typer.Option(metavar="WHEN", help="An AIRAC cycle (YYNN), YYYY-MM-DD or now.")
    ],
    login: Login,
    limitation: Annotated[
        str, typer.Option(metavar="TEXT", help="What users must know. Travels with every export.")
    ] = "",
    leave_out: LeaveOut = None,
    verified_only: Annotated[
        bool, typer.Option("--verified-only", help="Leave out the points that are not verified.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Release a verified batch from a date. Not for the person who entered it."""
    from aisdata.workflow import approval

    with login.actor() as actor:
        result = approval.approve(
            actor,
            batch,
            effective,
            limitation=limitation,
            leave_out=leave_out or (),
            verified_only=verified_only,
        )
    for warning in result.warnings:
        note(f"warning: {warning}", "yellow")
    if as_json:
        print_json(result.as_json())
        return
    left_out = f", {result.left_out:,} left out" if result.left_out else ""
    say(
        f"Batch {batch}: {counted(result.approved, 'point')} approved from "
        f"{brief_text(result.effective_at)}{left_out}"
    )
    note("Next: aisdata publish run issues what is due, and aisdata export writes a single file.")


@command(Panel.ENTRY, "reject", 'reject 1 --point 09L --reason "The second copy differs"')
def reject(
    batch: BatchId,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the audit trail.")],
    login: Login,
    points: Annotated[
        list[str] | None,
        typer.Option("--point", metavar="POINT", help="Only this point. Repeatable."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Set a batch aside, or abandon an approved one before it takes effect."""
    from aisdata.workflow import approval

    with login.actor() as actor:
        result = approval.reject(actor, batch, reason, points or ())
    if as_json:
        print_json(result)
    else:
        abandoned = f", {result['abandoned']:,} of them approved" if result["abandoned"] else ""
        say(f"Batch {batch}: {counted(result['rejected'], 'point')} rejected{abandoned}")
