from typing import Annotated

import typer

from aisdata.cli.frame import Json, Login, Panel, command, group
from aisdata.cli.output import print_json, print_table, say

settings = group("settings", Panel.OFFICE, "The office's catalogue, policy and thresholds.")


@command(settings, "list", "settings list")
def list_(login: Login, as_json: Json = False) -> None:
    """Show the settings in force."""
    from aisdata.workflow.settings import SETTINGS, list_settings

    with login.actor() as actor:
        values = list_settings(actor)
    if as_json:
        print_json(values)
        return
    rows = [(n, SETTINGS[n].help if n in SETTINGS else "", value) for n, value in values.items()]
    print_table(["Setting", "Meaning", "Value"], rows)


@command(settings, "set", 'settings set office "AIS Example"')
def change(
    name: Annotated[str, typer.Argument(metavar="NAME", help="As `settings list` shows it.")],
    value: Annotated[str, typer.Argument(metavar="VALUE", help='"" restores the default.')],
    login: Login,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the audit trail.")] = "",
    as_json: Json = False,
) -> None:
    """Change a setting. `aisdata rules` lists the names for threshold.NAME."""
    from aisdata.workflow.settings import change_setting

    with login.actor() as actor:
        shown = change_setting(actor, name, value, reason)
    if as_json:
        print_json({name: shown})
    else:
        say(f"{name}: {shown or 'the default'}")
