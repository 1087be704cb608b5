"""The quality loop: non-conformances and survey reports. A change is a new entry."""

from sqlalchemy import Index

from aisdata.store.tables.base import event, number, reference, table, text

survey_reports = table(
    "survey_reports",
    event(),
    text("type"),
    text("reference"),
    text("originator"),
    text("survey_date"),
    text("aerodrome"),
)

# What was added to a report, in order: an item of the checklist, a batch or an assessment.
survey_entries = table(
    "survey_entries",
    event(),
    reference("report_id", "survey_reports"),
    text("field"),
    text("value"),
    reference("document_id", "documents", nullable=True),
    reference("batch_id", "batches", nullable=True),
    Index("survey_entries_report", "report_id"),
)

nonconformances = table(
    "nonconformances",
    event(),
    text("source"),
    text("subject"),  # one source has at most one open non-conformance about a subject
    text("summary"),
    reference("batch_id", "batches", nullable=True),
    number("point_id", nullable=True),
    reference("report_id", "survey_reports", nullable=True),
    Index("nonconformances_subject", "subject"),
)

# What was recorded about a non-conformance, in order. The last value of a field counts.
nonconformance_entries = table(
    "nonconformance_entries",
    event(),
    reference("nonconformance_id", "nonconformances"),
    text("field"),
    text("value"),
    Index("nonconformance_entries_owner", "nonconformance_id"),
)

# The quarantined records of a non-conformance, each with the finding that stopped it.
nonconformance_records = table(
    "nonconformance_records",
    number("nonconformance_id"),
    number("quarantine_id"),
    number("finding_id"),
    Index("nonconformance_records_owner", "nonconformance_id"),
)
