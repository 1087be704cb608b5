import hashlib
import json

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from aisdata.model.errors import InputError, RefusedError
from aisdata.store.database import Store
from aisdata.store.schema import metadata
from aisdata.workflow.auditing import verify_store
from aisdata.workflow.founding import create_office
from tests.office import PASSWORD, obstacles


@pytest.mark.filterwarnings("ignore:.*expression-based index")  # Only PostgreSQL can compare it.
def test_the_migrations_make_the_schema_of_the_models(office):
    with office.store.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata()) == []


def test_a_database_is_made_once(empty_database):
    with pytest.raises(InputError, match="aisdata init"):
        Store.open(empty_database)
    create_office(empty_database, "admin", PASSWORD).store.close()
    with pytest.raises(RefusedError, match="in use already"):
        create_office(empty_database, "other", PASSWORD)
    Store.open(empty_database).close()


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("Not a database, but somebody's work. " * 10)
    with pytest.raises(InputError, match="no aisdata database"):
        Store.open(path)
    assert path.read_text().startswith("Not a database")


def test_a_newer_database_is_refused(office):
    office.tamper("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(RefusedError, match="newer than this program"):
        Store.open(office.location)


def test_the_chain_can_be_recomputed_with_the_standard_library(office):
    office.release([row | {"name": 'Zürich "\t\\'} for row in obstacles(2)])

    def sha256(value):
        compact = json.dumps(value, separators=(",", ":"), ensure_ascii=False)
        return hashlib.sha256(compact.encode()).hexdigest()

    previous = "0" * 64
    for *fields, stated in office.sql("SELECT * FROM audit_events ORDER BY id"):
        seals = office.sql(f"SELECT * FROM seals WHERE event_id = {fields[0]} ORDER BY id")
        assert (fields[-2:], stated) == ([sha256(seals), previous], sha256(fields))
        previous = stated
    assert office.sql("SELECT sha256 FROM seals WHERE table_name = 'versions'") == [
        (sha256(office.sql("SELECT * FROM versions ORDER BY id")),)
    ]


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        ("UPDATE versions SET elevation_um = 1 WHERE id = 2", "version 2, obstacle MAST2"),
        ("UPDATE points SET ident = 'X' WHERE id = 3", "version 3, obstacle X"),
        ("DELETE FROM versions WHERE id = 3", "versions: row 3 is missing"),
        ("UPDATE audit_events SET actor = 'admin' WHERE id = 8", "audit event 8 has been changed"),
        ("DELETE FROM audit_events WHERE id = 3", "audit event 3 is missing"),
        ("UPDATE decisions SET limitation = 'x' WHERE id = 2", "decisions: row 2 has been changed"),
        ("INSERT INTO decision_spans VALUES (9, 2, 1, 1)", "row 9 was written by no audit event"),
    ],
)
def test_damage_is_named(office, edit, named):
    office.release(obstacles(3))
    office.tamper(edit)
    assert any(named in damage.message for damage in verify_store(office.reader).damage)
