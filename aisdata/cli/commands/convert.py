import sys
from pathlib import Path
from typing import Annotated

import typer

from aisdata.cli.frame import Panel, command
from aisdata.cli.output import finish, note, print_findings, print_json
from aisdata.model.errors import InputError
from aisdata.workflow.source_options import SourceOptions


@command(Panel.FILES, "convert", "convert survey.csv --crs EPSG:31467 --operation EPSG:1777")
def convert(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any file that aisdata reads.")],
    options: SourceOptions,
    output: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Write the table here, not to the screen.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the points and the conversion record as JSON.")
    ] = False,
) -> None:
    """Print a file's points on WGS 84, as the native table. Needs no database."""
    from aisdata.exchange.table.writer import write_native_csv
    from aisdata.workflow.checking import convert_file, converted_json
    from aisdata.workflow.staging import whole_file

    if output and output.resolve() == file.resolve():
        raise InputError(f"{output} is the file being converted; name another with --output")
    points, report = convert_file(file, options)
    result = report.as_json()
    for assumption in result["assumptions"]:
        note(assumption)
    print_findings(result["findings"], file.name, to_stderr=True)
    if left_out := result["points"] - len(points):
        note(f"{left_out:,} of {result['points']:,} points are left out for their errors.", "red")
    if output:
        with whole_file(output) as staged, staged.open("wb") as out:
            write_native_csv(points, out)
    if as_json:
        print_json(converted_json(points, report))
    elif not output:
        write_native_csv(points, sys.stdout.buffer)
    finish(report.ok)
