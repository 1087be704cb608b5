"""The office's Ed25519 key, and the JSON statements that it signs.

A signed statement is one JSON object whose second line is its signature. The signature covers
every byte of all other lines, so it can be checked with `sed` and `openssl` alone. A package's
manifest is such a statement.
"""

import hashlib
import os
import re
from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization as pem
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from aisdata.model.errors import DamageError, InputError
from aisdata.workflow.staging import whole_file

# The last digit before the padding has only four values, so no second spelling passes.
_SIGNATURE_LINE = re.compile(rb'\{\n  "signature": "([A-Za-z0-9+/]{85}[AQgw]==)",\n')
_LONGEST_KEY_BYTES = 4096


@dataclass(frozen=True)
class SigningKey:
    path: Path
    private: Ed25519PrivateKey
    is_new: bool = False
    """It has just become the office's key, which the user must be told."""

    @property
    def public_key(self) -> str:
        return b64encode(self.private.public_key().public_bytes_raw()).decode()

    @property
    def fingerprint(self) -> str:
        return _fingerprint(self.private.public_key())

    @property
    def public_path(self) -> Path:
        return self.path.with_name(self.path.name + ".pub")

    @property
    def notice(self) -> str:
        return (
            f"The office's signing key is {self.path}. Keep it secret, and back it up apart from "
            f"the database. Give recipients the public key {self.public_path}, or its fingerprint "
            f"{self.fingerprint}."
        )

    def sign(self, statement: Mapping[str, Any]) -> bytes:
        """The statement as a signed file. Equal statements give equal bytes."""
        body = orjson.dumps(
            {"public_key": self.public_key, **statement},
            option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE,
        )
        return b'{\n  "signature": "%b",\n%b' % (b64encode(self.private.sign(body)), body[2:])


@dataclass(frozen=True)
class Signed:
    """A statement whose signature holds. Whether the signer is trusted is the caller's question."""

    statement: dict[str, Any]
    fingerprint: str


def verify_signed(content: bytes, name: str) -> Signed:
    """Raises `DamageError` unless the content is exactly what the key named in it signed."""
    try:
        if not (line := _SIGNATURE_LINE.match(content)):
            raise InvalidSignature
        body = b"{\n" + content[line.end() :]
        statement = orjson.loads(body)
        public = Ed25519PublicKey.from_public_bytes(b64decode(statement["public_key"]))
        public.verify(b64decode(line[1]), body)
    except (InvalidSignature, ValueError, KeyError, TypeError):
        raise DamageError(
            f"{name} bears no valid signature: it has changed since it was signed, if only in its "
            "line ends, or was never signed. Get it again from its source, as binary"
        ) from None
    return Signed(statement, _fingerprint(public))


def trusted_fingerprint(key: str | Path) -> str:
    """The fingerprint of a public key's PEM file, or a fingerprint itself."""
    if re.fullmatch(r"[0-9a-fA-F]{64}", str(key)):
        return str(key).lower()
    try:
        return _fingerprint(_loaded(Path(key), Ed25519PublicKey))
    except (OSError, ValueError) as error:
        raise InputError(
            f"{key} is no public key ({_cause(error)}); give the office's .pub file, or its "
            "fingerprint of 64 hexadecimal digits"
        ) from None


def public_pem(public_key: str) -> bytes:
    """The PEM file of a public key as statements and the store spell it."""
    public = Ed25519PublicKey.from_public_bytes(b64decode(public_key))
    return public.public_bytes(pem.Encoding.PEM, pem.PublicFormat.SubjectPublicKeyInfo)


def read_key(path: Path) -> SigningKey:
    try:
        return SigningKey(path, _loaded(path, Ed25519PrivateKey))
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path} is no signing key ({_cause(error)}); it must be an Ed25519 private key in "
            "PEM, without a pass phrase"
        ) from None


def make_key(path: Path) -> SigningKey:
    """Write a new private key that only its owner can read."""
    private = Ed25519PrivateKey.generate()
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with (
        whole_file(path) as staged,
        open(staged, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as out,
    ):
        out.write(
            private.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, pem.NoEncryption())
        )
    return SigningKey(path, private)


def _loaded(path: Path, kind: type) -> Any:
    with path.open("rb") as file:
        content = file.read(_LONGEST_KEY_BYTES)
    try:
        key = (
            pem.load_pem_public_key(content)
            if kind is Ed25519PublicKey
            else pem.load_pem_private_key(content, None)
        )
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, kind):
        raise ValueError("it holds something else")
    return key


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def _fingerprint(public: Ed25519PublicKey) -> str:
    return hashlib.sha256(public.public_bytes_raw()).hexdigest()
