"""What is due, late or held up."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from aisdata.model.airac import Cycle
from aisdata.model.errors import DamageError
from aisdata.store.publications import Package, read_publications
from aisdata.workflow.access import Actor
from aisdata.workflow.publication.holds import standing_holds
from aisdata.workflow.publication.schedule import Schedule, require_intact


def publication_status(actor: Actor, name: str = "") -> list[dict[str, Any]]:
    """Each publication with its `state`: held up, late, due, up to date or stopped."""
    with actor.publishing().reading() as connection:
        names = [name] if name else read_publications(connection)
        return [_status(connection, Schedule.read(connection, each), actor.now) for each in names]


def _status(connection: Connection, schedule: Schedule, now: datetime) -> dict[str, Any]:
    publication, work, reason = schedule.publication, [], ""
    try:
        require_intact(connection)
        work = schedule.unplaced + schedule.due(connection, now)
    except DamageError as damage:
        reason = str(damage)
    issued = {package.cycle for package in schedule.packages}
    for hold in standing_holds(connection, publication.name):
        never_issued = hold.details.get("cycle", "") not in ("", *issued)
        if work or (never_issued and not publication.stopped):
            reason = reason or hold.reason
    due = [_due(schedule, package, now) for package in work]
    states = {
        "held up": reason,
        "late": any(each["late"] for each in due),
        "due": due,
        "stopped": publication.stopped,
        "up to date": True,
    }
    ahead = next(cycle for cycle in schedule.unissued() if schedule.due_at(cycle) > now)
    return asdict(publication) | {
        "state": next(state for state, holds in states.items() if holds),
        "reason": reason,
        "due": due,
        "next": None if publication.stopped else _dates(schedule, ahead),
        "last": schedule.packages[-1].as_json() if schedule.packages else None,
    }


def _dates(schedule: Schedule, cycle: Cycle) -> dict[str, Any]:
    return {
        "cycle": cycle.ident,
        "effective_date": cycle.effective_date.isoformat(),
        "due_date": schedule.due_at(cycle).date().isoformat(),
    }


def _due(schedule: Schedule, package: Package, now: datetime) -> dict[str, Any]:
    """A correction has no date of its own, so it is only ever due."""
    late = not package.correction and schedule.due_at(package.airac).date() < now.date()
    named = {"package": package.name, "correction": package.correction, "late": late}
    return _dates(schedule, package.airac) | named
