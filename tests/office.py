"""A small office with real people in a real database, for tests to act in."""

import csv
import io
import itertools
import json
import os
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from unittest import mock

from sqlalchemy import text

from aisdata.cli.main import run
from aisdata.store.database import Store
from aisdata.workflow import approval, verification
from aisdata.workflow.access import Actor
from aisdata.workflow.exporting import export_file
from aisdata.workflow.founding import create_office
from aisdata.workflow.importing import import_file
from aisdata.workflow.people import add_user
from aisdata.workflow.source_options import Provenance, SourceOptions

PASSWORD = "correct horse battery"
START = datetime(2026, 1, 5, 9, 0, tzinfo=UTC)
ROLES = {
    "operator1": ["operator", "verifier", "approver"],
    "operator2": ["operator"],
    "verifier": ["verifier"],
    "approver": ["approver"],
    "reader": ["reader"],
}


class Clock:
    """Stands still unless it is set or moved."""

    def __init__(self):
        self.now = START

    def __call__(self):
        return self.now

    def move(self, **time):
        self.now += timedelta(**time)


def found_office(location):
    admin = create_office(location, "admin", PASSWORD, clock=Clock())
    with admin.store:
        for name, roles in ROLES.items():
            add_user(admin, name, roles, PASSWORD)


def obstacle(ident="MAST1", **changes):
    """A row of the native table that raises no finding: a routine point."""
    row = {"ident": ident, "kind": "obstacle", "latitude": "50.1000000", "longitude": "8.5000000"}
    row |= {"elevation_m": "250.5", "vertical_datum": "EGM96"}
    return row | {"accuracy_m": "5", "vertical_accuracy_m": "3"} | changes


def obstacles(count):
    return [obstacle(f"MAST{n + 1}", latitude=f"{50.1 + n / 1000:.7f}") for n in range(count)]


def threshold(ident="09", **changes):
    """A critical point."""
    row = obstacle(ident, kind="threshold", aerodrome="ZZEX", region="ZZ", elevation_m="100.25")
    row |= {"latitude": "50.03000000", "longitude": "8.55000000"}
    return row | {"accuracy_m": "0.1", "vertical_accuracy_m": "0.1"} | changes


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def aisdata(*arguments, stdin="", **environment):
    """Run the command line in this process, with only these AISDATA_ variables."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("AISDATA_")}
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
    with (
        mock.patch.dict(os.environ, kept | environment, clear=True),
        mock.patch("sys.stdin", io.StringIO(stdin)),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        status = run([str(argument) for argument in arguments])
    return Ran(status, out.buffer.getvalue().decode(), err.getvalue())


class Office:
    """`admin`, and the people of `ROLES`, are attributes: actors who are logged in."""

    def __init__(self, location, folder):
        self.location, self.folder = location, folder
        self.clock = Clock()
        self.store = Store.open(location, self.clock)
        self.tampered = False
        self._numbers = itertools.count(1)
        for name in ("admin", *ROLES):
            setattr(self, name, Actor(self.store, name))

    def table(self, rows):
        """Write rows as a CSV file."""
        path = self.folder / f"delivery{next(self._numbers)}.csv"
        with path.open("w", newline="", encoding="utf-8") as out:
            writer = csv.DictWriter(out, list({name: 0 for row in rows for name in row}))
            writer.writeheader()
            writer.writerows(rows)
        return path

    def receive(self, rows, **options):
        """operator1 imports rows, or a file. Returns the receipt."""
        path = self.table(rows) if isinstance(rows, list) else rows
        provenance = Provenance("Survey office")
        return import_file(self.operator1, path, provenance, SourceOptions(**options))

    def verified(self, rows, **options):
        """The number of a batch that another person's second copy has verified."""
        path = self.table(rows) if isinstance(rows, list) else rows
        batch = self.receive(path, **options).batch
        result = verification.verify_against_copy(self.verifier, batch, path)
        assert result.ok, result
        return batch

    def release(self, rows, effective="now", limitation="", **options):
        """Import, verify and approve. Returns the batch's number."""
        batch = self.verified(rows, **options)
        approval.approve(self.approver, batch, effective, limitation=limitation)
        return batch

    def exported(self, **options):
        """The rows of a CSV export, by identifier."""
        path = self.folder / f"export{next(self._numbers)}.csv"
        export_file(self.reader, "csv", path, **options)
        with path.open(newline="", encoding="utf-8-sig") as file:
            return {row["ident"]: row for row in csv.DictReader(file)}

    def run(self, user, *arguments, stdin=""):
        """The command line as this user. It runs on the real clock."""
        login = {"AISDATA_USER": user, "AISDATA_PASSWORD": PASSWORD}
        return aisdata(*arguments, stdin=stdin, AISDATA_DB=self.location, **login)

    def sql(self, statement):
        with self.store.reading() as connection:
            return [tuple(row) for row in connection.execute(text(statement))]

    def tamper(self, *statements):
        """Edit the database behind aisdata's back, with its triggers and keys out of the way."""
        self.tampered = True
        with self.store.engine.connect() as connection:
            if self.store.path:
                connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
                triggers = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
                for name in connection.exec_driver_sql(triggers).scalars().all():
                    connection.exec_driver_sql(f"DROP TRIGGER {name}")
            else:
                connection.exec_driver_sql("SET LOCAL session_replication_role = replica")
            for statement in statements:
                connection.execute(text(statement) if isinstance(statement, str) else statement)
            connection.commit()
            connection.invalidate()
