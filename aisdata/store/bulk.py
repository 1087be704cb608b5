"""Writing many rows from whole columns, with no Python object for a row."""

import hashlib
import io
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.csv
from sqlalchemy import Connection, Table

from aisdata.model.cells import Cells, as_array, is_array, joined, spelt
from aisdata.model.overlap import overlapped
from aisdata.model.texts import content_view
from aisdata.store.chain import NUL_SIGN, SEAL_ROWS, Step

_STATEMENT_ROWS = 1000
_COPY_ROWS = 4000
_JSON_ESCAPES = {
    special: orjson.dumps(special).decode()[1:-1] for special in ("\\", '"', *map(chr, range(32)))
}


def add_columns(step: Step, table: Table, columns: Sequence[Cells], count: int) -> range:
    """As `Step.add_rows`, from every column but `id`. Returns the ids."""
    ids = range(step.next_id(table), step.next_id(table) + count)
    if count:
        columns = [pa.array(np.arange(ids.start, ids.stop)), *map(_without_nul, columns)]
        insert = _insert if step.connection.dialect.name == "sqlite" else _copy
        with ThreadPoolExecutor(1) as pool:
            hashes = pool.submit(seal_hashes, columns, count)
            insert(step.connection, table, columns, count)
        for start, sha256 in zip(ids[::SEAL_ROWS], hashes.result(), strict=True):
            step.seal(table, start, min(start + SEAL_ROWS, ids.stop) - 1, sha256)
    return ids


def _is_text(cells: Cells) -> bool:
    return bool(pa.types.is_large_string(as_array(cells, 0).type))


def _without_nul(cells: Cells) -> Cells:
    return spelt(cells, "", {"\0": NUL_SIGN}) if _is_text(cells) else cells


def seal_hashes(columns: Sequence[Cells], count: int) -> list[str]:
    rows = json_rows(columns, count)
    return [run_hash(rows[start : start + SEAL_ROWS]) for start in range(0, count, SEAL_ROWS)]


def json_rows(columns: Sequence[Cells], count: int) -> pa.Array:
    """Each row as JSON, with a comma before it. No text may be missing."""
    parts: list[Cells] = []
    for cells in columns:
        quote = '"' * _is_text(cells)
        parts += ["," if parts else ",[", quote, spelt(cells, "null", _JSON_ESCAPES), quote]
    return joined([*parts, "]"], count)


def run_hash(rows: pa.Array) -> str:
    """For some of `json_rows`, what `chain.rows_hash` gives."""
    return hashlib.sha256(b"".join([b"[", content_view(rows)[1:], b"]"])).hexdigest()


def _insert(connection: Connection, table: Table, columns: Sequence[Cells], count: int) -> None:
    """Many rows a statement, and a value that all rows share bound once."""
    shared = [cells for cells in columns if not is_array(cells)]
    varying: list[pa.Array] = [cells for cells in columns if is_array(cells)]
    places = iter(range(1, len(varying) + 1))
    selected = ", ".join(f"column{next(places)}" if is_array(cells) else "?" for cells in columns)
    head = f"INSERT INTO {table.name} ({_names(table)}) SELECT {selected} FROM "
    row = f"({','.join('?' * len(varying))})"
    driver: Any = connection.connection.driver_connection
    starts = range(0, count, _STATEMENT_ROWS)
    tasks = (partial(_parameters, varying, start) for start in starts)
    with _replace_guard_lifted(driver, table, count):
        for values in overlapped(tasks):
            rows = ",".join([row] * (len(values) // len(varying)))
            driver.execute(f"{head}(VALUES {rows})", shared + values)


def _parameters(columns: Sequence[pa.Array], start: int) -> list[Any]:
    """One statement's values, row after row."""
    blocks = [column[start : start + _STATEMENT_ROWS] for column in columns]
    values: list[Any] = [None] * (len(blocks[0]) * len(blocks))
    for place, block in enumerate(blocks):
        plain = block.to_pylist() if block.null_count else block.to_numpy(False).tolist()
        values[place :: len(blocks)] = plain
    return values


@contextmanager
def _replace_guard_lifted(driver: Any, table: Table, count: int) -> Iterator[None]:
    """The trigger against INSERT OR REPLACE doubles the cost of a plain INSERT.

    It is back before the transaction ends, by commit or by rollback, so nobody sees it gone.
    """
    name = f"{table.name}_no_replace"
    trigger = driver.execute("SELECT sql FROM sqlite_master WHERE name = ?", [name]).fetchone()
    if lifted := trigger and count > _STATEMENT_ROWS:
        driver.execute(f"DROP TRIGGER {name}")
    yield
    if lifted:
        driver.execute(trigger[0])


def _copy(connection: Connection, table: Table, columns: Sequence[Cells], count: int) -> None:
    rows = pa.table([as_array(cells, count) for cells in columns], table.columns.keys())
    tasks = (
        partial(_csv, rows[start : start + _COPY_ROWS]) for start in range(0, count, _COPY_ROWS)
    )
    driver: Any = connection.connection.driver_connection
    statement = f"COPY {table.name} ({_names(table)}) FROM STDIN (FORMAT csv)"
    with driver.cursor() as cursor, cursor.copy(statement) as copy:
        for text in overlapped(tasks):
            copy.write(text)


def _csv(rows: pa.Table) -> bytes:
    """Every text is quoted and a null is not, which is how COPY tells it from an empty text."""
    text = io.BytesIO()
    pyarrow.csv.write_csv(rows, text, pyarrow.csv.WriteOptions(include_header=False))
    return text.getvalue()


def _names(table: Table) -> str:
    return ", ".join(f'"{column.name}"' for column in table.columns)
