"""Quarantined records: whether each has been corrected, and a table to correct them in."""

import csv
import shlex
import tempfile
from collections.abc import Iterator
from dataclasses import fields
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from aisdata.exchange.readers import TABLE_FORMATS
from aisdata.exchange.source import Source
from aisdata.exchange.table.escape import inert
from aisdata.exchange.table.layout import Planner
from aisdata.exchange.table.reader import open_table
from aisdata.exchange.table.rows import Table
from aisdata.model.errors import InputError
from aisdata.model.option import flag, flag_of
from aisdata.model.points import IDENTITY
from aisdata.store.batches import Batch, read_batch
from aisdata.store.decisions import Standing
from aisdata.store.documents import document_blocks, read_document
from aisdata.store.nonconformances import Source as Cause
from aisdata.store.nonconformances import read_nonconformance, record_chunks
from aisdata.store.versions import current_versions, point_ids_of
from aisdata.workflow.access import Actor
from aisdata.workflow.source_options import Defaults, SourceOptions
from aisdata.workflow.staging import whole_file

_TO_FILL_IN = ("latitude", "longitude", "elevation_m", "vertical_datum", "accuracy_m")
_OF_THE_FILE = ("encoding", "member", "sheet")

Rows = Iterator[list[str]]


def corrected_chunks(connection: Connection, number: int) -> Iterator[pd.DataFrame]:
    """A non-conformance's records, with the later batch that has the same point, and its `status`.

    `corrected_by` is missing and `status` empty where no such batch stands. Adds `corrected`.
    """
    for records in record_chunks(connection, number):
        current = current_versions(connection, point_ids_of(connection, records))
        later = current[(current["batch_id"] > records["batch_id"].iloc[0]) & ~current["withdrawn"]]
        standing = Standing(connection, later["batch_id"].unique().tolist())
        status = pd.Series(standing.statuses(later["version"]), later.index, "str")
        # A rule that compares records may pass one that comes again without the others.
        same = _bare(later["source_text"]) == _bare(records.loc[later.index, "source_text"])
        yield records.assign(
            corrected_by=later["batch_id"],
            status=status.mask(same, "same as before").reindex(records.index, fill_value=""),
            corrected=records.index.isin(later.index[~same]),
        )


def _bare(source_texts: pd.Series) -> pd.Series:
    """Without what changes when a table is saved again."""
    unquoted = source_texts.str.replace('"', "").str.replace(r" *[,;|\t] *", ",", regex=True)
    return unquoted.str.strip(", \r")


def write_correction_table(actor: Actor, number: int, output: Path) -> dict[str, Any]:
    """Write the records that still lack a correction as CSV, each under its fault."""
    with actor.reading() as connection:
        found = read_nonconformance(connection, number)
        if found.source != Cause.QUARANTINE or not found.batch_id:
            raise InputError(f"non-conformance {number} is not about quarantined records")
        if output.exists():
            raise InputError(f"{output} exists already; name a new file")
        batch = read_batch(connection, found.batch_id)
        chunks = corrected_chunks(connection, number)
        records = pd.concat(chunk[~chunk["corrected"]] for chunk in chunks)
        if records.empty:
            raise InputError(f"every record of non-conformance {number} has a correction already")
        as_received = batch.provenance["format"] in TABLE_FORMATS
        rows = _received_rows(connection, batch, records) if as_received else _blank_rows(records)
        headings, options = next(rows), import_options(batch, number)
        # The cells do not say their CRS, so the file must, wherever it is handed on.
        start = [headings, [*_indent(headings), f"# Import with: {options}"]]
        with (
            whole_file(output) as staged,
            staged.open("w", encoding="utf-8-sig", newline="") as out,
        ):
            csv.writer(out).writerows(
                [inert(cell, signed_values=True) for cell in row] for row in chain(start, rows)
            )
    return {
        "file": str(output),
        "records": len(records),
        "as_received": as_received,
        "import_options": options,
    }


def _comment(record: dict[Any, Any], *more: str) -> str:
    about = [f"# line {record['line']}", record["field"], record["message"], *more]
    return " ".join(": ".join(filter(None, about)).split())


def _blank_rows(records: pd.DataFrame) -> Rows:
    """For a format that is no table: the identity, and the record as received in the comment."""
    yield [*IDENTITY, *_TO_FILL_IN]
    for record in records.to_dict("records"):
        yield [_comment(record, f"received as {record['source_text']}")]
        yield [*(record[name] for name in IDENTITY), *[""] * len(_TO_FILL_IN)]


def _received_rows(connection: Connection, batch: Batch, records: pd.DataFrame) -> Rows:
    """The rows of the stored file under its own headings."""
    comments: dict[int, list[str]] = {}
    for record in records.to_dict("records"):
        comments.setdefault(record["line"], []).append(_comment(record))
    document = read_document(connection, batch.document_id or 0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "received")
        with path.open("wb") as out:
            out.writelines(document_blocks(connection, document))
        table = _open_table(path, batch)
        headings = list(table.layout.headings)
        indent = _indent(headings)
        yield headings
        for frame in table.rows:
            for row in frame[frame["line"].isin(comments)].to_dict("records"):
                yield from ([*indent, comment] for comment in comments[row["line"]])
                # Filling or cutting a row to fit would hide a lost or stray separator.
                short = row["cells"] < len(headings) and batch.provenance["format"] == "csv"
                if row["fault"] or short or row["cells"] > len(headings):
                    yield [*indent, row["source_text"]]
                else:
                    yield [row[place] for place in range(len(headings))]


def _indent(headings: list[str]) -> list[str]:
    """A comment is known only in the first column that has a heading."""
    return [""] * next(place for place, heading in enumerate(headings) if heading)


def _open_table(path: Path, batch: Batch) -> Table:
    options = SourceOptions().completed_by(batch.provenance["options"])
    source = Source(path, options.member)
    return open_table(source, options, Planner(options), batch.provenance["format"])


def import_options(batch: Batch, number: int) -> str:
    """The options under which the table is read as its batch was."""
    words = ["--originator", batch.originator, "--reason", f"Corrects non-conformance {number}"]
    for name in ("method", "survey_date", "reference"):
        if value := getattr(batch, name):
            words += [flag(name), value]
    for field in fields(SourceOptions if batch.provenance["format"] in TABLE_FORMATS else Defaults):
        given = batch.provenance["options"].get(field.name)
        if given is None or field.name in _OF_THE_FILE:
            continue
        name = flag_of(field)
        for value in given if isinstance(given, list) else [given]:
            words += [name] if value is True else [name, str(value)]
    return shlex.join(words)
