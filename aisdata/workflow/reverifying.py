"""The regular check of the whole store (manual 5.3), as the scheduled run makes it.

That may ask every minute, so nothing heavy is imported until a check is due.
"""

from contextlib import suppress
from datetime import datetime, timedelta

from sqlalchemy import Connection

from aisdata.model.clock import instant_text
from aisdata.model.errors import DamageError, StoreError
from aisdata.model.vocabulary import Role
from aisdata.store.events import read_events
from aisdata.store.inspection import Inspection
from aisdata.store.integrity import inspect_store, require_sealed
from aisdata.store.people import read_settings
from aisdata.store.tables.chain import audit_events
from aisdata.store.tables.office import settings, tokens, users
from aisdata.workflow.access import Actor

SETTING, DEFAULT_DAYS = "reverify-days", "1"
_ACTION, _SUBJECT = "reverify", "store"
_MOST_RECORDED = 20


def reverify(actor: Actor, *, suspected: bool = False) -> None:
    """Verify the store if that is due, or damage is suspected.

    Raises `DamageError`, once the damage has an open non-conformance.
    """
    if not (suspected or actor.damage):
        with actor.reading(Role.APPROVER) as connection:
            if not _is_due(connection, actor.now):
                return
    with actor.store.reading() as connection:
        inspection = inspect_store(connection)
    if inspection.ok:
        _record(actor, inspection)
        return
    follow_up = "No non-conformance could be opened"
    with suppress(StoreError, DamageError, ValueError, TypeError):
        follow_up = f"See non-conformance {_record(actor, inspection)}"
    raise DamageError(f"{inspection.refusal}. {follow_up}")


def _is_due(connection: Connection, now: datetime) -> bool:
    """Also after a failed check, and when the tables that would tell are damaged."""
    try:
        require_sealed(connection, (users, tokens, settings))
        last = read_events(connection, audit_events.c.subject == _SUBJECT, limit=1)
    except DamageError:
        return True
    if last and last[0].reason:
        return True
    if not (days := int(read_settings(connection).get(SETTING) or DEFAULT_DAYS)):
        return False
    since = instant_text(now - timedelta(days))
    return not (last and since < str(last[0].recorded_at) <= instant_text(now))


def _record(actor: Actor, inspection: Inspection) -> int | None:
    """Not by `Actor.step`, which refuses when the users or settings are what is damaged."""
    from aisdata.store.nonconformances import Source, open_nonconformance

    with actor.store.step(actor.name, _ACTION, _SUBJECT) as step:
        if inspection.ok:
            step.details = {"events": inspection.events, "records": inspection.records}
            return None
        step.reason = inspection.damage[0].message
        summary = f"The store failed its check: {step.reason}"
        number = open_nonconformance(step, Source.DAMAGE, _SUBJECT, summary)
        if not step.details:
            step.cancel()  # It is open already.
        step.details["damage"] = [each.message for each in inspection.damage[:_MOST_RECORDED]]
    return number
