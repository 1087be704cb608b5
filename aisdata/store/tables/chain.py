"""The audit chain."""

from sqlalchemy import Index

from aisdata.store.tables.base import event, number, table, text

audit_events = table(
    "audit_events",
    text("recorded_at"),
    text("actor"),
    text("action"),
    text("subject"),
    text("reason"),
    text("details"),
    text("digest"),
    text("previous_hash"),
    text("hash"),
    Index("audit_events_subject", "subject"),
)

seals = table(
    "seals",
    event(),
    text("table_name"),
    number("first_id"),
    number("last_id"),
    text("sha256"),
    Index("seals_rows", "table_name", "first_id"),
)
