from pathlib import Path
from typing import Annotated, Any

import typer

from aisdata.cli.frame import Json, Login, Panel, command
from aisdata.cli.output import finish, note, print_findings, print_json, say
from aisdata.workflow.source_options import Provenance, SourceOptions


@command(Panel.ENTRY, "import", 'import survey.csv --originator "Survey office" --kind obstacle')
def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The received file.")],
    provenance: Provenance,
    options: SourceOptions,
    login: Login,
    as_json: Json = False,
) -> None:
    """Read a file, convert it to WGS 84, validate it and store it as a batch."""
    from aisdata.workflow.importing import DeliveryRefusedError, import_file

    with login.actor() as actor:
        try:
            receipt = import_file(actor, file, provenance, options).as_json()
        except DeliveryRefusedError as refusal:
            print_findings([f.as_json() for f in refusal.findings], file.name, to_stderr=True)
            raise
    if as_json:
        print_json(receipt)
    else:
        show_receipt(receipt, file.name)
        if receipt["accepted"]:
            note(
                f"Next, a verifier: aisdata verify {receipt['batch']} with --origin-crc, "
                "--against FILE or --sighted REFERENCE"
            )
    finish(not receipt["quarantined"])


def show_receipt(receipt: dict[str, Any], file: str = "") -> None:
    for assumption in receipt["assumptions"]:
        note(assumption)
    print_findings(receipt["findings"], file)
    for reason, count in receipt["passed_over"].items():
        say(f"Passed over: {count:,} {reason}")
    for number in receipt["nonconformances"]:
        note(f"To have the quarantined records corrected: aisdata nc show {number}")
    fates = ["accepted", "unchanged", "quarantined"] + ["repeated"] * bool(receipt["repeated"])
    say(f"Batch {receipt['batch']}: " + ", ".join(f"{receipt[fate]:,} {fate}" for fate in fates))
