"""From the store to the files of a package."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import Connection, select

from aisdata.exchange import package as layout
from aisdata.exchange.manifest import MANIFEST_VERSION, file_entry
from aisdata.exchange.writers import writer_for
from aisdata.model.digest import file_sha256
from aisdata.model.errors import DamageError, RefusedError
from aisdata.model.finding import Finding
from aisdata.model.points import CHUNK_ROWS, RECORD, per_value
from aisdata.model.pointset import PointSet
from aisdata.model.vocabulary import Severity
from aisdata.store.carriage import carried_ids
from aisdata.store.chain import Head
from aisdata.store.decisions import Outcome, Standing
from aisdata.store.publications import Package
from aisdata.store.tables.chain import audit_events
from aisdata.store.versions import versions_by_id
from aisdata.workflow.change_report import write_changes_csv, write_changes_html
from aisdata.workflow.diffing import Changes, compare_points, other_versions
from aisdata.workflow.exporting import manifest_facts, write_checked
from aisdata.workflow.publication import notices
from aisdata.workflow.publication.affected import selection_of
from aisdata.workflow.signing import SigningKey
from aisdata.workflow.snapshot import Snapshot, take_snapshot
from aisdata.workflow.staging import flush

Entry = dict[str, Any]


@dataclass(frozen=True)
class Draft:
    """All that a package will say."""

    package: Package
    previous: Package | None
    snapshot: Snapshot
    changes: Changes
    has_same_versions: bool
    """As the previous package."""


def draft_package(
    connection: Connection,
    package: Package,
    previous: Package | None,
    previous_ids: pd.Index | None = None,
) -> Draft:
    """`previous_ids` are the versions of a previous package that has not been recorded."""
    selection, until = selection_of(package), package.until_event_id
    snapshot = take_snapshot(connection, package.airac.effective_at, selection, until)
    head_hash = connection.scalar(select(audit_events.c.hash).where(audit_events.c.id == until))
    snapshot = replace(snapshot, head=Head(until, str(head_hash)))
    if previous_ids is None:
        previous_ids = pd.Index(carried_ids(connection, previous.id) if previous else [], "int64")
    gone = _versions(connection, previous_ids.difference(snapshot.points.labels))
    come = other_versions(snapshot.points, previous_ids) if previous else snapshot.points
    changes = compare_points(gone, come, selection)
    package = replace(package, points=len(snapshot.points), changes=changes.counts)
    return Draft(package, previous, snapshot, changes, not len(gone) and not len(come))


def _versions(connection: Connection, ids: pd.Index) -> PointSet:
    """Versions that went out before. The snapshot has just proved the whole store intact."""
    standing, points = Standing(connection), PointSet()
    for start in range(0, len(ids), CHUNK_ROWS):
        chunk = versions_by_id(connection, ids[start : start + CHUNK_ROWS])[list(RECORD)]
        approvals = pd.Series(standing.decision_ids(Outcome.APPROVED, chunk.index), chunk.index)
        limitations = per_value(approvals, lambda n: standing.decisions[n].limitation)
        points.append(chunk.assign(version=chunk.index, limitation=limitations))
    return points


def build_package(draft: Draft, folder: Path, key: SigningKey) -> Package:
    """Write every file into a new folder. Returns the package with its hashes."""
    package = draft.package
    folder.mkdir()
    entries, formats = [], {}
    for format in package.formats:
        path = folder / (package.name + writer_for(format).suffix)
        written, formats[format] = _write_format(draft.snapshot, format, path)
        entries += written
    if "csv" not in formats:
        entries += _write_format(draft.snapshot, "csv", folder / layout.RECORDS)[0]
    manifest = {
        "aisdata_manifest": MANIFEST_VERSION,
        "package": package.name,
        "publication": package.publication,
        "cycle": package.cycle,
        "correction": package.correction,
        "issued_at": package.issued_at,
        **manifest_facts(draft.snapshot, selection_of(package)),
        "points": package.points,
        "previous": draft.previous and draft.previous.name,
        "changes": package.changes,
        "nil": not any(package.changes.values()),
        "records": next(entry["name"] for entry in entries if entry["format"] == "csv"),
        "formats": formats,
        "files": entries,
    }
    entries += map(file_entry, _write_notices(draft, manifest, folder, key))
    (folder / layout.MANIFEST).write_bytes(key.sign(manifest))
    for path in [*folder.iterdir(), folder, folder.parent]:
        flush(path)
    return replace(
        package,
        data_sha256=layout.data_sha256(entries),
        manifest_sha256=file_sha256(folder / layout.MANIFEST),
    )


def _write_format(snapshot: Snapshot, format: str, path: Path) -> tuple[list[Entry], Entry]:
    """The manifest's entries for a format's files, and what the format carried."""
    try:
        checked = write_checked(snapshot, format, path)
    except RefusedError as refusal:
        if format != "uddf" or isinstance(refusal, DamageError):
            raise
        path.unlink()  # A file for each aerodrome, and there is none.
        message = "there is no file, as no point belongs to an aerodrome that UDDF can describe"
        finding = Finding("left-out", Severity.WARNING, message, count=len(snapshot.points))
        return [], {"points": 0, "not_carried": [finding.as_json()]}
    findings = [each.as_json() for each in checked.findings if each.rule != "several-aerodromes"]
    if format == "uddf":
        entries = [file_entry(part, by_line=True) for part in layout.split_uddf(path)]
        path.unlink()
    else:
        told_once = ("not_carried", "points")
        entries = [{key: value for key, value in checked.entry.items() if key not in told_once}]
    carried = {"points": checked.points, "not_carried": findings}
    return [entry | {"format": format} for entry in entries], carried


def _write_notices(draft: Draft, manifest: Entry, folder: Path, key: SigningKey) -> list[Path]:
    write_changes_csv(draft.changes, folder / layout.CHANGES_CSV)
    write_changes_html(
        draft.changes,
        folder / layout.CHANGES_HTML,
        f"Changes in {notices.title(manifest)}",
        notices.issue_line(manifest),
        notices.basis(manifest),
    )
    texts = {layout.READ_ME: notices.read_me(manifest, key.fingerprint)}
    if manifest["nil"]:
        texts[layout.NIL_NOTICE] = notices.nil_notice(manifest)
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode())
    return [folder / name for name in (layout.CHANGES_CSV, layout.CHANGES_HTML, *texts)]
