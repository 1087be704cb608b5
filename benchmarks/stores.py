"""The stores that the benchmarks start from. Nothing here is timed."""

import shutil
import uuid
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import sqlalchemy as sa

from aisdata.store.database import Store
from aisdata.workflow.access import Actor
from aisdata.workflow.approval import approve
from aisdata.workflow.founding import create_office
from aisdata.workflow.importing import import_file
from aisdata.workflow.people import add_user
from aisdata.workflow.source_options import Provenance, SourceOptions
from aisdata.workflow.verification import verify_against_copy
from benchmarks import made_up
from benchmarks.processes import PASSWORD

ED50, TO_WGS84 = "EPSG:4230", "EPSG:1133"
VERSIONS = 10


@dataclass(frozen=True)
class Case:
    """A delivery, and the store that it goes into."""

    delivery: Path
    points: int
    before: Path
    batch: int = 1

    @property
    def format(self):
        return "aixm" if self.delivery.suffix == ".xml" else "csv"

    @property
    def options(self):
        return {"crs": ED50, "operation": TO_WGS84} if self.format == "csv" else {}

    @property
    def import_command(self):
        flags = [f"--{name}={value}" for name, value in self.options.items()]
        return ["import", self.delivery, "--originator=Survey office", "--reason=Survey", *flags]

    @property
    def released(self):
        """Where the store lies once the delivery is imported, verified and approved."""
        return self.delivery.with_suffix(".db")


def found(location):
    admin = create_office(str(location), "admin", PASSWORD)
    with admin.store:
        for name, role in (("operator1", "operator"), ("verifier",) * 2, ("approver",) * 2):
            add_user(admin, name, [role], PASSWORD)
    return location


@cache
def empty_store(folder):
    return found(folder / "empty.db")


@cache
def table_case(folder, count, seed):
    delivery = made_up.write_table(folder / f"table{count}.csv", count, seed)
    return Case(delivery, count, empty_store(folder))


def aixm_case(folder, count, seed):
    delivery = made_up.write_aixm(folder / f"aixm{count}.xml", count, seed)
    return Case(delivery, count, empty_store(folder))


def versions_case(folder, count, seed):
    """The last version of each point, and a store with all those before it."""
    store = shutil.copy(empty_store(folder), folder / f"earlier{count}.db")
    for version in range(1, VERSIONS + 1):
        delivery = made_up.write_table(folder / f"versions{count}.csv", count, seed, version)
        case = Case(delivery, count, store, version)
        if version < VERSIONS:
            receive(case, store)
            release(case, store)
    return case


def receive(case, location):
    with Store.open(str(location)) as store:
        provenance = Provenance("Survey office", reason="Survey")
        options = SourceOptions(**case.options)
        import_file(Actor(store, "operator1"), case.delivery, provenance, options)


def release(case, location):
    """Verify and approve. A figure counts only if every point got through."""
    with Store.open(str(location)) as store:
        verify_against_copy(Actor(store, "verifier"), case.batch, case.delivery)
        approved = approve(Actor(store, "approver"), case.batch, "now").approved
    if approved != case.points:
        raise RuntimeError(f"{approved} of {case.points} points were approved in {location}")


def released_store(case, imported=None):
    """Made once, from a store that has imported the delivery if there is one."""
    if not case.released.exists():
        shutil.copy(imported or case.before, case.released)
        if not imported:
            receive(case, case.released)
        release(case, case.released)
    return case.released


@contextmanager
def postgres_store(server_url):
    """An empty office in a database of its own, which is dropped afterwards."""
    url = sa.make_url(server_url).set(drivername="postgresql+psycopg")
    name = f"aisdata_speed_{uuid.uuid4().hex}"
    engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with engine.connect() as server:
        server.exec_driver_sql(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'")
        try:
            version = server.exec_driver_sql("SHOW server_version").scalar_one().split()[0]
            yield found(url.set(database=name).render_as_string(hide_password=False)), version
        finally:
            server.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
