"""An office in whose store every table has rows."""

import shutil

import pytest

from aisdata.workflow.backups import restore
from tests.fixtures.make import fill
from tests.office import Office


@pytest.fixture(scope="session")
def filled(sqlite_template, tmp_path_factory):
    """The folder with its `office.db`, `key` and packages. Change nothing in it."""
    folder = tmp_path_factory.mktemp("filled")
    office = Office(str(shutil.copy(sqlite_template, folder / "office.db")), folder)
    with office.store:
        fill(office)
    return folder


def _office_at(location, filled, folder):
    shutil.copy(filled / "key", folder / "office.signing-key")
    office = Office(location, folder)
    office.clock.move(hours=2)
    with office.store:
        yield office


@pytest.fixture
def sqlite_full(filled, tmp_path):
    yield from _office_at(shutil.copy(filled / "office.db", str(tmp_path)), filled, tmp_path)


@pytest.fixture
def postgres_full(filled, postgres, tmp_path):
    restore(filled / "office.db", url := postgres.create())
    yield from _office_at(url, filled, tmp_path)
    postgres.drop(url)


@pytest.fixture(params=["sqlite", "postgres"])
def full(request):
    return request.getfixturevalue(f"{request.param}_full")
