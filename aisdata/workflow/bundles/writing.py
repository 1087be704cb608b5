"""Writing a bundle: a zip file that `audit/verify_bundle.py` checks without aisdata.

Its last event is its own export, with the hash of its index. So the chain proves the index too.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import orjson
from sqlalchemy import Connection, Table, select

from aisdata import __version__
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.progress import report
from aisdata.shipped import BUNDLE_VERIFIER
from aisdata.store.chain import Head, rows_json
from aisdata.store.engine import Row, fetch_rows
from aisdata.store.integrity import Seal, inspect_store, row_pages
from aisdata.store.schema import metadata
from aisdata.store.tables.chain import audit_events, seals
from aisdata.workflow.access import Actor
from aisdata.workflow.bundles.choosing import chosen_seals, withheld_seals
from aisdata.workflow.bundles.options import BundleScope
from aisdata.workflow.checkpoints import signed_head
from aisdata.workflow.office_key import office_key, recorded_keys
from aisdata.workflow.settings import Settings
from aisdata.workflow.signing import SigningKey
from aisdata.workflow.staging import whole_file

BUNDLE_VERSION = 1


@dataclass(frozen=True)
class Bundle:
    file: str
    scope: str
    head: Head
    rows: int
    withheld: list[dict[str, Any]]
    """Each with `table`, `reason` and the count of `rows`."""
    signer: str | None

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"head": self.head._asdict()}


def export_bundle(actor: Actor, output: Path, scope: BundleScope | None = None) -> Bundle:
    """Verify the store, and write the whole trail with the rows that the scope concerns."""
    subject = f"file {output.name}"
    with (
        actor.refusals("audit-export", subject),
        whole_file(output, new=True) as staged,
        ZipFile(staged, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive,
    ):
        with actor.reading() as connection:
            inspect_store(connection).require_ok()
            title, chosen = chosen_seals(connection, scope or BundleScope(), actor.now)
            withheld = withheld_seals(connection, chosen)
            opened = [seal for seal in chosen if seal not in withheld]
            index = _index(connection, title, opened, withheld)
            _write_rows(archive, connection, opened)
            key = _key_at_hand(actor) if recorded_keys(connection) else None
        archive.writestr("bundle.json", text := orjson.dumps(index, option=orjson.OPT_INDENT_2))
        with actor.store.step(actor.name, "audit-export", subject) as step:
            step.details = {"scope": title, "sha256": hashlib.sha256(text).hexdigest()}
        with actor.reading() as connection:
            head = _write_chain(archive, connection, step.event_id)
            if key:
                archive.writestr("checkpoint.json", signed_head(actor, connection, head, key))
        archive.write(BUNDLE_VERIFIER, BUNDLE_VERIFIER.name)
    rows = sum(map(_row_count, opened))
    return Bundle(
        str(output), title, head, rows, index["withheld"], key.fingerprint if key else None
    )


def _key_at_hand(actor: Actor) -> SigningKey | None:
    try:
        return office_key(actor)
    except (InputError, RefusedError, OSError):
        return None


def _row_count(seal: Seal) -> int:
    return seal.last_id - seal.first_id + 1


def _index(
    connection: Connection, title: str, opened: Sequence[Seal], withheld: dict[Seal, str]
) -> dict[str, Any]:
    counts: Counter[tuple[str, str]] = Counter()
    for seal, reason in withheld.items():
        counts[seal.table_name, reason] += _row_count(seal)
    tables = metadata().tables.items()
    return {
        "aisdata_bundle": BUNDLE_VERSION,
        "office": Settings(connection)["office"],
        "software": f"aisdata {__version__}",
        "scope": title,
        "withheld": [
            {"table": table, "reason": reason, "rows": rows}
            for (table, reason), rows in sorted(counts.items())
        ],
        "columns": {name: table.columns.keys() for name, table in sorted(tables)},
        "bytes": {
            name: found
            for name, table in sorted(tables)
            if (found := [c.name for c in table.columns if c.type.python_type is bytes])
        },
        "seals": [seal.id for seal in opened],
    }


def _write_rows(archive: ZipFile, connection: Connection, opened: Sequence[Seal]) -> None:
    """A line for each seal, in the very bytes that it hashes."""
    by_name, kept = attrgetter("table_name"), set()
    for name, group in groupby(sorted(opened, key=by_name), by_name):
        table, of_table = metadata().tables[name], list(group)
        report(f"Writing {name}")
        lines = (rows_json(_sealed_rows(connection, table, seal)) for seal in of_table)
        _write_lines(archive, f"rows/{name}.jsonl", lines)
        for place, column in enumerate(table.columns):
            for seal in of_table if column.type.python_type is bytes else ():
                for row in _sealed_rows(connection, table, seal):
                    if (sha256 := hashlib.sha256(row[place]).hexdigest()) not in kept:
                        kept.add(sha256)
                        archive.writestr(f"bytes/{sha256}", row[place])


def _sealed_rows(connection: Connection, table: Table, seal: Seal) -> list[Row]:
    query = select(table).where(table.c.id.between(seal.first_id, seal.last_id))
    return fetch_rows(connection, query.order_by(table.c.id))


def _write_chain(archive: ZipFile, connection: Connection, last_event_id: int) -> Head:
    for table, event_id in ((audit_events, audit_events.c.id), (seals, seals.c.event_id)):
        pages = row_pages(connection, select(table).where(event_id <= last_event_id), table)
        lines = (rows_json(row) for page in pages for row in page)
        _write_lines(archive, f"{table.name}.jsonl", lines)
    last = select(audit_events.c.id, audit_events.c.hash).where(audit_events.c.id == last_event_id)
    return Head(*connection.execute(last).one())


def _write_lines(archive: ZipFile, name: str, lines: Iterable[bytes]) -> None:
    with archive.open(name, "w", force_zip64=True) as out:
        for line in lines:
            out.write(line + b"\n")
