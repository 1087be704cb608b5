"""What a batch changes: which points moved, and how far. Nothing here writes."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any

import pandas as pd
from sqlalchemy import Connection, select

from aisdata.geodesy.geodesic import inverse
from aisdata.model.points import IDENTITY, POSITION, degrees
from aisdata.store.batches import read_batch
from aisdata.store.database import Store
from aisdata.store.frames import fetch_frame
from aisdata.store.tables.points import versions
from aisdata.store.versions import version_columns, versions_by_id
from aisdata.workflow.access import Actor
from aisdata.workflow.choice import chosen_versions
from aisdata.workflow.comparison import differences, record_view


@dataclass(frozen=True)
class Review:
    batch_id: int
    version_ids: range
    changed: pd.DataFrame = field(compare=False)
    """The versions that replace another, the furthest moved first: `previous_id`, where that was
    (`previous_latitude`, `previous_longitude`), and `distance_m`."""

    @property
    def counts(self) -> dict[str, int]:
        changed = len(self.changed)
        moved = int((self.changed["distance_m"] > 0).sum())
        return {"new": len(self.version_ids) - changed, "changed": changed, "moved": moved}


def review_batch(actor: Actor, batch_id: int) -> Review:
    with actor.reading() as connection:
        batch = read_batch(connection, batch_id)
    return Review(batch.id, batch.version_ids, _changed(actor.store, batch.version_ids))


@lru_cache(maxsize=2)
def _changed(store: Store, ids: range) -> pd.DataFrame:
    """Kept, as versions never change and a reviewer pages through them."""
    with store.reading() as connection:
        previous = versions.alias("previous")
        columns = [versions.c[name] for name in ("id", "previous_id", *POSITION)]
        before = [previous.c[name].label(f"previous_{name}") for name in POSITION]
        query = select(*columns, *before).where(
            versions.c.id.between(ids.start, ids.stop - 1), previous.c.id == versions.c.previous_id
        )
        table = fetch_frame(connection, query)
    ends = [degrees(table[prefix + name]) for prefix in ("previous_", "") for name in POSITION]
    changed = table[["previous_id"]].assign(
        previous_latitude=ends[0], previous_longitude=ends[1], distance_m=inverse(*ends)[2]
    )
    return changed.sort_values("distance_m", ascending=False, kind="stable")


def batch_positions(connection: Connection, ids: range) -> pd.DataFrame:
    table = version_columns(connection, ids, "point_id", "withdrawn", *POSITION)
    return table[["point_id", "withdrawn"]].assign(
        latitude=degrees(table["latitude_uas"]), longitude=degrees(table["longitude_uas"])
    )


def list_changes(actor: Actor, review: Review, limit: int, offset: int = 0) -> list[dict[str, Any]]:
    """Each changed point against the version before it, the furthest moved first."""
    shown = review.changed.iloc[offset : offset + limit]
    with actor.reading() as connection:
        table = versions_by_id(connection, [*shown.index, *shown["previous_id"]])
    new = table.loc[shown.index]
    old = table.loc[shown["previous_id"].tolist()].set_axis(shown.index)
    by_point: dict[tuple[str, ...], list[dict[str, Any]]] = {}
    for difference in map(asdict, differences(old, new)):
        by_point.setdefault(tuple(difference[name] for name in IDENTITY), []).append(difference)
    return [
        _named(point)
        | {
            "distance_m": round(distance_m, 3),
            "changes": by_point.get(tuple(point[name] for name in IDENTITY), []),
        }
        for point, distance_m in zip(new.to_dict("records"), shown["distance_m"], strict=True)
    ]


def points_named(actor: Actor, batch_id: int, names: Iterable[str]) -> list[dict[str, Any]]:
    with actor.reading() as connection:
        batch = read_batch(connection, batch_id)
        table = versions_by_id(connection, chosen_versions(connection, batch, names))
    return [_named(point) for point in table.to_dict("records")]


def _named(point: dict[str, Any]) -> dict[str, Any]:
    view = record_view(point)
    return {name: view[name] for name in (*IDENTITY, "latitude", "longitude")} | {
        "uuid": point["uuid"]
    }
