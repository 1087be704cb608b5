"""Keying jobs."""

from alembic import op

from aisdata.store.ddl import create_append_only_table
from aisdata.store.tables.base import number, reference, text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    create_append_only_table(
        "keying_jobs",
        reference("event_id", "audit_events"),
        text("opened_by"),
        text("provenance"),
        text("options"),
        text("fields"),
        reference("document_id", "documents", nullable=True),
    )
    create_append_only_table(
        "keying_marks",
        reference("event_id", "audit_events"),
        reference("job_id", "keying_jobs"),
        text("mark"),
        text("operator"),
        number("batch_id", nullable=True),
    )
    op.create_index("keying_marks_job", "keying_marks", ["job_id"])
    create_append_only_table(
        "keyed_entries",
        reference("event_id", "audit_events"),
        reference("round_id", "keying_marks"),
        text("point_key"),
        text("cells"),
        text("reading"),
    )
    op.create_index("keyed_entries_round", "keyed_entries", ["round_id"])
