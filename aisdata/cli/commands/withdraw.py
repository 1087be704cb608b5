from typing import Annotated

import typer

from aisdata.cli.commands.point import points
from aisdata.cli.frame import Json, Login, command
from aisdata.cli.output import note, print_json, say
from aisdata.model.clock import brief_text


@command(points, "withdraw", 'point withdraw ZZEX/MAST1 --reason "Taken down" --effective 2702')
def withdraw(
    names: Annotated[
        list[str],
        typer.Argument(metavar="POINT...", help="IDENT, AERODROME/IDENT, KIND:IDENT or a UUID."),
    ],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the audit trail.")],
    effective: Annotated[
        str, typer.Option(metavar="WHEN", help="The date to ask for: YYNN, YYYY-MM-DD or now.")
    ],
    login: Login,
    originator: Annotated[
        str, typer.Option(metavar="TEXT", help="Who asked for it; else the office itself.")
    ] = "",
    reference: Annotated[str, typer.Option(metavar="TEXT", help="The letter or notice.")] = "",
    as_json: Json = False,
) -> None:
    """Make a batch that withdraws points. It is verified and approved like any other."""
    from aisdata.workflow import withdrawal

    with login.actor() as actor:
        result = withdrawal.withdraw(
            actor, names, reason, effective, originator=originator, reference=reference
        )
    for warning in result.warnings:
        note(f"warning: {warning}", "yellow")
    if as_json:
        print_json(result.as_json())
        return
    when = brief_text(result.effective_at)
    say(f"Batch {result.batch} asks to withdraw from {when}: {', '.join(result.points)}")
    note(
        f"Next, by another person: aisdata verify {result.batch} --sighted REFERENCE, then "
        f"aisdata approve {result.batch} --effective {effective}"
    )
