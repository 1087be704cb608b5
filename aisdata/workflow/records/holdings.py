"""Every point's version, chunk by chunk, judged against today's catalogue."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np
import pandas as pd
from sqlalchemy import Connection, func, select

from aisdata.model.points import CHUNK_ROWS, IDENTITY, REFERENCE_KINDS, per_value
from aisdata.model.progress import report
from aisdata.quality.classes import (
    ACCURACY_AGAINST_CLASS,
    ACCURACY_UNKNOWN,
    check_classes,
    classify,
)
from aisdata.quality.validation import Context
from aisdata.store.decisions import Outcome, Standing
from aisdata.store.frames import fetch_frame
from aisdata.store.held import HeldPoints
from aisdata.store.surveys import read_surveys
from aisdata.store.tables.points import points, versions
from aisdata.store.timeline import approved_timeline, in_force
from aisdata.workflow.narrowing import narrowing
from aisdata.workflow.screening import rows_of
from aisdata.workflow.selection import Selection
from aisdata.workflow.settings import Settings
from aisdata.workflow.source_options import Provenance

VERDICTS = ("conforming", "short", "unknown", "survey_failed")

_UNUSED = ("attributes", "source_text", "name", "origin_crc", "crc32q", "previous_id", "shortfall")
_COLUMNS = [
    *(column for column in versions.columns if column.name not in _UNUSED),
    *(points.c[name] for name in IDENTITY),
]
_REASONS = {
    (ACCURACY_AGAINST_CLASS.name, "accuracy_m"): "position not accurate enough",
    (ACCURACY_AGAINST_CLASS.name, "vertical_accuracy_m"): "elevation not accurate enough",
    (ACCURACY_UNKNOWN.name, "accuracy_m"): "accuracy of position unknown",
    (ACCURACY_UNKNOWN.name, "vertical_accuracy_m"): "accuracy of elevation unknown",
}
_SURVEY_FAILED = "survey report not conforming"


def holdings(
    connection: Connection, selection: Selection, now: datetime, effective_at: datetime | None
) -> Iterator[pd.DataFrame]:
    """The versions in force on a date; with no date, the latest that were not rejected.

    Adds `place`, the aerodrome that a point counts under; `status`; `limitation`; `verdict`, one of
    `VERDICTS`; and `reason`, why it does not conform.
    """
    standing = Standing(connection)
    context = Settings(connection).context(now, Provenance(), HeldPoints(connection))
    failed = [n for survey in read_surveys(connection) if survey.failed for n in survey.batch_ids]
    limitations = {0: ""} | {n: decision.limitation for n, decision in standing.decisions.items()}
    query = select(*_COLUMNS).select_from(points.join(versions, versions.c.point_id == points.c.id))
    query = query.where(*narrowing(selection))
    total = connection.scalar(select(func.count()).select_from(points)) or 0
    for first in range(1, total + 1, CHUNK_ROWS):
        report("Counting", first - 1, total)
        # Said of both tables, so that neither database reads the whole of one for each chunk.
        bounds = [
            c.between(first, first + CHUNK_ROWS - 1) for c in (points.c.id, versions.c.point_id)
        ]
        table = fetch_frame(connection, query.where(*bounds))
        if effective_at:
            table = table.loc[in_force(approved_timeline(table, standing), effective_at).index]
        else:
            table = table[~standing.has(Outcome.REJECTED, table.index)]
            # A point is held until its withdrawal has been approved.
            table = table[(table["withdrawn"] == 0) | standing.has(Outcome.APPROVED, table.index)]
            table = table.drop_duplicates("point_id", keep="last")
        table = selection.of(table[table["withdrawn"] == 0])
        if table.empty:
            continue
        approval_ids = pd.Series(standing.decision_ids(Outcome.APPROVED, table.index), table.index)
        yield _judged(table, context, failed).assign(
            place=places(table),
            status=standing.statuses(table.index),
            limitation=per_value(approval_ids, limitations.get),
        )


def places(table: pd.DataFrame) -> pd.Series:
    """A reference point belongs to the aerodrome that it names."""
    itself = (table["aerodrome"] == "") & table["kind"].isin(REFERENCE_KINDS)
    return table["aerodrome"].mask(itself, table["ident"])


def _judged(table: pd.DataFrame, context: Context, failed_batch_ids: list[int]) -> pd.DataFrame:
    findings = check_classes(table, context)
    faults = [
        table.index.isin(rows_of(f for f in findings if (f.rule, f.field) == key))
        for key in _REASONS
    ] + [table["batch_id"].isin(failed_batch_ids).to_numpy(bool)]
    words = [*_REASONS.values(), _SURVEY_FAILED]
    codes = pd.Series(np.packbits(faults, axis=0, bitorder="little")[0], table.index)
    return table.assign(
        **classify(table, context.catalogue),
        verdict=np.select(
            [faults[0] | faults[1], faults[2] | faults[3], faults[4]], VERDICTS[1:], VERDICTS[0]
        ),
        reason=per_value(
            codes, lambda code: "; ".join(w for bit, w in enumerate(words) if code >> bit & 1)
        ),
    )


def verdict_columns(table: pd.DataFrame) -> pd.DataFrame:
    """With a column of ones and zeros for each verdict, and `points`, ready to be summed."""
    return table.assign(points=1, **{name: table["verdict"] == name for name in VERDICTS})
