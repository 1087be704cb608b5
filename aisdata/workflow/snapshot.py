"""The data in force on a date, proved intact. Nothing leaves the store for a user but by this."""

from dataclasses import dataclass
from datetime import datetime

import pandas as pd
from sqlalchemy import Connection

from aisdata.exchange.edition import PUBLISHED, Edition
from aisdata.model.clock import instant_text
from aisdata.model.points import RECORD, per_value
from aisdata.model.pointset import PointSet
from aisdata.store.chain import Head
from aisdata.store.decisions import Outcome, Standing
from aisdata.store.integrity import damage_first, inspect_store
from aisdata.store.tables.points import document_parts, findings, quarantine
from aisdata.store.timeline import approved_timeline, in_force
from aisdata.store.versions import all_version_ids, version_columns
from aisdata.workflow.calculation.lineage import refuse_stale
from aisdata.workflow.selection import Selection
from aisdata.workflow.settings import Settings

# Large, and without a say in what is published. `audit verify` checks them.
_NOT_DECIDING = (document_parts, findings, quarantine)


@dataclass(frozen=True)
class Snapshot:
    points: PointSet
    """Labelled by version id, with `uuid` and the columns of `RECORD` and `PUBLISHED`."""
    edition: Edition
    head: Head
    """The chain as it was verified."""
    upcoming: int
    """How many approved versions in the store take effect after the date."""


def take_snapshot(
    connection: Connection,
    effective_at: datetime,
    selection: Selection,
    until_event_id: int | None = None,
) -> Snapshot:
    """The selected points in force, as the store stood after an event or stands now.

    The whole store is verified on the way. An edit can move a row out of a selection as easily as
    into it, so no smaller check could tell which data is affected.
    """
    selection = selection.checked()
    with damage_first(connection):
        standing = Standing(connection, until_event_id=until_event_id)
        links = version_columns(connection, all_version_ids(connection), "point_id")
        timeline = approved_timeline(links, standing)
        current = in_force(timeline, effective_at)
        upcoming = int((timeline["effective_at"] > instant_text(effective_at)).sum())
    del links, timeline
    points, limitations = PointSet(), set()

    def keep(chunk: pd.DataFrame) -> None:
        dated = current.loc[chunk.index[0] : chunk.index[-1]]
        if len(dated) < len(chunk):
            chunk = chunk.loc[dated.index]
        chunk = chunk.assign(
            **dated[["effective_at", "sequence", "correction"]],
            version=chunk.index,
            limitation=per_value(dated["approval_id"], lambda n: standing.decisions[n].limitation),
        )
        chunk = selection.of(chunk[~chunk["withdrawn"]] if chunk["withdrawn"].any() else chunk)
        points.append(chunk[[*RECORD, "uuid", *PUBLISHED]].astype(PUBLISHED))
        limitations.update(chunk["limitation"].unique())

    inspection = inspect_store(connection, _NOT_DECIDING, keep)
    inspection.require_ok()
    refuse_stale(connection, effective_at, selection, until_event_id)
    settings = Settings(connection, until_event_id)
    decided = [d.recorded_at for d in standing.decisions.values() if d.outcome != Outcome.VERIFIED]
    edition = Edition(
        effective_at,
        datetime.fromisoformat(decided[-1]) if decided else effective_at,
        settings["office"],
        settings.catalogue,
        tuple(sorted(limitations - {""})),
    )
    return Snapshot(points, edition, inspection.head, upcoming)
