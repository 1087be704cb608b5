"""Withdrawing points. A withdrawal is a version like any other: verified, approved and dated."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

import pandas as pd
from sqlalchemy import Connection

from aisdata.exchange.delivery import Account
from aisdata.geodesy.conversion import Converter
from aisdata.model.airac import parse_when
from aisdata.model.clock import brief_text, instant_text
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.finding import findings_for
from aisdata.model.points import RECORD, point_label, point_table
from aisdata.model.pointset import PointSet
from aisdata.model.vocabulary import Role, Severity
from aisdata.store.batches import ASKED_DATE, Entry
from aisdata.store.decisions import Outcome, Standing
from aisdata.store.held import HeldPoints
from aisdata.store.tables.points import points
from aisdata.store.timeline import approved_timeline
from aisdata.store.versions import read_versions
from aisdata.workflow.access import Actor
from aisdata.workflow.batching import store_batch
from aisdata.workflow.choice import chosen_point
from aisdata.workflow.screening import Screened
from aisdata.workflow.settings import Settings
from aisdata.workflow.source_options import Provenance, SourceOptions


@dataclass(frozen=True)
class Withdrawal:
    batch: int
    points: list[str]
    effective_at: str
    warnings: list[str]

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def withdraw(
    actor: Actor,
    names: Sequence[str],
    reason: str,
    effective: str | datetime,
    *,
    originator: str = "",
    reference: str = "",
) -> Withdrawal:
    """Make a batch that withdraws the named points, all or none."""
    with actor.step(Role.OPERATOR, "withdraw", f"point {' '.join(names)}") as step:
        if not names or not reason.strip():
            raise InputError("name the points to withdraw, and say why with --reason")
        connection = step.connection
        effective_at = instant_text(parse_when(effective, step.now))
        point_ids = dict.fromkeys(chosen_point(connection, name).id for name in names)
        found = [_standing_version(connection, each, effective_at) for each in point_ids]
        latest = pd.concat([version for version, _ in found], ignore_index=True)
        warnings = [warning for _, warning in found if warning]
        settings = Settings(connection)
        provenance = Provenance(
            originator.strip() or settings["office"] or actor.name,
            reference=reference.strip(),
            reason=reason.strip(),
        )
        table = point_table(latest[[*RECORD, "resolution_uas"]].assign(withdrawn=True))
        account = Account("withdrawal", len(table), len(table), points=len(table))
        account.facts[ASKED_DATE] = effective_at
        options = SourceOptions()
        asked = f"To be withdrawn from {brief_text(effective_at)}: {provenance.reason}"
        screened = Screened(
            account,
            options,
            settings.context(step.now, provenance, HeldPoints(connection)),
            Converter(options).record(),
            PointSet([table]),
            # As a warning, the date comes before the verifier and the approver.
            record_findings=findings_for(table, "withdrawal", Severity.WARNING, asked),
        )
        receipt = store_batch(step, screened, provenance, Entry.WITHDRAWAL)
        step.details["effective_at"] = effective_at
    labels = [point_label(point) for point in table.to_dict("records")]
    return Withdrawal(receipt.batch, labels, effective_at, warnings)


def asked_date(shown_batch: dict[str, Any]) -> str:
    """The day from which a batch asks to withdraw its points; empty for any other batch."""
    return str(shown_batch["provenance"]["facts"].get(ASKED_DATE, ""))[:10]


def _standing_version(
    connection: Connection, point_id: int, effective_at: str
) -> tuple[pd.DataFrame, str]:
    """A point's latest approved version as a table of one row, and a warning if there is cause.

    A later one that nobody has checked must not become approved by being withdrawn.
    """
    table = read_versions(connection, points.c.id == point_id)
    standing = Standing(connection, table["batch_id"].unique().tolist())
    label, timeline = point_label(table.iloc[0]), approved_timeline(table, standing)
    latest = table[~standing.has(Outcome.REJECTED, table.index)].tail(1)
    if timeline.empty:
        remedy = "".join(f"; reject it in batch {batch}" for batch in latest["batch_id"])
        raise RefusedError(f"{label} is not approved, so there is nothing to withdraw{remedy}")
    approved = table.loc[[timeline.index.max()]]
    for version in (latest, approved):
        if version["withdrawn"].all():
            raise RefusedError(
                f"batch {version['batch_id'].item()} withdraws {label} already. To change a date "
                "that has not come, reject that batch and withdraw the point again"
            )
    if (last_date := timeline["effective_at"].max()) <= effective_at:
        return approved, ""
    return approved, (
        f"A version of {label} is approved from {brief_text(last_date)}, and would bring the point "
        "back. Reject that version, or withdraw from that date, if this is not meant."
    )
