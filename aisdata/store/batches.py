"""Reading batches, with their findings and quarantined records."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select

from aisdata.model.errors import NotFoundError
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity
from aisdata.store.decisions import Decision, read_decisions
from aisdata.store.events import stored_json
from aisdata.store.tables.chain import audit_events
from aisdata.store.tables.points import batches, findings, quarantine

LARGEST_ID = 2**63 - 1
ASKED_DATE = "withdraw_from"
"""The fact of a withdrawal's batch that holds the date asked for. The approver sets the date."""


class Entry(StrEnum):
    """How a batch came in, which decides how it can be verified."""

    FILE = "file"
    KEYED = "keyed"
    CALCULATED = "calculated"
    WITHDRAWAL = "withdrawal"


@dataclass(frozen=True)
class Batch:
    id: int
    event_id: int
    entry: str
    entered_by: tuple[str, ...]
    originator: str
    method: str
    survey_date: str
    reference: str
    reason: str
    document_id: int | None
    file_crc: str
    provenance: dict[str, Any]
    first_version_id: int
    accepted: int
    unchanged: int
    quarantined: int
    recorded_at: str
    decisions: tuple[Decision, ...]

    @property
    def version_ids(self) -> range:
        return range(self.first_version_id, self.first_version_id + self.accepted)


def batch_subject(batch_id: int) -> str:
    """How audit events name a batch."""
    return f"batch {batch_id}"


def read_batches(
    connection: Connection,
    *conditions: ColumnElement[bool],
    limit: int | None = None,
    offset: int = 0,
) -> list[Batch]:
    """Batches that meet conditions on `batches`, newest first."""
    # An outer join, so that a step can read what it has added before its event exists.
    query = select(batches, audit_events.c.recorded_at).outerjoin(audit_events).where(*conditions)
    rows = connection.execute(query.order_by(batches.c.id.desc()).limit(limit).offset(offset)).all()
    by_batch = defaultdict(list)
    for decision in read_decisions(connection, [row.id for row in rows]):
        by_batch[decision.batch_id].append(decision)
    return [_batch(row._asdict(), by_batch[row.id]) for row in rows]


def _batch(values: dict[str, Any], decisions: list[Decision]) -> Batch:
    values["entered_by"] = tuple(values["entered_by"].split())
    values["provenance"] = stored_json(values["provenance"])
    return Batch(**values, decisions=tuple(decisions))


def read_batch(connection: Connection, batch_id: int) -> Batch:
    if 0 < batch_id <= LARGEST_ID:
        for batch in read_batches(connection, batches.c.id == batch_id):
            return batch
    raise NotFoundError(f"there is no batch {batch_id}; `aisdata batch list` shows them")


def read_findings(
    connection: Connection,
    batch_id: int,
    *conditions: ColumnElement[bool],
    limit: int | None = None,
    offset: int = 0,
) -> list[Finding]:
    """A batch's findings that meet conditions on `findings`, the most severe first."""
    query = select(findings).where(findings.c.batch_id == batch_id, *conditions)
    # The names of the severities happen to sort from the worst.
    query = query.order_by(findings.c.severity, findings.c.id).limit(limit).offset(offset)
    return [
        Finding(r.rule, Severity(r.severity), r.message, r.line, r.ident, r.field, r.value, r[-1])
        for r in connection.execute(query)
    ]


def count_findings(connection: Connection, batch_id: int) -> Counter[tuple[str, str]]:
    """How many records each severity and rule concerns."""
    key = (findings.c.severity, findings.c.rule)
    query = select(*key, func.sum(findings.c["count"])).where(findings.c.batch_id == batch_id)
    rows = connection.execute(query.group_by(*key).order_by(*key))
    return Counter({(severity, rule): int(count) for severity, rule, count in rows})


def read_quarantine(
    connection: Connection, batch_id: int, limit: int | None = None, offset: int = 0
) -> list[dict[str, Any]]:
    query = select(quarantine).where(quarantine.c.batch_id == batch_id).order_by(quarantine.c.id)
    rows = connection.execute(query.limit(limit).offset(offset)).mappings()
    return [{str(name): value for name, value in row.items()} for row in rows]
