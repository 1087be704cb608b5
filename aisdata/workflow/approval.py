"""Approving a batch for a date, and rejecting or abandoning one."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

import pandas as pd
from sqlalchemy import Connection, select

from aisdata.model.airac import parse_when
from aisdata.model.clock import brief_text, instant_text
from aisdata.model.errors import DeniedError, InputError, RefusedError
from aisdata.model.points import point_label
from aisdata.model.vocabulary import Role
from aisdata.store.batches import ASKED_DATE, Batch, batch_subject, read_batch
from aisdata.store.decisions import Outcome, Standing, add_decision
from aisdata.store.publications import read_publications
from aisdata.store.surveys import read_surveys
from aisdata.store.tables.points import versions
from aisdata.store.timeline import approved_timeline
from aisdata.store.versions import version_columns, version_links, versions_by_id
from aisdata.workflow.access import Actor
from aisdata.workflow.calculation.lineage import stale_warnings
from aisdata.workflow.choice import chosen_versions
from aisdata.workflow.settings import Settings

_MOST_NAMED = 3


@dataclass
class Approval:
    batch: int
    approved: int
    left_out: int
    effective_at: str
    limitation: str
    warnings: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def approve(
    actor: Actor,
    batch_id: int,
    effective: str | date,
    *,
    limitation: str = "",
    leave_out: Iterable[str] = (),
    verified_only: bool = False,
    seen_decisions: int | None = None,
) -> Approval:
    """Release a batch's verified versions from a date. Those left out can be approved later.

    `seen_decisions` is how many decisions the batch had when the approver reviewed it.
    """
    with actor.step(Role.APPROVER, "approve", batch_subject(batch_id)) as step:
        connection = step.connection
        effective_at = parse_when(effective, step.now)
        batch = read_batch(connection, batch_id)
        if actor.name in batch.entered_by:
            raise RefusedError(
                f"{actor.name} entered batch {batch_id}, so another person must approve it"
            )
        if seen_decisions is not None and seen_decisions != len(batch.decisions):
            raise RefusedError(f"batch {batch_id} has changed since you saw it; review it again")
        table = version_columns(connection, batch.version_ids, "point_id", "shortfall")
        table["status"] = Standing(connection, [batch_id]).statuses(table.index)
        undecided = table[table["status"].isin(["unverified", Outcome.VERIFIED.value])]
        chosen = undecided.drop(chosen_versions(connection, batch, leave_out), errors="ignore")
        chosen = _ready(connection, batch, chosen, verified_only)
        short = chosen.index[chosen["shortfall"] == 1]
        if len(short) and not limitation.strip():
            raise RefusedError(
                f"{_naming(connection, short)} in batch {batch_id}: the accuracy is unknown or "
                "short of the requirement. Say what users must know with --limitation, which "
                "travels with every export"
            )
        others = _approved_elsewhere(connection, batch, chosen)
        _refuse_stale(connection, others)
        result = Approval(
            batch_id,
            len(chosen),
            len(undecided) - len(chosen),
            instant_text(effective_at),
            limitation.strip(),
            _date_warnings(connection, others, effective_at, step.now),
        )
        asked = batch.provenance["facts"].get(ASKED_DATE, result.effective_at)
        if asked[:10] != result.effective_at[:10]:
            result.warnings.append(f"The withdrawal was asked for from {brief_text(asked)}.")
        result.warnings += [
            f"Survey report {survey.id} ({survey.reference}), which covers this batch, was "
            "assessed as not conforming."
            for survey in read_surveys(connection)
            if survey.failed and batch_id in survey.batch_ids
        ]
        stated = {"effective_at": result.effective_at, "limitation": result.limitation}
        add_decision(step, batch_id, Outcome.APPROVED, chosen.index, **stated)
        result.warnings += stale_warnings(connection, max(effective_at, step.now))
        step.details = result.as_json()
        return result


def _ready(
    connection: Connection, batch: Batch, chosen: pd.DataFrame, verified_only: bool
) -> pd.DataFrame:
    verified = chosen["status"] == Outcome.VERIFIED.value
    if not verified.all() and not (verified_only and verified.any()):
        rest = ", or approve the rest with --verified-only" if verified.any() else ""
        raise RefusedError(
            f"{_naming(connection, chosen.index[~verified])} in batch {batch.id}: not yet "
            f"verified. Run `aisdata verify {batch.id}`{rest}"
        )
    if chosen.empty:
        raise RefusedError(
            f"batch {batch.id} has nothing left to approve; `aisdata batch show {batch.id}` says "
            "where it stands"
        )
    return chosen[verified]


def _approved_elsewhere(connection: Connection, batch: Batch, chosen: pd.DataFrame) -> pd.DataFrame:
    """Other batches' approved versions of the chosen points, with ours as `chosen_id`."""
    own = versions.alias("own")
    ids = batch.version_ids
    own_points = select(own.c.point_id).where(own.c.id.between(ids.start, ids.stop - 1))
    outside = ~versions.c.id.between(ids.start, ids.stop - 1)
    links = version_links(connection, outside, versions.c.point_id.in_(own_points))
    others = approved_timeline(links, Standing(connection, links["batch_id"].unique().tolist()))
    chosen_ids = pd.Series(chosen.index, index=chosen["point_id"].to_numpy("int64"))
    others = others[others["point_id"].isin(chosen_ids.index)]
    return others.assign(chosen_id=chosen_ids.loc[others["point_id"].to_numpy("int64")].to_numpy())


def _refuse_stale(connection: Connection, others: pd.DataFrame) -> None:
    stale = pd.Index(others.loc[others.index > others["chosen_id"], "chosen_id"].unique())
    if len(stale):
        raise RefusedError(
            f"{_naming(connection, stale)}: out of date, as a later version has been approved "
            "since. Reject the older, or approve the rest with --leave-out"
        )


def _date_warnings(
    connection: Connection, others: pd.DataFrame, effective_at: datetime, now: datetime
) -> list[str]:
    warnings = []
    running = [each for each in read_publications(connection).values() if not each.stopped]
    lead_days = max([Settings(connection).lead_days, *(each.lead_days for each in running)])
    if effective_at.date() < now.date():
        warnings.append(f"The effective date {brief_text(effective_at)} is in the past.")
    elif effective_at < now + timedelta(lead_days):
        warnings.append(
            f"The effective date {effective_at.date()} is inside the lead time "
            f"of {lead_days} days. A cycle that has gone out will need a correction."
        )
    later = others[others["effective_at"] > instant_text(effective_at)]
    if not later.empty:
        warnings.append(
            f"{_naming(connection, pd.Index(later['chosen_id'].unique()))}: an older version is "
            f"approved from {brief_text(later['effective_at'].min())}, which replaces this one "
            "from that date. Correct or reject it if that is not meant."
        )
    return warnings


def reject(actor: Actor, batch_id: int, reason: str, points: Iterable[str] = ()) -> dict[str, Any]:
    """Reject the named points of a batch, or all that have not taken effect.

    An operator may take back their own batch, and a verifier any, until it is approved.
    Abandoning an approved future change needs an approver.
    """
    roles = actor.require(Role.READER).roles
    role = next((each for each in (Role.APPROVER, Role.OPERATOR) if each in roles), Role.VERIFIER)
    with actor.step(role, "reject", batch_subject(batch_id)) as step:
        if not reason.strip():
            raise InputError("say why, with --reason")
        batch = read_batch(step.connection, batch_id)
        if not {Role.APPROVER, Role.VERIFIER} & set(roles) and actor.name not in batch.entered_by:
            raise DeniedError("only a verifier, an approver or its author can reject a batch")
        named = chosen_versions(step.connection, batch, points)
        ids = pd.Index(named or batch.version_ids).unique()
        standing = Standing(step.connection, [batch_id])
        ids = ids[~standing.has(Outcome.REJECTED, ids)]
        begun = [
            decision.id
            for decision in batch.decisions
            if decision.outcome == Outcome.APPROVED
            and decision.effective_at <= instant_text(step.now)
        ]
        in_force = pd.Index(standing.decision_ids(Outcome.APPROVED, ids)).isin(begun)
        if in_force.any() and (named or in_force.all()):
            raise RefusedError(
                f"{_naming(step.connection, ids[in_force])}: in force already. Correct it with a "
                "new version, or withdraw the point"
            )
        ids = ids[~in_force]
        if ids.empty:
            raise RefusedError(f"batch {batch_id} has nothing left to reject")
        abandoned = int(standing.has(Outcome.APPROVED, ids).sum())
        if abandoned and role is not Role.APPROVER:
            raise DeniedError(f"batch {batch_id} is approved, so only an approver can abandon it")
        add_decision(step, batch_id, Outcome.REJECTED, ids, reference=reason)
        step.reason = reason
        step.details = {"batch": batch_id, "rejected": len(ids), "abandoned": abandoned}
        return step.details


def _naming(connection: Connection, version_ids: pd.Index) -> str:
    """`5 points (threshold 09L at EDDF, …)`."""
    first = versions_by_id(connection, version_ids[:_MOST_NAMED]).to_dict("records")
    labels = [point_label(point) for point in first] + ["…"] * (len(version_ids) > _MOST_NAMED)
    return labels[0] if len(labels) == 1 else f"{len(version_ids):,} points ({', '.join(labels)})"
