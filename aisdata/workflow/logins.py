"""Logins that last between requests: a signed ticket that the browser keeps.

The secret that signs is outside the database, so no edit there can make a ticket. Logging in
writes nothing, and so never waits for an import. Logging out is an event in the trail.
"""

import hashlib
import hmac
import os
import secrets
from base64 import urlsafe_b64decode, urlsafe_b64encode
from contextlib import suppress
from dataclasses import astuple, dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import orjson
from sqlalchemy import Connection, func, select

from aisdata.model.errors import DeniedError, InputError
from aisdata.store.database import Store
from aisdata.store.events import read_events
from aisdata.store.integrity import require_sealed
from aisdata.store.people import read_users
from aisdata.store.tables.chain import audit_events
from aisdata.store.tables.office import tokens, users
from aisdata.workflow.access import Actor, log_in_by_token

LONGEST_LOGIN = timedelta(hours=12)
LONGEST_IDLE = timedelta(hours=2)
_SECRET_BYTES = 32


@dataclass(frozen=True)
class Ticket:
    id: str
    name: str
    credentials: str
    """Changes with the password, and each time that the user is disabled."""
    begun_s: int
    seen_s: int


class Logins:
    """Issues and checks tickets. Servers that share a database and a secret share their logins."""

    def __init__(self, store: Store, secret: bytes | None = None) -> None:
        self._store = store
        self._secret = secret or secrets.token_bytes(_SECRET_BYTES)
        self._ending: set[str] = set()

    def signature(self, purpose: str, text: str) -> str:
        message = f"{purpose}\n{text}".encode(errors="replace")
        return hmac.new(self._secret, message, hashlib.sha256).hexdigest()

    def signed(self, purpose: str, value: Any) -> str:
        """A JSON value in a form that a cookie can hold and its bearer cannot change."""
        body = urlsafe_b64encode(orjson.dumps(value)).decode().rstrip("=")
        return f"{body}.{self.signature(purpose, body)}"

    def unsigned(self, purpose: str, text: str) -> Any:
        """The value that `signed` was given, or None."""
        body, _, signature = text.partition(".")
        if not same_secret(signature, self.signature(purpose, body)):
            return None
        return orjson.loads(urlsafe_b64decode(body + "=="))

    def begin(self, actor: Actor) -> Ticket:
        """For a person who has just given their password."""
        with actor.reading() as connection:
            credentials = self._credentials(connection, actor.name)
        now_s = int(actor.now.timestamp())
        return Ticket(secrets.token_hex(12), actor.name, credentials, now_s, now_s)

    def text(self, ticket: Ticket) -> str:
        return self.signed("login", astuple(ticket))

    def resume(self, text: str) -> Ticket:
        """The ticket with its idle time begun afresh, if it still holds."""
        if not (values := self.unsigned("login", text)):
            raise DeniedError("log in first")
        ticket, now_s = Ticket(*values), int(self._store.clock().timestamp())
        with self._store.reading() as connection:
            if (
                now_s - ticket.begun_s >= LONGEST_LOGIN.total_seconds()
                or now_s - ticket.seen_s >= LONGEST_IDLE.total_seconds()
                or ticket.id in self._ending
                or ticket.credentials != self._credentials(connection, ticket.name)
                or read_events(connection, audit_events.c.subject == _subject(ticket), limit=1)
            ):
                raise DeniedError("your login has ended; log in again")
        return replace(ticket, seen_s=now_s)

    def end(self, ticket: Ticket) -> None:
        """Refuse the ticket on this server at once. `record_end` tells the others."""
        self._ending.add(ticket.id)

    def record_end(self, ticket: Ticket) -> None:
        with self._store.step(ticket.name, "logout", _subject(ticket)):
            pass
        self._ending.discard(ticket.id)

    def by_token(self, token: str) -> Actor:
        actor = log_in_by_token(self._store, token)
        with self._store.reading() as connection:
            require_sealed(connection, (users, tokens))
        return actor

    def _credentials(self, connection: Connection, name: str) -> str:
        require_sealed(connection, (users,))
        user = read_users(connection, name).get(name)
        disablings = select(func.count()).where(users.c.name == name, users.c.disabled != 0)
        state = f"{user and user.password_hash} {connection.scalar(disablings)}"
        return self.signature("credentials", state)[:32]


def same_secret(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())


def secret_in(path: Path) -> bytes:
    """The secret that a file holds. A missing file is made, for its owner alone to read."""
    with suppress(FileExistsError):
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with os.fdopen(descriptor, "w") as file:
            file.write(secrets.token_hex(_SECRET_BYTES) + "\n")
    if len(secret := path.read_bytes().strip()) < _SECRET_BYTES:
        raise InputError(f"{path} is too short to be a secret; name a new file, and it is made")
    return secret


def _subject(ticket: Ticket) -> str:
    return f"login {ticket.id}"
