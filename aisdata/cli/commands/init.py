import os
from typing import Annotated

import typer

from aisdata.cli.frame import Database, Json, Panel, ask_password, command
from aisdata.cli.output import note, print_json, say


@command(Panel.START, "init", "init --admin admin")
def init(
    admin: Annotated[str, typer.Option(metavar="NAME", help="The first administrator.")],
    database: Database,
    catalogue: Annotated[
        str, typer.Option(metavar="C", help="icao, eurocontrol or a TOML file.")
    ] = "icao",
    as_json: Json = False,
) -> None:
    """Make an office's database. The password comes from AISDATA_PASSWORD or a prompt."""
    from aisdata.workflow.founding import create_office

    password = os.environ.get("AISDATA_PASSWORD") or ask_password(admin, new=True)
    actor = create_office(database.location, admin, password, catalogue=catalogue)
    actor.store.close()
    if as_json:
        print_json({"db": actor.store.name, "admin": actor.name, "catalogue": catalogue})
        return
    say(f"Made {actor.store.name}, with the administrator {actor.name}.")
    note(f"Next, add people: aisdata user add NAME --role operator --user {actor.name}")
