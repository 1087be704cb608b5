from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aisdata.cli.frame import Database, Json, Login, Panel, command, group
from aisdata.cli.output import note, print_json, say
from aisdata.model.words import counted

if TYPE_CHECKING:
    from aisdata.workflow.backups import Copy

db = group("db", Panel.OFFICE, "Look after the database's schema.")


@command(Panel.OFFICE, "backup", "backup backups/", "backup friday.db")
def backup(
    output: Annotated[Path, typer.Argument(metavar="PATH", help="A new file, or a folder.")],
    login: Login,
    as_json: Json = False,
) -> None:
    """Copy the store to one file while it is in use, and verify the copy."""
    from aisdata.workflow.backups import back_up

    with login.actor() as actor:
        copy = back_up(actor, output)
    _show(copy, as_json, "Keep it at another site. The signing key is not in it: keep that too.")


@command(
    Panel.OFFICE,
    "restore",
    "restore friday.db --db restored.db",
    "restore friday.db --db postgresql:///ais",
)
def restore(
    source: Annotated[str, typer.Argument(metavar="BACKUP", help="A backup, or any database.")],
    database: Database,
    as_json: Json = False,
) -> None:
    """Make the new database --db from a backup, and verify it. Nothing is overwritten."""
    from aisdata.workflow import backups

    copy = backups.restore(source, database.location)
    _show(
        copy, as_json, "Next, see if later steps are lost: aisdata audit verify --checkpoint FILE"
    )


def _show(copy: "Copy", as_json: bool, advice: str) -> None:
    if as_json:
        print_json(copy.as_json())
        return
    found = copy.inspection
    say(
        f"Made and verified {copy.to}: {counted(found.events, 'event')}, "
        f"{counted(found.records, 'version')}. Head {found.head.hash}"
    )
    note(advice)


@command(db, "upgrade", "db upgrade", "db upgrade --backup backups/")
def upgrade(
    login: Login,
    backup: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="For the backup; else beside the database, or here."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Back up the database, then give it this program's schema."""
    from aisdata.store.database import Store
    from aisdata.workflow import backups

    with Store(login.location) as store:
        store.revision()
        done = backups.upgrade(login.log_in(store), backup)
    if as_json:
        print_json(done)
    elif done.backup is None:
        say(f"{store.name} has the schema {done.to_schema}, and needs no upgrade.")
    else:
        say(f"Upgraded {store.name} from the schema {done.from_schema} to {done.to_schema}.")
        note(f"It was backed up to {done.backup}. Restart any running `aisdata serve`.")
