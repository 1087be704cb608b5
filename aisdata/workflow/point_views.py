"""What people see of points. Nothing here writes."""

from dataclasses import asdict, replace
from datetime import datetime
from typing import Any

import pandas as pd
from sqlalchemy import Connection, Select, and_, select

from aisdata.store.batches import read_batch, read_batches, read_findings
from aisdata.store.decisions import Outcome, Standing
from aisdata.store.engine import Row, among, fetch_rows
from aisdata.store.tables.points import AT_AERODROME, batches, findings, points, versions
from aisdata.store.timeline import approved_timeline, in_force
from aisdata.store.versions import read_versions
from aisdata.workflow.access import Actor
from aisdata.workflow.batch_views import batch_summary
from aisdata.workflow.choice import chosen_point, named
from aisdata.workflow.comparison import differences, record_view
from aisdata.workflow.narrowing import narrowing
from aisdata.workflow.selection import Selection

_RECEIPT = ("line", "source_text", "operation", "integrity", "manual_class", "shortfall", "crc32q")
_ORDER = (points.c.ident, points.c.kind, points.c.aerodrome, points.c.region)
_FEW = 2000


def version_views(
    connection: Connection, table: pd.DataFrame, now: datetime
) -> list[dict[str, Any]]:
    """Versions for people and for JSON. `table` has every version of its points."""
    standing = Standing(connection, table["batch_id"].unique().tolist())
    current = in_force(approved_timeline(table, standing), now).index
    views = []
    for version_id, point, status in zip(
        table.index.tolist(), table.to_dict("records"), standing.statuses(table.index), strict=True
    ):
        approval = standing.decision(Outcome.APPROVED, version_id)
        views.append(
            record_view(point)
            | {name: point[name] for name in ("uuid", *_RECEIPT)}
            | {
                "version": version_id,
                "batch": point["batch_id"],
                "status": str(status),
                "in_force": version_id in current,
                "effective_at": approval.effective_at if approval else "",
                "limitation": approval.limitation if approval else "",
            }
        )
    return views


def list_points(
    actor: Actor,
    search: str = "",
    selection: Selection | None = None,
    *,
    batch_id: int | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[dict[str, Any]]:
    """Each point's latest version that was not rejected, or its version in a batch.

    `search` is the start of an identifier, an aerodrome, or a point's full name.
    """
    with actor.reading() as connection:
        selection, search = (selection or Selection()).checked(), search.strip()
        query = select(*_ORDER, points.c.id)
        order = points.c.id
        if batch_id is not None:
            ids, order = read_batch(connection, batch_id).version_ids, versions.c.id
            query = query.join(versions, versions.c.point_id == points.c.id)
            query = query.where(versions.c.id.between(ids.start, ids.stop - 1))
        if search:
            most = None if limit is None else offset + limit
            rows = _found(connection, query, search, selection, most)[offset:most]
        else:
            query = query.where(*narrowing(selection)).order_by(order)
            rows = fetch_rows(connection, query.limit(limit).offset(offset))
        point_ids = [row[-1] for row in rows]
        table = read_versions(connection, among(connection, points.c.id, point_ids))
        shown: dict[int, dict[str, Any]] = {}
        views = version_views(connection, table, actor.now)
        for point_id, view in zip(table["point_id"].tolist(), views, strict=True):
            if batch_id is not None:
                if view["batch"] == batch_id:
                    shown[point_id] = view
            elif view["status"] != Outcome.REJECTED or point_id not in shown:
                shown[point_id] = view
        return [shown[point_id] for point_id in point_ids if point_id in shown]


def _found(
    connection: Connection, query: Select[Any], search: str, selection: Selection, most: int | None
) -> list[Row]:
    """One short walk along an index for each way to match. An OR would sort every match."""
    if not search.isprintable():
        return []
    kinds = selection.kinds
    if kinds:
        beyond_few = select(points.c.id).where(points.c.kind.in_(kinds)).offset(_FEW).limit(1)
        if connection.scalar(beyond_few):  # Then keep the database off the index of kinds.
            query = query.where(points.c.kind.concat("").in_(kinds))
            selection = replace(selection, kinds=())
    ways = [
        and_(points.c.ident >= start, points.c.ident < start + "\U0010ffff")
        for start in {search, search.upper()}
    ]
    ways.append(and_(points.c.aerodrome == search.upper(), AT_AERODROME))
    query = query.where(*narrowing(selection))
    queries = [query.where(way).order_by(*_ORDER).limit(most) for way in ways]
    queries.append(query.where(named(search)))
    return sorted({row for each in queries for row in fetch_rows(connection, each)})


def point_history(
    actor: Actor, name: str, selection: Selection | None = None
) -> list[dict[str, Any]]:
    """Every version of a point, oldest first, each with its whole story."""
    with actor.reading() as connection:
        conditions = narrowing((selection or Selection()).checked())
        point = chosen_point(connection, name, *conditions)
        table = read_versions(connection, points.c.id == point.id)
        batch_ids = table["batch_id"].unique().tolist()
        by_id = {
            b.id: b for b in read_batches(connection, among(connection, batches.c.id, batch_ids))
        }
        standing = Standing(connection, batch_ids)
        views = version_views(connection, table, actor.now)
        for view, previous_id in zip(views, table["previous_id"].tolist(), strict=True):
            batch, own = by_id[view["batch"]], table.loc[[view["version"]]]
            decided = (standing.decision(outcome, view["version"]) for outcome in Outcome)
            about = (findings.c.line == view["line"], findings.c.ident == view["ident"])
            previous = own if pd.isna(previous_id) else table.loc[[previous_id]]
            view |= {
                "source": batch_summary(connection, batch),
                "conversion": batch.provenance["conversion"],
                "assumptions": batch.provenance["assumptions"],
                "changes": [asdict(d) for d in differences(previous.set_axis(own.index), own)],
                "findings": [f.as_json() for f in read_findings(connection, batch.id, *about)],
                "decisions": [asdict(decision) for decision in decided if decision],
            }
        return views


def show_point(actor: Actor, name: str, selection: Selection | None = None) -> dict[str, Any]:
    """A point's latest version that was not rejected, with its story."""
    history = point_history(actor, name, selection)
    live = [view for view in history if view["status"] != Outcome.REJECTED]
    return (live or history)[-1] | {"versions": len(history)}
