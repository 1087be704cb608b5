"""The recipes of calculated points."""

from alembic import op

from aisdata.store.ddl import create_append_only_table
from aisdata.store.tables.base import number, reference, text

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    create_append_only_table(
        "recipes",
        reference("event_id", "audit_events"),
        number("version_id"),
        text("construction"),
        text("inputs"),
    )
    op.create_index("recipes_version", "recipes", ["version_id"], unique=True)
    create_append_only_table(
        "recipe_parents",
        reference("recipe_id", "recipes"),
        text("role"),
        number("version_id"),
        text("used"),
    )
