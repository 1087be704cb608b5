"""Survey reports and non-conformances."""

from alembic import op

from aisdata.store.ddl import create_append_only_table
from aisdata.store.tables.base import number, reference, text

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    create_append_only_table(
        "survey_reports",
        reference("event_id", "audit_events"),
        text("type"),
        text("reference"),
        text("originator"),
        text("survey_date"),
        text("aerodrome"),
    )
    create_append_only_table(
        "survey_entries",
        reference("event_id", "audit_events"),
        reference("report_id", "survey_reports"),
        text("field"),
        text("value"),
        reference("document_id", "documents", nullable=True),
        reference("batch_id", "batches", nullable=True),
    )
    op.create_index("survey_entries_report", "survey_entries", ["report_id"])
    create_append_only_table(
        "nonconformances",
        reference("event_id", "audit_events"),
        text("source"),
        text("subject"),
        text("summary"),
        reference("batch_id", "batches", nullable=True),
        number("point_id", nullable=True),
        reference("report_id", "survey_reports", nullable=True),
    )
    op.create_index("nonconformances_subject", "nonconformances", ["subject"])
    create_append_only_table(
        "nonconformance_entries",
        reference("event_id", "audit_events"),
        reference("nonconformance_id", "nonconformances"),
        text("field"),
        text("value"),
    )
    op.create_index("nonconformance_entries_owner", "nonconformance_entries", ["nonconformance_id"])
    create_append_only_table(
        "nonconformance_records",
        number("nonconformance_id"),
        number("quarantine_id"),
        number("finding_id"),
    )
    op.create_index("nonconformance_records_owner", "nonconformance_records", ["nonconformance_id"])
