"""Inject faults, and count them. A fault that gets through ends the run with an error.

Run it from the root: `python -m benchmarks.faults tampering|crashes|concurrency`. With a server's
URL in AISDATA_TEST_POSTGRES it runs on PostgreSQL too, in databases of its own.
"""

import os
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from tests.conftest import Postgres
from tests.fixtures.make import fill
from tests.integrity.crowd import work_together
from tests.integrity.edits import TABLES, editor, edits, escapes
from tests.integrity.kills import Killer
from tests.office import Office, found_office

KILLS = 105
WRITERS, ROUNDS = 8, 3


def tampering(office):
    fill(office)
    tried, escaped = Counter(), []
    with editor(office) as connection:
        for edit in [edit for table in TABLES for edit in edits(connection, table)]:
            tried[edit.kind] += 1
            if how := escapes(connection, edit):
                escaped.append((edit, how))
    assert not escaped, escaped
    columns = sum(len(table.columns) for table in TABLES)
    return {"tables": len(TABLES), "columns": columns, **tried, "edits detected": tried.total()}


def crashes(office):
    killer = Killer(office, seed=1)
    while sum(n for (_, what), n in killer.counts.items() if what == "kills") < KILLS:
        killer.round(kill=True)
    return {" ".join(key): count for key, count in sorted(killer.counts.items())}


def concurrency(office):
    return {"writers": WRITERS, "steps": work_together(office, WRITERS, ROUNDS)}


@contextmanager
def new_office(server):
    with tempfile.TemporaryDirectory() as folder:
        location = server.create() if server else str(Path(folder, "office.db"))
        try:
            found_office(location)
            office = Office(location, Path(folder))
            with office.store:
                yield office
        finally:
            if server:
                server.drop(location)


def main(name):
    faults = {each.__name__: each for each in (tampering, crashes, concurrency)}[name]
    url = os.environ.get("AISDATA_TEST_POSTGRES")
    for server in [None, Postgres(url)] if url else [None]:
        with new_office(server) as office:
            for what, count in faults(office).items():
                print(
                    f"| {'PostgreSQL' if server else 'SQLite'} | {what} | {count:,} |", flush=True
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
