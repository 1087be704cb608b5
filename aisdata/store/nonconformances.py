"""Opening and reading non-conformances."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd
from sqlalchemy import ColumnElement, Connection, select

from aisdata.model.errors import NotFoundError
from aisdata.model.points import CHUNK_ROWS
from aisdata.store.batches import LARGEST_ID
from aisdata.store.chain import Step
from aisdata.store.engine import among
from aisdata.store.frames import fetch_frame
from aisdata.store.tables.chain import audit_events
from aisdata.store.tables.points import findings, quarantine
from aisdata.store.tables.quality import nonconformance_entries as entries
from aisdata.store.tables.quality import nonconformance_records as records
from aisdata.store.tables.quality import nonconformances


class Source(StrEnum):
    """How a non-conformance came to light."""

    QUARANTINE = "quarantine"
    CRC = "crc"
    """A delivery was refused, as its checksum failed."""
    REPORTED = "reported"
    SURVEY = "survey"
    DAMAGE = "damage"
    """The store itself failed its check."""


class Field(StrEnum):
    """What can be recorded about a non-conformance."""

    OWNER = "owner"
    CAUSE = "cause"
    ACTION = "action"
    CORRECTED_BY = "corrected_by"
    SINCE_VERSION = "since_version"
    CLOSED = "closed"


IS_OPEN = nonconformances.c.id.not_in(
    select(entries.c.nonconformance_id).where(entries.c.field == Field.CLOSED.value)
)


@dataclass(frozen=True)
class Note:
    field: str
    value: str
    actor: str
    recorded_at: str


@dataclass(frozen=True)
class Nonconformance:
    id: int
    event_id: int
    source: str
    subject: str
    summary: str
    batch_id: int | None
    point_id: int | None
    report_id: int | None
    opened_by: str
    opened_at: str
    notes: tuple[Note, ...]

    def last(self, field: Field) -> Note | None:
        return next((note for note in reversed(self.notes) if note.field == field), None)

    def text(self, field: Field) -> str:
        return note.value if (note := self.last(field)) else ""

    def number(self, field: Field) -> int | None:
        return int(self.text(field) or 0) or None


def nonconformance_subject(number: int) -> str:
    """How audit events name a non-conformance."""
    return f"nc {number}"


def open_nonconformance(
    step: Step, source: Source, subject: str, summary: str, *, owner: str = "", **links: int
) -> int:
    """The number of the open non-conformance about `subject`, which is opened if there is none.

    `links` are `batch_id`, `point_id` or `report_id`. A new one is named in the step's details.
    """
    same = (nonconformances.c.source == source.value, nonconformances.c.subject == subject)
    if known := step.connection.scalar(select(nonconformances.c.id).where(*same, IS_OPEN)):
        return int(known)
    number = step.add(nonconformances, source=source, subject=subject, summary=summary, **links)
    if owner:
        add_note(step, number, Field.OWNER, owner)
    step.details.setdefault("nonconformances", []).append(number)
    return number


def add_note(step: Step, number: int, field: Field, value: str | int) -> None:
    step.add(entries, nonconformance_id=number, field=field, value=value)


def read_nonconformances(
    connection: Connection,
    *conditions: ColumnElement[bool],
    limit: int | None = None,
    offset: int = 0,
) -> list[Nonconformance]:
    """Those that meet conditions on `nonconformances`, newest first."""
    who = (audit_events.c.actor, audit_events.c.recorded_at)
    opened = (who[0].label("opened_by"), who[1].label("opened_at"))
    query = select(nonconformances, *opened).join(audit_events).where(*conditions)
    query = query.order_by(nonconformances.c.id.desc()).limit(limit).offset(offset)
    rows = connection.execute(query).all()
    noted = (
        select(entries.c.nonconformance_id, entries.c.field, entries.c.value, *who)
        .join(audit_events, audit_events.c.id == entries.c.event_id)
        .where(among(connection, entries.c.nonconformance_id, [row.id for row in rows]))
    )
    notes = defaultdict(list)
    for row in connection.execute(noted.order_by(entries.c.id)):
        notes[row.nonconformance_id].append(Note(row.field, row.value, row.actor, row.recorded_at))
    return [Nonconformance(**row._asdict(), notes=tuple(notes[row.id])) for row in rows]


def read_nonconformance(connection: Connection, number: int) -> Nonconformance:
    if 0 < number <= LARGEST_ID:
        for found in read_nonconformances(connection, nonconformances.c.id == number):
            return found
    raise NotFoundError(f"there is no non-conformance {number}; `aisdata nc list` shows them")


def record_chunks(connection: Connection, number: int) -> Iterator[pd.DataFrame]:
    """The quarantined records of a non-conformance, each with its finding's words."""
    columns = [
        records.c.id,
        *(column for column in quarantine.columns if column.name != "id"),
        *(findings.c[name] for name in ("field", "message")),
    ]
    query = (
        select(*columns)
        .select_from(records)
        .join(quarantine, quarantine.c.id == records.c.quarantine_id)
        .join(findings, findings.c.id == records.c.finding_id)
        .where(records.c.nonconformance_id == number)
        .order_by(records.c.id)
        .limit(CHUNK_ROWS)
    )
    last_id = 0
    while len(
        chunk := fetch_frame(connection, select(query.where(records.c.id > last_id).subquery()))
    ):
        last_id = int(chunk.index[-1])
        yield chunk
