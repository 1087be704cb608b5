"""What people see of non-conformances. Nothing here writes."""

from dataclasses import asdict
from typing import Any

from sqlalchemy import ColumnElement, Connection, select

from aisdata.model.points import IDENTITY
from aisdata.store.batches import read_batch
from aisdata.store.nonconformances import (
    IS_OPEN,
    Field,
    Nonconformance,
    read_nonconformance,
    read_nonconformances,
)
from aisdata.store.tables.points import points
from aisdata.store.tables.quality import nonconformances
from aisdata.workflow.access import Actor
from aisdata.workflow.choice import chosen_point
from aisdata.workflow.corrective.reach import reach_of
from aisdata.workflow.corrective.records import corrected_chunks, import_options

_RECORD = ["line", *IDENTITY, "field", "message", "source_text", "corrected_by", "status"]


def summary_of(found: Nonconformance) -> dict[str, Any]:
    closing = found.last(Field.CLOSED)
    ready = all(found.text(field) for field in (Field.OWNER, Field.CAUSE, Field.ACTION))
    return {
        "nonconformance": found.id,
        "status": "closed" if closing else "to close" if ready else "open",
        "source": found.source,
        "summary": found.summary,
        "batch": found.batch_id,
        "survey": found.report_id,
        "opened_by": found.opened_by,
        "opened_at": found.opened_at,
        "owner": found.text(Field.OWNER),
        "cause": found.text(Field.CAUSE),
        "action": found.text(Field.ACTION),
        "corrected_by": found.number(Field.CORRECTED_BY),
        "since_version": found.number(Field.SINCE_VERSION),
        "closed_by": closing.actor if closing else "",
        "closed_at": closing.recorded_at if closing else "",
    }


def list_nonconformances(
    actor: Actor,
    *,
    closed_too: bool = False,
    point: str = "",
    batch_id: int | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[dict[str, Any]]:
    """Newest first."""
    with actor.reading() as connection:
        conditions: list[ColumnElement[bool]] = [] if closed_too else [IS_OPEN]
        if point:
            conditions.append(nonconformances.c.point_id == chosen_point(connection, point).id)
        if batch_id is not None:
            conditions.append(nonconformances.c.batch_id == read_batch(connection, batch_id).id)
        found = read_nonconformances(connection, *conditions, limit=limit, offset=offset)
        return [summary_of(each) for each in found]


def show_nonconformance(actor: Actor, number: int, limit: int | None = None) -> dict[str, Any]:
    """With its history, up to `limit` of its records, and where the error has gone."""
    with actor.reading() as connection:
        found = read_nonconformance(connection, number)
        uuid = connection.scalar(select(points.c.uuid).where(points.c.id == found.point_id))
        batch = read_batch(connection, found.batch_id) if found.batch_id else None
        return (
            summary_of(found)
            | {"import_options": import_options(batch, number) if batch else ""}
            | {"point": uuid or "", "history": [asdict(note) for note in found.notes]}
            | _records(connection, number, limit)
            | reach_of(connection, found)
        )


def _records(connection: Connection, number: int, limit: int | None) -> dict[str, Any]:
    shown: list[Any] = []
    quarantined = corrected = 0
    for chunk in corrected_chunks(connection, number):
        quarantined += len(chunk)
        corrected += int(chunk["corrected"].sum())
        room = None if limit is None else limit - len(shown)
        shown += chunk[_RECORD].iloc[:room].to_dict("records")
    return {"quarantined": quarantined, "corrected": corrected, "records": shown}
