"""Calculated points through the one path of screening and storing, with their recipes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from aisdata.exchange.delivery import Account, Chunk
from aisdata.model.attributes import attributes_of, attributes_text
from aisdata.model.errors import RefusedError
from aisdata.model.finding import Finding, errors_among
from aisdata.model.points import RECORD, WGS84_CRS, point_table
from aisdata.store.batches import Entry
from aisdata.store.chain import Step
from aisdata.store.held import HeldPoints
from aisdata.store.recipes import Recipe, Source, add_recipe
from aisdata.store.tables.points import versions
from aisdata.store.versions import current_versions, point_ids_of, version_links
from aisdata.workflow.batching import store_batch
from aisdata.workflow.calculation.solving import Solution
from aisdata.workflow.comparison import differing_rows, record_view
from aisdata.workflow.screening import Intake, Screened, screen
from aisdata.workflow.settings import Settings
from aisdata.workflow.source_options import Provenance, SourceOptions

RECALCULATED = "recalculated"
"""The attribute that tells a version from a forerunner with the same values."""

UNSTORED = 0
"""The version id of a parent that is calculated in the same batch."""


@dataclass(frozen=True)
class Draft:
    """A calculated point, not yet stored."""

    record: dict[str, Any]
    solution: Solution

    @classmethod
    def of(cls, solution: Solution, rest: Mapping[str, Any]) -> "Draft":
        """`rest` has the identity, and whatever else the construction does not give."""
        record = {name: rest.get(name) for name in RECORD} | solution.values
        attributes = attributes_of(record["attributes"] or "") | {RECALCULATED: ""}
        record |= {"attributes": attributes_text(attributes), "withdrawn": False}
        return cls(record, solution)

    def recipe(self, stored: Mapping[int, int] | None = None) -> Recipe:
        """`stored` has the batch's own versions, by point."""
        sources = [
            Source(role, each.version["version"] or (stored or {})[each.key], (*sorted(each.used),))
            for role, each in self.solution.parents.items()
        ]
        return Recipe(self.solution.construction, dict(self.solution.inputs), tuple(sources))


@dataclass(frozen=True)
class Calculation:
    """What was calculated. `batch` is None for a dry run, and where there was nothing to do."""

    batch: int | None
    points: list[dict[str, Any]]
    assumptions: list[str]
    findings: list[Finding]

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"findings": [finding.as_json() for finding in self.findings]}


def stated(provenance: Provenance, connection: Connection, now: datetime) -> Provenance:
    """The office itself originates a calculation, unless another is named."""
    originator = provenance.originator.strip() or Settings(connection)["office"]
    return replace(provenance, originator=originator).checked(now.date())


def try_drafts(
    connection: Connection, drafts: Sequence[Draft], provenance: Provenance, now: datetime
) -> Calculation:
    screened = _screened(connection, drafts, provenance, now)
    return _calculation(None, drafts, screened, screened.findings)


def store_drafts(step: Step, drafts: Sequence[Draft], provenance: Provenance) -> Calculation:
    """All or none: a wrong result is mended by calculating again, not in quarantine."""
    screened = _screened(step.connection, drafts, provenance, step.now)
    receipt = store_batch(step, screened, provenance, Entry.CALCULATED)
    _refuse_errors(receipt.findings)
    links = version_links(step.connection, versions.c.id >= step.next_id(versions) - len(drafts))
    stored = dict(zip(links["point_id"].tolist(), links.index.tolist(), strict=True))
    for version_id, draft in zip(stored.values(), drafts, strict=True):
        add_recipe(step, version_id, draft.recipe(stored))
    return _calculation(receipt.batch, drafts, screened, receipt.findings)


def _screened(
    connection: Connection, drafts: Sequence[Draft], provenance: Provenance, now: datetime
) -> Screened:
    account = Account("calculated", records=len(drafts), point_records=len(drafts))
    rows = [
        draft.record | {"source_text": draft.solution.text, "resolution_uas": 1, "line": line}
        for line, draft in enumerate(drafts, 1)
    ]
    for draft in drafts:
        for assumption in draft.solution.assumptions:
            account.assume(assumption)
    # Objects, so that a column with gaps does not pass through floats.
    table = point_table(pd.DataFrame(rows, dtype=object).set_axis(account.labels(len(rows))))
    context = Settings(connection).context(now, provenance, HeldPoints(connection))
    chunk = Chunk(_told_apart(connection, table))
    screened = screen(Intake(account, [chunk], SourceOptions(crs=WGS84_CRS)), context)
    _refuse_errors(screened.findings)
    return screened


def _told_apart(connection: Connection, table: pd.DataFrame) -> pd.DataFrame:
    """A result equal to the latest version would add none, and its recipe would have no place."""
    current = current_versions(connection, point_ids_of(connection, table))
    same = current[~differing_rows(current, table.loc[current.index])]
    for row, version_id, text in same[["version", "attributes"]].itertuples():
        mark = {RECALCULATED: f"equal to version {version_id}"}
        table.loc[row, "attributes"] = attributes_text(attributes_of(text) | mark)
    return table


def _refuse_errors(findings: Sequence[Finding]) -> None:
    if errors := errors_among(findings):
        said = " ".join(f"{each.ident} [{each.rule}]: {each.message}" for each in errors[:3])
        raise RefusedError(f"the result fails validation, so nothing was stored. {said}")


def _calculation(
    batch: int | None, drafts: Sequence[Draft], screened: Screened, findings: list[Finding]
) -> Calculation:
    points = []
    for draft, point in zip(drafts, screened.points.select().to_dict("records"), strict=True):
        angle_deg = draft.solution.crossing_deg
        how = {"recipe": draft.solution.text, "crossing_deg": angle_deg and round(angle_deg, 2)}
        points.append(record_view(point) | how)
    return Calculation(batch, points, screened.account.assumptions, findings)
