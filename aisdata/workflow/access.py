"""Who is acting. Every use case takes an `Actor`, and reaches the store only through it."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

from argon2 import PasswordHasher
from argon2.exceptions import Argon2Error
from sqlalchemy import Connection

from aisdata.model.clock import instant_text
from aisdata.model.errors import DamageError, DeniedError, RefusedError, StoreError
from aisdata.model.vocabulary import Role
from aisdata.store.chain import Step
from aisdata.store.database import Store
from aisdata.store.integrity import require_sealed
from aisdata.store.people import User, read_tokens, read_users
from aisdata.store.tables.office import settings, tokens, users

PUBLISH_SCOPE = "publish"
HASHER = PasswordHasher()


@dataclass(frozen=True)
class Actor:
    """A person who has logged in to a store.

    Roles are read afresh at each use, so a change of role or a disabling holds at once.
    """

    store: Store
    name: str
    scope: str = ""
    """What the token that logged in is limited to, if anything."""
    damage: str = ""
    """Set if the users or tokens had been edited at login. It then serves only to report that."""

    @property
    def now(self) -> datetime:
        return self.store.clock()

    def publishing(self) -> Self:
        """The actor for publication, the one use case that a publishing token may run."""
        return replace(self, scope="") if self.scope == PUBLISH_SCOPE else self

    @contextmanager
    def reading(self, role: Role = Role.READER) -> Iterator[Connection]:
        """One state of the store. Every role may read."""
        with self.store.reading() as connection:
            self._require(connection, role)
            yield connection

    def require(self, role: Role) -> User:
        with self.store.reading() as connection:
            return self._require(connection, role)

    @contextmanager
    def step(self, role: Role, action: str, subject: str = "") -> Iterator[Step]:
        """A change with its audit event. If a rule refuses it, the refusal is recorded."""
        self.require(role)  # Before waiting for the lock, and again under it.
        with self.refusals(action, subject), self.store.step(self.name, action, subject) as step:
            self._require(step.connection, role)
            require_sealed(step.connection, (users, tokens, settings))
            yield step

    @contextmanager
    def refusals(self, action: str, subject: str) -> Iterator[None]:
        """Put a refusal that the block raises into the trail. Not for use inside a step."""
        try:
            yield
        except DeniedError:
            raise
        except RefusedError as refusal:
            # The refusal matters more than a failure to record it.
            with (
                suppress(StoreError),
                self.store.step(self.name, f"{action}-refused", subject) as step,
            ):
                step.reason = str(refusal)
            raise

    def _require(self, connection: Connection, role: Role) -> User:
        if self.damage:
            raise DamageError(self.damage)
        user = read_users(connection, self.name).get(self.name)
        if user is None or user.disabled:
            raise DeniedError(f"the user {self.name} is disabled; ask an administrator")
        if self.scope:
            raise DeniedError(f"this token can only {self.scope}; log in another way")
        if role not in user.roles and not (role is Role.READER and user.roles):
            roles = " ".join(f"--role {each}" for each in (*user.roles, role))
            raise DeniedError(
                f"this needs the role {role}, and {self.name} has {', '.join(user.roles)}. Ask a "
                "colleague who has it. An administrator can grant it with "
                f"`aisdata user set {self.name} {roles}`"
            )
        return user


def log_in(store: Store, name: str, password: str) -> Actor:
    name = name.strip().lower()
    with store.reading() as connection:
        damage = _access_damage(connection)
        user = read_users(connection, name).get(name) if name.isprintable() else None
    if not password_matches(user, password) or user is None or user.disabled:
        raise _denial(damage, "the name or the password is wrong, or the user is disabled")
    return Actor(store, name, damage=damage)


def _access_damage(connection: Connection) -> str:
    try:
        require_sealed(connection, (users, tokens))
    except DamageError as damage:
        return str(damage)
    return ""


def _denial(damage: str, reason: str) -> RefusedError:
    return DamageError(damage) if damage else DeniedError(reason)


def password_matches(user: User | None, password: str) -> bool:
    secret = password.encode(errors="replace")
    if user is None:
        HASHER.hash(secret)  # Take as long as for a real name, so that timing does not tell.
        return False
    try:
        return HASHER.verify(user.password_hash, secret)
    except (Argon2Error, ValueError):
        return False


def token_sha256(token: str) -> str:
    """A token is long and random, so a fast hash keeps it safe."""
    return hashlib.sha256(token.strip().encode(errors="replace")).hexdigest()


def log_in_by_token(store: Store, token: str) -> Actor:
    with store.reading() as connection:
        damage = _access_damage(connection)
        for found in read_tokens(connection, sha256=token_sha256(token)):
            user = read_users(connection, found.user_name).get(found.user_name)
            expired = found.expires_at and str(found.expires_at) <= instant_text(store.clock())
            if user and not (user.disabled or found.revoked or expired):
                return Actor(store, user.name, found.scope, damage)
    raise _denial(
        damage, "the token is unknown, revoked or expired; make one with `aisdata token add`"
    )
