"""Publications, their packages and the signing keys."""

import sqlalchemy as sa
from alembic import op

from aisdata.store.ddl import create_append_only_table
from aisdata.store.tables.base import number, reference, text

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    create_append_only_table(
        "signing_keys",
        reference("event_id", "audit_events"),
        text("fingerprint"),
        text("public_key"),
    )
    create_append_only_table(
        "publications",
        reference("event_id", "audit_events"),
        text("name"),
        text("formats"),
        text("selection"),
        text("folder"),
        text("recipients"),
        number("lead_days"),
        text("first_cycle"),
        number("stopped"),
    )
    create_append_only_table(
        "packages",
        reference("event_id", "audit_events"),
        text("publication"),
        text("cycle"),
        number("correction"),
        reference("previous_id", "packages", nullable=True),
        number("until_event_id"),
        text("issued_at"),
        text("formats"),
        text("selection"),
        text("folder"),
        text("recipients"),
        number("points"),
        text("changes"),
        text("data_sha256"),
        text("manifest_sha256"),
        text("staging"),
    )
    op.create_index(
        "packages_once", "packages", ["publication", "cycle", "correction"], unique=True
    )
    create_append_only_table(
        "package_versions",
        reference("package_id", "packages"),
        sa.Column("zlib_bitmap", sa.LargeBinary, nullable=False),
    )
    op.create_index("package_versions_package", "package_versions", ["package_id"], unique=True)
    create_append_only_table(
        "placements",
        reference("event_id", "audit_events"),
        reference("package_id", "packages"),
    )
