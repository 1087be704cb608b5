"""Recomputing stale points into a new batch, each after its parents."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from graphlib import CycleError, TopologicalSorter
from typing import Any

from sqlalchemy import Connection

from aisdata.model.airac import parse_when
from aisdata.model.clock import instant_text
from aisdata.model.errors import RefusedError
from aisdata.model.points import point_label
from aisdata.model.vocabulary import Role
from aisdata.store.decisions import Outcome
from aisdata.workflow.access import Actor
from aisdata.workflow.calculation.givens import Version
from aisdata.workflow.calculation.lineage import Lineage, State
from aisdata.workflow.calculation.solving import solve
from aisdata.workflow.calculation.storing import (
    UNSTORED,
    Calculation,
    Draft,
    stated,
    store_drafts,
    try_drafts,
)
from aisdata.workflow.choice import chosen_point
from aisdata.workflow.source_options import Provenance

_REASON = "Recomputed, as a parent changed"


@dataclass(frozen=True)
class Recomputation:
    calculation: Calculation
    effective_at: str
    """The date to approve it from; empty where the parents' change has no date yet."""
    left: list[dict[str, str]]
    """Stale points that were not recomputed, each with `point` and `reason`."""

    def as_json(self) -> dict[str, Any]:
        return self.calculation.as_json() | {"effective_at": self.effective_at, "left": self.left}


@dataclass
class _Plan:
    effective_at: str = ""
    drafts: list[Draft] = field(default_factory=list)
    left: dict[str, str] = field(default_factory=dict)

    def done(self, calculation: Calculation | None) -> Recomputation:
        left = [{"point": label, "reason": reason} for label, reason in self.left.items()]
        return Recomputation(calculation or Calculation(None, [], [], []), self.effective_at, left)


def recompute(
    actor: Actor,
    names: Sequence[str] = (),
    effective: str | datetime | None = None,
    *,
    reason: str = "",
    dry_run: bool = False,
) -> Recomputation:
    """Recompute the named points, or all, that are stale on a date, from the parents in force then.

    With no date, the first from now on which there is something to recompute; failing that, from
    the verified versions that await approval.
    """
    provenance = Provenance(reason=reason.strip() or _REASON)
    if dry_run:
        with actor.reading(Role.OPERATOR) as connection:
            if not (plan := _plan(connection, names, effective, actor.now)).drafts:
                return plan.done(None)
            provenance = stated(provenance, connection, actor.now)
            return plan.done(try_drafts(connection, plan.drafts, provenance, actor.now))
    with actor.step(Role.OPERATOR, "recompute", "stale points") as step:
        if not (plan := _plan(step.connection, names, effective, step.now)).drafts:
            step.cancel()
            return plan.done(None)
        step.details["effective_at"] = plan.effective_at
        provenance = stated(provenance, step.connection, step.now)
        return plan.done(store_drafts(step, plan.drafts, provenance))


def _plan(
    connection: Connection, names: Sequence[str], effective: str | datetime | None, now: datetime
) -> _Plan:
    lineage = Lineage(connection)
    wanted = {chosen_point(connection, name).id for name in names}
    if effective:
        effective_at = parse_when(effective, now)
        return _Planner(lineage, lineage.on(effective_at), wanted).plan(instant_text(effective_at))
    left: dict[str, str] = {}
    for date, state in lineage.outlook(now):
        plan = _Planner(lineage, state, wanted).plan(date)
        if plan.drafts:
            return plan
        left = plan.left | left
    return _Plan(left=left)


class _Planner:
    """Goes through the stale points of one state, which it mends on the way."""

    def __init__(self, lineage: Lineage, state: State, wanted: Collection[int]) -> None:
        self.lineage, self.state, self.wanted = lineage, state, wanted
        self.undecided = lineage.undecided()
        self.unusable: set[int] = set()
        self.result = _Plan()

    def plan(self, effective_at: str) -> _Plan:
        for point_id in self._parents_first():
            version = self.state[point_id]
            try:
                self._mend(version)
            except RefusedError as refusal:
                self.unusable.add(point_id)
                self._leave(version, str(refusal))
        return replace(self.result, effective_at=effective_at)

    def _parents_first(self) -> list[int]:
        stale = self.lineage.stale(self.state)
        parents = {
            point_id: [then["point_id"] for _, then in self.lineage.sources(self.state[point_id])]
            for point_id in stale
        }
        try:
            return [each for each in TopologicalSorter(parents).static_order() if each in stale]
        except CycleError as error:
            circle = ", ".join(point_label(self.state[each]) for each in error.args[1][1:])
            raise RefusedError(
                f"{circle} are calculated from each other; calculate one from other points"
            ) from None

    def _mend(self, version: Version) -> None:
        point_id, sources = version["point_id"], self.lineage.sources(version)
        waiting = self.undecided.get(point_id, version)
        if waiting is not version and not self.lineage.cause(waiting, self.state):
            self._await(waiting)
            return
        cause = self.lineage.cause(version, self.state)
        if cause and cause.remedy:
            raise RefusedError(f"{cause.reason}; {cause.remedy}")
        for _, parent in sources:
            now = self.state[parent["point_id"]]
            if parent["point_id"] in self.unusable or (cause and now["status"] == "unverified"):
                raise RefusedError(f"its parent {point_label(parent)} must be settled first")
        if not cause:
            return
        if self.wanted and point_id not in self.wanted:
            self.unusable.add(point_id)
            return
        recipe = self.lineage.recipes[version["version"]]
        parents = {source.role: self.state[then["point_id"]] for source, then in sources}
        draft = Draft.of(solve(recipe.construction, recipe.inputs, parents), version)
        self.result.drafts.append(draft)
        self.state[point_id] = version | draft.record | {"version": UNSTORED}

    def _await(self, waiting: Version) -> None:
        """A version is on its way that a new one would only overtake."""
        self.state[waiting["point_id"]] = waiting
        todo = "approve" if waiting["status"] == Outcome.VERIFIED else "verify and approve"
        self._leave(waiting, f"batch {waiting['batch_id']} has a new version of it; {todo} that")

    def _leave(self, version: Version, reason: str) -> None:
        if not self.wanted or version["point_id"] in self.wanted:
            self.result.left[point_label(version)] = reason
