from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.frame import BatchId, Json, Login, Panel, command
from aisdata.cli.output import finish, note, print_json, print_table, say
from aisdata.workflow.source_options import SourceOptions

_MOST_DIFFERENCES_SHOWN = 50

LeaveOut = Annotated[
    list[str] | None, typer.Option(metavar="POINT", help="Leave this point out. Repeatable.")
]


@command(
    Panel.ENTRY,
    "verify",
    "verify 1 --origin-crc",
    "verify 1 --against second-copy.csv",
    'verify 1 --sighted "Survey report 26/114, page 3"',
    "verify 2 --recomputed",
)
def verify(
    batch: BatchId,
    options: SourceOptions,
    login: Login,
    origin_crc: Annotated[
        bool, typer.Option("--origin-crc", help="By the originator's checksums.")
    ] = False,
    against: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By a second copy, read as the first unless you say."),
    ] = None,
    sighted: Annotated[
        str | None, typer.Option(metavar="REFERENCE", help="You checked it against this source.")
    ] = None,
    recomputed: Annotated[
        bool, typer.Option("--recomputed", help="A calculated batch, from its verified parents.")
    ] = False,
    leave_out: LeaveOut = None,
    as_json: Json = False,
) -> None:
    """Show that a batch holds what the originator supplied."""
    from aisdata.workflow import verification_ways
    from aisdata.workflow.batch_views import show_batch
    from aisdata.workflow.withdrawal import asked_date

    with login.actor() as actor:
        result = verification_ways.verify(
            actor,
            batch,
            origin_crc=origin_crc,
            against=against,
            sighted=sighted,
            recomputed=recomputed,
            leave_out=leave_out or (),
            options=options,
        )
        asked = asked_date(show_batch(actor, batch, 0))
    if as_json:
        print_json(result.as_json())
    else:
        show_verification(result.as_json(), asked or "CYCLE")
    finish(result.ok)


def show_verification(result: dict[str, Any], effective: str) -> None:
    if found := result["differences"]:
        rows = (
            (
                f"{d['kind']} {d['ident']}",
                d["aerodrome"] or d["region"],
                *(d[key] for key in ("field", "first", "second", "distance_m")),
            )
            for d in found[:_MOST_DIFFERENCES_SHOWN]
        )
        print_table(["Point", "At", "Field", "In the batch", "Compared with", "Apart (m)"], rows)
        if len(found) > _MOST_DIFFERENCES_SHOWN:
            say(f"… and {len(found) - _MOST_DIFFERENCES_SHOWN:,} more; --json lists all.")
    for text in result["notes"]:
        say(text, "yellow")
    batch = result["batch"]
    say(
        f"Batch {batch}: {result['verified']:,} verified ({result['method']}), "
        f"{result['unverified']:,} still unverified"
    )
    if found:
        note(
            f"Find out which is right. To set a wrong point aside: aisdata reject {batch} "
            "--point POINT --reason TEXT"
        )
    elif not result["unverified"]:
        note(f"Next, an approver: aisdata approve {batch} --effective {effective}")
    else:
        note("Next: verify the rest another way, or approve without them by --verified-only.")
