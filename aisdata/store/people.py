"""Reading users, tokens and settings: the last row of each counts."""

from dataclasses import dataclass, field

from sqlalchemy import Connection, select

from aisdata.model.vocabulary import Role
from aisdata.store.tables.office import settings, tokens, users


@dataclass(frozen=True)
class User:
    name: str
    roles: tuple[Role, ...]
    disabled: bool
    password_hash: str = field(repr=False)


@dataclass(frozen=True)
class Token:
    sha256: str
    user_name: str
    label: str
    scope: str
    expires_at: str
    revoked: bool


def read_users(connection: Connection, name: str | None = None) -> dict[str, User]:
    query = select(users).order_by(users.c.id)
    rows = connection.execute(query if name is None else query.where(users.c.name == name))
    return {
        row.name: User(
            row.name,
            tuple(role for role in Role if role in str(row.roles).split()),
            bool(row.disabled),
            row.password_hash,
        )
        for row in rows
    }


def read_tokens(
    connection: Connection, *, sha256: str | None = None, user_name: str | None = None
) -> list[Token]:
    query = select(tokens).order_by(tokens.c.id)
    for column, value in ((tokens.c.sha256, sha256), (tokens.c.user_name, user_name)):
        if value is not None:
            query = query.where(column == value)
    last = {row.sha256: row for row in connection.execute(query)}
    return [
        Token(row.sha256, row.user_name, row.label, row.scope, row.expires_at, bool(row.revoked))
        for row in last.values()
    ]


def read_settings(connection: Connection, until_event_id: int | None = None) -> dict[str, str]:
    query = select(settings).order_by(settings.c.id)
    if until_event_id is not None:
        # Before its first event an office has no data, but a reader still needs its catalogue.
        query = query.where(settings.c.event_id <= max(until_event_id, 1))
    return {row.name: row.value for row in connection.execute(query)}
