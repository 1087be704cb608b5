"""Reading the audit trail, and verifying the store against it."""

import re

from sqlalchemy import or_

from aisdata.model.airac import parse_when
from aisdata.model.clock import brief_text, instant_text
from aisdata.store.events import Event, read_events
from aisdata.store.integrity import Inspection, inspect_store
from aisdata.store.tables.chain import audit_events
from aisdata.workflow.access import Actor

_TOLD = (
    *("file", "format", "method", "points", "accepted", "unchanged", "quarantined", "verified"),
    *("differing", "approved", "rejected", "effective_at", "limitation", "roles", "disabled"),
    *("label", "to"),
)


def verify_store(actor: Actor) -> Inspection:
    """Recompute the chain, every seal and every record CRC. Changes nothing."""
    with actor.reading() as connection:
        return inspect_store(connection)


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
