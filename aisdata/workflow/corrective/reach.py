"""Where an error has gone: the packages that carried it, and the exports that may have."""

from datetime import datetime
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from aisdata.store.batches import read_batch
from aisdata.store.carriage import packages_carrying
from aisdata.store.decisions import Outcome, Standing
from aisdata.store.events import Event, read_events
from aisdata.store.nonconformances import Field, Nonconformance
from aisdata.store.surveys import read_survey
from aisdata.store.tables.chain import audit_events
from aisdata.store.tables.points import points
from aisdata.store.timeline import approved_timeline, in_force
from aisdata.store.versions import read_versions
from aisdata.workflow.selection import Selection

_MOST_VERSIONS_NAMED = 20


def reach_of(connection: Connection, found: Nonconformance) -> dict[str, Any]:
    """Worked out afresh, as an error goes on being published until its correction takes effect."""
    if found.point_id:
        version_ids, exports = _of_point(connection, found)
    elif found.report_id:
        version_ids, exports = _of_survey(connection, found.report_id)
    else:
        version_ids, exports = [], []
    packages: list[dict[str, Any]] = [
        {
            "package": carriage.package.name,
            "cycle": carriage.package.cycle,
            "issued_at": carriage.package.issued_at,
            "recipients": carriage.package.recipients,
            "affected": len(carriage.version_ids),
            "versions": carriage.version_ids[:_MOST_VERSIONS_NAMED],
        }
        for carriage in (packages_carrying(connection, version_ids) if version_ids else ())
    ]
    return {
        "packages": packages,
        "recipients": sorted({name for package in packages for name in package["recipients"]}),
        "exports": [
            {
                "file": event.subject.removeprefix("file "),
                "actor": event.actor,
                "recorded_at": event.recorded_at,
                **{name: event.details[name] for name in ("format", "effective_at", "sha256")},
            }
            for event in exports
        ],
    }


def _exports(connection: Connection) -> list[Event]:
    return read_events(connection, audit_events.c.action == "export")[::-1]


def _of_point(connection: Connection, found: Nonconformance) -> tuple[list[int], list[Event]]:
    """The versions from the first with the error up to its correction, and the exports of them."""
    table = read_versions(connection, points.c.id == found.point_id)
    wrong = table[(table.index >= (found.number(Field.SINCE_VERSION) or 0)) & ~table["withdrawn"]]
    if corrected_by := found.number(Field.CORRECTED_BY):
        wrong = wrong[wrong["batch_id"] < corrected_by]
    exports = [event for event in _exports(connection) if _took(connection, event, table, wrong)]
    return wrong.index.tolist(), exports


def _took(connection: Connection, export: Event, table: pd.DataFrame, wrong: pd.DataFrame) -> bool:
    facts = export.details
    if Selection(**facts["selection"]).of(wrong).empty:
        return False
    standing = Standing(connection, table["batch_id"].unique().tolist(), facts["until_event_id"])
    effective_at = datetime.fromisoformat(facts["effective_at"])
    return bool(
        in_force(approved_timeline(table, standing), effective_at).index.isin(wrong.index).any()
    )


def _of_survey(connection: Connection, report_id: int) -> tuple[list[int], list[Event]]:
    """The versions of its batches, and every export made while any of them had come into force."""
    batches = [read_batch(connection, n) for n in read_survey(connection, report_id).batch_ids]
    approvals = [d for batch in batches for d in batch.decisions if d.outcome == Outcome.APPROVED]
    exports = [
        event
        for event in _exports(connection)
        if any(
            approval.event_id <= event.details["until_event_id"]
            and approval.effective_at <= event.details["effective_at"]
            for approval in approvals
        )
    ]
    return [version for batch in batches for version in batch.version_ids], exports
