"""Connections to SQLite and PostgreSQL. All that differs between the two is here."""

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import orjson
import sqlalchemy as sa
from sqlalchemy import URL, ColumnElement, Connection, Engine, Executable, Table

from aisdata.model.errors import InputError, StoreError

Row = tuple[Any, ...]

_WRITER_LOCK = 0x61697364  # "aisd": the one advisory lock that all writers take
_PRAGMAS = (
    "synchronous = FULL",
    "foreign_keys = ON",
    "recursive_triggers = ON",
    "temp_store = MEMORY",
)


def database_url(location: str | Path) -> URL:
    """The URL for a file path, or for an SQLAlchemy URL."""
    if "://" not in str(location):
        return URL.create("sqlite", database=str(location))
    try:
        url = sa.make_url(str(location))
    except (sa.exc.ArgumentError, ValueError):
        raise InputError("the database is neither a path nor a URL; see --db") from None
    backend = url.get_backend_name()
    if backend in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(f"cannot keep data in {url}; give a file path or a postgresql:// URL")
    return url


def make_engine(url: URL) -> Engine:
    if url.get_backend_name() == "postgresql":
        try:
            return sa.create_engine(
                url, pool_pre_ping=True, max_overflow=45, connect_args={"client_encoding": "utf8"}
            )
        except ImportError:
            raise InputError(
                "PostgreSQL needs its driver; install aisdata with the extra [postgres]"
            ) from None
    engine = sa.create_engine(url, max_overflow=-1)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None  # We say BEGIN, so that reads and DDL are inside it.
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    return engine


def prepare_new(engine: Engine) -> None:
    """With a write-ahead log, a long import does not hold up SQLite's readers."""
    if engine.dialect.name == "sqlite":
        with translated_errors(engine), engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA page_size = 16384")
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")


def begin_snapshot(connection: Connection) -> None:
    """From here on the connection sees one state of the store."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("BEGIN")
    else:
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")


def try_begin_writing(connection: Connection, wait_ms: int) -> bool:
    """Become the one writer, until commit or rollback. One writer keeps the chain from forking."""
    try:
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {wait_ms}")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            connection.exec_driver_sql("PRAGMA cache_size = -65536")
        else:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            connection.exec_driver_sql(f"SET LOCAL lock_timeout = {wait_ms}")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
            connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
    except sa.exc.OperationalError as error:
        code = getattr(error.orig, "sqlite_errorname", None) or getattr(error.orig, "sqlstate", "")
        if not str(code).startswith(("SQLITE_BUSY", "55P03")):
            raise
        connection.rollback()
        return False
    return True


@contextmanager
def translated_errors(engine: Engine) -> Iterator[None]:
    """Turn what the drivers raise into `StoreError`."""
    try:
        yield
    except (sa.exc.DBAPIError, engine.dialect.loaded_dbapi.Error) as error:
        cause = " ".join(str(getattr(error, "orig", error)).split())
        raise StoreError(
            f"the database {engine_name(engine)} failed: {cause}. No step is left half done; "
            "mend the cause and run the command again"
        ) from error


def engine_name(engine: Engine) -> str:
    """The file, or the URL without its password."""
    if engine.dialect.name == "sqlite":
        return str(engine.url.database)
    return engine.url.difference_update_query(["password"]).render_as_string()


def insert_rows(connection: Connection, table: Table, rows: Sequence[Row]) -> None:
    """Write whole rows by the driver's fastest way."""
    names = ", ".join(f'"{column.name}"' for column in table.columns)
    cursor: Any = connection.connection.cursor()
    try:
        if connection.dialect.name == "sqlite":
            marks = ", ".join("?" * len(table.columns))
            cursor.executemany(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", rows)
        else:
            with cursor.copy(f"COPY {table.name} ({names}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
    finally:
        cursor.close()


def fetch_rows(connection: Connection, query: Executable) -> list[Row]:
    """The driver's plain tuples, which cost far less than SQLAlchemy's rows."""
    with connection.execute(query) as result:
        cursor: Any = result.cursor
        return list(cursor.fetchall())


def among(
    connection: Connection, column: ColumnElement[Any], values: Collection[Any]
) -> ColumnElement[bool]:
    """`column IN values` as one parameter, however many the values are."""
    if connection.dialect.name == "sqlite":
        each = sa.func.json_each(orjson.dumps(list(values)).decode()).table_valued("value")
        return column.in_(sa.select(each.c.value))
    return column == sa.any_(sa.literal(list(values), sa.ARRAY(column.type)))
