"""Storing a screened delivery as a batch: the one way in which versions are made."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray
from sqlalchemy import select

from aisdata import __version__
from aisdata.model.catalogue import Catalogue
from aisdata.model.errors import RefusedError
from aisdata.model.finding import Finding, count_by_severity, errors_among, summary_for
from aisdata.model.overlap import overlapped
from aisdata.model.points import constant
from aisdata.model.progress import report
from aisdata.model.record import record_crcs, record_texts
from aisdata.model.vocabulary import Severity
from aisdata.quality.validation import check_changes, classify
from aisdata.store.batches import Entry, batch_subject
from aisdata.store.chain import Step, json_text
from aisdata.store.engine import among, fetch_rows
from aisdata.store.frames import add_frame
from aisdata.store.tables import points as tables
from aisdata.store.uuids import new_uuids
from aisdata.store.versions import current_versions, point_ids_of
from aisdata.workflow.corrective.opening import open_for_quarantine
from aisdata.workflow.screening import REPEATED, Screened, rows_of
from aisdata.workflow.source_options import Provenance


@dataclass
class Receipt:
    """What became of every record of a delivery."""

    batch: int
    records: int
    points: int
    accepted: int = 0
    unchanged: int = 0
    quarantined: int = 0
    repeated: int = 0
    """Points that stood in the delivery a second time, exactly alike."""
    passed_over: dict[str, int] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    nonconformances: list[int] = field(default_factory=list)
    """Opened for the quarantined records."""

    def counts(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "findings"}

    def as_json(self) -> dict[str, Any]:
        return self.counts() | {"findings": [finding.as_json() for finding in self.findings]}


def store_batch(
    step: Step,
    screened: Screened,
    provenance: Provenance,
    entry: Entry,
    *,
    entered_by: Sequence[str] = (),
    document_id: int | None = None,
) -> Receipt:
    """Add the batch, its new versions, its quarantine and its findings to a step.

    `entered_by` names everyone who may not approve it; by default, the step's actor.
    """
    account = screened.account
    receipt = Receipt(
        step.next_id(tables.batches),
        account.records,
        account.points,
        passed_over=dict(account.passed_over),
        assumptions=account.assumptions,
        findings=screened.findings,
    )
    first_version_id = step.next_id(tables.versions)
    sorter = _Sorter(step, screened, receipt)
    sorter.store_all()
    explained = receipt.accepted + receipt.unchanged + receipt.quarantined + receipt.repeated
    if explained != account.points:
        raise RefusedError(
            f"{account.points} points were read and {explained} are accounted for, so nothing was "
            "stored. This is a fault of aisdata; please report it with the file"
        )
    first_finding_id = step.next_id(tables.findings)
    _add_findings(step, receipt)
    stated = asdict(provenance)
    stated["survey_date"] = provenance.survey_date or account.facts.get("survey_date", "")
    step.add(
        tables.batches,
        **stated,
        entry=entry,
        entered_by=" ".join(dict.fromkeys(entered_by or [step.actor])),
        document_id=document_id,
        file_crc=account.file_crc,
        provenance=json_text(_recorded(screened, receipt)),
        first_version_id=first_version_id,
        accepted=receipt.accepted,
        unchanged=receipt.unchanged,
        quarantined=receipt.quarantined,
    )
    if receipt.quarantined:
        receipt.nonconformances = open_for_quarantine(
            step,
            receipt.batch,
            pd.concat(sorter.quarantine_ids),
            receipt.findings,
            first_finding_id,
        )
    step.subject = batch_subject(receipt.batch)
    step.reason = provenance.reason
    step.details |= receipt.counts() | {"originator": provenance.originator}
    step.details["findings"] = {str(k): n for k, n in count_by_severity(receipt.findings).items()}
    return receipt


def _recorded(screened: Screened, receipt: Receipt) -> dict[str, Any]:
    account, catalogue = screened.account, screened.context.catalogue
    return {
        "format": account.format,
        "records": account.records,
        "continuations": account.continuations,
        "passed_over": receipt.passed_over,
        "repeated": receipt.repeated,
        "record_crc": {"match": account.record_crc_match, "mismatch": account.record_crc_mismatch},
        "facts": account.facts,
        "columns": account.columns,
        "options": screened.options.given(),
        "assumptions": account.assumptions,
        "conversion": screened.conversion,
        "catalogue": f"{catalogue.name} {catalogue.version}",
        "aisdata": __version__,
    }


def _add_findings(step: Step, receipt: Receipt) -> None:
    rows = [
        (
            finding_id,
            receipt.batch,
            found.rule,
            found.severity.value,
            None if pd.isna(found.line) else int(found.line or 0),
            str(found.ident),
            str(found.field),
            str(found.value),
            found.message,
            int(found.count),
        )
        for finding_id, found in enumerate(receipt.findings, step.next_id(tables.findings))
    ]
    step.add_rows(tables.findings, rows)


def _other_uuids(new: pd.DataFrame, current: pd.DataFrame) -> list[Finding]:
    message = (
        "The point held under this name has another UUID, which it keeps. If this is a different "
        "point, reject it and give it its own identifier."
    )
    other = new[(new["uuid"] != "") & (new["uuid"] != current["uuid"])]
    return summary_for(other, "uuid-differs", Severity.WARNING, message, "uuid")


def _classed(points: pd.DataFrame, catalogue: Catalogue) -> pd.DataFrame:
    return points.assign(crc32q=record_crcs(points), **classify(points, catalogue))


class _Sorter:
    """Sends each point of a delivery to its one fate, and counts it on the receipt."""

    def __init__(self, step: Step, screened: Screened, receipt: Receipt) -> None:
        self.step, self.screened, self.receipt = step, screened, receipt
        findings = screened.record_findings
        self.faulty = rows_of(errors_among(findings))
        self.repeated = rows_of(finding for finding in findings if finding.rule == REPEATED)
        shortfalls = [found for found in screened.findings if found.severity is Severity.SHORTFALL]
        self.short = rows_of(shortfalls)
        self.all_short = any(not len(finding.rows) for finding in shortfalls)
        self.quarantine_ids: list[pd.Series] = []
        # Identities are distinct within a delivery, so an empty store needs no lookups.
        self.store_was_empty = step.next_id(tables.points) == 1

    def store_all(self) -> None:
        for points in self.screened.faulty.chunks():
            self._quarantine(points)
        catalogue = self.screened.context.catalogue
        for points in overlapped(partial(_classed, new, catalogue) for new in self._new_records()):
            self._add_versions(points)

    def _new_records(self) -> Iterator[pd.DataFrame]:
        done = 0
        for points in self.screened.points.chunks():
            report("Storing", done, len(self.screened.points))
            done += len(points)
            points = self._without(points, self.faulty)
            repeated = points.index.isin(self.repeated)
            self.receipt.repeated += int(repeated.sum())
            if len(changed := self._changed(points[~repeated] if repeated.any() else points)):
                yield changed

    def _quarantine(self, points: pd.DataFrame) -> None:
        ids = add_frame(self.step, tables.quarantine, points, batch_id=self.receipt.batch)
        self.quarantine_ids.append(pd.Series(ids, index=points.index))
        self.receipt.quarantined += len(points)

    def _without(self, points: pd.DataFrame, faulty_rows: NDArray[np.int64]) -> pd.DataFrame:
        faulty = points.index.isin(faulty_rows)
        if not faulty.any():
            return points
        self._quarantine(points[faulty])
        return points[~faulty]

    def _changed(self, points: pd.DataFrame) -> pd.DataFrame:
        """The points that differ from what is held, with `point_id` and `previous_id`."""
        unknown = constant(pd.NA, "Int64", points.index)
        if self.store_was_empty or points.empty:
            return points.assign(point_id=unknown, previous_id=unknown)
        point_ids = point_ids_of(self.step.connection, points)
        current = current_versions(self.step.connection, point_ids)
        points = points.assign(point_id=point_ids, previous_id=current["version"])
        if current.empty:
            return points
        # Whole records are compared, as two different ones may share a CRC.
        new = points.loc[current.index]
        self.receipt.findings += _other_uuids(new, current)
        same = pc.equal(record_texts(new), record_texts(current)).to_numpy(zero_copy_only=False)
        self.receipt.unchanged += int(same.sum())
        points = points.drop(current.index[same])
        if same.all():
            return points
        findings = check_changes(new[~same], current[~same], self.screened.context)
        self.receipt.findings += findings
        return self._without(points, rows_of(errors_among(findings)))

    def _add_versions(self, points: pd.DataFrame) -> None:
        point_ids = points["point_id"].to_numpy("int64", na_value=0, copy=True)
        if (new := point_ids == 0).any():
            ids = self._add_points(points if new.all() else points[new])
            point_ids[new] = np.arange(ids.start, ids.stop)
        versions = points.assign(
            point_id=point_ids,
            shortfall=points.index.isin(self.short) | self.all_short,
        )
        add_frame(self.step, tables.versions, versions, batch_id=self.receipt.batch)
        self.receipt.accepted += len(points)

    def _add_points(self, points: pd.DataFrame) -> range:
        """A new point keeps the UUID that its sender gave it, unless another point has it."""
        uuids = points["uuid"]
        if (stated := uuids != "").any():
            column = tables.points.c.uuid
            query = select(column).where(
                among(self.step.connection, column, uuids[stated].tolist())
            )
            in_use = [uuid for (uuid,) in fetch_rows(self.step.connection, query)]
            taken = stated & (uuids.isin(in_use) | uuids.duplicated())
            message = (
                "Another point has this record's UUID, so the record got a new one. If it is that "
                "point under a new name, withdraw the old one."
            )
            self.receipt.findings += summary_for(
                points[taken], "uuid-in-use", Severity.WARNING, message, "uuid"
            )
            stated &= ~taken
        fresh = pd.Series(new_uuids(len(points), self.step.now), index=points.index, dtype="str")
        uuids = uuids.where(stated, fresh) if stated.any() else fresh
        return add_frame(self.step, tables.points, points.assign(uuid=uuids))
