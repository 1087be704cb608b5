from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from aisdata.cli.commands.records import Report, write_page
from aisdata.cli.frame import Json, Limit, Login, Panel, command, group
from aisdata.cli.output import note, print_facts, print_json, print_table, say
from aisdata.model.clock import brief_text
from aisdata.model.errors import InputError
from aisdata.workflow.records.checklist import Item, Survey

if TYPE_CHECKING:
    from aisdata.workflow.records.surveys import Evidence

surveys = group("survey", Panel.RECORDS, "Survey reports: their checklist and their assessment.")

Number = Annotated[int, typer.Argument(metavar="NUMBER", help="The survey report's number.")]
Notes = Annotated[
    list[str] | None,
    typer.Option(
        "--item",
        metavar="ITEM=TEXT",
        help=f"Where the report has an item: {', '.join(Item)}. Repeatable.",
    ),
]
Files = Annotated[
    list[str] | None,
    typer.Option("--attach", metavar="ITEM=FILE", help="Keep a file for an item. Repeatable."),
]
Batches = Annotated[
    list[int] | None,
    typer.Option("--batch", metavar="BATCH", help="A batch of its points. Repeatable."),
]


@command(
    surveys,
    "add",
    'survey add "Report 26/4" --type aerodrome --aerodrome ZZEX --originator "Survey office" '
    '--survey-date 2026-05-04 --batch 1 --attach schedule=points.pdf --item method="section 3"',
)
def add(
    reference: Annotated[str, typer.Argument(metavar="REFERENCE", help="Its title or number.")],
    type_: Annotated[str, typer.Option("--type", metavar="TYPE", help=", ".join(Survey) + ".")],
    originator: Annotated[str, typer.Option(metavar="TEXT", help="Who made the survey.")],
    survey_date: Annotated[str, typer.Option(metavar="YYYY-MM-DD", help="When it was made.")],
    login: Login,
    aerodrome: Annotated[str, typer.Option(metavar="ID", help="The aerodrome surveyed.")] = "",
    notes: Notes = None,
    files: Files = None,
    batches: Batches = None,
    as_json: Json = False,
) -> None:
    """File a survey report, with the evidence for its checklist."""
    from aisdata.workflow.records.surveys import add_survey, show_survey

    evidence = _evidence(notes, files, batches)
    with login.actor() as actor:
        number = add_survey(actor, type_, reference, originator, survey_date, aerodrome, evidence)
        _tell(show_survey(actor, number), as_json)


@command(surveys, "update", "survey update 1 --attach observations=volume-2.pdf")
def update(
    number: Number,
    login: Login,
    notes: Notes = None,
    files: Files = None,
    batches: Batches = None,
    as_json: Json = False,
) -> None:
    """Add evidence or batches to a report. It must then be assessed again."""
    from aisdata.workflow.records.surveys import show_survey, update_survey

    with login.actor() as actor:
        update_survey(actor, number, _evidence(notes, files, batches))
        _tell(show_survey(actor, number), as_json)


@command(surveys, "assess", 'survey assess 1 --not-conforming --reason "No calibration record"')
def assess(
    number: Number,
    conforming: Annotated[
        bool, typer.Option("--conforming/--not-conforming", help="The outcome.", show_default=False)
    ],
    login: Login,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="What does not conform.")] = "",
    as_json: Json = False,
) -> None:
    """Record whether a report conforms. Not for the person who filed it."""
    from aisdata.workflow.records.surveys import assess_survey, show_survey

    with login.actor() as actor:
        assess_survey(actor, number, conforming=conforming, reason=reason)
        _tell(show_survey(actor, number), as_json)


@command(surveys, "list", "survey list")
def list_(login: Login, limit: Limit = 0, as_json: Json = False) -> None:
    """List the survey reports, newest first."""
    from aisdata.workflow.records.surveys import list_surveys

    with login.actor() as actor:
        found = list_surveys(actor, limit or None)
    if as_json:
        print_json(found)
        return
    keys = ("survey", "survey_date", "type", "aerodrome", "status", "batches", "reference")
    print_table(
        ["No.", "Surveyed", "Type", "Aerodrome", "Status", "Batches", "Reference"],
        ([report[key] for key in keys] for report in found),
        "There is no survey report yet; `aisdata survey add` files one.",
    )


@command(surveys, "show", "survey show 1 --report survey.html")
def show(number: Number, login: Login, report: Report = None, as_json: Json = False) -> None:
    """Show a report's checklist and assessments."""
    from aisdata.workflow.records.surveys import show_survey

    with login.actor() as actor:
        shown = show_survey(actor, number)
    write_page(report, "survey", shown)
    _tell(shown, as_json)


@command(surveys, "attachment", "survey attachment 1 4 --output points.pdf")
def attachment(
    number: Number,
    attachment: Annotated[
        int, typer.Argument(metavar="ATTACHMENT", help="Its number in `survey show`.")
    ],
    output: Annotated[Path, typer.Option(metavar="PATH", help="A file that does not exist yet.")],
    login: Login,
) -> None:
    """Write out an attachment, checked against its hash."""
    from aisdata.workflow.records.surveys import save_attachment

    with login.actor() as actor:
        name = save_attachment(actor, number, attachment, output)
    say(f"Wrote {name} as {output}.")


def _evidence(
    notes: list[str] | None, files: list[str] | None, batches: list[int] | None
) -> "Evidence":
    from aisdata.workflow.records.surveys import Evidence

    attached = [(item, Path(name)) for item, name in _pairs(files, "--attach ITEM=FILE")]
    return Evidence(_pairs(notes, "--item ITEM=TEXT"), attached, batches or ())


def _pairs(texts: list[str] | None, form: str) -> list[tuple[str, str]]:
    pairs = [text.partition("=")[::2] for text in texts or ()]
    for item, value in pairs:
        if not value:
            raise InputError(f"write {item!r} as {form}; the items are: {', '.join(Item)}")
    return pairs


def _tell(shown: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(shown)
        return
    number = shown["survey"]
    say(f"Survey report {number}, {shown['status']}: {shown['reference']}", "cyan")
    stated = ("type", "aerodrome", "originator", "survey_date", "batches", "filed_by")
    print_facts({name: shown[name] for name in stated})
    print_table(
        ["Item", "Evidence"],
        (
            [row["item"], text]
            for row in shown["checklist"]
            for text in [*map(_evidence_text, row["evidence"])]
            or [f"MISSING. {row['description']}"]
        ),
    )
    for each in shown["assessments"]:
        when = brief_text(each["recorded_at"])
        say(f"{when} assessed by {each['actor']}: {each['outcome']}. {each['reason']}".strip())
    for each in shown["nonconformances"]:
        say(f"Non-conformance {each['nonconformance']}: {each['status']}")
    if shown["missing"]:
        note(f"Next: aisdata survey update {number} with --attach ITEM=FILE or --item ITEM=TEXT")
    elif shown["status"] == "to assess":
        note(f"Next, by another person: aisdata survey assess {number} --[not-]conforming")


def _evidence_text(evidence: dict[str, Any]) -> str:
    if not evidence["attachment"]:
        return str(evidence["note"])
    return "attachment {attachment}: {file}, SHA-256 {sha256}".format_map(evidence)
