from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import (
    counted,
    note,
    print_facts,
    print_findings,
    print_json,
    say,
    severity_totals,
)
from aisdata.model.errors import InputError
from aisdata.workflow.source_options import SourceOptions


@command(Panel.FILES, "check", "check survey.csv --kind obstacle --report report.html")
def check(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The received files.")],
    options: SourceOptions,
    catalogue: Annotated[
        str, typer.Option(metavar="C", help="icao, eurocontrol or a TOML file.")
    ] = "icao",
    report: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Write a report for the sender: .html, or .csv."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Verify received files: checksums, forms and plausibility. Needs no database."""
    from aisdata.workflow.check_report import require_report_path, write_report
    from aisdata.workflow.checking import check_file

    if report:
        require_report_path(report, files)
    results, status = [], 0
    for path in files:
        try:
            result = check_file(path, options, catalogue).as_json()
        except InputError as error:
            note(f"aisdata: {error}", "red")
            result, status = {"file": str(path), "ok": False, "error": str(error)}, 2
        results.append(result)
        status = status or int(not result["ok"])
        if as_json:
            print_json(result)
        elif "error" not in result:
            _show(result)
    if report:
        write_report(report, results)
        note(f"Wrote {report}.")
    raise typer.Exit(status)


def _show(result: dict[str, Any]) -> None:
    crcs = result["record_crc"]
    say(
        f"{result['file']}: {result['format']}, {counted(result['records'], 'record')}, "
        f"{counted(result['points'], 'point')}"
    )
    print_facts(
        {
            "file CRC": result["file_crc"],
            "record CRCs": f"{crcs['match']:,} match, {crcs['mismatch']:,} mismatch"
            if any(crcs.values())
            else "absent",
            "passed over": [f"{n:,} {reason}" for reason, n in result["passed_over"].items()],
        }
    )
    for assumption in result["assumptions"]:
        print_facts({"assumed    ": assumption})
    print_findings(result["findings"], Path(result["file"]).name)
    verdict, colour = ("PASSED", "green") if result["ok"] else ("FAILED", "red")
    say(f"{verdict}: {severity_totals(result['findings'])}", colour)
