from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.frame import Json, Panel, command
from aisdata.cli.output import note, print_facts, print_findings, print_json, say, severity_totals
from aisdata.model.errors import InputError
from aisdata.model.words import counted
from aisdata.workflow.rule_options import RuleOptions
from aisdata.workflow.source_options import SourceOptions

_SIGNATURES = {
    "trusted": "valid, and by the key that you trust",
    "unchecked": "valid, but the signer is not checked",
    "untrusted": "by another key than the one that you trust",
    "invalid": "missing or invalid",
}


@command(
    Panel.FILES,
    "check",
    "check survey.csv --kind obstacle --report report.html",
    "check nav-2701 --key office.pub",
)
def check(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Files, packages, or a folder of packages."),
    ],
    options: SourceOptions,
    rules: RuleOptions,
    catalogue: Annotated[
        str, typer.Option(metavar="C", help="icao, eurocontrol or a TOML file.")
    ] = "icao",
    report: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Write a report for the sender: .html, or .csv."),
    ] = None,
    key: Annotated[
        str | None,
        typer.Option(
            metavar="PUBLIC", help="The key that packages must bear: file or fingerprint."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Verify received files and packages: checksums, forms and plausibility. Needs no database."""
    from aisdata.workflow.check_report import require_report_path, write_report
    from aisdata.workflow.publication.received import packages_in

    if report:
        require_report_path(report, files)
    results, status = [], 0
    for path in (each for named in files for each in packages_in(named) or [named]):
        try:
            result = _checked(path, options, catalogue, rules, key)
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


def _checked(
    path: Path, options: SourceOptions, catalogue: str, rules: RuleOptions, key: str | None
) -> dict[str, Any]:
    from aisdata.workflow.checking import check_file
    from aisdata.workflow.publication.received import package_folder

    with package_folder(path) as folder:
        if folder:
            from aisdata.workflow.publication.checking import check_package

            return check_package(folder, key) | {"file": str(path)}
    if key is not None:
        raise InputError(f"--key checks a package, and {path} is none; name its folder or its zip")
    return check_file(path, options, catalogue, rules).as_json()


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
    if "signature" in result:
        facts = result["facts"]
        print_facts(
            {
                "package    ": "{package}, from {office}".format_map(facts) if facts else "",
                "effective": facts.get("effective_at", "")[:10],
                "signature": _SIGNATURES[result["signature"]],
                "signer": facts.get("signer"),
            }
        )
    for assumption in result["assumptions"]:
        print_facts({"assumed    ": assumption})
    print_findings(result["findings"], Path(result["file"]).name)
    verdict, colour = ("PASSED", "green") if result["ok"] else ("FAILED", "red")
    say(f"{verdict}: {severity_totals(result['findings'])}", colour)
