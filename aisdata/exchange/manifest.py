"""The manifest that travels beside a file: its checksums, and what the recipient must know."""

from collections.abc import Iterator, Mapping
from itertools import islice, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orjson

from aisdata.model.crc import CRC_32Q
from aisdata.model.digest import file_sha256
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity

if TYPE_CHECKING:
    from aisdata.exchange.delivery import Account

MANIFEST_VERSION = 1
_BLOCK_BYTES = 1 << 20
_MOST_LINES_NAMED = 100


def manifest_path(path: Path) -> Path:
    return path.with_name(path.name + ".manifest.json")


def file_blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            yield block


def file_entry(path: Path, name: str = "", *, by_line: bool = False) -> dict[str, Any]:
    """A file's entry in a manifest, under `name` if it is still to be renamed."""
    entry: dict[str, Any] = {
        "name": name or path.name,
        "size_bytes": path.stat().st_size,
        "sha256": file_sha256(path),
        "crc32q": CRC_32Q.text(file_blocks(path)),
    }
    if by_line:
        entry["line_crc32q"] = list(_line_crcs(path))
    return entry


def manifest_bytes(files: list[dict[str, Any]], facts: Mapping[str, Any]) -> bytes:
    manifest = {"aisdata_manifest": MANIFEST_VERSION, **facts, "files": files}
    return orjson.dumps(manifest, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def read_manifest(path: Path) -> dict[str, Any]:
    """A manifest whose version, files and limitations have the right form."""
    try:
        manifest: dict[str, Any] = orjson.loads(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
        version = manifest["aisdata_manifest"]
        texts = [entry[key] for entry in manifest["files"] for key in ("name", "sha256", "crc32q")]
        for holder, key in [(manifest, "limitations")] + [
            (entry, "line_crc32q") for entry in manifest["files"]
        ]:
            texts += holder.get(key, [])
        "".join(texts)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path.name} is damaged or is no aisdata manifest ({error}); ask the sender for it "
            "again"
        ) from None
    if version != MANIFEST_VERSION:
        raise InputError(f"{path.name} has manifest version {version!r}; upgrade aisdata")
    return manifest


def entry_findings(path: Path, entry: Mapping[str, Any]) -> list[Finding]:
    """Errors that say how a file differs from its entry; none if it is the same."""
    found = file_entry(path)
    wrong = [key for key in ("sha256", "crc32q") if found[key] != entry[key]]
    if not wrong:
        return []
    key = wrong[0]
    message = (
        f"{path.name} has changed since its manifest was written: {key} is {found[key]}, and the "
        f"manifest states {entry[key]}. Ask the sender for the file again."
    )
    findings = [Finding("manifest", Severity.ERROR, message, field=key, value=found[key])]
    if "line_crc32q" in entry:
        findings += islice(_changed_lines(path, entry["line_crc32q"]), _MOST_LINES_NAMED)
    return findings


def check_manifest(path: Path, account: "Account") -> None:
    """Hold a file against the manifest beside it, if there is one."""
    beside = manifest_path(path)
    if not beside.is_file():
        return
    try:
        manifest = read_manifest(beside)
        if len(manifest["files"]) != 1:
            raise InputError(f"{beside.name} should list one file; ask the sender for it again")
    except InputError as error:
        errors = [Finding("manifest", Severity.ERROR, str(error))]
    else:
        errors = entry_findings(path, manifest["files"][0])
        for limitation in manifest.get("limitations", []):
            account.limit(limitation)
    account.findings += errors
    if errors:
        account.file_crc = "mismatch"
    elif account.file_crc == "absent":
        account.file_crc = "match"


def _line_crcs(path: Path) -> Iterator[str]:
    crc = CRC_32Q.function
    with path.open("rb") as file:
        for line in file:
            yield format(crc(line.rstrip(b"\r\n")), "08X")


def _changed_lines(path: Path, stated: list[str]) -> Iterator[Finding]:
    # Looking a CRC up, not comparing by place, keeps one lost line from blaming all the rest.
    known = set(stated)
    changed = False
    for line, (found, expected) in enumerate(zip_longest(_line_crcs(path), stated), 1):
        changed = changed or found != expected
        if found is not None and found not in known:
            message = f"This line's CRC-32Q is {found}, which the manifest does not list."
            yield Finding("manifest", Severity.ERROR, message, line, value=found)
    if not changed:
        message = "Every line is intact, so only line ends changed. Transfer the file as binary."
        yield Finding("manifest", Severity.WARNING, message)
