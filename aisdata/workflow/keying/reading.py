"""Typed cells as a point: the same reader, conversion and rules as a file, on one row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from aisdata.exchange.delivery import Account, Chunk
from aisdata.exchange.table.reader import read_cells
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding
from aisdata.model.points import IDENTITY, RECORD, UNCONVERTED, point_table
from aisdata.model.vocabulary import Severity
from aisdata.store.held import HeldPoints
from aisdata.store.keying import Job
from aisdata.workflow.comparison import field_texts
from aisdata.workflow.defaults import completed, default_values
from aisdata.workflow.screening import Intake, Screened, screen
from aisdata.workflow.settings import Settings
from aisdata.workflow.source_options import Provenance, SourceOptions

LONGEST_CELL = 500
Reading = dict[str, Any]
_NOTES = "notes"
# The readers' advice on headings and options is of no use to someone who keys a value.
_FOR_FILES = re.compile(
    r"(?: or to \w+ heading)?, or give --(?:packed|height-unit).*|\. If the whole table.*"
)


def job_options(job: Job) -> SourceOptions:
    return SourceOptions().completed_by(job.options)


def typed_cells(fields: Sequence[str], cells: Mapping[str, str]) -> dict[str, str]:
    """Every field of the job, in order."""
    for name, text in cells.items():
        if name not in fields:
            raise InputError(f"this job has no field {name!r}; it has {', '.join(fields)}")
        if len(text) > LONGEST_CELL:
            raise InputError(f"{name} is over {LONGEST_CELL} characters long; shorten it")
    return {name: cells.get(name, "").strip() for name in fields}


def read_entry(cells: Mapping[str, str], options: SourceOptions) -> tuple[Reading, list[Finding]]:
    """The values as typed, not yet converted, and what is wrong with their form."""
    account = Account("keyed")
    chunk = read_cells(pd.DataFrame([cells]), options, account)
    [row] = completed(chunk.points, default_values(options)).to_dict("records")
    kept = (*RECORD, *UNCONVERTED, "resolution_uas", "source_text")
    findings = [replace(each, message=_for_keying(each.message)) for each in chunk.findings]
    reading = {name: row[name] for name in kept if not pd.isna(row.get(name))}
    # What the operator was told stays with the entry, so that the approver is told too.
    notes = {"assumptions": account.assumptions, "findings": [f.as_json() for f in findings]}
    return reading | {_NOTES: notes}, findings


def _for_keying(message: str) -> str:
    message = message.replace("say which with --decimal-mark", "key it as 1.513 or as 1513")
    return _FOR_FILES.sub("", message)


def point_key(reading: Reading) -> str:
    """`kind:aerodrome:region:ident`, by which the rounds are matched."""
    kind, ident, aerodrome, region = (reading[name] for name in IDENTITY)
    return f"{kind}:{aerodrome}:{region}:{ident}"


def ident_of(key: str) -> str:
    return key.split(":", 3)[-1]


def reading_texts(reading: Reading) -> dict[str, str]:
    """Each value in the one spelling that it has, by field. Two keyings are compared in this."""
    texts = field_texts(dict.fromkeys(RECORD) | reading)
    grid = {
        name: f"{reading[name]:.15g}" for name in UNCONVERTED if name != "crs" and name in reading
    }
    return texts | grid | {"crs": reading.get("crs", "")}


def screen_readings(
    connection: Connection, job: Job, readings: Sequence[Reading], now: datetime
) -> Screened:
    """Convert and validate readings, against verified data only."""
    account = Account("keyed", records=len(readings), point_records=len(readings))
    # Objects, so that a column with gaps does not pass through floats.
    rows = pd.DataFrame(list(readings), account.labels(len(readings)), dtype=object)
    findings = []
    for row, notes in enumerate(rows.pop(_NOTES)):
        for assumption in notes["assumptions"]:
            account.assume(assumption)
        for told in notes["findings"]:
            placed = {"severity": Severity(told["severity"]), "line": row + 1, "rows": (row,)}
            findings.append(Finding(**told | placed))
    table = point_table(rows.assign(line=rows.index + 1))
    context = Settings(connection).context(
        now, Provenance(**job.provenance), HeldPoints(connection)
    )
    return screen(Intake(account, [Chunk(table, findings)], job_options(job)), context)
