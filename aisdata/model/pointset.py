"""Any number of points, held as compressed chunks so that a million fit in little memory."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from aisdata.model.cells import is_uniform
from aisdata.model.points import point_table
from aisdata.model.texts import Mask, blank_array

_BLANK = pa.scalar("", pa.large_string())
_COMPRESSED = pa.ipc.IpcWriteOptions(compression="lz4")


def frame_of(table: pa.Table) -> pd.DataFrame:
    """An Arrow table in the types of the point table."""
    return table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get, ignore_metadata=True)


def release_memory() -> None:
    """Between two stages of large work, hand back what the allocator kept from the first."""
    pa.default_memory_pool().release_unused()


class _Chunk:
    """A column that has one value throughout is kept as that value."""

    def __init__(self, points: pd.DataFrame) -> None:
        self.index = points.index
        table = pa.Table.from_pandas(points, preserve_index=False, nthreads=1)
        self._names = table.column_names
        self._uniform = {name: _one_value(table[name]) for name in self._names}
        self._varying = [name for name in self._names if self._uniform[name] is None]
        varying = table.select(self._varying).replace_schema_metadata()
        sink = pa.BufferOutputStream()
        with pa.ipc.new_file(sink, varying.schema, options=_COMPRESSED) as writer:
            writer.write_table(varying)
        # As bytes, since the sink's own buffer may be twice as large as its content.
        self._compressed = sink.getvalue().to_pybytes()

    def open(self, columns: Sequence[str] | None, wanted: Mask | None = None) -> pd.DataFrame:
        names = self._names if columns is None else list(columns)
        index = self.index if wanted is None else self.index[wanted]
        fields = [self._varying.index(name) for name in names if self._uniform[name] is None]
        if fields:
            options = pa.ipc.IpcReadOptions(included_fields=fields)
            varying = pa.ipc.open_file(self._compressed, options=options).read_all()
            if len(index) < len(varying):
                varying = varying.filter(wanted)
        arrays = [
            varying[name]
            if (value := self._uniform[name]) is None
            else _repeated(value, len(index))
            for name in names
        ]
        return frame_of(pa.table(arrays, names)).set_axis(index)


def _repeated(value: pa.Scalar, count: int) -> pa.Array:
    return blank_array(count) if value == _BLANK else pa.repeat(value, count)


def _one_value(column: pa.ChunkedArray) -> pa.Scalar | None:
    if not is_uniform(column):
        return None
    # Made anew, or it would keep the whole column alive.
    return pa.scalar(column[0].as_py(), column.type)


class PointSet:
    """Chunks of a point table. Rows keep their index labels, which are distinct integers."""

    def __init__(self, chunks: Iterable[pd.DataFrame] = ()) -> None:
        self._chunks: list[_Chunk] = []
        for chunk in chunks:
            self.append(chunk)

    def __len__(self) -> int:
        return sum(len(chunk.index) for chunk in self._chunks)

    @property
    def labels(self) -> pd.Index:
        return pd.Index([], dtype="int64").append([chunk.index for chunk in self._chunks])

    def append(self, points: pd.DataFrame) -> None:
        if not points.empty:
            self._chunks.append(_Chunk(points))

    def chunks(self, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        """The chunks in order, with these columns or all."""
        for chunk in self._chunks:
            yield chunk.open(columns)

    def select(
        self, columns: Sequence[str] | None = None, kinds: Collection[str] | None = None
    ) -> pd.DataFrame:
        """One table of these columns and kinds. Ask only for what you need."""
        if kinds is None:
            return _joined(list(self.chunks(columns)), columns)
        parts = []
        for chunk in self._chunks:
            wanted = chunk.open(["kind"])["kind"].isin([str(kind) for kind in kinds])
            if wanted.any():
                parts.append(chunk.open(columns, wanted.to_numpy()))
        return _joined(parts, columns)

    def take(self, rows: Iterable[int], columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The rows with these labels, in this order."""
        labels = np.asarray(rows if isinstance(rows, np.ndarray | pd.Index) else list(rows), int)
        parts = []
        for chunk in self._chunks:
            index = chunk.index
            near = labels[(labels >= index.min()) & (labels <= index.max())]
            if len(near) and (wanted := index.isin(near)).any():
                parts.append(chunk.open(columns, wanted))
        table = _joined(parts, columns)
        return table if np.array_equal(table.index, labels) else table.loc[labels]


def _joined(parts: list[pd.DataFrame], columns: Sequence[str] | None) -> pd.DataFrame:
    if parts:
        return pd.concat(parts)
    empty = point_table({})
    return empty if columns is None else empty.reindex(columns=list(columns))
