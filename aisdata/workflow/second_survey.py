"""Independent derivation: a batch against a second survey. It validates, and verifies nothing."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from aisdata.model.digest import file_sha256
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.finding import Finding, errors_among
from aisdata.model.points import IDENTITY
from aisdata.model.pointset import PointSet
from aisdata.quality.comparison import OUTCOMES
from aisdata.quality.validation import compare_surveys
from aisdata.store.batches import Batch, batch_subject, read_batch
from aisdata.store.documents import read_document
from aisdata.store.versions import version_chunks
from aisdata.workflow.access import Actor
from aisdata.workflow.corrective.roles import WORKERS, held_role
from aisdata.workflow.importing import keep_file
from aisdata.workflow.records.printing import plain_rows
from aisdata.workflow.screening import Intake, without_errors
from aisdata.workflow.settings import Settings
from aisdata.workflow.source_options import SourceOptions

_MOST_RECORDED = 200
_IN_BOTH = ("differs", "accuracy-unknown", "agrees")
_COMPARED = [
    *(*IDENTITY, "latitude_uas", "longitude_uas", "elevation_um", "vertical_datum"),
    *("accuracy_um", "confidence_pct", "vertical_accuracy_um", "vertical_confidence_pct"),
]
# Another survey names the same points, but has its own datum, layout and accuracy.
_INHERITED = ("kind", "aerodrome", "region")


@dataclass(frozen=True)
class Comparison:
    batch: int
    against: str
    table: pd.DataFrame
    """As `compare_surveys` gives it."""
    assumptions: list[str]
    errors: list[Finding]
    """The records of the second survey that could not be read."""

    @property
    def counts(self) -> dict[str, int]:
        found = self.table["outcome"].value_counts()
        return {name.replace("-", "_"): int(found.get(name, 0)) for name in OUTCOMES}

    @property
    def ok(self) -> bool:
        """A second survey may well cover only a sample of the points."""
        return not (self.counts["differs"] or self.counts["accuracy_unknown"] or self.errors)

    def rows(self, *outcomes: str, limit: int | None = None) -> list[Any]:
        """The furthest apart first, in metres to the millimetre."""
        table = self.table[self.table["outcome"].isin(outcomes)].drop(columns="agrees")
        table = (
            table.sort_values("distance_m", ascending=False, kind="stable").iloc[:limit].round(3)
        )
        return plain_rows(table)

    def worst(self, limit: int) -> list[Any]:
        """Of the points in both surveys, those that differ first."""
        return [row for name in _IN_BOTH for row in self.rows(name, limit=limit)][:limit]

    def as_json(self) -> dict[str, Any]:
        return {
            "batch": self.batch,
            "against": self.against,
            "ok": self.ok,
            **self.counts,
            "assumptions": self.assumptions,
            "findings": [finding.as_json() for finding in self.errors],
            "points": self.rows(*OUTCOMES),
        }


def compare_batch(
    actor: Actor, batch_id: int, second: Path | int, options: SourceOptions | None = None
) -> Comparison:
    """Hold a batch's points against those of a file or another batch, and record the outcome."""
    role, subject = held_role(actor, WORKERS), batch_subject(batch_id)
    options = options or SourceOptions()
    sha256 = ""
    with actor.refusals("compare", subject), actor.reading(role) as connection:
        batch = read_batch(connection, batch_id)
        if isinstance(second, Path):
            against, sha256 = second.name, file_sha256(second)
            _require_independent(connection, batch, sha256)
            theirs, assumptions, errors = _file_points(connection, batch, second, options)
        else:
            if second == batch_id or options.given():
                raise InputError("name another batch, and give source options only with a file")
            against, assumptions, errors = batch_subject(second), [], []
            theirs = _batch_points(connection, read_batch(connection, second))
        table = compare_surveys(_batch_points(connection, batch), theirs)
    if table["distance_m"].isna().all():
        why = f" ({errors[0].message})" if errors else ""
        raise InputError(
            f"batch {batch_id} and {against} have no point in common{why}. Points are matched by "
            "kind, identifier, aerodrome and region"
        )
    result = Comparison(batch_id, against, table, assumptions, errors)
    with actor.step(role, "compare", subject) as step:
        counts = result.counts
        step.reason = f"Against {against}: {counts['agrees']} agree, {counts['differs']} differ"
        step.details = counts | {
            "against": against,
            "options": options.given(),
            "assumptions": assumptions,
            "unreadable": sum(finding.count for finding in errors),
            "differences": result.rows("differs", limit=_MOST_RECORDED),
        }
        if isinstance(second, Path):
            step.details["document_id"] = keep_file(step, second, sha256)
    return result


def _require_independent(connection: Connection, batch: Batch, sha256: str) -> None:
    if batch.document_id and read_document(connection, batch.document_id).sha256 == sha256:
        raise RefusedError(
            f"batch {batch.id} came from this very file, so it is no second survey. To check a "
            "copy, run `aisdata verify --against`"
        )


def _batch_points(connection: Connection, batch: Batch) -> pd.DataFrame:
    chunks = version_chunks(connection, batch.version_ids)
    return PointSet(chunk.loc[~chunk["withdrawn"], _COMPARED] for chunk in chunks).select(_COMPARED)


def _file_points(
    connection: Connection, batch: Batch, path: Path, options: SourceOptions
) -> tuple[pd.DataFrame, list[str], list[Finding]]:
    recorded = {k: v for k, v in batch.provenance["options"].items() if k in _INHERITED}
    intake = Intake.of_file(path, Settings(connection).applied_to(options.completed_by(recorded)))
    found, errors = PointSet(), []
    for chunk in intake:
        sound = without_errors(chunk.points, chunk.findings)
        found.append(sound.loc[~sound["withdrawn"], _COMPARED])
        errors += errors_among(chunk.findings)
    if damage := errors_among(intake.account.findings):
        raise RefusedError(f"{path.name} cannot serve as a second survey: {damage[0].message}")
    return found.select(_COMPARED), intake.account.assumptions, errors
