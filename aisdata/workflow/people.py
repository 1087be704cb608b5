"""Users, their roles and passwords, and their tokens."""

import re
import secrets
from collections.abc import Iterable
from dataclasses import asdict, replace
from datetime import timedelta
from typing import Any

from aisdata.model.clock import instant_text
from aisdata.model.errors import InputError, NotFoundError, RefusedError
from aisdata.model.vocabulary import Role
from aisdata.store.chain import Step
from aisdata.store.people import Token, User, read_tokens, read_users
from aisdata.store.tables.office import tokens, users
from aisdata.workflow.access import HASHER, PUBLISH_SCOPE, Actor, token_sha256

SHORTEST_PASSWORD = 8
LONGEST_TOKEN_DAYS = 3650
_NAME = re.compile(r"[^\W_][\w.@-]{0,63}")


def new_user(name: str, roles: Iterable[str], password: str) -> User:
    """A user that is fit to store. Names are lower case, so that no two differ by case alone."""
    if not _NAME.fullmatch(name := name.strip().lower()):
        raise InputError(f"{name!r} cannot be a user's name; use up to 64 letters, digits and .@-_")
    return User(name, _roles(roles), False, _password_hash(password))


def write_user(step: Step, user: User) -> None:
    step.add(users, **asdict(user) | {"roles": " ".join(user.roles)})
    step.details |= {"roles": user.roles, "disabled": user.disabled}


def add_user(actor: Actor, name: str, roles: Iterable[str], password: str) -> dict[str, Any]:
    actor.require(Role.ADMIN)
    user = new_user(name, roles, password)
    with actor.step(Role.ADMIN, "user-add", f"user {user.name}") as step:
        if read_users(step.connection, user.name):
            raise RefusedError(f"the user {user.name} exists; change it with `aisdata user set`")
        write_user(step, user)
    return _shown(user)


def change_user(
    actor: Actor,
    name: str,
    *,
    roles: Iterable[str] | None = None,
    password: str | None = None,
    disabled: bool | None = None,
) -> dict[str, Any]:
    """Anyone may change their own password. All else needs an administrator."""
    name = name.strip().lower()
    own_password = name == actor.name and roles is None and disabled is None
    role = Role.READER if own_password else Role.ADMIN
    actor.require(role)
    changes: dict[str, Any] = {}
    if roles is not None:
        changes["roles"] = _roles(roles)
    if password is not None:
        changes["password_hash"] = _password_hash(password)
    if disabled is not None:
        changes["disabled"] = disabled
    if not changes:
        raise InputError("nothing to change; give roles, a password, or disable or enable")
    with actor.step(role, "user-set", f"user {name}") as step:
        everyone = read_users(step.connection)
        if name not in everyone:
            raise NotFoundError(f"there is no user {name}; `aisdata user list` shows them")
        user = everyone[name] = replace(everyone[name], **changes)
        if not any(Role.ADMIN in each.roles and not each.disabled for each in everyone.values()):
            raise RefusedError(f"{name} is the last administrator; appoint another first")
        write_user(step, user)
        step.details["password_changed"] = password is not None
    return _shown(user)


def list_users(actor: Actor) -> list[dict[str, Any]]:
    with actor.reading(Role.ADMIN) as connection:
        return [_shown(user) for _, user in sorted(read_users(connection).items())]


def add_token(
    actor: Actor, label: str, *, days: int | None = None, publish_only: bool = False
) -> str:
    """A personal token. Only its hash is kept, so it is shown this once."""
    if not (label := label.strip()):
        raise InputError("give the token a label that says where it is used")
    if days is not None and not 1 <= days <= LONGEST_TOKEN_DAYS:
        raise InputError(f"a token cannot last {days} days; give 1 to {LONGEST_TOKEN_DAYS}")
    secret = "aisdata_" + secrets.token_urlsafe(32)
    role = Role.APPROVER if publish_only else Role.READER
    with actor.step(role, "token-add", f"user {actor.name}") as step:
        if _live_tokens(step, actor.name, label):
            raise RefusedError(f"you have a token {label!r}; revoke it, or choose another label")
        expires_at = "" if days is None else instant_text(step.now + timedelta(days))
        scope = PUBLISH_SCOPE if publish_only else ""
        token = Token(token_sha256(secret), actor.name, label, scope, expires_at, False)
        step.add(tokens, **asdict(token))
        step.details = _token_shown(token)
    return secret


def revoke_token(actor: Actor, label: str) -> None:
    with actor.step(Role.READER, "token-revoke", f"user {actor.name}") as step:
        if not (live := _live_tokens(step, actor.name, label)):
            raise NotFoundError(f"you have no token {label!r}; `aisdata token list` shows them")
        step.add(tokens, **asdict(replace(live[0], revoked=True)))
        step.details = _token_shown(live[0])


def list_tokens(actor: Actor) -> list[dict[str, Any]]:
    with actor.reading() as connection:
        own = read_tokens(connection, user_name=actor.name)
    return [_token_shown(token) for token in own if not token.revoked]


def _live_tokens(step: Step, user_name: str, label: str) -> list[Token]:
    own = read_tokens(step.connection, user_name=user_name)
    return [token for token in own if token.label == label and not token.revoked]


def _roles(names: Iterable[str]) -> tuple[Role, ...]:
    if not (chosen := {Role.parse(part) for name in names for part in name.split(",")}):
        raise InputError(f"give at least one role: {', '.join(Role)}")
    return tuple(role for role in Role if role in chosen)


def _password_hash(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise InputError(f"the password is too short; use {SHORTEST_PASSWORD} characters or more")
    return HASHER.hash(password.encode(errors="replace"))


def _shown(user: User) -> dict[str, Any]:
    return {"name": user.name, "roles": list(user.roles), "disabled": user.disabled}


def _token_shown(token: Token) -> dict[str, Any]:
    return {"label": token.label, "scope": token.scope, "expires_at": token.expires_at}
