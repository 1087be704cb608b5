"""Keying jobs: who keyed what in which round. Every attempt is kept."""

from sqlalchemy import Index

from aisdata.store.tables.base import event, number, reference, table, text

keying_jobs = table(
    "keying_jobs",
    event(),
    text("opened_by"),
    text("provenance"),
    text("options"),
    text("fields"),
    reference("document_id", "documents", nullable=True),
)

# What happened to a job, in order. A round runs from its `begun` mark to the next mark.
keying_marks = table(
    "keying_marks",
    event(),
    reference("job_id", "keying_jobs"),
    text("mark"),
    text("operator"),
    number("batch_id", nullable=True),
    Index("keying_marks_job", "job_id"),
)

keyed_entries = table(
    "keyed_entries",
    event(),
    reference("round_id", "keying_marks"),
    text("point_key"),
    text("cells"),  # as typed
    text("reading"),  # as read; empty where the operator says that the source has no such point
    Index("keyed_entries_round", "round_id"),
)
