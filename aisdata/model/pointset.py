"""Any number of points, held as compressed chunks so that a million fit in little memory."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from aisdata.model.points import point_table

_COMPRESSED = pa.ipc.IpcWriteOptions(compression="lz4")


def frame_of(table: pa.Table) -> pd.DataFrame:
    """An Arrow table in the types of the point table."""
    return table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get, ignore_metadata=True)


class PointSet:
    """Chunks of a point table. Rows keep their index labels, which are distinct integers."""

    def __init__(self, chunks: Iterable[pd.DataFrame] = ()) -> None:
        self._chunks: list[tuple[pd.Index, list[str], pa.Buffer]] = []
        for chunk in chunks:
            self.append(chunk)

    def __len__(self) -> int:
        return sum(len(rows) for rows, _, _ in self._chunks)

    @property
    def labels(self) -> pd.Index:
        return pd.Index([], dtype="int64").append([rows for rows, _, _ in self._chunks])

    def append(self, points: pd.DataFrame) -> None:
        if points.empty:
            return
        table = pa.Table.from_pandas(points, preserve_index=False)
        sink = pa.BufferOutputStream()
        with pa.ipc.new_file(sink, table.schema, options=_COMPRESSED) as writer:
            writer.write_table(table)
        self._chunks.append((points.index, table.column_names, sink.getvalue()))

    def chunks(self, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        """The chunks in order, with these columns or all."""
        for chunk in self._chunks:
            yield _open(*chunk, columns)

    def select(
        self, columns: Sequence[str] | None = None, kinds: Collection[str] | None = None
    ) -> pd.DataFrame:
        """One table of these columns and kinds. Ask only for what you need."""
        if kinds is None:
            return _joined(list(self.chunks(columns)), columns)
        parts = []
        for chunk in self._chunks:
            wanted = _open(*chunk, ["kind"])["kind"].isin([str(kind) for kind in kinds])
            if wanted.any():
                parts.append(_open(*chunk, columns)[wanted])
        return _joined(parts, columns)

    def take(self, rows: Iterable[int], columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The rows with these labels, in this order."""
        labels = np.asarray(rows if isinstance(rows, np.ndarray | pd.Index) else list(rows), int)
        parts = []
        for chunk in self._chunks:
            index = chunk[0]
            near = labels[(labels >= index.min()) & (labels <= index.max())]
            if len(near) and (wanted := index.isin(near)).any():
                parts.append(_open(*chunk, columns)[wanted])
        return _joined(parts, columns).loc[labels]


def _open(
    index: pd.Index, names: list[str], buffer: pa.Buffer, columns: Sequence[str] | None
) -> pd.DataFrame:
    fields = None if columns is None else [names.index(name) for name in columns]
    options = pa.ipc.IpcReadOptions(included_fields=fields)
    points = frame_of(pa.ipc.open_file(buffer, options=options).read_all()).set_axis(index)
    return points if columns is None else points[list(columns)]


def _joined(parts: list[pd.DataFrame], columns: Sequence[str] | None) -> pd.DataFrame:
    if parts:
        return pd.concat(parts)
    empty = point_table({})
    return empty if columns is None else empty.reindex(columns=list(columns))
