"""Backups, restores and upgrades."""

import os
import shutil
from pathlib import Path
from unittest import mock

import pytest

from aisdata import __version__
from aisdata.model.errors import DamageError, RefusedError
from aisdata.store import engine, schema
from aisdata.store.chain import Step
from aisdata.store.database import Store
from aisdata.store.integrity import inspect_store
from aisdata.store.tables.office import settings
from aisdata.workflow.access import Actor
from aisdata.workflow.auditing import verify_store
from aisdata.workflow.backups import back_up, restore, upgrade
from aisdata.workflow.founding import create_office
from aisdata.workflow.staging import STAGING_PREFIX, whole_file
from audit import verify_bundle
from tests.integrity.edits import TABLES
from tests.office import PASSWORD, Office, aisdata, obstacle
from tests.publication.packages import listing, rows


def contents(location):
    with Store.open(location) as store, store.reading() as connection:
        return [connection.execute(table.select().order_by(table.c.id)).all() for table in TABLES]


def test_a_backup_restores_into_either_database_with_the_same_chain(full, empty_database):
    (folder := full.folder / "backups").mkdir()
    made = full.run("admin", "backup", folder, "--json").json
    assert listing(folder) == [Path(made["to"]).name]
    restored = aisdata("restore", made["to"], "--db", empty_database, "--json").json
    assert restored["head"] == made["head"] == verify_store(full.reader).head._asdict()
    assert contents(empty_database) == contents(full.location)
    office = Office(empty_database, folder)
    with office.store:
        office.receive([obstacle("NEXT", latitude="50.3000000")])
        inspection = verify_store(office.reader)
        assert (inspection.damage, inspection.warnings) == ([], [])
        assert office.store.path is None or office.sql("PRAGMA journal_mode") == [("wal",)]


def test_a_backup_is_one_state_while_others_write(office):
    before, insert_rows = verify_store(office.reader).head, engine.insert_rows

    def insert_and_write(*arguments):
        insert_rows(*arguments)
        with office.store.step("admin", "setting") as step:
            step.add(settings, name="office", value="Busy")

    with mock.patch.object(engine, "insert_rows", insert_and_write):
        made = back_up(office.admin, office.folder / "backup.db")
    assert made.inspection.head == before != verify_store(office.reader).head


def test_a_copy_that_goes_wrong_gets_no_name(sqlite_full):
    before, insert_rows = listing(sqlite_full.folder), engine.insert_rows

    def losing(connection, table, rows):
        insert_rows(connection, table, rows[: -1 if table.name == "findings" else None])

    with mock.patch.object(engine, "insert_rows", losing), pytest.raises(DamageError, match="copy"):
        back_up(sqlite_full.admin, sqlite_full.folder / "backup.db")
    assert listing(sqlite_full.folder) == before


def test_a_damaged_backup_is_not_restored(sqlite_full, empty_database):
    sqlite_full.tamper("UPDATE points SET ident = 'X' WHERE id = 1")
    with pytest.raises(DamageError, match="points: row 1"):
        restore(sqlite_full.location, empty_database)
    create_office(empty_database, "admin", PASSWORD).store.close()


def test_nothing_is_overwritten(office, filled):
    before = contents(office.location)
    ran = aisdata("restore", filled / "office.db", "--db", office.location)
    assert (ran.status, contents(office.location)) == (1, before)
    (kept := office.folder / "kept.db").write_text("older")
    assert (office.run("admin", "backup", kept).status, kept.read_text()) == (1, "older")
    assert "needs the role admin" in office.run("approver", "backup", office.folder).err
    assert aisdata("restore", kept, "--db", office.folder / "new.db").status == 2
    (office.folder / "new.db-wal").touch()
    with pytest.raises(RefusedError, match="last steps of an earlier database"):
        restore(filled / "office.db", office.folder / "new.db")


def test_a_name_that_is_taken_meanwhile_is_left_alone(tmp_path):
    with pytest.raises(RefusedError), whole_file(tmp_path / "a", new=True) as staged:
        staged.write_text("ours")
        (tmp_path / "a").write_text("theirs")
    assert (tmp_path / "a").read_text() == "theirs"


def test_what_a_killed_process_left_is_cleared_after_a_day(tmp_path):
    names = [STAGING_PREFIX + end for end in ("nav-2601~1", "old", "recent")]
    for name in names:
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, None if "recent" in name else (0, 0))
    with whole_file(tmp_path / "a") as staged:
        staged.touch()
    assert listing(tmp_path) == [names[0], names[2], "a"]


def older_office(location, revision):
    migrate = schema.migrate
    with mock.patch.object(schema, "migrate", lambda connection: migrate(connection, revision)):
        return create_office(location, "admin", PASSWORD)


@pytest.mark.parametrize("revision", schema.revisions()[:-1])
def test_an_older_database_is_backed_up_and_upgraded(empty_database, tmp_path, revision):
    older_office(empty_database, revision).store.close()
    login = {"AISDATA_DB": empty_database, "AISDATA_USER": "admin", "AISDATA_PASSWORD": PASSWORD}
    assert "aisdata db upgrade" in aisdata("user", "list", **login).err
    done = aisdata("db", "upgrade", "--backup", tmp_path, "--json", **login).json
    with Store(done["backup"]) as backup, backup.reading() as connection:
        assert (backup.revision(), inspect_store(connection).ok) == (revision, True)
    with Store.open(empty_database) as store:
        after = verify_store(Actor(store, "admin"))
        assert (after.ok, after.events, after.warnings) == (True, 2, [])
        assert upgrade(Actor(store, "admin")).backup is None


def test_a_failed_upgrade_leaves_the_old_schema(empty_database, tmp_path):
    admin = older_office(empty_database, "0001")
    with admin.store as store:
        with store.reading() as connection:
            before = engine.stored_columns(connection)
        with mock.patch.object(Step, "finish", side_effect=OSError), pytest.raises(OSError):
            upgrade(admin, tmp_path / "before.db")
        with store.reading() as connection:
            assert (store.revision(), engine.stored_columns(connection)) == ("0001", before)
    restore(tmp_path / "before.db", tmp_path / "restored.db")
    Store.open(tmp_path / "restored.db").close()


FROZEN = sorted((Path(__file__).parents[1] / "fixtures").glob("[0-9]*"))


def test_this_release_has_frozen_its_files():
    assert __version__ in [folder.name for folder in FROZEN]


@pytest.mark.parametrize("frozen", FROZEN, ids=lambda folder: folder.name)
def test_what_a_release_wrote_still_opens_and_verifies(frozen, empty_database, tmp_path):
    key, package = frozen / "office.pub", frozen / "nav-2602"
    backup = shutil.copy(frozen / "office.db", tmp_path / "frozen.db")
    if "://" in empty_database:
        restore(backup, empty_database)
    else:
        shutil.copy(backup, empty_database)
    login = {"AISDATA_DB": empty_database, "AISDATA_USER": "admin", "AISDATA_PASSWORD": PASSWORD}
    assert aisdata("db", "upgrade", "--backup", tmp_path, **login).status == 0
    kept = ["--checkpoint", frozen / "checkpoint.json", "--checkpoint", package, "--key", key]
    assert aisdata("audit", "verify", *kept, **login).status == 0
    assert aisdata("check", package, "--key", key, "--json").json["signature"] == "trusted"
    assert aisdata("check", package, "--key", key).status == 0
    assert (
        verify_bundle.main(
            [
                str(frozen / "bundle.zip"),
                f"--checkpoint={frozen / 'checkpoint.json'}",
                f"--key={key}",
            ]
        )
        == 0
    )
    output = tmp_path / "again.csv"
    ran = aisdata("export", "--format=csv", "--effective=2602", "--output", output, **login)
    assert ran.status == 0
    issued, again = rows(package / "nav-2602.csv"), rows(output)
    assert (len(issued), again) == (6, issued)
