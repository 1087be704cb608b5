"""Write points as ARINC 424, every record built from the stored values."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from aisdata.exchange.arinc424.cells import (
    DATA_WIDTH,
    WIDTH,
    Cells,
    Integers,
    blanks,
    cells_of,
    digits,
    keys_of,
    with_line_ends,
)
from aisdata.exchange.arinc424.encoding import NO_POINT, Encoded, Encoder
from aisdata.exchange.arinc424.header import CRC_SPAN, header_lines
from aisdata.exchange.arinc424.layouts import Layout, layouts
from aisdata.exchange.arinc424.placing import kinds_held, placed
from aisdata.exchange.arinc424.reader import read
from aisdata.exchange.edition import Edition, Writer, Written
from aisdata.exchange.fixed_width import Report, plain_capitals
from aisdata.exchange.own_file import read_own_file
from aisdata.model.airac import Cycle
from aisdata.model.attributes import unpack_attributes
from aisdata.model.crc import CRC_32_BZIP2
from aisdata.model.points import IDENTITY, RECORD, per_value
from aisdata.model.pointset import PointSet
from aisdata.model.units import UM_PER_FOOT, UM_PER_METRE

_LAST_RECORD_NUMBER = 99_999
_CYCLE = slice(DATA_WIDTH + 5, WIDTH)


def write(points: PointSet, output: BinaryIO, edition: Edition) -> Written:
    report = Report("ARINC 424", points)
    stored = report.candidates(kinds_held())
    cycles = _cycles(stored, edition)
    steps = pd.DataFrame(1, index=stored.index, columns=["position_uas", "height_um"])
    batches = []
    for layout, parts in placed(stored, report):
        batch = Encoder(layout, parts, report).encoded()
        for meant in batch.meanings:
            _declare(stored.loc[meant.index], meant, report)
            steps.loc[meant.index] = [layout.position_step_uas, _height_step_um(layout)]
        _stamp(batch, cycles)
        batches.append(batch)
    records, rows = _in_order(batches)
    records[:, DATA_WIDTH : _CYCLE.start] = digits(
        np.arange(len(records)) % _LAST_RECORD_NUMBER + 1, 5
    )
    office = plain_capitals(edition.office) or ""
    header = with_line_ends(cells_of(header_lines(edition, office, len(records)), WIDTH))
    body = with_line_ends(records).tobytes()
    header[0, CRC_SPAN] = list(CRC_32_BZIP2.text([header.tobytes(), body]).encode())
    output.write(header.tobytes())
    output.write(body)
    steps = steps.loc[rows]
    return report.written(stored, rows.tolist(), steps["position_uas"], steps["height_um"])


def _height_step_um(layout: Layout) -> int:
    in_feet = any("elevation_ft" in layout.fields | part.fields for part in layout.parts)
    return UM_PER_FOOT if in_feet else UM_PER_METRE // 10


def _cycles(points: pd.DataFrame, edition: Edition) -> pd.Series:
    """The cycle in which each point last changed, as a number that sorts by date."""
    instants = points.get("effective_at", pd.Series("", index=points.index, dtype="str"))

    def number(instant: str) -> int:
        cycle = Cycle.on(date.fromisoformat(instant[:10]) if instant else edition.effective_at)
        return cycle.effective_date.year // 100 * 10_000 + int(cycle.ident)

    return per_value(instants.fillna(""), number, "int64")


def _stamp(batch: Encoded, cycles: pd.Series) -> None:
    by_part = cycles.reindex(batch.labels.ravel(), fill_value=0).to_numpy()
    batch.primaries[:, _CYCLE] = digits(by_part.reshape(batch.labels.shape).max(axis=1), 4)
    for rows, cells in batch.continuations:
        cells[:, _CYCLE] = batch.primaries[rows, _CYCLE]


def _declare(points: pd.DataFrame, meant: pd.DataFrame, report: Report) -> None:
    """Tell the report of every stored text that the file holds in another form."""
    attributes = unpack_attributes(points["attributes"])
    for name in meant.columns:
        stored = (points if name in RECORD else attributes).get(name)
        if stored is not None:
            differs = (meant[name] != stored) & (meant[name] != "")
            if name not in IDENTITY:
                differs &= stored != ""
            for label, *texts in zip(
                meant.index[differs], stored[differs], meant[name][differs], strict=True
            ):
                report.adapt(label, name, *texts)


def _in_order(batches: list[Encoded]) -> tuple[Cells, Integers]:
    """All records in byte order, each with its continuations, and the labels in that order."""
    most_parts = max(len(layout.parts) for layout in layouts())
    primaries = np.concatenate([blanks(0, WIDTH), *(batch.primaries for batch in batches)])
    labels = np.full((len(primaries), most_parts), NO_POINT, dtype=np.int64)
    records, owners, start = [primaries], [np.arange(len(primaries))], 0
    for batch in batches:
        labels[start : start + len(batch.labels), : batch.labels.shape[1]] = batch.labels
        for rows, cells in batch.continuations:
            records.append(cells)
            owners.append(start + rows)
        start += len(batch.labels)
    order = np.argsort(keys_of(primaries), kind="stable")
    ranks = np.argsort(order)[np.concatenate(owners)]
    rows = labels[order].ravel()
    return np.concatenate(records)[np.argsort(ranks, kind="stable")], rows[rows != NO_POINT]


def read_back(path: Path) -> Iterator[pd.DataFrame]:
    return read_own_file(read, path)


WRITER = Writer(".dat", write, read_back, lists_records=True)
