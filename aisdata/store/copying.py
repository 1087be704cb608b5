"""Copying a whole store into an empty database of either kind."""

from sqlalchemy import Connection

from aisdata.model.errors import DamageError
from aisdata.model.progress import report
from aisdata.store import engine, schema
from aisdata.store.chain import chain_head
from aisdata.store.inspection import Inspection
from aisdata.store.integrity import damage_first, inspect_store, row_pages


def copy_store(source: Connection, target: Connection) -> Inspection:
    """Give the target the source's schema and rows, and verify it before it is committed."""
    schema.migrate(target, str(schema.stored_revision(source)))
    made = engine.stored_columns(target)
    with damage_first(source):
        for table in (each for each in schema.metadata().sorted_tables if each.name in made):
            for page in row_pages(source, table.select(), table):
                report(f"Copying {table.name}", page[-1][0])
                engine.insert_rows(target, table, page)
        inspection = inspect_store(target)
        if not inspection.ok or inspection.head != chain_head(source):
            raise DamageError("the copy is not equal to its source; check the disk, and try again")
    return inspection
