"""What people decided about versions: verified, approved, rejected. Each at most once."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sqlalchemy import Connection, select

from aisdata.model.errors import DamageError
from aisdata.store.chain import Step
from aisdata.store.engine import among, fetch_rows
from aisdata.store.tables.chain import audit_events
from aisdata.store.tables.points import decision_spans, decisions


class Outcome(StrEnum):
    VERIFIED = "verified"
    APPROVED = "approved"
    REJECTED = "rejected"
    """Also an approved version that was abandoned before it took effect."""


@dataclass(frozen=True)
class Decision:
    id: int
    event_id: int
    batch_id: int
    outcome: str
    versions: int
    method: str
    reference: str
    """The evidence of a verification, or the reason for a rejection."""
    document_id: int | None
    effective_at: str
    limitation: str
    actor: str
    recorded_at: str


def add_decision(
    step: Step, batch_id: int, outcome: Outcome, version_ids: ArrayLike, **values: Any
) -> int:
    """Record a decision on one or more versions of a batch."""
    ids = np.unique(np.asarray(version_ids, dtype=np.int64))
    decision_id = step.add(
        decisions, batch_id=batch_id, outcome=outcome, versions=len(ids), **values
    )
    gap = np.diff(ids) > 1
    firsts, lasts = ids[np.r_[True, gap]].tolist(), ids[np.r_[gap, True]].tolist()
    spans = enumerate(zip(firsts, lasts, strict=True), step.next_id(decision_spans))
    step.add_rows(decision_spans, [(span_id, decision_id, *span) for span_id, span in spans])
    return decision_id


def read_decisions(
    connection: Connection, batch_ids: Collection[int] | None = None
) -> list[Decision]:
    """The decisions on these batches, or on all, oldest first."""
    query = select(decisions, audit_events.c.actor, audit_events.c.recorded_at).outerjoin(
        audit_events
    )
    if batch_ids is not None:
        query = query.where(among(connection, decisions.c.batch_id, batch_ids))
    return [Decision(*row) for row in fetch_rows(connection, query.order_by(decisions.c.id))]


class Standing:
    """Which decisions apply to which versions, as of an audit event or of now."""

    def __init__(
        self,
        connection: Connection,
        batch_ids: Collection[int] | None = None,
        until_event_id: int | None = None,
    ) -> None:
        self.decisions = {
            decision.id: decision
            for decision in read_decisions(connection, batch_ids)
            if until_event_id is None or decision.event_id <= until_event_id
        }
        spans = decision_spans.c
        rows = fetch_rows(
            connection,
            select(spans.first_version_id, spans.last_version_id, spans.decision_id)
            .where(among(connection, spans.decision_id, self.decisions))
            .order_by(spans.first_version_id),
        )
        try:
            # The row in front spares the search a case: every id has a span before it.
            self._spans = {
                outcome: np.array(
                    [(0, 0, 0), *(r for r in rows if self.decisions[r[2]].outcome == outcome)],
                    dtype=np.int64,
                ).T.copy()
                for outcome in Outcome
            }
        except ValueError:
            raise DamageError("decision_spans is damaged; run `aisdata audit verify`") from None

    def decision_ids(self, outcome: Outcome, version_ids: ArrayLike) -> NDArray[np.int64]:
        """For each version the decision with this outcome, or 0."""
        firsts, lasts, decision_ids = self._spans[outcome]
        ids = np.asarray(version_ids, dtype=np.int64)
        span = np.searchsorted(firsts, ids, side="right") - 1
        return np.where(ids <= lasts[span], decision_ids[span], 0)

    def has(self, outcome: Outcome, version_ids: ArrayLike) -> NDArray[np.bool_]:
        return self.decision_ids(outcome, version_ids) > 0

    def decision(self, outcome: Outcome, version_id: int) -> Decision | None:
        return self.decisions.get(int(self.decision_ids(outcome, version_id)))

    def statuses(self, version_ids: ArrayLike) -> NDArray[np.str_]:
        """The furthest that each version has come: its last outcome, or `unverified`."""
        outcomes = list(reversed(Outcome))
        return np.select(
            [self.has(outcome, version_ids) for outcome in outcomes],
            [outcome.value for outcome in outcomes],
            "unverified",
        )
