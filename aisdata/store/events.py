"""Reading the audit trail."""

from dataclasses import dataclass, replace
from typing import Any

import orjson
from sqlalchemy import ColumnElement, Connection, select

from aisdata.model.errors import DamageError
from aisdata.store.tables.chain import audit_events


@dataclass(frozen=True)
class Event:
    id: int
    recorded_at: str
    actor: str
    action: str
    subject: str
    reason: str
    details: dict[str, Any]
    digest: str
    previous_hash: str
    hash: str


def stored_json(text: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        raise DamageError("the store holds damaged JSON; run `aisdata audit verify`") from None


def read_events(
    connection: Connection,
    *conditions: ColumnElement[bool],
    limit: int | None = None,
    offset: int = 0,
) -> list[Event]:
    """Events that meet conditions on `audit_events`, newest first."""
    query = select(audit_events).where(*conditions).order_by(audit_events.c.id.desc())
    rows = connection.execute(query.limit(limit).offset(offset))
    return [replace(Event(*row), details=stored_json(row.details)) for row in rows]
