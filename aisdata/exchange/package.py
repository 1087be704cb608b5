"""A package: one folder of files, every one of them listed in its manifest."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import orjson

from aisdata.exchange.manifest import entry_findings
from aisdata.model.finding import Finding
from aisdata.model.vocabulary import Severity

MANIFEST = "manifest.json"
RECORDS = "records.csv"
CHANGES_CSV = "changes.csv"
CHANGES_HTML = "changes.html"
NIL_NOTICE = "NIL.txt"
READ_ME = "README.txt"


def content_findings(folder: Path, entries: Sequence[Mapping[str, Any]]) -> list[Finding]:
    """An error for every file that was changed, added or removed."""
    present = {path.name: path for path in folder.iterdir() if path.name != MANIFEST}
    findings = []
    for entry in entries:
        path = present.pop(entry["name"], None)
        if path and path.is_file():
            findings += entry_findings(path, entry)
        else:
            message = f"{entry['name']} is missing. Ask the sender for the package again."
            findings.append(Finding("package", Severity.ERROR, message, value=entry["name"]))
    for name in sorted(present):
        shown = name.encode(errors="replace").decode()
        message = f"{shown} is not in the manifest, so it is no part of the package. Do not use it."
        findings.append(Finding("package", Severity.ERROR, message, value=shown))
    return findings


def data_sha256(entries: Sequence[Mapping[str, Any]]) -> str:
    """One hash for the names and contents of all data files."""
    files = sorted((entry["name"], entry["sha256"]) for entry in entries if "format" in entry)
    return hashlib.sha256(orjson.dumps(files)).hexdigest()


def split_uddf(path: Path) -> Iterator[Path]:
    """Write each aerodrome's document as a file beside `path`, since readers take only one."""
    document: list[bytes] = []
    with path.open("rb") as file:
        for line in file:
            document.append(line)
            if line.rstrip() == b"EOF":
                aerodrome = quote(document[0].split(b"|")[1].strip(), safe="")
                part = path.with_stem(f"{path.stem}-{aerodrome}")
                with part.open("xb") as out:
                    out.writelines(document)
                document.clear()
                yield part
