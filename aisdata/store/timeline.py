"""The two clocks: which version is in force on a date, as the store stood at a time."""

from datetime import datetime

import numpy as np
import pandas as pd
from sqlalchemy import Connection, func, select

from aisdata.model.clock import instant_text
from aisdata.model.points import per_value
from aisdata.store.chain import chain_head
from aisdata.store.decisions import Outcome, Standing
from aisdata.store.tables.chain import audit_events


def last_event_by(connection: Connection, recorded_at: datetime) -> int:
    """The id of the last event before any that was recorded after this time."""
    later = audit_events.c.recorded_at > instant_text(recorded_at)
    first_later = connection.scalar(select(func.min(audit_events.c.id)).where(later))
    return int(first_later) - 1 if first_later else chain_head(connection).event_id


def approved_timeline(links: pd.DataFrame, standing: Standing) -> pd.DataFrame:
    """The verified and approved versions among `links`, in the order that they take effect.

    `links` is indexed by version id and has `point_id`. Of two versions of a point with one
    effective date, the later is a correction of the earlier. Adds `approval_id`, `effective_at`,
    and the `sequence` of the date and the `correction` within it.
    """
    approval_ids = standing.decision_ids(Outcome.APPROVED, links.index)
    live = (
        (approval_ids > 0)
        & standing.has(Outcome.VERIFIED, links.index)
        & ~standing.has(Outcome.REJECTED, links.index)
    )
    timeline = links.loc[live, ["point_id"]].assign(approval_id=approval_ids[live])
    timeline["effective_at"] = per_value(
        timeline["approval_id"], lambda approval_id: standing.decisions[approval_id].effective_at
    )
    date_rank, _ = pd.factorize(timeline["effective_at"], sort=True)
    point_ids = timeline["point_id"].to_numpy("int64")
    order = np.lexsort((timeline.index, date_rank, point_ids))
    new_point = np.diff(point_ids[order], prepend=-1) != 0
    new_date = new_point | (np.diff(date_rank[order], prepend=-1) != 0)
    place, dates = np.arange(len(order)), np.cumsum(new_date)
    return timeline.iloc[order].assign(
        sequence=dates - np.maximum.accumulate(np.where(new_point, dates, 0)) + 1,
        correction=place - np.maximum.accumulate(np.where(new_date, place, 0)),
    )


def in_force(timeline: pd.DataFrame, effective_at: datetime) -> pd.DataFrame:
    """Each point's row of the timeline on a date, by version id. It may be a withdrawal."""
    begun = timeline[timeline["effective_at"] <= instant_text(effective_at)]
    return begun[np.diff(begun["point_id"].to_numpy("int64"), append=-1) != 0].sort_index()
