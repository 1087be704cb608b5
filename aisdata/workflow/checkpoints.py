"""Signed heads of the chain. Kept outside the database, they show it rebuilt or cut short."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, select

from aisdata.exchange.package import MANIFEST
from aisdata.model.clock import instant_text
from aisdata.model.errors import DamageError, InputError
from aisdata.store.chain import Head
from aisdata.store.inspection import Damage, Inspection
from aisdata.store.integrity import inspect_store
from aisdata.store.tables.chain import audit_events
from aisdata.workflow.access import Actor
from aisdata.workflow.office_key import approver_or_admin, office_key, recorded_keys
from aisdata.workflow.settings import Settings
from aisdata.workflow.signing import SigningKey, trusted_fingerprint, verify_signed
from aisdata.workflow.staging import whole_file

CHECKPOINT_VERSION = 1


@dataclass(frozen=True)
class Checkpoint:
    file: str
    head: Head
    signer: str
    """The fingerprint of the key that signed it."""

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"head": self.head._asdict()}

    def compare(self, connection: Connection, inspection: Inspection) -> None:
        """Add to an inspection of the store what this checkpoint shows."""
        inspection.checkpoints.append(self.as_json())
        event_id, events = self.head.event_id, audit_events.c
        if event_id > inspection.head.event_id:
            what = (
                f"the trail ends at event {inspection.head.event_id}, and {self.file} shows that "
                f"it had {event_id}: its end has been cut off, or this is an older backup"
            )
        elif connection.scalar(select(events.hash).where(events.id == event_id)) != self.head.hash:
            what = (
                f"audit event {event_id} is not the one in {self.file}: the trail has been "
                "rebuilt, or the checkpoint is another database's"
            )
        elif inspection.ok and self.signer not in recorded_keys(connection):
            what = f"{self.file} is signed by the key {self.signer[:16]}, not one of this office's"
        else:
            return
        inspection.damage.append(Damage(audit_events.name, what, event_id, event_id))


def read_checkpoint(path: Path, key: str | Path | None = None) -> Checkpoint:
    """From a checkpoint's file, a package's folder or its manifest. `key` must have signed it."""
    file = path / MANIFEST if path.is_dir() else path
    signed = verify_signed(file.read_bytes(), str(file))
    if key is not None and signed.fingerprint != trusted_fingerprint(key):
        raise DamageError(
            f"{file} is signed by the key {signed.fingerprint}, not by {key}; do not trust it"
        )
    match signed.statement.get("audit_head"):
        case {"event_id": int(event_id), "hash": str(stated)} if event_id > 0:
            return Checkpoint(str(path), Head(event_id, stated), signed.fingerprint)
    raise InputError(f"{file} holds no head of an audit trail; give a checkpoint or a package")


def signed_head(actor: Actor, connection: Connection, head: Head, key: SigningKey) -> bytes:
    return key.sign(
        {
            "aisdata_checkpoint": CHECKPOINT_VERSION,
            "office": Settings(connection)["office"],
            "made_at": instant_text(actor.now),
            "audit_head": head._asdict(),
        }
    )


def write_checkpoint(
    actor: Actor, output: Path, key_path: Path | None = None
) -> tuple[Checkpoint, SigningKey]:
    """Verify the store and sign its head. In a folder, the file is named by the time."""
    actor = actor.publishing()
    actor.require(approver_or_admin(actor))
    if output.is_dir():
        output /= f"checkpoint-{actor.now:%Y%m%dT%H%M%SZ}.json"
    # Never over an older one: that may be the only proof of what was.
    with whole_file(output, new=True) as staged:
        key = office_key(actor, key_path)
        with actor.reading() as connection:
            inspection = inspect_store(connection)
            inspection.require_ok()
            staged.write_bytes(signed_head(actor, connection, inspection.head, key))
    return Checkpoint(str(output), inspection.head, key.fingerprint), key
