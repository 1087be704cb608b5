from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from aisdata.cli.frame import Json, Limit, Login, Panel, command, group
from aisdata.cli.output import finish, note, print_facts, print_json, print_table, say
from aisdata.model.clock import brief_text
from aisdata.model.errors import InputError
from aisdata.model.words import counted
from aisdata.workflow.publication.notices import changes_text
from aisdata.workflow.publication.options import PublicationOptions

if TYPE_CHECKING:
    from aisdata.store.publications import Publication
    from aisdata.workflow.access import Actor

publish = group("publish", Panel.PUBLISH, "Signed packages, issued on the AIRAC calendar.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The publication's name.")]
AnyName = Annotated[str, typer.Argument(metavar="[NAME]", help="Only this publication.")]
Reason = Annotated[str, typer.Option(metavar="TEXT", help="Why, for the audit trail.")]
KeyPath = Annotated[
    Path | None,
    typer.Option(
        "--signing-key",
        metavar="PATH",
        help="The private key; else AISDATA_SIGNING_KEY, else the default place.",
    ),
]
_COLOURS = {"held up": "red", "late": "red", "due": "yellow", "up to date": "green"}


@command(
    publish,
    "add",
    "publish add nav --format arinc424,aixm --to out",
    'publish add eddf --format aip --to out --aerodrome EDDF --recipient "Chart office"',
)
def add(name: Name, options: PublicationOptions, login: Login, as_json: Json = False) -> None:
    """Set up a publication: its formats, points, folder, recipients and lead time."""
    from aisdata.workflow.publication.setup import create_publication

    with login.actor() as actor:
        _show_set_up(actor, create_publication(actor, name, options), as_json)
    note("Next: aisdata publish run --dry-run, then let a scheduler repeat aisdata publish run")


@command(publish, "set", "publish set nav --lead-days 56", "publish set nav --stop")
def set_(
    name: Name,
    options: PublicationOptions,
    login: Login,
    clear: Annotated[
        list[str] | None,
        typer.Option(metavar="PART", help="Empty its aerodromes, regions, kinds or recipients."),
    ] = None,
    stop: Annotated[
        bool | None, typer.Option("--stop/--resume", help="Issue nothing more, or go on.")
    ] = None,
    reason: Reason = "",
    as_json: Json = False,
) -> None:
    """Change, stop or resume a publication. A list that is given replaces the old list."""
    from aisdata.workflow.publication.setup import change_publication

    if options == PublicationOptions() and not clear and stop is None:
        raise InputError("say what to change; `aisdata publish set --help` lists the options")
    with login.actor() as actor:
        changed = change_publication(
            actor, name, options, clear=clear or (), stopped=stop, reason=reason
        )
        _show_set_up(actor, changed, as_json)
    if not changed.stopped:
        note(
            "It holds for cycles yet to go out. To apply it to an issued one: "
            "aisdata publish run --cycle YYNN"
        )


def _show_set_up(actor: "Actor", publication: "Publication", as_json: bool) -> None:
    from aisdata.workflow.publication.status import publication_status

    if as_json:
        print_json(asdict(publication))
    else:
        _show_status(*publication_status(actor, publication.name))


@command(publish, "run", "publish run", "publish run nav --cycle 2702 --dry-run")
def run(
    login: Login,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Only these publications.")
    ] = None,
    cycle: Annotated[
        str | None, typer.Option(metavar="YYNN", help="Issue this cycle now, due or not.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would go out, and write nothing.")
    ] = False,
    key_path: KeyPath = None,
    as_json: Json = False,
) -> None:
    """Issue every package and correction that is due. Safe to repeat at any time."""
    from aisdata.workflow.publication.running import run_publications, run_scheduled

    with login.actor() as actor:
        if names or cycle is not None or dry_run:
            done = run_publications(actor, names or (), cycle, dry_run=dry_run, key_path=key_path)
        else:
            done = run_scheduled(actor, key_path)
    for text in done.notes:
        note(text, "yellow")
    if as_json:
        print_json(done.as_json())
    else:
        for package in done.issued:
            say(
                f"{'Would issue' if dry_run else 'Issued'} {package.path}: effective "
                f"{package.airac.effective_date}, {counted(package.points, 'point')}; changes: "
                f"{changes_text(package.changes)}."
            )
        if done.ok and not (done.issued or done.notes):
            say("Nothing is due.")
        if done.issued and not dry_run:
            note(f"A recipient checks it: aisdata check {done.issued[-1].name} --key PUBLIC")
    for text in done.hold_texts:
        note(f"aisdata: {text}", "red")
    finish(done.ok)


@command(publish, "status", "publish status")
def status(login: Login, name: AnyName = "", as_json: Json = False) -> None:
    """Say what is due, late or held up. The exit status is 1 if anything is held up."""
    from aisdata.workflow.publication.status import publication_status

    with login.actor() as actor:
        found = publication_status(actor, name)
    ok = all(each["state"] != "held up" for each in found)
    if as_json:
        print_json({"ok": ok, "publications": found})
    else:
        for each in found:
            _show_status(each)
    if not found:
        note("There is no publication yet. Set one up with `aisdata publish add`.")
    finish(ok)


def _show_status(status: dict[str, Any]) -> None:
    say(f"{status['name']}: {status['state']}", _COLOURS.get(status["state"]))
    last, ahead = status["last"], status["next"]
    print_facts(
        {
            "because": status["reason"],
            "to issue": [
                each["package"] + (f" (was due {each['due_date']})" if each["late"] else "")
                for each in status["due"]
            ],
            "last": last and f"{last['package']}, issued {brief_text(last['issued_at'])}",
            "next": ahead and "{cycle} on {due_date}, effective {effective_date}".format_map(ahead),
            "formats": status["formats"],
            "points": {part: names for part, names in status["selection"].items() if names}
            or "all",
            "folder": status["folder"],
            "recipients": "; ".join(status["recipients"]),
            "lead time": counted(status["lead_days"], "day"),
        }
    )


@command(publish, "list", "publish list nav")
def list_(login: Login, name: AnyName = "", limit: Limit = 50, as_json: Json = False) -> None:
    """List the packages that have gone out, newest first."""
    from aisdata.workflow.publication.issued import list_packages

    with login.actor() as actor:
        found = list_packages(actor, name, limit or None)
    if as_json:
        print_json(found)
        return
    rows = (
        (
            each["package"],
            each["effective_date"],
            brief_text(each["issued_at"]) if each["placed"] else "not yet in place",
            f"{each['points']:,}",
            changes_text(each["changes"]),
            "; ".join(each["recipients"]),
        )
        for each in found
    )
    headings = ["Package", "Effective", "Issued", "Points", "Changes", "Recipients"]
    print_table(headings, rows, "No package has gone out.")


@command(publish, "reissue", "publish reissue nav-2701 --to copies")
def reissue(
    package: Annotated[str, typer.Argument(metavar="PACKAGE", help="As `publish list` names it.")],
    to: Annotated[Path, typer.Option(metavar="DIR", help="Where its folder goes.")],
    login: Login,
    key_path: KeyPath = None,
    as_json: Json = False,
) -> None:
    """Make a package again from the store, with the same data files, byte for byte."""
    from aisdata.workflow.publication import issuing

    with login.actor() as actor:
        made = issuing.reissue(actor, package, to, key_path)
    if as_json:
        print_json(made.as_json())
    else:
        say(f"Made {made.path} again. Its data files are those of {brief_text(made.issued_at)}.")


@command(publish, "key", "publish key", 'publish key --rotate --reason "Host replaced"')
def key(
    login: Login,
    rotate: Annotated[
        bool, typer.Option("--rotate", help="Sign with a new key from now on. Needs admin.")
    ] = False,
    reason: Reason = "",
    key_path: KeyPath = None,
    as_json: Json = False,
) -> None:
    """Print the office's public key, for recipients. The key pair is made if there is none."""
    from aisdata.workflow.office_key import office_key, rotate_key
    from aisdata.workflow.signing import public_pem

    with login.actor() as actor:
        found = rotate_key(actor, reason, key_path) if rotate else office_key(actor, key_path)
    pem = public_pem(found.public_key).decode()
    if as_json:
        print_json({"fingerprint": found.fingerprint, "public_key": pem, "path": str(found.path)})
    else:
        say(pem.rstrip())
    note(found.notice if found.is_new else f"Fingerprint {found.fingerprint}, of {found.path}.")
