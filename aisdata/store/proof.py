"""Proving a large table intact, by whole columns.

Where the proof fails, `integrity` goes through the table row by row, and names the damage.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
from sqlalchemy import Connection, Table, func, select

from aisdata.model.cells import simplified
from aisdata.model.errors import DamageError
from aisdata.model.overlap import overlapped
from aisdata.model.points import CHUNK_ROWS, point_label
from aisdata.model.progress import report
from aisdata.model.record import record_crcs
from aisdata.store.bulk import json_rows, run_hash
from aisdata.store.frames import (
    Columns,
    column_table,
    fetch_column_texts,
    fetch_frame,
    indexed_frame,
)
from aisdata.store.tables.points import versions
from aisdata.store.versions import VERSIONS_WITH_POINTS, version_table

if TYPE_CHECKING:
    from aisdata.store.integrity import Seal

OnVersions = Callable[[pd.DataFrame], None]


def proved_rows(
    connection: Connection, table: Table, seals: "Sequence[Seal]", on_versions: OnVersions | None
) -> int | None:
    """How many rows the table has, if they are exactly the sealed ones.

    A version's CRC is recomputed too, and each chunk goes to `on_versions` once it is proved,
    in order and in a second thread.
    """
    query = VERSIONS_WITH_POINTS if table is versions else select(table)
    count = connection.scalar(select(func.count()).select_from(table)) or 0
    if [1, *(seal.last_id + 1 for seal in seals)] != [*(s.first_id for s in seals), count + 1]:
        return None

    def tasks() -> Iterator[Callable[[], None]]:
        for _, group in groupby(seals, key=lambda seal: (seal.first_id - 1) // CHUNK_ROWS):
            page = list(group)
            report(f"Checking {table.name}", page[0].first_id - 1, count)
            rows = query.where(table.c.id.between(page[0].first_id, page[-1].last_id))
            texts = fetch_column_texts(connection, rows)
            yield partial(_prove, table, list(query.selected_columns), texts, page, on_versions)

    try:
        list(overlapped(tasks()))
    except DamageError:
        return None
    return count


def _prove(
    table: Table,
    columns: Columns,
    texts: list[str],
    seals: "list[Seal]",
    on_versions: OnVersions | None,
) -> None:
    page = _sealed_page(table, column_table(texts, columns), seals)
    texts.clear()  # The task would keep them until it ends.
    if table is versions:
        chunk = version_table(indexed_frame(page))
        if (record_crcs(chunk) != chunk["crc32q"]).any():
            raise DamageError
        if on_versions:
            on_versions(chunk)


def _sealed_page(table: Table, page: pa.Table, seals: "list[Seal]") -> pa.Table:
    """In order of id. Raises `DamageError` unless these are the sealed rows."""
    if (np.diff(page["id"].to_numpy()) < 0).any():
        page = page.sort_by("id")
    arrays = [column.combine_chunks() for column in page.columns]
    first_id = seals[0].first_id
    missing = (a.null_count and pa.types.is_large_string(a.type) for a in arrays)
    if len(page) != seals[-1].last_id - first_id + 1 or any(missing):
        raise DamageError
    rows = json_rows([simplified(array) for array in arrays[: len(table.columns)]], len(page))
    for seal in seals:
        if run_hash(rows[seal.first_id - first_id : seal.last_id - first_id + 1]) != seal.sha256:
            raise DamageError
    return page


def wrong_crcs(connection: Connection, first_id: int, last_id: int) -> Iterator[tuple[int, str]]:
    """Among these versions, each that does not give its stored CRC, and what to say of it."""
    query = VERSIONS_WITH_POINTS.where(versions.c.id.between(first_id, last_id))
    try:
        chunk = version_table(fetch_frame(connection, query))
    except DamageError:
        return  # A value of the wrong type, which is reported as such.
    crcs = record_crcs(chunk)
    for version_id, point in chunk[crcs != chunk["crc32q"]].iterrows():
        yield (
            version_id,
            (
                f"version {version_id}, {point_label(point)}: its record gives CRC-32Q "
                f"{crcs[version_id]}, and {point['crc32q']} is stored"
            ),
        )
