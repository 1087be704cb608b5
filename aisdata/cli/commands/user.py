import sys
from typing import Annotated, Any

import typer

from aisdata.cli.frame import Json, Login, Panel, ask_password, command, group
from aisdata.cli.output import print_json, print_table, say

users = group("user", Panel.OFFICE, "Add people, and set their roles and passwords.")

_ROLES = "reader, operator, verifier, approver or admin. Repeatable."
Name = Annotated[str, typer.Argument(metavar="NAME", help="The person's login name.")]
FromStdin = Annotated[
    bool, typer.Option("--password-stdin", help="Read the new password from standard input.")
]


def _new_password(name: str, from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    return ask_password(name, new=True, remedy="pipe it in with --password-stdin")


def _show(user: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(user)
    else:
        say(f"{user['name']}: {', '.join(user['roles'])}{' (disabled)' * user['disabled']}")


@command(users, "add", "user add operator1 --role operator --role verifier")
def add(
    name: Name,
    roles: Annotated[list[str], typer.Option("--role", metavar="ROLE", help=_ROLES)],
    login: Login,
    from_stdin: FromStdin = False,
    as_json: Json = False,
) -> None:
    """Add a person."""
    from aisdata.workflow.people import add_user

    with login.actor() as actor:
        _show(add_user(actor, name, roles, _new_password(name, from_stdin)), as_json)


@command(users, "set", "user set operator1 --password", "user set operator1 --disable")
def change(
    name: Name,
    login: Login,
    roles: Annotated[
        list[str] | None, typer.Option("--role", metavar="ROLE", help=f"All roles: {_ROLES}")
    ] = None,
    password: Annotated[bool, typer.Option("--password", help="Ask for a new password.")] = False,
    from_stdin: FromStdin = False,
    disabled: Annotated[
        bool | None, typer.Option("--disable/--enable", help="Shut the person out, or let them in.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Change a person's roles or password, or disable them. Anyone may change their password."""
    from aisdata.workflow.people import change_user

    with login.actor() as actor:
        new = _new_password(name, from_stdin) if password or from_stdin else None
        _show(change_user(actor, name, roles=roles, password=new, disabled=disabled), as_json)


@command(users, "list", "user list")
def list_(login: Login, as_json: Json = False) -> None:
    """List the people and their roles."""
    from aisdata.workflow.people import list_users

    with login.actor() as actor:
        everyone = list_users(actor)
    if as_json:
        print_json(everyone)
    else:
        print_table(["Name", "Roles", "Disabled"], (list(user.values()) for user in everyone))
