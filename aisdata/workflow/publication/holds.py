"""Why a publication is held up. The trail gets each cause once, however often it is met."""

import re
from pathlib import Path

from sqlalchemy import Connection

from aisdata.model.errors import AisdataError
from aisdata.store.events import Event, read_events
from aisdata.store.publications import publication_subject
from aisdata.store.tables.chain import audit_events
from aisdata.workflow.access import Actor
from aisdata.workflow.staging import STAGING_PREFIX

_HELD = "publish-refused"


def hold_reason(error: Exception, folder: str) -> str:
    """The same words for the same cause, and so without the name of a scratch folder."""
    text = str(error)
    if isinstance(error, OSError):
        text = f"{Path(error.filename or folder)}: {error.strerror or error}; mend it and run again"
    elif not isinstance(error, AisdataError):
        text = f"aisdata failed with {error!r}; please report this"
    return re.sub(rf"[\\/]{re.escape(STAGING_PREFIX)}[^\\/:]*", "", text)


def standing_holds(connection: Connection, name: str) -> list[Event]:
    """Those since the publication last issued anything, newest first."""
    events = audit_events.c
    own = events.subject == publication_subject(name)
    issued = read_events(connection, own, events.action.in_(["publish", "publish-placed"]), limit=1)
    since = events.id > (issued[0].id if issued else 0)
    return read_events(connection, own, since, events.action == _HELD)


def record_hold(actor: Actor, name: str, cycle: str, reason: str) -> None:
    def is_known(connection: Connection) -> bool:
        # Not only the last: two hosts may take turns with a cause each.
        holds = standing_holds(connection, name)
        return any(
            (hold.reason, hold.details.get("cycle", "")) == (reason, cycle) for hold in holds
        )

    with actor.store.reading() as connection:
        if is_known(connection):
            return
    with actor.store.step(actor.name, _HELD, publication_subject(name)) as step:
        step.reason, step.details = reason, {"cycle": cycle}
        if is_known(step.connection):
            step.cancel()
