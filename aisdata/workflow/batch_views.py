"""What people see of batches. Nothing here writes."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, func, select

from aisdata.model.errors import InputError, NotFoundError
from aisdata.store.batches import (
    Batch,
    count_findings,
    read_batch,
    read_batches,
    read_findings,
    read_quarantine,
)
from aisdata.store.decisions import Outcome, Standing
from aisdata.store.documents import document_blocks, read_document
from aisdata.store.engine import among, fetch_rows
from aisdata.store.tables.points import batches, decision_spans, decisions, findings
from aisdata.workflow.access import Actor
from aisdata.workflow.staging import whole_file

_STATUS_BY_FIRST_COUNT = {
    "unverified": "to verify",
    "verified": "to approve",
    "approved": "approved",
    "rejected": "rejected",
}


def batch_counts(connection: Connection, batch: Batch) -> dict[str, int]:
    """How many of its versions stand at each status."""
    decided = {
        outcome: sum(d.versions for d in batch.decisions if d.outcome == outcome)
        for outcome in Outcome
    }
    if decided[Outcome.REJECTED]:  # It may have come at any stage, so only the spans can tell.
        cuts = _cuts(connection, batch)
        statuses = Standing(connection, [batch.id]).statuses(cuts[:-1])
        return {name: int(np.diff(cuts)[statuses == name].sum()) for name in _STATUS_BY_FIRST_COUNT}
    return {
        "unverified": batch.accepted - decided[Outcome.VERIFIED],
        "verified": decided[Outcome.VERIFIED] - decided[Outcome.APPROVED],
        "approved": decided[Outcome.APPROVED],
        "rejected": 0,
    }


def _cuts(connection: Connection, batch: Batch) -> NDArray[np.int64]:
    """Version ids between which the status cannot change, so that a million cost as much as ten."""
    spans = decision_spans.c
    query = select(spans.first_version_id, spans.last_version_id + 1).where(
        among(connection, spans.decision_id, [decision.id for decision in batch.decisions])
    )
    ids = batch.version_ids
    return np.unique([(ids.start, ids.stop), *fetch_rows(connection, query)])


def batch_summary(connection: Connection, batch: Batch) -> dict[str, Any]:
    counts = batch_counts(connection, batch)
    statuses = [status for name, status in _STATUS_BY_FIRST_COUNT.items() if counts[name]]
    document = read_document(connection, batch.document_id) if batch.document_id else None
    return {
        "batch": batch.id,
        "status": statuses[0] if statuses else "nothing new",
        "entry": batch.entry,
        "entered_by": list(batch.entered_by),
        "recorded_at": batch.recorded_at,
        "originator": batch.originator,
        "method": batch.method,
        "survey_date": batch.survey_date,
        "reference": batch.reference,
        "reason": batch.reason,
        "file": document.name if document else "",
        "sha256": document.sha256 if document else "",
        "file_crc": batch.file_crc,
        "accepted": batch.accepted,
        "unchanged": batch.unchanged,
        "quarantined": batch.quarantined,
        **counts,
    }


def list_batches(actor: Actor, limit: int | None = None, offset: int = 0) -> list[dict[str, Any]]:
    """Newest first."""
    with actor.reading() as connection:
        found = read_batches(connection, limit=limit, offset=offset)
        return [batch_summary(connection, batch) for batch in found]


def waiting_batches(actor: Actor) -> list[dict[str, Any]]:
    """Those with something to verify or to approve, oldest first."""

    def not_all(outcome: Outcome) -> ColumnElement[bool]:
        decided = select(func.coalesce(func.sum(decisions.c.versions), 0)).where(
            decisions.c.batch_id == batches.c.id, decisions.c.outcome == outcome.value
        )
        return batches.c.accepted > decided.scalar_subquery()

    with actor.reading() as connection:
        found = read_batches(connection, not_all(Outcome.APPROVED), not_all(Outcome.REJECTED))
        summaries = [batch_summary(connection, batch) for batch in reversed(found)]
    return [summary for summary in summaries if summary["unverified"] or summary["verified"]]


def batch_findings(
    actor: Actor, batch_id: int, rule: str = "", limit: int | None = None, offset: int = 0
) -> list[dict[str, Any]]:
    """The most severe first."""
    with actor.reading() as connection:
        of_rule = [findings.c.rule == rule] if rule else []
        batch = read_batch(connection, batch_id)
        found = read_findings(connection, batch.id, *of_rule, limit=limit, offset=offset)
    return [finding.as_json() for finding in found]


def batch_quarantine(
    actor: Actor, batch_id: int, limit: int | None = None, offset: int = 0
) -> list[dict[str, Any]]:
    with actor.reading() as connection:
        return read_quarantine(connection, read_batch(connection, batch_id).id, limit, offset)


def show_batch(actor: Actor, batch_id: int, limit: int | None = None) -> dict[str, Any]:
    """A batch with its provenance and decisions, and up to `limit` findings and bad records."""
    with actor.reading() as connection:
        batch = read_batch(connection, batch_id)
        return batch_summary(connection, batch) | {
            "provenance": batch.provenance,
            "decisions": [asdict(decision) for decision in batch.decisions],
            "finding_counts": [
                {"severity": severity, "rule": rule, "count": count}
                for (severity, rule), count in count_findings(connection, batch_id).items()
            ],
            "findings": [f.as_json() for f in read_findings(connection, batch_id, limit=limit)],
            "quarantine": read_quarantine(connection, batch_id, limit),
        }


def save_source(actor: Actor, batch_id: int, output: Path) -> str:
    """Write out a batch's received file or attached document. Returns its original name."""
    with actor.reading() as connection:
        document_id = read_batch(connection, batch_id).document_id
        if document_id is None:
            raise NotFoundError(f"batch {batch_id} has no source file")
    return save_document(actor, document_id, output)


def save_document(actor: Actor, document_id: int, output: Path) -> str:
    """Write out a stored file, if it is still as it was received. Returns its original name."""
    with actor.reading() as connection:
        if output.exists():
            raise InputError(f"{output} exists already; name a new file")
        document = read_document(connection, document_id)
        with whole_file(output) as staged, staged.open("wb") as out:
            out.writelines(document_blocks(connection, document))
    return document.name
