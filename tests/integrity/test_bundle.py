"""The auditor's bundle, and the stand-alone script that checks it."""

import ast
import hashlib
import io
import json
import re
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path
from zipfile import ZipFile

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from aisdata.model.errors import InputError
from aisdata.store.tables.points import decisions, versions
from aisdata.workflow.bundles.options import BundleScope
from aisdata.workflow.bundles.writing import export_bundle
from aisdata.workflow.signing import make_key
from audit import verify_bundle
from tests.integrity.edits import commit, rebuild_chain
from tests.office import obstacles

ROOT = Path(__file__).parents[2]


def script(*arguments):
    with redirect_stdout(io.StringIO()) as out:
        return verify_bundle.main([str(each) for each in arguments]), out.getvalue()


def members(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def exported(office, **scope):
    path = office.folder / f"bundle{len(list(office.folder.iterdir()))}.zip"
    export_bundle(office.reader, path, BundleScope(**scope))
    status, said = script(path)
    assert status == 0, said
    return members(path)


def rows(files, table):
    columns = json.loads(files["bundle.json"])["columns"][table]
    runs = map(json.loads, files.get(f"rows/{table}.jsonl", b"").splitlines())
    return [dict(zip(columns, row, strict=True)) for run in runs for row in run]


def test_the_script_inside_verifies_a_bundle_with_the_standard_library_alone(full, filled):
    path = full.folder / "all.zip"
    made = full.run("reader", "audit", "export", "--output", path, "--json").json
    (full.folder / "verify.py").write_bytes(members(path)["verify_bundle.py"])
    command = [sys.executable, "-I", "-S", "verify.py", path, "--key", filled / "key.pub"]
    command += ["--checkpoint", filled / "out/nav/nav-2601/manifest.json"]
    done = subprocess.run(command, cwd=full.folder, capture_output=True, text=True, check=True)
    [(records, documents)] = full.sql(
        "SELECT count(*), (SELECT count(*) FROM documents) FROM versions"
    )
    assert f"{made['rows']} sealed rows, {records} record CRCs, {documents} doc" in done.stdout
    assert made["head"]["hash"] in done.stdout


def test_secrets_and_blind_keyings_are_withheld_and_said_to_be(sqlite_full):
    files = exported(sqlite_full)
    everything = b"".join(files.values())
    secrets = sqlite_full.sql("SELECT password_hash FROM users UNION SELECT sha256 FROM tokens")
    assert sqlite_full.sql("SELECT id FROM keyed_entries WHERE cells LIKE '%560547.77N%'")
    for (secret,) in [*secrets, ("560547.77N",), ("201947770000",)]:
        assert secret.encode() not in everything
    withheld = {
        part["table"]: part["rows"] for part in json.loads(files["bundle.json"])["withheld"]
    }
    assert withheld == {"keyed_entries": 1, "tokens": 2, "users": 6}
    assert len(rows(files, "keyed_entries")) == 4


def test_a_bundle_holds_the_story_of_its_point_batch_or_period(sqlite_full):
    office = sqlite_full
    keyed = exported(office, point="ZZEX/09")
    assert {row["ident"] for row in rows(keyed, "points")} == {"09", "27"}
    counts = [len(rows(keyed, name)) for name in ("keying_jobs", "keyed_entries", "packages")]
    assert counts == [1, 4, 2]
    assert [row["outcome"] for row in rows(keyed, "decisions")] == ["verified", "approved"]
    assert [row["id"] for row in rows(exported(office, point="MAST2"), "batches")] == [2, 6]
    first = exported(office, batch=1)
    assert (len(rows(first, "quarantine")), rows(first, "packages")) == (2, [])
    assert b"WAITING" in first[f"bytes/{rows(first, 'documents')[0]['sha256']}"]
    later = exported(office, since="2026-01-05T09:30Z", until="2026-01-06")
    assert [row["id"] for row in rows(later, "batches")] == [6]
    for scope in ({"batch": 1, "point": "MAST1"}, {"until": "2020-01-01"}, {"batch": 99}):
        with pytest.raises(InputError):
            exported(office, **scope)


def test_a_point_of_a_large_batch_brings_only_its_own_run_of_rows(sqlite_office):
    sqlite_office.receive(obstacles(1003))
    assert [row["id"] for row in rows(exported(sqlite_office, point="MAST1002"), "versions")] == [
        *range(1001, 1004)
    ]


def packed(files, path):
    with ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def test_the_script_fails_on_every_kind_of_edit_of_every_file(sqlite_full):
    files = exported(sqlite_full)
    del files["verify_bundle.py"]
    tried = {"a file added": files | {"rows/more.jsonl": b"[]\n"}}
    for name, content in files.items():
        lines = content.splitlines(keepends=True)
        *_, digit = re.finditer(rb"[0-9]|^.", content)
        changes = {
            "changed": content[: digit.start()] + bytes([digit[0][0] ^ 1]) + content[digit.end() :],
            "first line deleted": b"".join(lines[1:]),
            "last line deleted": b"".join(lines[:-1]),
            "line inserted": content + lines[-1],
            "reordered": b"".join(reversed(lines)),
        }
        tried |= {
            f"{name} {how}": files | {name: new} for how, new in changes.items() if new != content
        }
        tried[f"{name} removed"] = {other: files[other] for other in files if other != name}
    path = sqlite_full.folder / "edited.zip"
    signer = sqlite_full.sql("SELECT fingerprint FROM signing_keys ORDER BY id")[-1][0]
    assert script(packed(files, path), "--key", signer)[0] == 0
    assert [
        how for how, new in tried.items() if script(packed(new, path), "--key", signer)[0] != 1
    ] == []
    path.write_bytes(b"no zip")
    assert script(path)[0] == 1


def test_the_script_recomputes_record_crcs(sqlite_office, monkeypatch):
    """A wrong CRC that was sealed as it is, as faulty software would leave it."""
    office = sqlite_office
    office.receive(obstacles(1))
    commit(office, versions.update().values(latitude_uas=1), rebuild_chain)
    monkeypatch.setattr("aisdata.store.inspection.Inspection.require_ok", lambda _: None)
    export_bundle(office.reader, office.folder / "wrong.zip")
    status, said = script(office.folder / "wrong.zip")
    assert (status, "version 1 gives CRC-32Q" in said) == (1, True)


def test_the_script_shows_a_rebuilt_chain_by_a_checkpoint_or_the_key(sqlite_full, filled):
    office, path = sqlite_full, sqlite_full.folder / "forged.zip"
    commit(office, decisions.update().values(limitation=""), rebuild_chain)
    export_bundle(office.reader, path)
    assert script(path)[0] == 0
    status, said = script(path, "--checkpoint", filled / "out/nav/nav-2602/manifest.json")
    assert (status, "is not the one in" in said) == (1, True)
    status, said = script(path, "--key", make_key(office.folder / "other").fingerprint)
    assert (status, "is signed by the key" in said) == (1, True)


@pytest.mark.parametrize("seed", [b"a", b"b", b"c"])
def test_the_scripts_ed25519_agrees_with_the_librarys(seed):
    key = Ed25519PrivateKey.from_private_bytes(hashlib.sha256(seed).digest())
    public, signature = key.public_key().public_bytes_raw(), key.sign(seed)
    assert verify_bundle.signature_holds(public, seed, signature)
    assert not verify_bundle.signature_holds(public, seed + b" ", signature)
    assert not verify_bundle.signature_holds(public, seed, key.sign(b"")[:32] + signature[32:])


def test_every_test_in_the_table_of_requirements_exists():
    table = (ROOT / "audit/requirements.md").read_text(encoding="utf-8")
    lines = [line for line in table.splitlines() if re.match(r"\| [56]\.", line)]
    assert len(lines) > 30
    for line in lines:
        named = re.findall(r"`([^`]+)::([^`]+)`", line)
        assert named or "Not by software" in line, line
        for file, name in named:
            module = ast.parse((ROOT / "tests" / file).read_text(encoding="utf-8"))
            tests = [node.name for node in module.body if isinstance(node, ast.FunctionDef)]
            assert name.startswith("test_") and name in tests, f"{file} has no {name}"
