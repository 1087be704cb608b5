"""The whole schema, and the migrations that make it."""

import importlib
import pkgutil

from sqlalchemy import Connection, MetaData, inspect, text

from aisdata.shipped import MIGRATIONS
from aisdata.store import tables
from aisdata.store.tables.base import METADATA


def metadata() -> MetaData:
    """Every table of every module in `tables`, so that none can be left out of a check."""
    for module in pkgutil.iter_modules(tables.__path__):
        importlib.import_module(f"{tables.__name__}.{module.name}")
    return METADATA


def revisions() -> list[str]:
    """This program's schema revisions, oldest first. Read from file names, as Alembic is slow."""
    return sorted(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def is_empty(connection: Connection) -> bool:
    return not inspect(connection).get_table_names()


def stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return None if revision is None else str(revision)


def migrate(connection: Connection, revision: str = "head") -> None:
    """Bring the schema up to a revision, inside the connection's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, revision)
