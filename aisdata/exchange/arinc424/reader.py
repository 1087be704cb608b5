"""Read an ARINC 424 file."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from aisdata.exchange.arinc424.batch import Faults, batch_of, continues, damage_finding
from aisdata.exchange.arinc424.datums import Datums
from aisdata.exchange.arinc424.decoding import Decoder
from aisdata.exchange.arinc424.scan import NO_LAYOUT, Records, scan
from aisdata.exchange.delivery import Account, Chunk
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.source import Source
from aisdata.model.finding import Finding
from aisdata.model.overlap import overlapped
from aisdata.model.points import CHUNK_ROWS, point_table
from aisdata.model.pointset import frame_of
from aisdata.model.vocabulary import Kind

# Each layout has a fixed cost, so several chunks' worth of records are decoded at once.
_RECORDS_AT_ONCE = 4 * CHUNK_ROWS


def read(source: Source, options: ReadOptions, account: Account) -> Iterator[Chunk]:
    """Points in the order of the file, and within a record in the order of its layout."""
    records = scan(source, options, account)
    datums = Datums(records, account)
    starts = np.flatnonzero(~continues(records))[_RECORDS_AT_ONCE::_RECORDS_AT_ONCE].tolist()
    for start, stop in zip([0, *starts], [*starts, len(records.lines)], strict=True):
        if stop > start:
            yield from _chunks(records[start:stop], datums, account)


def _chunks(records: Records, datums: Datums, account: Account) -> Iterator[Chunk]:
    faults: Faults = []
    places = np.flatnonzero(np.bincount(records.layouts[records.layouts != NO_LAYOUT]))
    batches = (batch_of(records, int(place), account, faults) for place in places)
    decoders = (Decoder(batch, account, faults) for batch in batches if len(batch.lines))
    tables = list(overlapped(pack for decoder in decoders for pack in decoder.tables(datums)))
    if unreadable := records.lines[records.layouts == NO_LAYOUT].tolist():
        tables.append(_unreadable(records, unreadable))
        faults += [(line, damage_finding(records, line)) for line in unreadable]
    if not tables:
        return
    their_lines = [table["line"].to_numpy() for table in tables]
    lines = np.sort(np.concatenate(their_lines))
    account.point_records += int(np.count_nonzero(np.diff(lines, prepend=0)))
    # Chunks part between records, so that a finding's rows are all in one chunk.
    bounds = np.unique([*lines[::CHUNK_ROWS], lines[-1] + 1])
    faults.sort(key=lambda fault: fault[1].line or 0)
    for first_and_next in pairwise(bounds):
        spans = (np.searchsorted(each, first_and_next) for each in their_lines)
        parts = [table[start:stop] for table, (start, stop) in zip(tables, spans, strict=True)]
        points = _points(parts)
        points = points.set_axis(account.labels(len(points)))
        yield Chunk(points, _located(faults, points, records))


def _unreadable(records: Records, lines: list[int]) -> pa.Table:
    texts = {
        "kind": [Kind.OTHER.value] * len(lines),
        "ident": [f"line {line}" for line in lines],
        "source_text": [records.damage[line].text for line in lines],
    }
    columns = {name: pa.array(values, pa.large_string()) for name, values in texts.items()}
    return pa.table(columns | {"line": lines})


def _points(parts: list[pa.Table]) -> pd.DataFrame:
    table = pa.concat_tables([part for part in parts if len(part)], promote_options="permissive")
    table = table.take(np.argsort(table["line"].to_numpy(), kind="stable"))
    filled = {
        name: column.fill_null("") if column.null_count and column.type != pa.int64() else column
        for name, column in zip(table.column_names, table.columns, strict=True)
    }
    return point_table(frame_of(pa.table(filled)))


def _located(faults: Faults, points: pd.DataFrame, records: Records) -> list[Finding]:
    """The findings about these points. A damaged record gets back its text as received."""
    lines = points["line"].to_numpy(dtype=np.int64)
    here = [fault for fault in faults if lines[0] <= fault[0] <= lines[-1]]
    if not here:
        return []
    idents, first_label = points["ident"].tolist(), int(points.index[0])
    findings = []
    texts: dict[int, str] = {}
    for line, finding in here:
        start, stop = np.searchsorted(lines, [line, line + 1]).tolist()
        rows = tuple(range(first_label + start, first_label + stop))
        findings.append(replace(finding, ident=idents[start], rows=rows))
        if line in records.damage:
            texts |= dict.fromkeys(rows, records.damage[line].text)
    if texts:
        points.loc[list(texts), "source_text"] = list(texts.values())
    return findings
