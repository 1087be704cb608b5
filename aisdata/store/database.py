"""An open store: snapshots to read, and steps to write."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from sqlalchemy import Connection

from aisdata.model.clock import Clock, system_clock
from aisdata.model.errors import AisdataError, InputError, RefusedError, StoreError
from aisdata.model.progress import report
from aisdata.store import engine, schema
from aisdata.store.chain import Step
from aisdata.store.integrity import inspect_store

WRITER_WAIT_S = 600.0
_ATTEMPT_MS = 500  # Short attempts let Ctrl-C through while waiting.


class Store:
    """One office's database. Safe to share between threads."""

    def __init__(self, location: str | Path, clock: Clock = system_clock) -> None:
        """Connect to nothing yet, and check nothing: see `open` and `creating`."""
        self.url = engine.database_url(location)
        self.engine = engine.make_engine(self.url)
        self.name = engine.engine_name(self.engine)
        self.clock = clock
        self.writer_wait_s = WRITER_WAIT_S

    @classmethod
    def open(cls, location: str | Path, clock: Clock = system_clock) -> Self:
        """An existing store with this program's schema."""
        store = cls(location, clock)
        try:
            if (revision := store.revision()) != schema.revisions()[-1]:
                raise RefusedError(
                    f"{store.name} has the older schema {revision}; run `aisdata db upgrade`"
                )
        except BaseException:
            store.close()
            raise
        return store

    @property
    def path(self) -> Path | None:
        """The file, if this is SQLite."""
        return Path(self.name) if self.engine.dialect.name == "sqlite" else None

    def revision(self) -> str:
        """The schema's revision, which must be one that this program knows."""
        revision = None
        if self.path is None or self.path.is_file():
            try:
                with self.reading() as connection:
                    revision = schema.stored_revision(connection)
            except StoreError as error:
                if "file is not a database" not in str(error):
                    raise
        if revision is None:
            raise InputError(
                f"there is no aisdata database at {self.name}; name one with --db or AISDATA_DB, "
                "or make one with `aisdata init --admin NAME`"
            )
        if revision not in schema.revisions():
            raise RefusedError(
                f"{self.name} has the schema {revision}, which is newer than this program; "
                "upgrade aisdata"
            )
        return revision

    def close(self) -> None:
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One state of the store, whatever is written meanwhile."""
        with engine.translated_errors(self.engine), self.engine.connect() as connection:
            engine.begin_snapshot(connection)
            yield connection

    @contextmanager
    def explaining_failures(self) -> Iterator[None]:
        """If the block breaks on a value that cannot be, and there is damage, say that."""
        try:
            yield
        except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
            if not isinstance(error, AisdataError):
                with self.reading() as connection:
                    inspect_store(connection).require_ok()
            raise

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """The one writing transaction. Only `step` and changes of schema need it."""
        with engine.translated_errors(self.engine), self.engine.connect() as connection:
            deadline = time.monotonic() + self.writer_wait_s
            while not engine.try_begin_writing(connection, _ATTEMPT_MS):
                report("Waiting for another step to finish")
                if time.monotonic() > deadline:
                    raise StoreError(
                        f"another step has been writing to {self.name} for over "
                        f"{self.writer_wait_s:.0f} s. Nothing was changed; try again later"
                    )
            yield connection
            connection.commit()

    @contextmanager
    def creating(self) -> Iterator[Connection]:
        """Make the schema in an empty database, together with whatever the block writes."""
        if self.path is not None and not self.path.parent.is_dir():
            raise InputError(f"there is no folder {self.path.parent}; make it, or change --db")
        if self.path is None or not self.path.exists() or not self.path.stat().st_size:
            engine.prepare_new(self.engine)
        with self.writing() as connection:
            if not schema.is_empty(connection):
                raise RefusedError(f"{self.name} is in use already; name a new database with --db")
            schema.migrate(connection)
            yield connection

    @contextmanager
    def step(self, actor: str, action: str, subject: str = "") -> Iterator[Step]:
        """A change and its audit event, which commit together or not at all."""
        with self.writing() as connection:
            step = Step(connection, self.clock(), actor, action, subject)
            yield step
            if step.cancelled:
                connection.rollback()
            else:
                step.finish()
