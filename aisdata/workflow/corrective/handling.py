"""Reporting an error, recording what was done about a non-conformance, and closing it."""

import hashlib

from sqlalchemy import Connection

from aisdata.model.errors import InputError, RefusedError
from aisdata.model.points import POSITION, point_label
from aisdata.model.vocabulary import Role
from aisdata.model.words import counted
from aisdata.store.batches import read_batch
from aisdata.store.chain import Step
from aisdata.store.decisions import Standing
from aisdata.store.nonconformances import (
    Field,
    Nonconformance,
    Source,
    add_note,
    nonconformance_subject,
    open_nonconformance,
    read_nonconformance,
)
from aisdata.store.people import read_users
from aisdata.store.tables.points import points
from aisdata.store.timeline import approved_timeline, in_force
from aisdata.store.versions import read_versions, version_links
from aisdata.workflow.access import Actor
from aisdata.workflow.batch_views import batch_counts
from aisdata.workflow.choice import chosen_point
from aisdata.workflow.corrective.options import Update
from aisdata.workflow.corrective.records import corrected_chunks
from aisdata.workflow.corrective.roles import CHECKERS, WORKERS, held_role

_NEEDED_TO_CLOSE = (Field.OWNER, Field.CAUSE, Field.ACTION)


def report_error(actor: Actor, name: str, summary: str, owner: str = "") -> int:
    """Open a non-conformance for an error in a point. Anyone who can read may report one."""
    with actor.step(Role.READER, "nc-open") as step:
        if not (summary := summary.strip()):
            raise InputError("say what is wrong, with --summary")
        point = chosen_point(step.connection, name)
        # One point may have two errors; only the very same report is not opened twice.
        digest = hashlib.sha256(summary.encode(errors="replace")).hexdigest()[:16]
        number = open_nonconformance(
            step,
            Source.REPORTED,
            f"point {point.uuid} {digest}",
            f"{point_label(point._mapping)}: {summary}",
            owner=_checked_owner(step.connection, owner),
            point_id=point.id,
        )
        if step.details:
            add_note(step, number, Field.SINCE_VERSION, _first_suspect(step, point.id))
        else:
            step.cancel()
        step.subject, step.reason = nonconformance_subject(number), summary
    return number


def _first_suspect(step: Step, point_id: int) -> int:
    """The first version with the position that is in force, or else with the latest position."""
    table = read_versions(step.connection, points.c.id == point_id)
    standing = Standing(step.connection, table["batch_id"].unique().tolist())
    current = in_force(approved_timeline(table, standing), step.now)
    position = table[list(POSITION)]
    suspect = position.loc[(current if len(current) else table).index[-1]]
    return int(table.index[(position == suspect).all(axis=1)][0])


def update_nonconformance(actor: Actor, number: int, update: Update) -> None:
    role = held_role(actor, WORKERS)
    with actor.step(role, "nc-update", nonconformance_subject(number)) as step:
        found = _still_open(step.connection, number)
        stated = {
            Field.OWNER: _checked_owner(step.connection, update.owner),
            Field.CAUSE: update.cause.strip(),
            Field.ACTION: update.action.strip(),
            Field.CORRECTED_BY: _checked_batch(step.connection, found, update.corrected_by),
            Field.SINCE_VERSION: _checked_version(step.connection, found, update.since_version),
        }
        if not any(stated.values()):
            raise InputError("give --owner, --cause, --action, --corrected-by or --since-version")
        for field, value in stated.items():
            if value and value != found.text(field):
                add_note(step, number, field, value)
                step.details[field.value] = value
        if not step.details:
            step.cancel()
        step.reason = "; ".join(f"{name}: {value}" for name, value in step.details.items())


def close_nonconformance(
    actor: Actor, number: int, reason: str = "", *, seen_notes: int | None = None
) -> None:
    """`seen_notes` is how long its history was when the person reviewed it."""
    role = held_role(actor, CHECKERS)
    with actor.step(role, "nc-close", nonconformance_subject(number)) as step:
        found = _still_open(step.connection, number)
        if seen_notes is not None and seen_notes != len(found.notes):
            raise RefusedError(f"non-conformance {number} has changed since you saw it; look again")
        if missing := [field for field in _NEEDED_TO_CLOSE if not found.text(field)]:
            raise RefusedError(
                f"non-conformance {number} has no {' and no '.join(missing)} yet. Run `aisdata nc "
                f"update {number} " + " ".join(f"--{field} …" for field in missing) + "`"
            )
        if any(note.field == Field.ACTION and note.actor == actor.name for note in found.notes):
            raise RefusedError(
                f"{actor.name} recorded the action on non-conformance {number}, so another person "
                "must close it"
            )
        if batch_id := found.number(Field.CORRECTED_BY):
            _require_finished(step.connection, batch_id)
        if not reason.strip():
            _require_corrected(step.connection, found)
        step.reason = reason.strip()
        add_note(step, number, Field.CLOSED, step.reason)


def _require_finished(connection: Connection, batch_id: int) -> None:
    batch = read_batch(connection, batch_id)
    counts = batch_counts(connection, batch)
    if counts["unverified"] or counts["verified"]:
        raise RefusedError(
            f"the correcting batch {batch_id} is not approved yet; verify and approve it first"
        )
    if not (counts["approved"] or batch.unchanged):
        raise RefusedError(
            f"nothing of batch {batch_id} was approved, so it corrects nothing; name another with "
            "`aisdata nc update --corrected-by`"
        )


def _require_corrected(connection: Connection, found: Nonconformance) -> None:
    chunks = corrected_chunks(connection, found.id)
    if waiting := sum(int((chunk["status"] != "approved").sum()) for chunk in chunks):
        raise RefusedError(
            f"it has {counted(waiting, 'quarantined record')} with no approved correction. "
            "Import and "
            "approve one, or say with --reason why none is needed"
        )


def _still_open(connection: Connection, number: int) -> Nonconformance:
    found = read_nonconformance(connection, number)
    if closing := found.last(Field.CLOSED):
        raise RefusedError(
            f"{closing.actor} has closed non-conformance {number}; report a new one if need be"
        )
    return found


def _checked_owner(connection: Connection, name: str) -> str:
    if not (name := name.strip().lower()):
        return ""
    users = read_users(connection).values()
    able = [user.name for user in users if not user.disabled and set(user.roles) & set(WORKERS)]
    if name not in able:
        raise InputError(f"{name!r} cannot own a non-conformance; choose from: {', '.join(able)}")
    return name


def _checked_batch(connection: Connection, found: Nonconformance, batch_id: int | None) -> str:
    if batch_id is None:
        return ""
    read_batch(connection, batch_id)
    if found.batch_id and batch_id <= found.batch_id:
        raise InputError(f"only a batch after batch {found.batch_id} can correct it; name that")
    if found.point_id:
        links = version_links(connection, points.c.id == found.point_id)
        later = links.loc[links.index > (found.number(Field.SINCE_VERSION) or 0), "batch_id"]
        if batch_id not in later.tolist():
            raise InputError(
                f"batch {batch_id} has no later version of the point; `aisdata point history` "
                "shows its batches"
            )
    return str(batch_id)


def _checked_version(connection: Connection, found: Nonconformance, version: int | None) -> str:
    if version is None:
        return ""
    if not found.point_id:
        raise InputError("--since-version is only for an error that was reported against a point")
    known = version_links(connection, points.c.id == found.point_id).index.tolist()
    if version not in known:
        raise InputError(
            f"the point has no version {version}; choose from: {', '.join(map(str, known))}"
        )
    return str(version)
