"""Between the driver's rows and point tables."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
from sqlalchemy import ColumnElement, Table

from aisdata.model.cells import cells_of
from aisdata.model.errors import DamageError
from aisdata.model.pointset import frame_of
from aisdata.store.bulk import add_columns
from aisdata.store.chain import Step
from aisdata.store.engine import Row


def frame_from_rows(rows: Sequence[Row], columns: Sequence[ColumnElement[Any]]) -> pd.DataFrame:
    """Rows as a typed table, indexed by the first column."""
    fields = [
        (column.name, pa.int64() if column.type.python_type is int else pa.large_string())
        for column in columns
    ]
    try:
        table = pa.Table.from_struct_array(pa.array(rows, pa.struct(fields)))
    except (pa.ArrowException, TypeError, OverflowError) as error:
        raise DamageError(
            f"the store holds a value of the wrong type ({error}); run `aisdata audit verify`"
        ) from None
    return frame_of(table.remove_column(0)).set_axis(pd.Index(table[0].to_numpy()))


def add_frame(step: Step, table: Table, frame: pd.DataFrame, **constants: Any) -> range:
    """Add a row for each of the frame's, and return their ids."""
    columns = [
        constants[name] if name in constants else cells_of(frame[name])
        for name in table.columns.keys()[1:]
    ]
    return add_columns(step, table, columns, len(frame))
