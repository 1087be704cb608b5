"""Connections to SQLite and PostgreSQL. All that differs between the two is here."""

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import orjson
import sqlalchemy as sa
from sqlalchemy import URL, ColumnElement, Connection, Engine, Executable, Table

from aisdata.model.errors import DamageError, InputError, StoreError

Row = tuple[Any, ...]

_WRITER_LOCK = 0x61697364  # "aisd": the one advisory lock that all writers take
_PRAGMAS = (
    "synchronous = FULL",
    "foreign_keys = ON",
    "recursive_triggers = ON",
    "temp_store = MEMORY",
)
_BROKEN = ("database disk image is malformed", "malformed database schema", "Could not decode")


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


def prepare_new(engine: Engine, *, log: bool = True) -> None:
    """With a write-ahead log, a long import does not hold up SQLite's readers."""
    if engine.dialect.name == "sqlite":
        with translated_errors(engine), engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA page_size = 16384")
            connection.exec_driver_sql(f"PRAGMA journal_mode = {'WAL' if log else 'DELETE'}")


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
            connection.exec_driver_sql("PRAGMA cache_size = -32768")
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
    """Turn what the drivers raise into `StoreError`, or `DamageError` if the bytes are broken."""
    try:
        yield
    except (sa.exc.DBAPIError, engine.dialect.loaded_dbapi.Error) as error:
        cause = " ".join(str(getattr(error, "orig", error)).split())
        if cause.startswith(_BROKEN):
            # Not the driver's own words, which quote the value.
            raise DamageError(
                f"{engine_name(engine)} is damaged: {cause.partition(' with text')[0]}. Run "
                "`aisdata audit verify`, and restore the last backup that verifies"
            ) from error
        raise StoreError(
            f"the database {engine_name(engine)} failed: {cause}. No step is left half done; "
            "mend the cause and run the command again"
        ) from error


def engine_name(engine: Engine) -> str:
    """The file, or the URL without its password."""
    if engine.dialect.name == "sqlite":
        return str(engine.url.database)
    return engine.url.difference_update_query(["password"]).render_as_string()


def compress_quickly(connection: Connection) -> None:
    """For this transaction, if the server can. PostgreSQL's default is slow on a delivery."""
    if connection.dialect.name != "sqlite":
        connection.exec_driver_sql(
            "SELECT set_config(name, 'lz4', true) FROM pg_settings "
            "WHERE name = 'default_toast_compression' AND 'lz4' = ANY (enumvals)"
        )


def insert_rows(connection: Connection, table: Table, rows: Sequence[Row]) -> None:
    """Write whole rows by the driver's fastest way."""
    names = ", ".join(f'"{column.name}"' for column in table.columns)
    cursor: Any = connection.connection.cursor()
    try:
        if connection.dialect.name == "sqlite":
            marks = ", ".join("?" * len(table.columns))
            cursor.executemany(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", rows)
        elif len(rows) == 1:  # COPY would send a document's bytes in hexadecimal.
            marks = ", ".join(["%s"] * len(table.columns))
            cursor.execute(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", rows[0])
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


def stored_columns(connection: Connection) -> dict[str, list[tuple[str, str]]]:
    """By table, the name and type of each column, as the database has them."""
    if connection.dialect.name == "sqlite":
        query = (
            "SELECT t.name, c.name, c.type FROM sqlite_master t, pragma_table_info(t.name) c "
            "WHERE t.type = 'table' ORDER BY t.name, c.cid"
        )
    else:
        query = (
            "SELECT relname, attname, format_type(atttypid, NULL) FROM pg_class t "
            "JOIN pg_attribute ON attrelid = t.oid AND attnum > 0 AND NOT attisdropped "
            "WHERE relkind IN ('r', 'p') AND relnamespace <> 'pg_catalog'::regnamespace "
            "AND pg_table_is_visible(t.oid) ORDER BY relname, attnum"
        )
    columns: dict[str, list[tuple[str, str]]] = {}
    for table, name, type_name in connection.exec_driver_sql(query):
        columns.setdefault(table, []).append((name, type_name.upper()))
    return columns


def unguarded_tables(connection: Connection, names: Collection[str]) -> list[str]:
    """Those that lack a trigger of `ddl.create_append_only_table`, or have it switched off."""
    if connection.dialect.name == "sqlite":
        ends = ["no_update", "no_delete", "no_replace"]
        query = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
    else:
        ends = ["append_only"]
        query = (
            "SELECT tgname FROM pg_trigger "
            "WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
        )
    present = set(connection.exec_driver_sql(query).scalars())
    return [name for name in names if any(f"{name}_{end}" not in present for end in ends)]


def first_mistyped_id(connection: Connection, table: Table) -> int | None:
    """A row with a value that is not of its column's type, which only SQLite allows.

    A seal cannot tell them all: in JSON an infinity is null, and bytes are the text of their hash.
    """
    if connection.dialect.name != "sqlite":
        return None
    types = {int: "integer", str: "text", bytes: "blob"}
    wrong = " OR ".join(
        f"typeof(\"{column.name}\") NOT IN ('{types[column.type.python_type]}'"
        + (", 'null')" if column.nullable else ")")
        for column in table.columns
    )
    found = connection.exec_driver_sql(f"SELECT id FROM {table.name} WHERE {wrong} LIMIT 1")
    return found.scalar()


def file_faults(connection: Connection) -> list[str]:
    """What SQLite finds wrong with its own pages and indexes."""
    if connection.dialect.name != "sqlite":
        return []
    connection.exec_driver_sql("PRAGMA cache_size = -65536")
    told = connection.exec_driver_sql("PRAGMA integrity_check(5)").scalars()
    return [" ".join(fault.split()) for fault in told if fault != "ok"]
