"""Points and their versions, the batches that brought them, and what was decided about them.

The tables that grow by the million have no foreign keys: PostgreSQL would check them row by
row, and the seals hold them already.
"""

from sqlalchemy import BigInteger, Column, Index, LargeBinary, column, literal_column

from aisdata.store.tables.base import event, number, reference, table, text

documents = table(
    "documents",
    event(),
    text("name"),
    number("size_bytes"),
    text("sha256"),
    number("first_part_id"),
    number("last_part_id"),
)

document_parts = table("document_parts", Column("content", LargeBinary, nullable=False))

batches = table(
    "batches",
    event(),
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
    number("first_version_id"),  # its `accepted` versions follow without a gap
    number("accepted"),
    number("unchanged"),
    number("quarantined"),
)

AT_AERODROME = column("aerodrome") > literal_column("''")
IN_REGION = column("region") > literal_column("''")
"""A query must repeat these conditions to use the indexes that leave out empty values."""

points = table(
    "points",
    text("uuid"),
    text("kind"),
    text("ident"),
    text("aerodrome"),
    text("region"),
    Index("points_identity", "ident", "kind", "aerodrome", "region", unique=True),
    Index("points_uuid", "uuid", unique=True),
    Index("points_kind", "kind"),
    Index("points_region", "region", sqlite_where=IN_REGION, postgresql_where=IN_REGION),
    Index(
        "points_aerodrome", "aerodrome", sqlite_where=AT_AERODROME, postgresql_where=AT_AERODROME
    ),
)

BAND_UAS = 360_000_000
LATITUDE_BAND = literal_column(f"(latitude_uas / {BAND_UAS})", BigInteger)
"""Tenths of a degree, cut toward zero. An index of exact latitudes would slow an import by half."""

versions = table(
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
    Index("versions_point", "point_id"),
    Index("versions_latitude", LATITUDE_BAND),
)

quarantine = table(
    "quarantine",
    number("batch_id"),
    number("line", nullable=True),
    text("kind"),
    text("ident"),
    text("aerodrome"),
    text("region"),
    text("source_text"),
    Index("quarantine_batch", "batch_id"),
)

findings = table(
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
    Index("findings_batch", "batch_id", "line"),
)

decisions = table(
    "decisions",
    event(),
    reference("batch_id", "batches"),
    text("outcome"),
    number("versions"),
    text("method"),
    text("reference"),
    reference("document_id", "documents", nullable=True),
    text("effective_at"),
    text("limitation"),
    Index("decisions_batch", "batch_id"),
)

# The versions of a decision, as runs of ids: a whole batch is one row.
decision_spans = table(
    "decision_spans",
    number("decision_id"),
    number("first_version_id"),
    number("last_version_id"),
    Index("decision_spans_decision", "decision_id"),
)
