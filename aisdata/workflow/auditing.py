"""Reading the audit trail, and verifying the store against it."""

import re
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor

from sqlalchemy import Table, or_

from aisdata.model.airac import parse_when
from aisdata.model.clock import brief_text, instant_text
from aisdata.model.errors import RefusedError, StoreError
from aisdata.model.vocabulary import Role
from aisdata.store.database import Store
from aisdata.store.engine import file_faults
from aisdata.store.events import Event, read_events
from aisdata.store.inspection import Inspection
from aisdata.store.integrity import inspect_store
from aisdata.store.tables.chain import audit_events
from aisdata.store.tables.points import document_parts, findings, points, quarantine, versions
from aisdata.workflow.access import Actor
from aisdata.workflow.checkpoints import Checkpoint

_LARGE = (document_parts, points, versions, findings, quarantine)
_TOLD = (
    *("file", "format", "method", "points", "accepted", "unchanged", "quarantined", "verified"),
    *("differing", "approved", "rejected", "effective_at", "limitation", "roles", "disabled"),
    *("label", "to"),
)


def verify_store(actor: Actor, checkpoints: Sequence[Checkpoint] = ()) -> Inspection:
    """Recompute the chain, every seal and every record CRC. Changes nothing."""
    if not actor.damage:
        actor.require(Role.READER)
    return _inspected(actor.store, checkpoints)


def verify_logging_in(
    store: Store, log_in: Callable[[Store], Actor], checkpoints: Sequence[Checkpoint] = ()
) -> Inspection:
    """Damage may be what stops the login, so a damaged store is reported without one."""
    try:
        actor = log_in(store)
        if not actor.damage:
            actor.require(Role.READER)
    except (RefusedError, StoreError):
        if _inspected(store, checkpoints, _LARGE).ok:
            raise
    return _inspected(store, checkpoints)


def _inspected(
    store: Store, checkpoints: Sequence[Checkpoint], skip: Collection[Table] = ()
) -> Inspection:
    with store.reading() as connection, ThreadPoolExecutor(1) as pool:
        beside = None if skip else pool.submit(_file_faults, store).result
        inspection = inspect_store(connection, skip, file_faults=beside)
        if inspection.events:
            for checkpoint in checkpoints:
                checkpoint.compare(connection, inspection)
    return inspection


def _file_faults(store: Store) -> list[str]:
    with store.reading() as connection:
        return file_faults(connection)


def audit_log(
    actor: Actor,
    *,
    subject: str = "",
    by: str = "",
    action: str = "",
    since: str = "",
    limit: int | None = None,
    offset: int = 0,
) -> list[Event]:
    """Events, newest first. An action also finds its refusals."""
    events = audit_events.c
    conditions = [events.subject == subject] if subject else []
    if by:
        conditions.append(events.actor == by.lower())
    if action:
        conditions.append(or_(events.action == action, events.action == f"{action}-refused"))
    if since:
        conditions.append(events.recorded_at >= instant_text(parse_when(since, actor.now)))
    with actor.reading() as connection:
        return read_events(connection, *conditions, limit=limit, offset=offset)


def event_summary(event: Event) -> str:
    """The details that a reader of the log looks for, and the reason."""
    told = [f"{name} {value}" for name in _TOLD if (value := _brief(event.details.get(name)))]
    return "; ".join(filter(None, [", ".join(told), event.reason]))


def _brief(value: object) -> str:
    if isinstance(value, list):
        return " ".join(map(str, value))
    text = str(value or "")
    return brief_text(text) if re.fullmatch(r"[0-9-]{10}T[0-9:.]{15}Z", text) else text
