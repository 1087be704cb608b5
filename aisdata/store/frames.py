"""Between the database and point tables, a whole column at a time."""

from collections.abc import Sequence
from typing import Any

import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import ColumnElement, Connection, Select, Table, Text, cast, func
from sqlalchemy.exc import OperationalError

from aisdata.model.cells import cells_of
from aisdata.model.errors import DamageError
from aisdata.model.pointset import frame_of
from aisdata.model.texts import content
from aisdata.store.bulk import add_columns
from aisdata.store.chain import Step
from aisdata.store.engine import fetch_rows

Columns = Sequence[ColumnElement[Any]]


def fetch_frame(connection: Connection, query: Select[Any]) -> pd.DataFrame:
    """A typed table, indexed and sorted by the first column. The query has no order or limit."""
    columns = list(query.selected_columns)
    return indexed_frame(column_table(fetch_column_texts(connection, query), columns))


def fetch_column_texts(connection: Connection, query: Select[Any]) -> list[str]:
    """Each column as a JSON array: a third of the cost of a Python object for every cell."""
    if connection.dialect.name == "sqlite":
        arrays: Columns = [func.json_group_array(column) for column in query.selected_columns]
    else:
        arrays = [cast(func.to_json(func.array_agg(c)), Text) for c in query.selected_columns]
    try:
        [texts] = fetch_rows(
            connection, query.with_only_columns(*arrays, maintain_column_froms=True)
        )
    except OperationalError as error:
        if "JSON cannot hold BLOB" not in str(error.orig):
            raise
        raise _mistyped() from None
    return [text or "[]" for text in texts]


def column_table(texts: Sequence[str], columns: Columns) -> pa.Table:
    """What `fetch_column_texts` gave, typed."""
    count = texts[0].count(",") + (texts[0] != "[]")
    try:
        arrays = [
            _array(text, count, pa.int64() if column.type.python_type is int else pa.large_string())
            for text, column in zip(texts, columns, strict=True)
        ]
        return pa.table(arrays, [str(column.name) for column in columns])
    except (pa.ArrowException, TypeError, OverflowError, ValueError):
        raise _mistyped() from None


def _array(text: str, count: int, of_type: pa.DataType) -> pa.Array:
    if not count:
        return pa.array([], of_type)
    parse = _integers if of_type == pa.int64() else _texts
    if count > 1 and (len(text) - 1) % count == 0:
        first = text[1 : (len(text) - 1) // count]
        if text.endswith(f",{first}]") and text == "[" + f"{first}," * (count - 1) + f"{first}]":
            [value] = parse(f"[{first}]")
            return pa.repeat(value, count)
    return parse(text)


def _integers(text: str) -> pa.Array:
    """From the digits, as Arrow would cut the fraction off a Python float in silence."""
    values = _split(text[1:-1], ",")
    if "null" in text:
        values = pc.if_else(pc.equal(values, "null"), None, values)
    return values.cast(pa.int64())


def _texts(text: str) -> pa.Array:
    if "\\" not in text and text.startswith('["') and text.endswith('"]'):
        texts = _split(text[2:-2], '","')
        if b'"' not in content(texts):  # A value that is no text leaves a quotation mark over.
            return texts
    return pa.array(orjson.loads(text), pa.large_string())


def _split(text: str, separator: str) -> pa.Array:
    return pc.split_pattern(pa.array([text], pa.large_string()), separator).values


def _mistyped() -> DamageError:
    return DamageError("the store holds a value of the wrong type; run `aisdata audit verify`")


def indexed_frame(table: pa.Table) -> pd.DataFrame:
    frame = frame_of(table.remove_column(0)).set_axis(pd.Index(table[0].to_numpy()))
    return frame.sort_index()


def empty_frame(columns: Columns) -> pd.DataFrame:
    return indexed_frame(column_table(["[]"] * len(columns), columns))


def add_frame(step: Step, table: Table, frame: pd.DataFrame, **constants: Any) -> range:
    """Add a row for each of the frame's, and return their ids."""
    columns = [
        constants[name] if name in constants else cells_of(frame[name])
        for name in table.columns.keys()[1:]
    ]
    return add_columns(step, table, columns, len(frame))
