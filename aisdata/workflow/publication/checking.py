"""Verifying a package as its recipient does, with no database."""

from pathlib import Path
from typing import Any

from aisdata.exchange.delivery import Account
from aisdata.exchange.manifest import MANIFEST_VERSION
from aisdata.exchange.options import ReadOptions
from aisdata.exchange.package import MANIFEST, content_findings
from aisdata.exchange.readers import read_delivery
from aisdata.model.errors import DamageError, InputError, RefusedError
from aisdata.model.finding import Finding, errors_among, limitation_finding
from aisdata.model.vocabulary import Severity
from aisdata.workflow.checking import FileReport
from aisdata.workflow.signing import Signed, trusted_fingerprint, verify_signed

_FACTS = ("package", "office", "publication", "cycle", "correction", "effective_at", "issued_at")


def signed_manifest(folder: Path) -> Signed:
    """Raises `DamageError` unless the folder has a package's manifest whose signature holds."""
    if not (folder / MANIFEST).is_file():
        inner = next((path.parent for path in sorted(folder.glob(f"*/{MANIFEST}"))), None)
        remedy = f"Name one package, such as {inner}" if inner else "Ask the sender for it again"
        raise DamageError(f"{folder} has no {MANIFEST}, so it is no whole package. {remedy}")
    signed = verify_signed((folder / MANIFEST).read_bytes(), MANIFEST)
    if not _well_formed(signed.statement):
        raise DamageError(
            f"{MANIFEST} is signed, but is no manifest of a package that this version of aisdata "
            "can read. Upgrade aisdata, or ask the sender"
        )
    return signed


def _well_formed(manifest: dict[str, Any]) -> bool:
    """Anyone can sign a manifest with a key of their own, so its form is not taken on trust."""
    try:
        texts = [*manifest["limitations"], *(str(manifest[name]) for name in _FACTS)]
        for entry in manifest["files"]:
            texts += [
                entry["name"],
                entry["sha256"],
                entry["crc32q"],
                *entry.get("line_crc32q", []),
            ]
        "".join(texts)
        listed = manifest["records"] in [entry["name"] for entry in manifest["files"]]
        return bool(listed and manifest["aisdata_manifest"] == MANIFEST_VERSION)
    except (KeyError, TypeError):
        return False


def records_path(folder: Path) -> Path:
    """The table of all records of a package, which must be intact."""
    manifest = signed_manifest(folder).statement
    if errors := errors_among(content_findings(folder, manifest["files"])):
        raise RefusedError(f"{folder} fails its check: {errors[0].message}")
    return folder / str(manifest["records"])


def check_package(folder: Path, key: str | Path | None = None) -> dict[str, Any]:
    """The report of a file's check, with `signature`: trusted, unchecked, untrusted or invalid."""
    trusted = None if key is None else trusted_fingerprint(key)
    account = Account("package", file_crc="mismatch")
    signature = "invalid"
    try:
        signed = signed_manifest(folder)
    except DamageError as error:
        findings = [Finding("signature", Severity.ERROR, f"{error}.")]
    else:
        manifest = signed.statement
        account.facts = {name: str(manifest[name]) for name in _FACTS}
        account.facts |= {"files": str(len(manifest["files"])), "signer": signed.fingerprint}
        signature, findings = _signer(signed.fingerprint, trusted)
        findings += (changed := content_findings(folder, manifest["files"]))
        if not changed:
            account.file_crc = "match"
            findings += _check_records(folder / manifest["records"], account)
        findings += map(limitation_finding, manifest["limitations"])
    return FileReport(str(folder), account, findings, {}).as_json() | {"signature": signature}


def _signer(fingerprint: str, trusted: str | None) -> tuple[str, list[Finding]]:
    if fingerprint == trusted:
        return "trusted", []
    if trusted:
        message = (
            f"The package was signed by the key {fingerprint}, and not by the key that you trust, "
            f"{trusted}. Do not use it until the office confirms that it has changed its key."
        )
        return "untrusted", [Finding("signer", Severity.ERROR, message)]
    message = (
        "The signer was NOT checked against a trusted key, so anyone could have made this "
        "package. Get the office's public key by another way, and give it with --key."
    )
    return "unchecked", [Finding("signer", Severity.WARNING, message)]


def _check_records(path: Path, account: Account) -> list[Finding]:
    try:
        own, chunks = read_delivery(path, ReadOptions())
        errors = [error for chunk in chunks for error in errors_among(chunk.findings)]
    except InputError as error:
        return [Finding("package", Severity.ERROR, str(error))]
    account.records, account.points = own.records, own.points
    account.record_crc_match = own.record_crc_match
    account.record_crc_mismatch = own.record_crc_mismatch
    return errors + errors_among(own.findings)
