"""The table maker of the migrations. Released migrations call it, so what it makes stays."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.schema import SchemaItem

_REFUSAL = "aisdata tables are append-only"


def create_append_only_table(name: str, *items: SchemaItem) -> None:
    """Make a table with an `id`, and the triggers that refuse to change or remove its rows."""
    key = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    op.create_table(name, sa.Column("id", key, primary_key=True, autoincrement=False), *items)
    if op.get_bind().dialect.name == "sqlite":
        refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        op.execute(f"CREATE TRIGGER {name}_no_update BEFORE UPDATE ON {name} {refuse}")
        op.execute(f"CREATE TRIGGER {name}_no_delete BEFORE DELETE ON {name} {refuse}")
        # INSERT OR REPLACE removes a row without firing the delete trigger.
        op.execute(
            f"CREATE TRIGGER {name}_no_replace BEFORE INSERT ON {name} "
            f"WHEN EXISTS (SELECT 1 FROM {name} WHERE id = NEW.id) {refuse}"
        )
    else:
        op.execute(
            "CREATE OR REPLACE FUNCTION aisdata_refuse() RETURNS trigger LANGUAGE plpgsql AS "
            f"$$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
        )
        op.execute(
            f"CREATE TRIGGER {name}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {name} "
            "FOR EACH STATEMENT EXECUTE FUNCTION aisdata_refuse()"
        )
