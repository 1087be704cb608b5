"""No edit of the store goes unnoticed. `benchmarks/faults.py` tries every kind on every column."""

import json
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import text

from aisdata.model.errors import DamageError
from aisdata.workflow.access import log_in
from aisdata.workflow.auditing import verify_store
from aisdata.workflow.checkpoints import write_checkpoint
from aisdata.workflow.people import add_token, change_user
from aisdata.workflow.signing import read_key
from tests.integrity.edits import (
    TABLES,
    commit,
    cut_last_event,
    editor,
    edits,
    escapes,
    rebuild_chain,
    reseal,
)
from tests.office import PASSWORD, aisdata
from tests.publication.packages import listing, run

MOVED = "UPDATE versions SET latitude_uas = latitude_uas + 1 WHERE id = 2"


def test_every_column_of_every_table_is_protected(full):
    """In SQLite each column is changed, and in either database one edit of each other kind."""
    escaped, tried = [], set()
    with editor(full) as connection:
        for table in TABLES:
            kinds = {"change", "delete the last row", "insert at the end", "reorder"}
            for edit in edits(connection, table):
                first = edit.kind in kinds
                kinds.discard(edit.kind)
                if first or edit.kind not in tried or (full.store.path and edit.kind == "change"):
                    tried.add(edit.kind)
                    if how := escapes(connection, edit, export=first and edit.kind == "change"):
                        escaped.append((edit, how))
    assert escaped == []
    assert {"change, seal recomputed", "change, CRC recomputed", "remove the table"} <= tried


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        # JSON spells an infinity as null, and bytes as their hash, so the seals of these hold.
        ("UPDATE versions SET undulation_um = 9e999 WHERE id = 2", "row 2 holds a value of"),
        (
            "UPDATE document_parts SET content = (SELECT sha256 FROM documents WHERE id = 1) "
            "WHERE id = 1",
            "document_parts: row 1 holds a value of the wrong type",
        ),
        ("UPDATE versions SET latitude_uas = latitude_uas + 0.5", "row 1 holds a value of"),
        ("UPDATE batches SET reason = CAST(x'ff' AS TEXT)", "batches cannot be read"),
        ("UPDATE decisions SET effective_at = x'00'", "decisions: row 1 holds"),
        ("UPDATE seals SET first_id = 'x' WHERE id = 3", "seals: row 3 holds"),
        ("UPDATE users SET password_hash = 'ü'", "users: row 1 has been changed"),
        ("UPDATE users SET name = x'00'", "users: row 1 holds"),
        ("DELETE FROM users", "users: row 1 is missing"),
        ("DROP TABLE users", "users: the table is missing"),
        ("DROP TABLE seals", "seals: the table is missing"),
        ("ALTER TABLE versions DROP COLUMN name", "versions: its columns have been changed (name)"),
    ],
)
def test_verify_names_what_would_break_it(sqlite_full, edit, named):
    commit(sqlite_full, text(edit))
    ran = sqlite_full.run("reader", "audit", "verify")
    assert (ran.status, named in ran.out) == (1, True), ran
    output = sqlite_full.folder / "out.csv"
    ran = sqlite_full.run("reader", "export", "--format", "csv", "--output", output)
    assert (ran.status, output.exists()) == ((0, True) if "parts" in edit else (1, False))


def test_any_command_that_stumbles_on_damage_says_so(sqlite_full):
    sqlite_full.tamper("UPDATE keying_marks SET mark = 'x'")
    ran = sqlite_full.run("reader", "key", "list")
    assert (ran.status, "the store is damaged: keying_marks" in ran.err) == (1, True)


def test_publication_and_backup_refuse_damage(full):
    full.tamper(MOVED)
    [held] = run(full, cycle="2603", key_path=full.folder / "office.signing-key").held_up
    assert "versions: one or more of rows 2 to 5" in held["reason"]
    before = listing(full.folder)
    for command in (
        ["backup"],
        ["audit", "checkpoint", "--output"],
        ["audit", "export", "--output"],
    ):
        ran = aisdata(
            *command,
            full.folder / "made",
            AISDATA_DB=full.location,
            AISDATA_USER="admin",
            AISDATA_PASSWORD=PASSWORD,
            AISDATA_SIGNING_KEY=str(full.folder / "office.signing-key"),
        )
        assert (ran.status, "the store is damaged" in ran.err) == (1, True)
    assert listing(full.folder) == before


def test_a_broken_page_or_index_of_sqlite_is_named(sqlite_full):
    sqlite_full.store.close()
    with closing(sqlite3.connect(sqlite_full.location)) as database:
        pages = dict(database.execute("SELECT name, rootpage FROM sqlite_master"))
        [[size]] = database.execute("PRAGMA page_size")
    whole = sqlite_full.store.path.read_bytes()
    start, end = (pages["users_name"] - 1) * size, pages["users_name"] * size
    index = whole[:start] + whole[start:end].replace(b"verifier", b"verifiez") + whole[end:]
    start = (pages["versions"] - 1) * size
    page = whole[:start] + bytes(size) + whole[start + size :]
    for content, named in ((index, "index users_name"), (page, "versions cannot be read")):
        sqlite_full.store.path.write_bytes(content)
        ran = sqlite_full.run("reader", "audit", "verify")
        assert (ran.status, named in ran.out) == (1, True), ran


def test_missing_triggers_are_a_warning(full):
    assert verify_store(full.reader).warnings == []
    if full.store.path:
        with full.store.writing() as connection:
            connection.exec_driver_sql("DROP TRIGGER versions_no_delete")
    else:
        full.tamper("ALTER TABLE versions DISABLE TRIGGER versions_append_only")
    ran = full.run("reader", "audit", "verify")
    assert (ran.status, "missing from versions." in ran.err) == (0, True)


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE users SET roles = 'admin' WHERE name = 'reader'",
        "DELETE FROM users WHERE disabled = 1",
        "UPDATE tokens SET scope = ''",
    ],
)
@pytest.mark.parametrize("cover", [[], [reseal]], ids=["plain", "resealed"])
def test_edited_users_and_tokens_grant_nothing(sqlite_office, edit, cover):
    office = sqlite_office
    token = add_token(office.approver, "scheduler", publish_only=True)
    change_user(office.admin, "operator2", disabled=True)
    commit(office, text(edit), *cover)
    for name in ("reader", "operator2"):
        with pytest.raises(DamageError), log_in(office.store, name, PASSWORD).reading():
            pass
    ran = aisdata("point", "list", AISDATA_DB=office.location, AISDATA_TOKEN=token)
    assert (ran.status, "damaged" in ran.err) == (1, True)


def test_an_edited_policy_grants_nothing(sqlite_office):
    sqlite_office.tamper("INSERT INTO settings VALUES (9, 1, 'verification.critical', 'sighted')")
    with pytest.raises(DamageError, match="settings: row 9"):
        add_token(sqlite_office.reader, "any step")


def test_an_intact_store_still_wants_a_login(sqlite_office):
    ran = sqlite_office.run("nobody", "audit", "verify")
    assert (ran.status, ran.out, "password is wrong" in ran.err) == (1, "", True)


@pytest.mark.parametrize(
    ("forgery", "named"),
    [
        ([text("UPDATE decisions SET limitation = ''"), rebuild_chain], "has been rebuilt"),
        ([cut_last_event] * 5, "its end has been cut off"),
    ],
    ids=["rebuilt", "cut"],
)
def test_only_a_checkpoint_or_a_package_shows_a_forged_chain(full, filled, forgery, named):

    own, _ = write_checkpoint(full.approver, full.folder, full.folder / "office.signing-key")
    kept = [own.file, filled / "out/nav/nav-2602", filled / "out/nav/nav-2602/manifest.json"]
    options = [f"--checkpoint={path}" for path in kept] + [f"--key={filled / 'key.pub'}"]
    assert full.run("reader", "audit", "verify", *options).status == 0
    commit(full, *forgery)
    assert verify_store(full.reader).ok
    ran = full.run("reader", "audit", "verify", *options, "--json")
    assert (ran.status, [named in each["message"] for each in ran.json["damage"]]) == (
        1,
        [True] * 3,
    )


def test_a_checkpoint_must_be_whole_and_the_offices_own(sqlite_office, filled):
    office, kept = sqlite_office, sqlite_office.folder / "kept.json"
    assert office.run("reader", "audit", "checkpoint", "--output", kept).status == 1
    made = office.run("approver", "audit", "checkpoint", "--output", kept, "--json").json
    assert made["head"] == json.loads(kept.read_text())["audit_head"]
    assert "not overwritten" in office.run("admin", "audit", "checkpoint", "--output", kept).err

    def refusal(*options):
        ran = office.run("reader", "audit", "verify", "--checkpoint", kept, *options)
        assert ran.status == 1
        return ran.out + ran.err

    assert "do not trust it" in refusal("--key", filled / "key.pub")
    kept.write_text(kept.read_text().replace('"event_id": 7', '"event_id": 6'))
    assert "no valid signature" in refusal()
    kept.write_bytes(read_key(filled / "key").sign({"audit_head": made["head"]}))
    assert "not one of this office's" in refusal()
