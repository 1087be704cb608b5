"""Issuing one package: build it in a hidden folder, record it, and only then give it its name.

Recording and naming each hold the writer lock, so of any number of runs one does each. A run that
dies before recording has issued nothing. If it dies after, the next run finishes for it.
"""

from dataclasses import replace
from pathlib import Path

from aisdata.exchange.package import content_findings, data_sha256
from aisdata.model.errors import DamageError, RefusedError
from aisdata.model.vocabulary import Role
from aisdata.store.carriage import add_carried
from aisdata.store.publications import (
    Package,
    add_package,
    placed_ids,
    publication_subject,
)
from aisdata.store.tables.publications import placements
from aisdata.workflow.access import Actor
from aisdata.workflow.office_key import office_key, recorded_keys
from aisdata.workflow.publication.building import Draft, build_package, draft_package
from aisdata.workflow.publication.checking import signed_manifest
from aisdata.workflow.publication.issued import find_package
from aisdata.workflow.publication.schedule import Schedule, same_contents
from aisdata.workflow.publication.scratch import discard, new_scratch
from aisdata.workflow.signing import SigningKey
from aisdata.workflow.staging import put_in_place


def record_package(actor: Actor, schedule: Schedule, planned: Package, key: SigningKey) -> bool:
    """Build and record. False if it was a correction with nothing to correct."""
    _require_free(planned.path)
    with actor.reading() as connection:
        draft = draft_package(connection, planned, schedule.previous(planned))
    last = draft.previous
    if planned.correction and draft.has_same_versions and last and same_contents(last, planned):
        return False
    scratch = new_scratch(planned, Path(planned.folder))
    try:
        built = build_package(draft, scratch / planned.name, key)
        if not _record(actor, schedule, draft, replace(built, staging=scratch.name), key):
            discard(scratch)
    except BaseException:
        discard(scratch)
        raise
    return True


def _record(actor: Actor, seen: Schedule, draft: Draft, package: Package, key: SigningKey) -> bool:
    """Unless another run, or a change of the publication or the key, came in between."""
    with actor.step(Role.APPROVER, "publish", publication_subject(package.publication)) as step:
        *_, fingerprint = recorded_keys(step.connection)
        if (Schedule.read(step.connection, package.publication), fingerprint) != (
            seen,
            key.fingerprint,
        ):
            step.cancel()
            return False
        add_carried(step, add_package(step, package), draft.snapshot.points.labels)
        step.details = package.as_json() | {"file": package.name, "signer": key.fingerprint}
        return True


def place_package(actor: Actor, package: Package, key_path: Path | None) -> bool:
    """Give a recorded package its name. False if another run did."""
    scratch = Path(package.folder) / package.staging
    if not _holds(scratch / package.name, package) and not package.path.exists():
        scratch = _rebuilt(actor, package, Path(package.folder), key_path)
    subject = publication_subject(package.publication)
    with actor.store.step(actor.name, "publish-placed", subject) as step:
        if package.id in placed_ids(step.connection):
            step.cancel()
            return False
        if not _holds(package.path, package):
            _require_free(package.path)
            put_in_place(scratch / package.name, package.path)
        step.add(placements, package_id=package.id)
        step.details = {"package": package.name, "to": str(package.path)}
        return True


def reissue(actor: Actor, name: str, folder: Path, key_path: Path | None = None) -> Package:
    """Make a package again from the store, in `folder`, and prove its data files the same."""
    actor.require(Role.APPROVER)
    with actor.reading() as connection:
        package = replace(find_package(connection, name), folder=str(folder.absolute()))
    subject = publication_subject(package.publication)
    with actor.refusals("reissue", subject):
        _require_free(package.path)
        folder.mkdir(parents=True, exist_ok=True)
        scratch = _rebuilt(actor, package, Path(package.folder), key_path)
        try:
            with actor.store.step(actor.name, "reissue", subject) as step:
                step.details = {"package": package.name, "to": str(package.path)}
            put_in_place(scratch / package.name, package.path)
        finally:
            discard(scratch)
    return package


def _rebuilt(actor: Actor, package: Package, folder: Path, key_path: Path | None) -> Path:
    key = office_key(actor, key_path)
    with actor.reading() as connection:
        previous = Schedule.read(connection, package.publication).previous(package)
        draft = draft_package(connection, package, previous)
    scratch = new_scratch(package, folder)
    try:
        if build_package(draft, scratch / package.name, key).data_sha256 != package.data_sha256:
            raise RefusedError(
                f"made again, the data files of {package.name} are not those that were recorded. "
                "Use the version of aisdata that issued it"
            )
    except BaseException:
        discard(scratch)
        raise
    return scratch


def _holds(folder: Path, package: Package) -> bool:
    """Whether the folder is this package, whole."""
    try:
        entries = signed_manifest(folder).statement["files"]
        return data_sha256(entries) == package.data_sha256 and not content_findings(folder, entries)
    except (DamageError, OSError):
        return False


def _require_free(path: Path) -> None:
    if path.exists():
        raise RefusedError(
            f"{path} exists already, and nothing is ever overwritten. Move it away, or choose "
            "another folder"
        )
