"""Backups, restores and upgrades. A backup is an SQLite database, whichever kind it came from."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aisdata.model.errors import RefusedError
from aisdata.model.vocabulary import Role
from aisdata.store import engine, schema
from aisdata.store.chain import Step
from aisdata.store.copying import copy_store
from aisdata.store.database import Store
from aisdata.store.inspection import Inspection
from aisdata.workflow.access import Actor
from aisdata.workflow.staging import whole_file


@dataclass(frozen=True)
class Copy:
    to: str
    inspection: Inspection

    def as_json(self) -> dict[str, Any]:
        found = self.inspection.as_json()
        return {"to": self.to} | {key: found[key] for key in ("head", "events", "rows", "records")}


@dataclass(frozen=True)
class Upgrade:
    from_schema: str
    to_schema: str
    backup: str | None
    """None if there was nothing to do."""


def back_up(actor: Actor, output: Path) -> Copy:
    """One state of the store, while others work on. In a folder, the file is named by the time."""
    actor.require(Role.ADMIN)
    if output.is_dir():
        name = Path(actor.store.url.database or "aisdata").stem
        output /= f"{name}-backup-{actor.now:%Y%m%dT%H%M%SZ}.db"
    _require_no_log(output)
    with whole_file(output, new=True) as staged, Store(staged) as target:
        staged.touch(0o600)  # It holds the hashes of the passwords.
        with actor.store.reading() as source, target.writing() as connection:
            inspection = copy_store(source, connection)
    return Copy(str(output), inspection)


def restore(backup: str | Path, location: str | Path) -> Copy:
    """Make a new database from a backup, or from another database, with this program's schema."""
    with Store(backup) as source, Store(location) as target:
        source.revision()
        if target.path is None:
            return Copy(target.name, _restored(source, target))
        _require_no_log(target.path)
        with whole_file(target.path, new=True) as staged, Store(staged) as scratch:
            engine.prepare_new(scratch.engine, log=False)
            inspection = _restored(source, scratch)
            engine.prepare_new(scratch.engine)  # Only now, so that no row is left in the log.
        return Copy(target.name, inspection)


def _restored(source: Store, target: Store) -> Inspection:
    with source.reading() as stored, target.writing() as connection:
        if not schema.is_empty(connection):
            raise RefusedError(f"{target.name} is in use; restore into a new, empty database")
        inspection = copy_store(stored, connection)
        schema.migrate(connection)
    return inspection


def _require_no_log(path: Path) -> None:
    """SQLite would play another database's log into the new one."""
    for log in (path.with_name(path.name + end) for end in ("-wal", "-journal")):
        if log.exists() and not path.exists():
            raise RefusedError(
                f"{log} holds the last steps of an earlier database; move it to where that went, "
                "or name another file"
            )


def upgrade(actor: Actor, backup: Path | None = None) -> Upgrade:
    """Back up, then bring the schema to this program's in one transaction."""
    actor.require(Role.ADMIN)
    store, latest = actor.store, schema.revisions()[-1]
    # Under the writer's lock, so that no step falls between the backup and the change.
    with store.writing() as connection:
        if (before := store.revision()) == latest:
            return Upgrade(before, latest, None)
        made = back_up(actor, backup or (store.path.parent if store.path else Path()))
        schema.migrate(connection)
        step = Step(connection, actor.now, actor.name, "db-upgrade", f"schema {latest}")
        step.details = {"from": before, "to": latest, "file": Path(made.to).name}
        step.finish()
    return Upgrade(before, latest, made.to)
