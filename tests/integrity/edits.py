"""What someone who can write the database might do, made from the schema for every table."""

import hashlib
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy import func, select, text

from aisdata.model.errors import DamageError, StoreError
from aisdata.model.record import record_crcs
from aisdata.store.chain import GENESIS_HASH, rows_hash
from aisdata.store.engine import fetch_rows, translated_errors
from aisdata.store.integrity import inspect_store
from aisdata.store.schema import metadata
from aisdata.store.tables.chain import audit_events, seals
from aisdata.store.tables.points import versions
from aisdata.store.versions import versions_by_id
from aisdata.workflow.selection import Selection
from aisdata.workflow.snapshot import take_snapshot
from tests.office import START

TABLES = metadata().sorted_tables
NOT_EXPORTED = ("document_parts", "findings", "quarantine")


@dataclass
class Edit:
    kind: str
    table: object
    column: str
    steps: list
    """Statements, and functions of the connection."""

    def __repr__(self):
        return f"{self.kind} {self.table.name}.{self.column}"

    def apply(self, connection):
        for step in self.steps:
            step(connection) if callable(step) else connection.execute(step)


def other(value, column):
    """The least change: one more, or a blank at the end."""
    kind = column.type.python_type
    return (value or 0) + 1 if kind is int else value + {str: " ", bytes: b" "}[kind]


def edits(connection, table):
    rows = connection.execute(select(table).order_by(table.c.id)).mappings().all()
    assert len(rows) >= 2, f"tests.fixtures.make.fill must give {table.name} two rows"
    first, last = rows[0], rows[-1]

    def change(row, name, value):
        return table.update().where(table.c.id == row["id"]).values({name: value})

    for row, kind in ((last, "change"), (first, "change in the first row")):
        for column in list(table.columns)[1:]:
            changed = change(row, column.name, other(row[column.name], column))
            yield Edit(kind, table, column.name, [changed])
            if row is last and table not in (audit_events, seals):
                yield Edit("change, seal recomputed", table, column.name, [changed, reseal])
            if column.nullable and row[column.name] is not None:
                yield Edit("set to null", table, column.name, [change(row, column.name, None)])
    for row, kind in ((first, "delete the first row"), (last, "delete the last row")):
        yield Edit(kind, table, "", [table.delete().where(table.c.id == row["id"])])
    yield Edit("delete all rows", table, "", [table.delete()])
    for row_id, kind in ((last["id"] + 1, "insert at the end"), (0, "insert at the start")):
        yield Edit(kind, table, "", [table.insert().values({**last, "id": row_id})])
    yield Edit("renumber", table, "id", [change(last, "id", last["id"] + 5)])
    swap = [change(first, "id", -1), change(last, "id", first["id"])]
    yield Edit("reorder", table, "id", [*swap, change({"id": -1}, "id", last["id"])])
    yield Edit("add a column", table, "", [text(f"ALTER TABLE {table.name} ADD COLUMN x TEXT")])
    yield Edit("remove the table", table, "", [text(f"ALTER TABLE {table.name} RENAME TO gone")])
    if table is versions:
        for name in ("latitude_uas", "longitude_uas", "elevation_um", "name"):
            moved = change(first, name, other(first[name], table.c[name]))
            yield Edit("change, CRC recomputed", table, name, [moved, recompute_crc])
    if connection.dialect.name == "sqlite":
        yield from mistypings(table, last)


def mistypings(table, row):
    for column in list(table.columns)[1:]:
        kind = column.type.python_type
        values = ["'x'", "1.5", "9e999"] if kind is int else ["x'00ff'", "CAST(x'ff' AS TEXT)"]
        if kind is int and row[column.name] is not None:
            values.append(f"{row[column.name]}.5")
        if kind is bytes:
            values = [f"'{hashlib.sha256(row[column.name]).hexdigest()}'"]
        for value in values:
            statement = f'UPDATE {table.name} SET "{column.name}" = {value} WHERE id = {row["id"]}'
            yield Edit("wrong type", table, f"{column.name} = {value}", [text(statement)])


def recompute_crc(connection):
    [crc] = record_crcs(versions_by_id(connection, [1]))
    connection.execute(versions.update().where(versions.c.id == 1).values(crc32q=crc))


def reseal(connection):
    for seal in connection.execute(select(seals)).all():
        table = metadata().tables[seal.table_name]
        sealed = select(table).where(table.c.id.between(seal.first_id, seal.last_id))
        sha256 = rows_hash(fetch_rows(connection, sealed.order_by(table.c.id)))
        if sha256 != seal.sha256:
            connection.execute(seals.update().where(seals.c.id == seal.id).values(sha256=sha256))


def rebuild_chain(connection):
    reseal(connection)
    previous = GENESIS_HASH
    for event in fetch_rows(connection, select(audit_events).order_by(audit_events.c.id)):
        own = select(seals).where(seals.c.event_id == event[0]).order_by(seals.c.id)
        fields = (*event[:-3], rows_hash(fetch_rows(connection, own)), previous)
        values = {"digest": fields[-2], "previous_hash": previous, "hash": rows_hash(fields)}
        connection.execute(
            audit_events.update().where(audit_events.c.id == event[0]).values(values)
        )
        previous = values["hash"]


def cut_last_event(connection):
    last_id = connection.scalar(select(func.max(audit_events.c.id)))
    for seal in connection.execute(select(seals).where(seals.c.event_id == last_id)).all():
        table = metadata().tables[seal.table_name]
        connection.execute(table.delete().where(table.c.id >= seal.first_id))
    connection.execute(seals.delete().where(seals.c.event_id == last_id))
    connection.execute(audit_events.delete().where(audit_events.c.id == last_id))


@contextmanager
def editor(office):
    """A connection with triggers, keys and unique indexes out of the way, in a transaction."""
    unique = [index.name for table in TABLES for index in table.indexes if index.unique]
    office.tamper(*(f"DROP INDEX IF EXISTS {name}" for name in unique))
    with office.store.engine.connect() as connection:
        if office.store.path:
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            connection.exec_driver_sql("BEGIN")
        else:
            connection.exec_driver_sql("SET LOCAL session_replication_role = replica")
        yield connection
        connection.invalidate()


def commit(office, *steps):
    with editor(office) as connection:
        Edit("", None, "", steps).apply(connection)
        connection.commit()


def is_named(edit, damage):
    """The chain's two tables, and a recomputed seal, show as damage to an event."""
    in_chain = edit.table in (audit_events, seals) or "seal" in edit.kind
    names = {edit.table.name, *(("audit_events", "seals") if in_chain else ())}
    return any(each.table in names for each in damage)


def escapes(connection, edit, export=True):
    """How an edit got through, or `""`. It is undone afterwards."""
    connection.exec_driver_sql("SAVEPOINT edit")
    try:
        edit.apply(connection)
        damage = inspect_store(connection).damage
        if not damage:
            return "unnoticed"
        if not is_named(edit, damage):
            return "not named"
        if export and edit.table.name not in NOT_EXPORTED and _exports(connection):
            return "exported"
        return ""
    finally:
        connection.exec_driver_sql("ROLLBACK TO SAVEPOINT edit")


def _exports(connection):
    try:
        with translated_errors(connection.engine):
            take_snapshot(connection, START, Selection())
    except (DamageError, StoreError):
        return False
    return True
