"""Real databases for the tests. PostgreSQL is used where AISDATA_TEST_POSTGRES gives a server."""

import os
import shutil
import uuid
from unittest import mock

import pytest
import sqlalchemy as sa
from argon2 import PasswordHasher
from hypothesis import settings

from aisdata.workflow import access, people
from tests.needs import lacking

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@pytest.fixture(scope="session", autouse=True)
def cheap_passwords():
    """Still Argon2, but thousands of logins at its full cost would take minutes."""
    cheap = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
    with mock.patch.object(access, "HASHER", cheap), mock.patch.object(people, "HASHER", cheap):
        yield


class Postgres:
    """A server on which databases can be made and dropped."""

    def __init__(self, url):
        self.url = sa.make_url(url).set(drivername="postgresql+psycopg")
        self.engine = sa.create_engine(self.url, isolation_level="AUTOCOMMIT")

    def create(self, template="template0"):
        name = f"aisdata_{uuid.uuid4().hex}"
        with self.engine.connect() as connection:
            connection.exec_driver_sql(
                f"CREATE DATABASE {name} TEMPLATE {template} ENCODING 'UTF8' STRATEGY FILE_COPY"
            )
        return self.url.set(database=name).render_as_string(hide_password=False)

    def drop(self, url):
        with self.engine.connect() as connection:
            connection.exec_driver_sql(f"DROP DATABASE {sa.make_url(url).database} WITH (FORCE)")


@pytest.fixture(scope="session")
def postgres():
    url = os.environ.get("AISDATA_TEST_POSTGRES")
    server = Postgres(url or lacking("a PostgreSQL server's URL in AISDATA_TEST_POSTGRES"))
    yield server
    server.engine.dispose()


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    from tests.office import found_office

    path = tmp_path_factory.mktemp("template") / "office.db"
    found_office(path)
    return path


@pytest.fixture(scope="session")
def postgres_template(postgres):
    from tests.office import found_office

    url = postgres.create()
    found_office(url)
    yield sa.make_url(url).database
    postgres.drop(url)


@pytest.fixture(params=["sqlite", "postgres"])
def empty_database(request, tmp_path):
    """Where a database can be made, in each kind."""
    if request.param == "sqlite":
        yield str(tmp_path / "new.db")
        return
    server = request.getfixturevalue("postgres")
    yield (url := server.create())
    server.drop(url)


def _office_at(location, folder):
    from aisdata.store.integrity import inspect_store
    from tests.office import Office

    office = Office(location, folder)
    with office.store:
        yield office
        # Whatever a test did through the use cases, the store must still verify.
        if not office.tampered:
            with office.store.reading() as connection:
                assert inspect_store(connection).damage == []


@pytest.fixture
def sqlite_office(sqlite_template, tmp_path):
    """For tests in which the kind of database plays no part."""
    yield from _office_at(str(shutil.copy(sqlite_template, tmp_path / "office.db")), tmp_path)


@pytest.fixture
def postgres_office(postgres, postgres_template, tmp_path):
    url = postgres.create(postgres_template)
    yield from _office_at(url, tmp_path)
    postgres.drop(url)


@pytest.fixture(params=["sqlite", "postgres"])
def office(request):
    """A new `tests.office.Office`, in each kind of database."""
    return request.getfixturevalue(f"{request.param}_office")
