from pathlib import Path
from typing import Annotated

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import finish, note, print_facts, print_findings, print_json, say
from aisdata.model.words import counted
from aisdata.workflow.seal_options import SealOptions


@command(Panel.FILES, "seal", "seal survey.xlsx --kind obstacle --crs EPSG:31467")
def seal(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV table or a workbook.")],
    options: SealOptions,
    output: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Where to write; else NAME.sealed.csv.")
    ] = None,
    as_json: Json = False,
) -> None:
    """For the originator: copy a table with record CRCs and a manifest. Needs no database."""
    from aisdata.workflow.sealing import seal_file

    result = seal_file(file, options, output).as_json()
    if as_json:
        print_json(result)
    else:
        for assumption in result["assumptions"]:
            note(assumption)
        print_findings(result["findings"], file.name)
        if result["ok"]:
            say(f"Sealed {counted(result['points'], 'point')}. Send both files.", "green")
            print_facts({key: result[key] for key in ("output", "manifest", "sha256")})
        else:
            say("Nothing was sealed. Correct the errors, and seal the table again.", "red")
    finish(result["ok"])
