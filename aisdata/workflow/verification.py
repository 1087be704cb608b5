"""Verifying a batch: showing that what is stored is what the originator supplied."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sqlalchemy import Connection

from aisdata.model.digest import file_sha256
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.finding import errors_among
from aisdata.model.points import IDENTITY, POSITION, RECORD
from aisdata.model.vocabulary import Role
from aisdata.store.batches import Batch, Entry, batch_subject, read_batch, read_quarantine
from aisdata.store.chain import Step
from aisdata.store.decisions import Outcome, Standing, add_decision
from aisdata.store.engine import among
from aisdata.store.tables.points import versions
from aisdata.store.versions import (
    current_versions,
    point_ids_of,
    read_versions,
    version_columns,
    versions_by_id,
    versions_for_rows,
)
from aisdata.workflow.access import Actor
from aisdata.workflow.choice import chosen_versions
from aisdata.workflow.comparison import (
    Difference,
    differences,
    differing_rows,
    field_name,
    lone_points,
)
from aisdata.workflow.defaults import with_origination
from aisdata.workflow.importing import keep_file
from aisdata.workflow.policy import Method
from aisdata.workflow.screening import Intake, without_errors
from aisdata.workflow.settings import Settings
from aisdata.workflow.source_options import SourceOptions

_MOST_DIFFERENCES_RECORDED = 200
_HEIGHTS = ("elevation_um", "ellipsoidal_height_um")


@dataclass
class Verification:
    """What one act of verifying achieved."""

    batch: int
    method: str
    verified: int = 0
    unverified: int = 0
    """Versions of the batch that still wait."""
    differences: list[Difference] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not (self.unverified or self.differences)

    def as_json(self) -> dict[str, Any]:
        return {"ok": self.ok, **asdict(self)}


def awaiting_verification(connection: Connection, batch: Batch) -> pd.Index:
    ids = pd.RangeIndex(batch.version_ids.start, batch.version_ids.stop)
    return ids[Standing(connection, [batch.id]).statuses(ids) == "unverified"]


def record_verification(
    step: Step,
    batch: Batch,
    method: Method,
    evidenced: ArrayLike,
    *,
    reference: str = "",
    document_id: int | None = None,
    found: Iterable[Difference] = (),
    notes: Iterable[str] = (),
) -> Verification:
    """Verify those of the `evidenced` version ids for which the office's policy accepts `method`.

    Every way of verifying ends here.
    """
    result = Verification(batch.id, method, differences=list(found), notes=list(notes))
    waiting = awaiting_verification(step.connection, batch)
    accepted = waiting[waiting.isin(np.asarray(evidenced))]
    # A withdrawal has no value to corrupt, so any class takes another person's check of it.
    if batch.entry != Entry.WITHDRAWAL:
        integrity = version_columns(step.connection, batch.version_ids, "integrity")["integrity"]
        for name, methods in Settings(step.connection).policy.items():
            barred = (integrity.loc[accepted] == name.value).to_numpy() & (method not in methods)
            if barred.any():
                accepted = accepted[~barred]
                result.notes.append(
                    f"{barred.sum()} {name} points stay unverified: for them the office's policy "
                    f"accepts {', '.join(methods)}, and this was {method}."
                )
    result.verified, result.unverified = len(accepted), len(waiting) - len(accepted)
    if len(accepted):
        values = {"method": method, "reference": reference, "document_id": document_id}
        add_decision(step, batch.id, Outcome.VERIFIED, accepted, **values)
    step.reason = step.reason or reference
    recorded = result.differences[:_MOST_DIFFERENCES_RECORDED]
    step.details |= vars(result) | {"differences": recorded, "differing": len(result.differences)}
    return result


def verify_by_origin_crc(actor: Actor, batch_id: int) -> Verification:
    """Verify the records that a checksum of the originator covered when they arrived."""
    with actor.step(Role.VERIFIER, "verify", batch_subject(batch_id)) as step:
        batch = _open_batch(step.connection, batch_id, Entry.FILE)
        if batch.file_crc == "match":
            reference = "the originator's checksum of the whole file matched"
            return record_verification(
                step, batch, Method.ORIGIN_CRC, batch.version_ids, reference=reference
            )
        covered, notes = _covered_by_record_crc(step.connection, batch)
        if not len(covered):
            raise RefusedError(
                f"batch {batch_id} came with no checksum of the originator that covers its "
                "positions and heights, and the CRC that aisdata computed at intake proves "
                "nothing. Verify it --against a second copy, or --sighted against the source"
            )
        reference = " ".join(["The originator's record CRCs matched.", *notes])
        return record_verification(
            step, batch, Method.ORIGIN_CRC, covered, reference=reference, notes=notes
        )


def _covered_by_record_crc(connection: Connection, batch: Batch) -> tuple[list[int], list[str]]:
    """A record CRC counts if it covers the position and the heights. The rest is said."""
    table = version_columns(connection, batch.version_ids, "origin_crc", *_HEIGHTS)
    covered: list[int] = []
    notes = []
    for coverage, rows in table.groupby("origin_crc"):
        columns = set(RECORD if coverage == "*" else coverage.split(","))
        enough = pd.Series(columns.issuperset(POSITION), index=rows.index)
        for height in set(_HEIGHTS) - columns:
            enough &= rows[height].isna()
        covered += rows.index[enough].tolist()
        names = ", ".join(field_name(name) for name in coverage.split(","))
        if coverage != "*" and enough.any():
            notes.append(f"For {enough.sum()} points the CRC covers, and verifies, only: {names}.")
        if not enough.all():
            what = f"covers only {names}" if coverage else "is absent"
            notes.append(f"{(~enough).sum()} points stay unverified, as their CRC {what}.")
    return covered, notes


def verify_by_sight(
    actor: Actor, batch_id: int, reference: str, leave_out: Iterable[str] = ()
) -> Verification:
    """Record that the actor checked the batch against the source that `reference` cites."""
    with actor.step(Role.VERIFIER, "verify", batch_subject(batch_id)) as step:
        if not reference.strip():
            raise InputError("cite the source that you checked the batch against")
        batch = _open_batch(step.connection, batch_id, Entry.FILE, Entry.WITHDRAWAL)
        if actor.name in batch.entered_by:
            raise RefusedError(
                f"{actor.name} entered batch {batch_id}, so another person must check it against "
                "the source"
            )
        left_out = chosen_versions(step.connection, batch, leave_out)
        seen = np.setdiff1d(batch.version_ids, left_out)
        return record_verification(step, batch, Method.SIGHTED, seen, reference=reference)


def verify_against_copy(
    actor: Actor, batch_id: int, path: Path, options: SourceOptions | None = None
) -> Verification:
    """Compare a batch with a second copy, read as the first was unless `options` say otherwise."""
    with (
        actor.refusals("verify", batch_subject(batch_id)),
        actor.reading(Role.VERIFIER) as connection,
    ):
        batch = _open_batch(connection, batch_id, Entry.FILE)
        options = (options or SourceOptions()).completed_by(batch.provenance["options"])
        intake = Intake.of_file(path, options)
        sha256 = file_sha256(path)
        agreeing, found = _compare_copy(connection, batch, intake)
        if errors := errors_among(intake.account.findings):
            raise RefusedError(f"{path.name} cannot serve as a second copy: {errors[0].message}")
    with actor.step(Role.VERIFIER, "verify", batch_subject(batch_id)) as step:
        return record_verification(
            step,
            batch,
            Method.SECOND_COPY.by(same_person=actor.name in batch.entered_by),
            agreeing,
            reference=f"second copy {path.name}",
            document_id=keep_file(step, path, sha256),
            found=found,
        )


def _compare_copy(
    connection: Connection, batch: Batch, intake: Intake
) -> tuple[pd.Index, list[Difference]]:
    """The ids of the versions that the copy agrees with, and all that differs."""
    catalogue = Settings(connection).catalogue
    quarantined = {
        tuple(record[name] for name in IDENTITY) for record in read_quarantine(connection, batch.id)
    }
    waiting = awaiting_verification(connection, batch)
    met: list[int] = []
    disputed: list[int] = []
    found: list[Difference] = []
    for chunk in intake:
        point_ids = point_ids_of(connection, chunk.points)
        ours = _own_versions(connection, batch, point_ids)
        copy = with_origination(
            without_errors(chunk.points, chunk.findings), catalogue, intake.account
        )
        met += ours["version"].tolist()
        unreadable = ours.drop(copy.index, errors="ignore")
        found += lone_points(unreadable, "present", "unreadable")
        ours = ours.drop(unreadable.index)
        theirs = copy.loc[ours.index]
        found += differences(ours, theirs)
        disputed += [*unreadable["version"], *ours["version"][differing_rows(ours, theirs)]]
        # The batch has no version of a record that it held unchanged, or quarantined.
        others = copy.drop(ours.index)
        current = current_versions(connection, point_ids.loc[others.index])
        others = others.drop(current.index[~differing_rows(current, others.loc[current.index])])
        unexpected = ~pd.MultiIndex.from_frame(others[list(IDENTITY)]).isin(quarantined)
        found += lone_points(others[unexpected], "absent", "present")
    found += lone_points(versions_by_id(connection, waiting.difference(met)), "present", "absent")
    return waiting.intersection(met).difference(disputed), found


def _own_versions(connection: Connection, batch: Batch, point_ids: pd.Series) -> pd.DataFrame:
    known = point_ids.dropna()
    own = read_versions(
        connection,
        among(connection, versions.c.point_id, known.unique().tolist()),
        versions.c.batch_id == batch.id,
    )
    return versions_for_rows(own, known)


def _open_batch(connection: Connection, batch_id: int, *entries: Entry) -> Batch:
    batch = read_batch(connection, batch_id)
    if batch.entry not in entries:
        ways = {
            Entry.KEYED: "its second keying (`aisdata key`)",
            Entry.CALCULATED: "recomputing it (--recomputed)",
            Entry.WITHDRAWAL: "another person's check (--sighted)",
        }
        raise RefusedError(f"batch {batch_id} is verified only by {ways[Entry(batch.entry)]}")
    return batch
