"""The hashes of the audit chain, and the step that adds to it.

A seal is the hash of a run of rows. An event's digest is the hash of its seals. An event's hash
covers its own fields, that digest and the hash before it. All are SHA-256 over compact JSON.
"""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import orjson
from sqlalchemy import Connection, Table, func, select

from aisdata.model.clock import instant_text
from aisdata.model.errors import InputError
from aisdata.store.engine import Row, insert_rows
from aisdata.store.tables.chain import audit_events, seals

GENESIS_HASH = "0" * 64
SEAL_ROWS = 1000
NUL_SIGN = "␀"
"""Stands for NUL in stored text, which PostgreSQL refuses."""


class Head(NamedTuple):
    """The last event of a chain."""

    event_id: int
    hash: str


def rows_hash(rows: Sequence[Any]) -> str:
    """Bytes stand in the JSON as their own SHA-256."""
    return hashlib.sha256(rows_json(rows)).hexdigest()


def rows_json(rows: Sequence[Any]) -> bytes:
    return orjson.dumps(rows, default=lambda content: hashlib.sha256(content).hexdigest())


def json_text(value: Any) -> str:
    """The stored form of details and provenance."""
    try:
        return orjson.dumps(value, default=str, option=orjson.OPT_SORT_KEYS).decode()
    except orjson.JSONEncodeError as error:
        raise InputError(f"{value!a} cannot be stored ({error}); type it again") from None


def chain_head(connection: Connection) -> Head:
    events = audit_events.c
    last = connection.execute(select(events.id, events.hash).order_by(events.id.desc()).limit(1))
    return Head(*(last.first() or (0, GENESIS_HASH)))


class Step:
    """One transaction. All that it adds is sealed by the event that ends it."""

    def __init__(
        self, connection: Connection, now: datetime, actor: str, action: str, subject: str
    ) -> None:
        self.connection = connection
        self.now = now
        self.actor = actor
        self.action = action
        self.subject = subject
        self.reason = ""
        self.details: dict[str, Any] = {}
        self.head = chain_head(connection)
        self.event_id = self.head.event_id + 1
        self.cancelled = False
        self._next_ids: dict[str, int] = {}
        self._seals: list[Row] = []

    def next_id(self, table: Table) -> int:
        """The id that the table's next row will get."""
        if table.name not in self._next_ids:
            last = self.connection.scalar(select(func.max(table.c.id)))
            # After the last sealed row too, so that a new row cannot hide a deleted one.
            sealed = self.connection.scalar(
                select(seals.c.last_id)
                .where(seals.c.table_name == table.name)
                .order_by(seals.c.first_id.desc())
                .limit(1)
            )
            self._next_ids[table.name] = max(last or 0, sealed or 0) + 1
        return self._next_ids[table.name]

    def add(self, table: Table, **values: Any) -> int:
        """Add one row and return its id. A text left out is empty, and a number is null."""
        row_id = self.next_id(table)
        values |= {"id": row_id} | ({"event_id": self.event_id} if "event_id" in table.c else {})
        row = []
        for column in table.columns:
            # The value must read back as it is sealed, so a flag becomes a plain integer here.
            stored_type = column.type.python_type
            value = values.pop(column.name, "" if stored_type is str else None)
            row.append(None if value is None else stored_type(value))
        if values:
            raise TypeError(f"{table.name} has no column {', '.join(values)}")
        self.add_rows(table, [tuple(row)])
        return row_id

    def add_rows(self, table: Table, rows: Sequence[Row]) -> None:
        """Add whole rows of plain values, whose ids count on from `next_id`."""
        if not rows:
            return
        if (rows[0][0], rows[-1][0]) != (first := self.next_id(table), first + len(rows) - 1):
            raise ValueError(f"rows for {table.name} must be numbered from {first}")
        storable: list[Row] = []
        for start in range(0, len(rows), SEAL_ROWS):
            block, sha256 = _storable(rows[start : start + SEAL_ROWS])
            storable += block
            self.seal(table, block[0][0], block[-1][0], sha256)
        insert_rows(self.connection, table, storable)

    def seal(self, table: Table, first_id: int, last_id: int, sha256: str) -> None:
        """Cover the table's next rows, which the caller inserts."""
        seal_id = self.next_id(seals) + len(self._seals)
        self._seals.append((seal_id, self.event_id, table.name, first_id, last_id, sha256))
        self._next_ids[table.name] = last_id + 1

    def cancel(self) -> None:
        """There turned out to be nothing to do: keep no row and no event."""
        self.cancelled = True

    def finish(self) -> None:
        fields = (
            self.event_id,
            instant_text(self.now),
            self.actor,
            self.action,
            self.subject,
            self.reason,
            json_text(self.details),
            rows_hash(self._seals),
            self.head.hash,
        )
        [fields], _ = _storable([fields])
        insert_rows(self.connection, audit_events, [(*fields, rows_hash(fields))])
        insert_rows(self.connection, seals, self._seals)


def _storable(rows: Sequence[Row]) -> tuple[Sequence[Row], str]:
    """Rows that either database can hold, with their hash."""
    try:
        json = rows_json(rows)
    except orjson.JSONEncodeError as error:
        raise InputError(f"a value cannot be stored ({error}); type it again") from None
    if b"\\u0000" in json:
        rows = [
            tuple(
                value.replace("\0", NUL_SIGN) if isinstance(value, str) else value for value in row
            )
            for row in rows
        ]
        json = rows_json(rows)
    return rows, hashlib.sha256(json).hexdigest()
