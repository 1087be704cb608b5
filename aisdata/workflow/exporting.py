"""Exporting the data in force as one file, with its manifest."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from aisdata import __version__
from aisdata.exchange.manifest import file_entry, manifest_bytes, manifest_path
from aisdata.exchange.readback import compare_read_back
from aisdata.exchange.writers import export_format, writer_for
from aisdata.model.airac import parse_when
from aisdata.model.clock import brief_text, instant_text
from aisdata.model.errors import InputError
from aisdata.model.finding import Finding
from aisdata.model.points import IDENTITY
from aisdata.model.pointset import release_memory
from aisdata.model.progress import report
from aisdata.model.vocabulary import Role
from aisdata.model.words import counted
from aisdata.store.timeline import last_event_by
from aisdata.workflow.access import Actor
from aisdata.workflow.selection import Selection
from aisdata.workflow.snapshot import Snapshot, take_snapshot
from aisdata.workflow.staging import put_in_place, whole_file

_LISTED = [*IDENTITY, "version", "crc32q", "limitation"]


@dataclass(frozen=True)
class CheckedFile:
    """A file that has been written, read back and found equal to the store."""

    entry: dict[str, Any]
    """For a manifest."""
    rows: Sequence[int]
    """The version ids of its points."""
    findings: list[Finding]
    """What the format could not hold."""

    @property
    def points(self) -> int:
        return len(self.rows)


@dataclass
class Export:
    file: str
    manifest: str
    format: str
    effective_at: str
    points: int
    left_out: int
    sha256: str
    limitations: list[str]
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"findings": [finding.as_json() for finding in self.findings]}


def write_checked(snapshot: Snapshot, format: str, path: Path, name: str = "") -> CheckedFile:
    """Write one format to a staged path. `name` is what the file will be called."""
    writer = writer_for(format)
    report(f"Writing {format}")
    release_memory()
    with path.open("wb") as out:
        written = writer.write(snapshot.points, out, snapshot.edition)
    report(f"Reading {format} back")
    release_memory()
    with ThreadPoolExecutor(1) as pool:  # Joined before a failure removes the file.
        checksums = pool.submit(file_entry, path, name, by_line=writer.lists_records)
        findings = written.findings + compare_read_back(
            snapshot.points, written, writer.read_back(path) if len(written.rows) else []
        )
    entry = checksums.result() | {"format": format, "points": len(written.rows)}
    entry["not_carried"] = [finding.as_json() for finding in findings]
    return CheckedFile(entry, written.rows, findings)


def _listed_records(snapshot: Snapshot, rows: Sequence[int]) -> list[dict[str, Any]]:
    records = snapshot.points.take(rows, _LISTED)
    numbers = {text: n for n, text in enumerate(("", *snapshot.edition.limitations))}
    return list(records.assign(limitation=records["limitation"].map(numbers)).to_dict("records"))


def manifest_facts(snapshot: Snapshot, selection: Selection) -> dict[str, Any]:
    edition = snapshot.edition
    return {
        "office": edition.office,
        "software": f"aisdata {__version__}",
        "effective_at": instant_text(edition.effective_at),
        "selection": asdict(selection.checked()),
        "limitations": list(edition.limitations),
        "audit_head": snapshot.head._asdict(),
    }


def export_file(
    actor: Actor,
    format: str,
    output: Path,
    *,
    effective: str | date = "now",
    as_recorded: str | date | None = None,
    selection: Selection | None = None,
) -> Export:
    """Write what is in force on a date, as the store stands or stood at `as_recorded`."""
    actor.require(Role.READER)
    format, selection = export_format(format), selection or Selection()
    effective_at = parse_when(effective, actor.now)
    recorded_at = parse_when(as_recorded, actor.now) if as_recorded else None
    if (database := actor.store.path) and output.resolve() == database.resolve():
        raise InputError(f"{output} is the database; name another file with --output")
    subject = f"file {output.name}"
    with actor.refusals("export", subject), whole_file(output) as staged:
        with actor.reading() as connection:
            until = None if recorded_at is None else last_event_by(connection, recorded_at)
            snapshot = take_snapshot(connection, effective_at, selection, until)
        checked = write_checked(snapshot, format, staged, output.name)
        if writer_for(format).lists_records:
            checked.entry["records"] = _listed_records(snapshot, checked.rows)
        facts = manifest_facts(snapshot, selection)
        facts["until_event_id"] = snapshot.head.event_id if until is None else until
        manifest = staged.with_name("manifest")
        manifest.write_bytes(manifest_bytes([checked.entry], facts))
        # The trail first: no file may exist that it does not know.
        with actor.store.step(actor.name, "export", subject) as step:
            step.details = facts | {
                key: checked.entry[key] for key in ("format", "points", "sha256")
            }
        put_in_place(manifest, manifest_path(output))
    return Export(
        str(output),
        str(manifest_path(output)),
        format,
        facts["effective_at"],
        checked.points,
        len(snapshot.points) - checked.points,
        checked.entry["sha256"],
        facts["limitations"],
        _notes(snapshot),
        checked.findings,
    )


def _notes(snapshot: Snapshot) -> list[str]:
    when = brief_text(snapshot.edition.effective_at)
    notes = (
        [] if len(snapshot.points) else [f"No selected point is approved and in force at {when}."]
    )
    if snapshot.upcoming:
        notes.append(
            f"Not yet in force at {when}: {counted(snapshot.upcoming, 'approved version')}. "
            "--effective exports a later date."
        )
    return notes
