from pathlib import Path
from typing import Annotated

import typer

from aisdata.cli.frame import Json, Login, Panel, command
from aisdata.cli.output import note, print_findings, print_json, say
from aisdata.exchange.writers import WRITERS
from aisdata.model.clock import brief_text
from aisdata.model.words import counted
from aisdata.workflow.selection import Selection


@command(Panel.PUBLISH, "export", "export --format arinc424 --output cycle.dat --effective 2702")
def export(
    format: Annotated[str, typer.Option(metavar="F", help=", ".join(WRITERS) + ".")],
    output: Annotated[
        Path, typer.Option(metavar="PATH", help="The file. Its manifest goes beside it.")
    ],
    selection: Selection,
    login: Login,
    effective: Annotated[
        str, typer.Option(metavar="WHEN", help="What is in force then: YYNN, YYYY-MM-DD or now.")
    ] = "now",
    as_recorded: Annotated[
        str | None, typer.Option(metavar="WHEN", help="As the store stood at this date or instant.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write the approved data that is in force on a date, checked by reading it back."""
    from aisdata.workflow.exporting import export_file

    with login.actor() as actor:
        result = export_file(
            actor, format, output, effective=effective, as_recorded=as_recorded, selection=selection
        )
    for text in result.notes:
        note(text, "yellow")
    if as_json:
        print_json(result.as_json())
        return
    fields = {"not-held": "Not held by the format", "adapted": "Put in the format's own form"}
    print_findings([f.as_json() for f in result.findings if f.rule not in fields], to_stderr=True)
    for rule, heading in fields.items():
        if named := [f"{f.field} ({f.count:,})" for f in result.findings if f.rule == rule]:
            note(f"{heading}: {', '.join(named)}", "yellow")
    for limitation in result.limitations:
        say(f"Limitation: {limitation}")
    left_out = f", {result.left_out:,} left out" if result.left_out else ""
    say(
        f"{output}: {counted(result.points, 'point')} in force at "
        f"{brief_text(result.effective_at)}{left_out}. Manifest: {result.manifest}"
    )
