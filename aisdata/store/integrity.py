"""Recompute the chain, the seals and the record CRCs, and name what is damaged."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, Table, func, select
from sqlalchemy.exc import DBAPIError

from aisdata.model.errors import AisdataError, DamageError
from aisdata.model.progress import report
from aisdata.store import engine
from aisdata.store.chain import Head, rows_hash
from aisdata.store.engine import Row, fetch_rows
from aisdata.store.inspection import Damage, Inspection
from aisdata.store.schema import metadata, revisions, stored_revision
from aisdata.store.tables.chain import audit_events, seals
from aisdata.store.tables.points import document_parts, points, versions

if TYPE_CHECKING:
    import pandas as pd

_PAGE_ROWS = 20_000
_PAGE_PARTS = 16
_OTHER_SEALS = "does not match its seals, which have been changed"
_LARGE = (points, versions)


class Seal(NamedTuple):
    id: int
    event_id: int
    table_name: str
    first_id: int
    last_id: int
    sha256: str


def inspect_store(
    connection: Connection,
    skip: Collection[Table] = (),
    on_versions: "Callable[[pd.DataFrame], None] | None" = None,
    file_faults: Callable[[], list[str]] | None = None,
) -> Inspection:
    """Check the chain and every table. `on_versions` gets each chunk while all is intact.

    With nothing to skip, SQLite checks its pages and indexes too. `file_faults` gives the result of
    that, where the caller has started it on another connection.
    """
    inspection = Inspection()
    stored = engine.stored_columns(connection)
    tables = [table for table in metadata().sorted_tables if table not in skip]
    tables.sort(key=lambda table: table is versions)  # Last, so that `on_versions` may trust all.
    sound = [table for table in tables if _is_sound(connection, table, stored, inspection)]
    by_table: dict[str, list[Seal]] | None = None
    if audit_events in sound and seals in sound:
        with _readable(connection, audit_events.name, inspection):
            by_table = _check_chain(connection, inspection)
    if by_table is None:
        inspection.damage.append(Damage(audit_events.name, "without its trail no row is proved"))
        return inspection
    for table in tables:
        if table.name not in stored:
            # A store that waits for an upgrade lacks the newer tables.
            if by_table[table.name] or stored_revision(connection) == revisions()[-1]:
                inspection.damage.append(Damage(table.name, f"{table.name}: the table is missing"))
        elif table in sound and table not in (audit_events, seals):
            with _readable(connection, table.name, inspection):
                if table in _LARGE and points in sound:
                    _check_large(connection, table, by_table[table.name], inspection, on_versions)
                else:
                    _check_table(connection, table, by_table[table.name], inspection)
    if not skip:
        report("Checking the indexes")
        with _readable(connection, "", inspection):
            for fault in file_faults() if file_faults else engine.file_faults(connection):
                inspection.damage.append(Damage("", f"the database file is faulty: {fault}"))
    if unguarded := engine.unguarded_tables(connection, [table.name for table in sound]):
        inspection.warnings.append(
            f"The triggers that refuse edits are missing from {', '.join(unguarded)}. Find out "
            "who removed them; `aisdata backup` and `aisdata restore` make a copy that has them."
        )
    return inspection


def require_sealed(connection: Connection, tables: Collection[Table]) -> None:
    """A quick check of small tables against their seals, and of those against their own events."""
    inspection = Inspection()
    query = select(seals).where(seals.c.table_name.in_([table.name for table in tables]))
    found = _well_formed(fetch_rows(connection, query))
    for table in tables:
        own = [seal for seal in found if seal.table_name == table.name]
        _check_table(connection, table, own, inspection)
    event_ids, events = {seal.event_id for seal in found}, audit_events.c
    by_event = _seals_by_event(connection, engine.among(connection, seals.c.event_id, event_ids))
    stated = select(events.id, events.digest).where(engine.among(connection, events.id, event_ids))
    digests = {row[0]: row[1] for row in fetch_rows(connection, stated)}
    for event_id, rows in by_event.items():
        if rows_hash(rows) != digests.get(event_id):
            inspection.damage.append(_event_damage(event_id, _OTHER_SEALS))
    inspection.require_ok()


@contextmanager
def damage_first(connection: Connection) -> Iterator[None]:
    """Edited rows can break the block in any way. If it fails and there is damage, say that."""
    try:
        yield
    except Exception as error:
        if isinstance(error, DamageError) or not isinstance(error, AisdataError | OSError):
            with suppress(DBAPIError):  # The failure may have ended the transaction.
                inspect_store(connection).require_ok()
        raise


@contextmanager
def _readable(connection: Connection, name: str, inspection: Inspection) -> Iterator[None]:
    try:
        with engine.translated_errors(connection.engine):
            yield
    except DamageError as error:
        cause = str(getattr(error.__cause__, "orig", error.__cause__)).partition(" with text")[0]
        message = f"{name or 'the database file'} cannot be read: {cause}"
        inspection.damage.append(Damage(name, message))


def _is_sound(
    connection: Connection,
    table: Table,
    stored: dict[str, list[tuple[str, str]]],
    inspection: Inspection,
) -> bool:
    """Whether the table has the columns that its seals are about. Values of wrong type are told."""
    if table.name not in stored:
        if table in (audit_events, seals):
            inspection.damage.append(Damage(table.name, f"{table.name}: the table is missing"))
        return False
    made = [(c.name, c.type.compile(connection.dialect).split()[0]) for c in table.columns]
    if changed := sorted({name for name, _ in set(made) ^ set(stored[table.name])}):
        message = f"{table.name}: its columns have been changed ({', '.join(changed)})"
        inspection.damage.append(Damage(table.name, message))
        return False
    with _readable(connection, table.name, inspection):
        if table not in _LARGE:  # Their proof reads every value by its type.
            _check_types(connection, table, inspection)
        return True
    return False


def _check_types(connection: Connection, table: Table, inspection: Inspection) -> None:
    if (row_id := engine.first_mistyped_id(connection, table)) is not None:
        message = f"{table.name}: row {row_id} holds a value of the wrong type"
        inspection.damage.append(Damage(table.name, message, row_id, row_id))


def _well_formed(rows: Sequence[Row]) -> list[Seal]:
    # SQLite lets an editor put text into a column of integers.
    return [Seal(*row) for row in rows if all(type(row[n]) is int for n in (1, 3, 4))]


def _seals_by_event(
    connection: Connection, *conditions: ColumnElement[bool]
) -> dict[int, list[Row]]:
    by_event = defaultdict(list)
    for row in fetch_rows(connection, select(seals).where(*conditions).order_by(seals.c.id)):
        by_event[row[1]].append(row)
    return by_event


def _event_damage(event_id: int, what: str) -> Damage:
    return Damage(audit_events.name, f"audit event {event_id} {what}", event_id, event_id)


def _check_chain(connection: Connection, inspection: Inspection) -> dict[str, list[Seal]]:
    """Check each event's hash, link and digest. Returns the seals by table."""
    by_event = _seals_by_event(connection)
    seal_rows = [row for rows in by_event.values() for row in rows]

    def damaged(event_id: int, what: str) -> None:
        inspection.damage.append(_event_damage(event_id, what))

    for page in row_pages(connection, select(audit_events), audit_events):
        for event_id, *fields, digest, previous_hash, stated_hash in page:
            if event_id != inspection.head.event_id + 1:
                damaged(inspection.head.event_id + 1, f"is missing; the next is {event_id}")
            elif previous_hash != inspection.head.hash:
                damaged(event_id, "does not follow from the event before it")
            if rows_hash((event_id, *fields, digest, previous_hash)) != stated_hash:
                damaged(event_id, "has been changed: its hash does not match")
            if rows_hash(by_event.pop(event_id, [])) != digest:
                damaged(event_id, _OTHER_SEALS)
            inspection.head = Head(event_id, stated_hash)
            inspection.events += 1
    if not inspection.events:
        damaged(1, "is missing: the trail is empty")
    for event_id in by_event:
        message = f"there are seals of audit event {event_id}, which is not in the trail"
        inspection.damage.append(Damage(seals.name, message))
    by_table = defaultdict(list)
    for seal in _well_formed(seal_rows):
        by_table[seal.table_name].append(seal)
    return by_table


def row_pages(connection: Connection, query: Select[Row], table: Table) -> Iterator[list[Row]]:
    size = _PAGE_PARTS if table is document_parts else _PAGE_ROWS
    query = query.order_by(table.c.id).limit(size)
    page = fetch_rows(connection, query)
    while page:
        yield page
        if len(page) < size:
            return
        page = fetch_rows(connection, query.where(table.c.id > page[-1][0]))


def _check_table(
    connection: Connection, table: Table, table_seals: list[Seal], inspection: Inspection
) -> None:
    size = _PAGE_PARTS if table is document_parts else _PAGE_ROWS
    found = 0
    ordered = sorted(table_seals, key=lambda seal: seal.first_id)
    for _, group in groupby(ordered, key=lambda seal: (seal.first_id - 1) // size):
        page_seals = list(group)
        first_id, last_id = page_seals[0].first_id, max(seal.last_id for seal in page_seals)
        query = select(table).where(table.c.id.between(first_id, last_id)).order_by(table.c.id)
        page = fetch_rows(connection, query)
        inspection.damage += [fault for seal in page_seals if (fault := _seal_fault(seal, page))]
        found += sum(len(range(*_bounds(seal, page))) for seal in page_seals)
        if ordered[-1].last_id > size:
            report(f"Checking {table.name}", last_id, ordered[-1].last_id)
    inspection.rows += found
    if connection.scalar(select(func.count()).select_from(table)) != found:
        inspection.damage.append(_unsealed(connection, table, ordered))


def _bounds(seal: Seal, rows: list[Row]) -> tuple[int, int]:
    return (
        bisect_left(rows, seal.first_id, key=itemgetter(0)),
        bisect_right(rows, seal.last_id, key=itemgetter(0)),
    )


def _seal_fault(seal: Seal, rows: list[Row]) -> Damage | None:
    sealed = rows[slice(*_bounds(seal, rows))]
    if rows_hash(sealed) == seal.sha256:
        return None
    first_id, last_id = seal.first_id, seal.last_id
    if len(sealed) <= last_id - first_id:
        present = {row[0] for row in sealed}
        first_id = last_id = next(n for n in range(first_id, last_id + 1) if n not in present)
        what = f"row {first_id} is missing"
    elif first_id == last_id:
        what = f"row {first_id} has been changed"
    else:
        what = f"one or more of rows {first_id} to {last_id} have been changed"
    message = f"{seal.table_name}: {what} (written by audit event {seal.event_id})"
    return Damage(seal.table_name, message, first_id, last_id)


def _unsealed(connection: Connection, table: Table, ordered: list[Seal]) -> Damage:
    starts = [seal.first_id for seal in ordered]
    for page in row_pages(connection, select(table.c.id), table):
        for (row_id,) in page:
            before = bisect_right(starts, row_id)
            if not before or row_id > ordered[before - 1].last_id:
                message = f"{table.name}: row {row_id} was written by no audit event"
                return Damage(table.name, message, row_id, row_id)
    return Damage(table.name, f"{table.name}: its seals overlap")


def _check_large(
    connection: Connection,
    table: Table,
    table_seals: list[Seal],
    inspection: Inspection,
    on_versions: "Callable[[pd.DataFrame], None] | None",
) -> None:
    from aisdata.store.proof import proved_rows, wrong_crcs

    count = proved_rows(connection, table, table_seals, on_versions if inspection.ok else None)
    if count is not None:
        inspection.rows += count
        inspection.records += count if table is versions else 0
        return
    _check_types(connection, table, inspection)
    _check_table(connection, table, table_seals, inspection)
    for page in row_pages(connection, select(table.c.id), table) if table is versions else ():
        inspection.records += len(page)
        for version_id, message in wrong_crcs(connection, page[0][0], page[-1][0]):
            inspection.damage.append(Damage(table.name, message, version_id, version_id))
    if inspection.ok:
        inspection.damage.append(Damage(table.name, f"{table.name}: its rows cannot be proved"))
