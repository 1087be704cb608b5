"""Which key signs for the office. The store records its public half, so all hosts sign alike."""

import os
import re
from dataclasses import replace
from pathlib import Path

from sqlalchemy import Connection, select

from aisdata.model.errors import InputError, RefusedError
from aisdata.model.vocabulary import Role
from aisdata.store.chain import Step
from aisdata.store.database import Store
from aisdata.store.integrity import require_sealed
from aisdata.store.tables.publications import signing_keys
from aisdata.workflow.access import Actor
from aisdata.workflow.signing import SigningKey, make_key, public_pem, read_key
from aisdata.workflow.staging import whole_file

_SUBJECT = "signing key"


def approver_or_admin(actor: Actor) -> Role:
    """The role in which to take a step that either may take."""
    return Role.ADMIN if Role.ADMIN in actor.require(Role.READER).roles else Role.APPROVER


def key_path(store: Store, named: Path | None = None) -> Path:
    """The named file, else AISDATA_SIGNING_KEY, else the default place."""
    if chosen := named or os.environ.get("AISDATA_SIGNING_KEY"):
        return Path(chosen).expanduser().absolute()
    if store.path:
        return store.path.absolute().with_name(f"{store.path.stem}.signing-key")
    config = os.environ.get("XDG_CONFIG_HOME") or os.environ.get("APPDATA")
    database = re.sub(r"[^\w-]", "_", store.url.database or "aisdata")
    return Path(config or Path.home() / ".config") / "aisdata" / f"{database}.signing-key"


def recorded_keys(connection: Connection) -> dict[str, str]:
    """The office's public keys by fingerprint, oldest first. The last is in force."""
    require_sealed(connection, [signing_keys])
    rows = connection.execute(select(signing_keys).order_by(signing_keys.c.id))
    return {row.fingerprint: row.public_key for row in rows}


def office_key(actor: Actor, named: Path | None = None) -> SigningKey:
    """The key in force. At first need it is made, or taken from the file, and recorded."""
    path = key_path(actor.store, named)
    with actor.reading() as connection:
        recorded = recorded_keys(connection)
    if not recorded:
        with actor.step(approver_or_admin(actor), "signing-key", _SUBJECT) as step:
            if not (recorded := recorded_keys(step.connection)):
                return _record(step, read_key(path) if path.exists() else make_key(path))
            step.cancel()
    *_, fingerprint = recorded
    key = read_key(path) if path.exists() else None
    if key is None or key.fingerprint != fingerprint:
        found = "is another key" if key else "does not exist"
        raise RefusedError(
            f"the office signs with the key {fingerprint[:16]}, and {path} {found}. Copy the "
            "office's key there, or name it with AISDATA_SIGNING_KEY. If it is lost, an "
            "administrator runs `aisdata publish key --rotate`"
        )
    return key


def rotate_key(actor: Actor, reason: str, named: Path | None = None) -> SigningKey:
    """Sign with a new key from now on: the file's if the office never used it, else a fresh one."""
    path = key_path(actor.store, named)
    with actor.step(Role.ADMIN, "signing-key", _SUBJECT) as step:
        if not reason.strip():
            raise InputError("say why the key is changed, with --reason")
        step.reason = reason
        key = read_key(path) if path.exists() else None
        if key and key.fingerprint in recorded_keys(step.connection):
            path.replace(path.with_name(f"{path.name}.retired-{key.fingerprint[:16]}"))
            key = None
        return _record(step, key or make_key(path))


def _record(step: Step, key: SigningKey) -> SigningKey:
    public = public_pem(key.public_key)
    # A key that was put there beforehand may be in a folder that cannot be written.
    if not key.public_path.exists() or key.public_path.read_bytes() != public:
        with whole_file(key.public_path) as staged:
            staged.write_bytes(public)
    step.add(signing_keys, fingerprint=key.fingerprint, public_key=key.public_key)
    step.details = {"fingerprint": key.fingerprint}
    return replace(key, is_new=True)
