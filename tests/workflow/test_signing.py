import os
import subprocess
from base64 import b64decode

import pytest

from aisdata.model.errors import DamageError, DeniedError, InputError, RefusedError
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.office_key import key_path, office_key, rotate_key
from aisdata.workflow.signing import make_key, trusted_fingerprint, verify_signed
from tests.needs import program


def test_openssl_verifies_a_statement_and_its_key_can_be_ours(sqlite_office, tmp_path):
    def openssl(*arguments):
        return subprocess.run([program("openssl"), *arguments], cwd=tmp_path, capture_output=True)

    openssl("genpkey", "-algorithm", "ed25519", "-out", "own")
    key = office_key(sqlite_office.approver, tmp_path / "own")
    first, second, *rest = key.sign({"office": "Zürich"}).splitlines(keepends=True)
    (tmp_path / "signature").write_bytes(b64decode(second.split(b'"')[3]))
    verify = "pkeyutl -verify -pubin -inkey own.pub -rawin -in body -sigfile signature"
    for added, status in ((b"", 0), (b" ", 1)):
        (tmp_path / "body").write_bytes(b"".join([first, *rest, added]))
        assert openssl(*verify.split()).returncode == status


def test_no_bit_of_a_statement_can_change(tmp_path):
    key = make_key(tmp_path / "key")
    content = key.sign({"n": 1})
    signed = verify_signed(content, "it")
    assert (signed.statement["n"], signed.fingerprint) == (1, key.fingerprint)
    for place in range(len(content) * 8):
        changed = bytearray(content)
        changed[place // 8] ^= 1 << place % 8
        with pytest.raises(DamageError):
            verify_signed(bytes(changed), "it")


def test_the_key_is_made_once_outside_the_database(office, tmp_path, monkeypatch):
    monkeypatch.delenv("AISDATA_SIGNING_KEY", raising=False)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    with pytest.raises(DeniedError):
        office_key(office.reader)
    key = office_key(office.approver)
    assert key.path.parent == (tmp_path if office.store.path else tmp_path / "config" / "aisdata")
    assert os.name == "nt" or key.path.stat().st_mode & 0o777 == 0o600
    assert trusted_fingerprint(key.public_path) == key.fingerprint
    again = office_key(office.approver)
    assert (key.is_new, again.is_new, again.fingerprint) == (True, False, key.fingerprint)
    with pytest.raises(InputError, match="no public key"):
        trusted_fingerprint(key.path)
    monkeypatch.setenv("AISDATA_SIGNING_KEY", str(tmp_path / "named"))
    assert key_path(office.store) == tmp_path / "named"


def test_another_key_is_refused_until_it_is_rotated_in(sqlite_office, tmp_path):
    office, here, there = sqlite_office, tmp_path / "here", tmp_path / "there"
    first = office_key(office.approver, here)
    with pytest.raises(RefusedError, match="does not exist"):
        office_key(office.approver, there)
    other = make_key(there)
    with pytest.raises(RefusedError, match="is another key"):
        office_key(office.approver, there)
    with pytest.raises(DeniedError):
        rotate_key(office.approver, "Lost", there)

    assert rotate_key(office.admin, "Lost", there).fingerprint == other.fingerprint
    assert audit_log(office.reader)[0].reason == "Lost"
    with pytest.raises(RefusedError, match="is another key"):
        office_key(office.approver, here)
    third = rotate_key(office.admin, "Yearly", here)
    assert third.fingerprint not in (first.fingerprint, other.fingerprint)
    assert trusted_fingerprint(third.public_path) == third.fingerprint
    assert len(list(tmp_path.glob("here.retired-*"))) == 1
