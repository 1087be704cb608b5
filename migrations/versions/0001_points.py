"""The audit chain, people, settings, points and the decisions on them."""

import sqlalchemy as sa
from alembic import op

from aisdata.store.ddl import create_append_only_table
from aisdata.store.tables.base import number, reference, text

revision = "0001"
down_revision = None


def upgrade() -> None:
    create_append_only_table(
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
    )
    op.create_index("audit_events_subject", "audit_events", ["subject"])
    create_append_only_table(
        "seals",
        reference("event_id", "audit_events"),
        text("table_name"),
        number("first_id"),
        number("last_id"),
        text("sha256"),
    )
    op.create_index("seals_rows", "seals", ["table_name", "first_id"])
    create_append_only_table(
        "users",
        reference("event_id", "audit_events"),
        text("name"),
        text("roles"),
        text("password_hash"),
        number("disabled"),
    )
    op.create_index("users_name", "users", ["name"])
    create_append_only_table(
        "tokens",
        reference("event_id", "audit_events"),
        text("sha256"),
        text("user_name"),
        text("label"),
        text("scope"),
        text("expires_at"),
        number("revoked"),
    )
    op.create_index("tokens_sha256", "tokens", ["sha256"])
    create_append_only_table(
        "settings",
        reference("event_id", "audit_events"),
        text("name"),
        text("value"),
    )
    create_append_only_table(
        "documents",
        reference("event_id", "audit_events"),
        text("name"),
        number("size_bytes"),
        text("sha256"),
        number("first_part_id"),
        number("last_part_id"),
    )
    create_append_only_table(
        "document_parts",
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    create_append_only_table(
        "batches",
        reference("event_id", "audit_events"),
        text("entry"),
        text("entered_by"),
        text("originator"),
        text("method"),
        text("survey_date"),
        text("reference"),
        text("reason"),
        reference("document_id", "documents", nullable=True),
        text("file_crc"),
        text("provenance"),
        number("first_version_id"),
        number("accepted"),
        number("unchanged"),
        number("quarantined"),
    )
    create_append_only_table(
        "points",
        text("uuid"),
        text("kind"),
        text("ident"),
        text("aerodrome"),
        text("region"),
    )
    op.create_index(
        "points_aerodrome",
        "points",
        ["aerodrome"],
        sqlite_where=sa.text("aerodrome > ''"),
        postgresql_where=sa.text("aerodrome > ''"),
    )
    op.create_index(
        "points_identity", "points", ["ident", "kind", "aerodrome", "region"], unique=True
    )
    op.create_index("points_kind", "points", ["kind"])
    op.create_index(
        "points_region",
        "points",
        ["region"],
        sqlite_where=sa.text("region > ''"),
        postgresql_where=sa.text("region > ''"),
    )
    op.create_index("points_uuid", "points", ["uuid"], unique=True)
    create_append_only_table(
        "versions",
        number("point_id"),
        number("batch_id"),
        number("previous_id", nullable=True),
        text("use"),
        text("name"),
        text("origination"),
        number("latitude_uas"),
        number("longitude_uas"),
        number("elevation_um", nullable=True),
        text("vertical_datum"),
        number("ellipsoidal_height_um", nullable=True),
        number("undulation_um", nullable=True),
        number("accuracy_um", nullable=True),
        number("confidence_pct", nullable=True),
        number("vertical_accuracy_um", nullable=True),
        number("vertical_confidence_pct", nullable=True),
        number("withdrawn"),
        text("attributes"),
        number("resolution_uas", nullable=True),
        number("line", nullable=True),
        text("source_text"),
        text("origin_crc"),
        text("operation"),
        text("integrity"),
        number("manual_class"),
        number("shortfall"),
        text("crc32q"),
    )
    op.create_index("versions_point", "versions", ["point_id"])
    op.create_index("versions_latitude", "versions", [sa.text("(latitude_uas / 360000000)")])
    create_append_only_table(
        "quarantine",
        number("batch_id"),
        number("line", nullable=True),
        text("kind"),
        text("ident"),
        text("aerodrome"),
        text("region"),
        text("source_text"),
    )
    op.create_index("quarantine_batch", "quarantine", ["batch_id"])
    create_append_only_table(
        "findings",
        number("batch_id"),
        text("rule"),
        text("severity"),
        number("line", nullable=True),
        text("ident"),
        text("field"),
        text("value"),
        text("message"),
        number("count"),
    )
    op.create_index("findings_batch", "findings", ["batch_id", "line"])
    create_append_only_table(
        "decisions",
        reference("event_id", "audit_events"),
        reference("batch_id", "batches"),
        text("outcome"),
        number("versions"),
        text("method"),
        text("reference"),
        reference("document_id", "documents", nullable=True),
        text("effective_at"),
        text("limitation"),
    )
    op.create_index("decisions_batch", "decisions", ["batch_id"])
    create_append_only_table(
        "decision_spans",
        number("decision_id"),
        number("first_version_id"),
        number("last_version_id"),
    )
    op.create_index("decision_spans_decision", "decision_spans", ["decision_id"])
