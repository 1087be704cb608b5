from typing import Annotated

import typer

from aisdata.cli.frame import Json, Login, Panel, command, group
from aisdata.cli.output import note, print_json, print_table, say
from aisdata.model.clock import brief_text

tokens = group("token", Panel.OFFICE, "Personal tokens, for scripts, the API and the scheduler.")

Label = Annotated[str, typer.Argument(metavar="LABEL", help="Says where the token is used.")]


@command(tokens, "add", "token add laptop --days 90", "token add scheduler --publish-only")
def add(
    label: Label,
    login: Login,
    days: Annotated[int | None, typer.Option(help="Let it expire after this many days.")] = None,
    publish_only: Annotated[
        bool, typer.Option("--publish-only", help="It can publish, and nothing else.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Make a token that acts as you. It is shown once."""
    from aisdata.workflow.people import add_token

    with login.actor() as actor:
        secret = add_token(actor, label, days=days, publish_only=publish_only)
    if as_json:
        print_json({"label": label, "token": secret})
    else:
        say(secret)
        note("Keep it now; it is not shown again. Use it as AISDATA_TOKEN, or as a bearer token.")


@command(tokens, "list", "token list")
def list_(login: Login, as_json: Json = False) -> None:
    """List your tokens."""
    from aisdata.workflow.people import list_tokens

    with login.actor() as actor:
        own = list_tokens(actor)
    if as_json:
        print_json(own)
        return
    rows = (
        (t["label"], t["scope"] or "all", t["expires_at"] and brief_text(t["expires_at"]))
        for t in own
    )
    print_table(["Label", "Scope", "Expires"], rows, "You have no tokens.")


@command(tokens, "revoke", "token revoke laptop")
def revoke(label: Label, login: Login, as_json: Json = False) -> None:
    """Stop one of your tokens from working."""
    from aisdata.workflow.people import revoke_token

    with login.actor() as actor:
        revoke_token(actor, label)
    if as_json:
        print_json({"label": label, "revoked": True})
    else:
        say(f"Revoked {label}.")
