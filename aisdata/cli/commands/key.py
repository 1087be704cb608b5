from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from aisdata.cli.commands.import_ import show_receipt
from aisdata.cli.frame import Json, Login, Panel, command, group
from aisdata.cli.output import finish, note, print_facts, print_json, print_table, say
from aisdata.geodesy.options import ConversionOptions
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.words import counted
from aisdata.workflow.source_options import Defaults, Provenance, SourceOptions

if TYPE_CHECKING:
    from aisdata.workflow.access import Actor

key = group("key", Panel.ENTRY, "Enter data from paper by double keying.")

JobId = Annotated[int, typer.Argument(metavar="JOB", help="The job's number.")]
Reason = Annotated[str, typer.Option(metavar="TEXT", help="Why, for the audit trail.")]


@command(
    key,
    "open",
    'key open --originator "Survey office" --reference "Report 26/114" --kind threshold '
    "--aerodrome ZZEX --accuracy 0.1 --field elevation_ft --attach report.pdf",
)
def open_(
    provenance: Provenance,
    defaults: Defaults,
    conversion: ConversionOptions,
    login: Login,
    fields: Annotated[
        list[str] | None,
        typer.Option(
            "--field",
            metavar="HEADING",
            help="A field to key beside identifier and position; else elevation_m. Repeatable.",
        ),
    ] = None,
    attach: Annotated[Path | None, typer.Option(metavar="FILE", help="The source.")] = None,
    as_json: Json = False,
) -> None:
    """Open a job: name its source document (--reference), its CRS and its kind."""
    from aisdata.workflow.keying.jobs import open_job
    from aisdata.workflow.keying.views import show_job

    options = SourceOptions(**vars(defaults), **vars(conversion))
    with login.actor() as actor:
        job = show_job(actor, open_job(actor, provenance, options, fields or (), attach))
    if as_json:
        print_json(job)
    else:
        say(f"Job {job['job']}: {', '.join(job['fields'])}")
        for warning in job["warnings"]:
            note(f"warning: {warning}", "yellow")
        note(f"Next: aisdata key enter {job['job']}")


@command(key, "enter", "key enter 1")
def enter(job: JobId, login: Login, as_json: Json = False) -> None:
    """Key the job, or go on with it: the first time, blind the second, or to settle differences."""
    from aisdata.cli.keying_terminal import key_round
    from aisdata.workflow.keying.views import show_job

    with login.actor() as actor:
        shown = show_job(actor, job)
        if not shown["can_key"]:
            raise RefusedError(shown["why_not"])
        if key_round(actor, shown):
            _hand_in(actor, job, as_json)
        elif as_json:
            print_json(show_job(actor, job))
        else:
            say("Paused. What you have saved is kept.")
            note(f"Next: aisdata key enter {job}. To drop a point: aisdata key remove {job} IDENT")


@command(key, "finish", "key finish 1")
def finish_(job: JobId, login: Login, as_json: Json = False) -> None:
    """Hand in your keying. When all keyings agree, the job becomes a verified batch."""
    with login.actor() as actor:
        _hand_in(actor, job, as_json)


def _hand_in(actor: "Actor", job: int, as_json: bool) -> None:
    from aisdata.workflow.keying.finishing import finish_round
    from aisdata.workflow.keying.views import show_job

    result = finish_round(actor, job)
    shown = show_job(actor, job)
    if as_json:
        print_json(result.as_json() | {"differences": shown["differences"]})
    elif result.receipt:
        show_receipt(result.receipt.as_json())
        say(f"The keyings agree: {counted(result.verified, 'point')} verified.", "green")
        if result.verified:
            note(f"Next, an approver: aisdata approve {result.receipt.batch} --effective CYCLE")
    else:
        show_differences(shown["differences"])
        say(f"Job {job} is now at: {shown['stage']}")
        if shown["stage"] != "abandoned":
            barred = any(point["not_by"] for point in shown["differences"])
            who = "to settle them" if result.unsettled and not barred else "a colleague"
            note(f"Next, {who}: aisdata key enter {job}")
    finish(not (result.unsettled or (result.receipt and result.receipt.quarantined)))


def show_differences(differences: list[dict[str, Any]]) -> None:
    for point in differences:
        apart = "" if point["distance_m"] is None else f": {point['distance_m']:,.2f} m apart"
        say(point["point"] + apart, "yellow")
        for field in point["fields"]:
            say(f"  {field['field']}" + (f" ({field['slip']})" if field["slip"] else ""))
            width = max(len(keying["operator"]) for keying in field["keyings"])
            for keying in field["keyings"]:
                say(f"    {keying['operator']:<{width}}  {keying['value']}")
            last = field["keyings"][-1]
            if field["field"] != "point" and last["differing"]:
                marks = ("^" if n in last["differing"] else " " for n in range(len(last["value"])))
                say(f"    {'':<{width}}  {''.join(marks).rstrip()}", "red")
        if point["not_by"]:
            say(f"  {point['not_by']} agrees only with themself; another person must key it.")


@command(key, "list", "key list")
def list_(login: Login, as_json: Json = False) -> None:
    """List the keying jobs, newest first."""
    from aisdata.workflow.keying.views import list_jobs

    with login.actor() as actor:
        jobs = list_jobs(actor)
    if as_json:
        print_json(jobs)
        return
    keys = ("job", "stage", "keyed_by", "keying", "can_key", "batch", "reference")
    print_table(
        ["Job", "Stage", "Keyed by", "Keying now", "Yours to key", "Batch", "Source"],
        ([job[name] for name in keys] for job in jobs),
        "There is no job yet; `aisdata key open` makes one.",
    )


@command(key, "show", "key show 1")
def show(job: JobId, login: Login, as_json: Json = False) -> None:
    """Show a job: your own entries, the differences, and once it has ended every attempt."""
    from aisdata.workflow.keying.views import show_job

    with login.actor() as actor:
        shown = show_job(actor, job)
    if as_json:
        print_json(shown)
        return
    say(f"Job {job}: {shown['stage']}", "cyan")
    facts = ("reference", "originator", "file", "options", "fields", "keyed_by", "keying", "batch")
    print_facts({name: shown[name] for name in facts})
    show_differences(shown["differences"])
    if entries := shown["attempts"] or shown["entries"]:
        print_table(
            ["By", "Key", *shown["fields"]],
            (
                [e["operator"], e["key"], *(e["cells"].get(n, "–") for n in shown["fields"])]
                for e in entries
            ),
        )


@command(key, "remove", "key remove 1 09")
def remove(
    job: JobId,
    point: Annotated[
        str, typer.Argument(metavar="POINT", help="Its ident, or its key in `key show`.")
    ],
    login: Login,
) -> None:
    """Take a point out of your keying in progress."""
    from aisdata.workflow.keying.entering import remove_entry
    from aisdata.workflow.keying.reading import ident_of
    from aisdata.workflow.keying.views import show_job

    with login.actor() as actor:
        shown = show_job(actor, job)
        keys = {each["key"] for each in shown["entries"] + shown["differences"]}
        named = sorted(key for key in keys if ident_of(key).upper() == point.upper())
        if len(named) > 1:
            raise InputError(f"several points are called {point}; give one of: {', '.join(named)}")
        remove_entry(actor, job, named[0] if named else point)
    say(f"Removed {point} from your keying.")
    note(f"Next: aisdata key enter {job}")


@command(key, "release", 'key release 1 --reason "On leave"')
def release(job: JobId, reason: Reason, login: Login) -> None:
    """Give up the keying in progress, so that anyone can key that round afresh."""
    from aisdata.workflow.keying.jobs import release_round

    with login.actor() as actor:
        release_round(actor, job, reason)
    say(f"Job {job} is free to key.")
    note(f"Next: aisdata key enter {job}")


@command(key, "abandon", 'key abandon 1 --reason "The report was replaced"')
def abandon(job: JobId, reason: Reason, login: Login) -> None:
    """End a job without a batch."""
    from aisdata.workflow.keying.jobs import abandon_job

    with login.actor() as actor:
        abandon_job(actor, job, reason)
    say(f"Job {job} is abandoned.")
