"""Reading versions as point tables, indexed by version id."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, Connection, func, select

from aisdata.model.points import CHUNK_ROWS, IDENTITY
from aisdata.store.decisions import Outcome, Standing
from aisdata.store.engine import among
from aisdata.store.frames import empty_frame, fetch_frame
from aisdata.store.tables.points import points, versions

_POINT_COLUMNS = [points.c[name] for name in ("uuid", *IDENTITY)]
_COLUMNS = [*versions.columns, *_POINT_COLUMNS]
_OF_POINT = points.c.id == versions.c.point_id

VERSIONS_WITH_POINTS = select(*_COLUMNS).select_from(versions.outerjoin(points, _OF_POINT))
"""Every version, even one whose point has been removed."""


def version_table(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame of `VERSIONS_WITH_POINTS` as a point table, with the store's columns too."""
    for flag in ("withdrawn", "shortfall"):
        frame[flag] = frame[flag].to_numpy(bool, na_value=False)
    return frame


def no_versions() -> pd.DataFrame:
    return version_table(empty_frame(_COLUMNS))


def read_versions(connection: Connection, *conditions: ColumnElement[bool]) -> pd.DataFrame:
    """The versions that meet conditions on `versions` and `points`, oldest first."""
    query = select(*_COLUMNS).select_from(versions.join(points, _OF_POINT)).where(*conditions)
    return version_table(fetch_frame(connection, query))


def versions_by_id(connection: Connection, ids: Collection[int]) -> pd.DataFrame:
    wanted = np.asarray(list(ids), dtype=np.int64).tolist()
    return read_versions(connection, among(connection, versions.c.id, wanted))


def all_version_ids(connection: Connection) -> range:
    """Ids have no gaps. Counting, unlike the highest id, cannot be led far astray by an edit."""
    return range(1, (connection.scalar(select(func.count()).select_from(versions)) or 0) + 1)


def version_chunks(connection: Connection, ids: range) -> Iterator[pd.DataFrame]:
    """A run of versions, such as a batch's, in bounded chunks."""
    for start in range(ids.start, ids.stop, CHUNK_ROWS):
        last = min(start + CHUNK_ROWS, ids.stop) - 1
        yield read_versions(connection, versions.c.id.between(start, last))


def version_columns(connection: Connection, ids: range, *names: str) -> pd.DataFrame:
    """A few columns of a run of versions, for when the whole would be too much."""
    query = select(versions.c.id, *(versions.c[name] for name in names))
    parts = [
        fetch_frame(
            connection,
            query.where(versions.c.id.between(start, min(start + CHUNK_ROWS, ids.stop) - 1)),
        )
        for start in range(ids.start, max(ids.stop, ids.start + 1), CHUNK_ROWS)
    ]
    return pd.concat(parts)


def version_links(connection: Connection, *conditions: ColumnElement[bool]) -> pd.DataFrame:
    """The `point_id` and `batch_id` of the versions that meet conditions, oldest first."""
    columns = [versions.c.id, versions.c.point_id, versions.c.batch_id]
    query = select(*columns).select_from(versions.join(points, _OF_POINT)).where(*conditions)
    return fetch_frame(connection, query)


def latest_versions(
    connection: Connection, *conditions: ColumnElement[bool], verified: bool = False
) -> pd.DataFrame:
    """Of each point that meets conditions on `points`, the last version that was not rejected.

    With `verified`, the last verified one. It may be a withdrawal.
    """
    links = version_links(connection, *conditions)
    standing = Standing(connection, links["batch_id"].unique().tolist())
    counts = ~standing.has(Outcome.REJECTED, links.index)
    if verified:
        counts &= standing.has(Outcome.VERIFIED, links.index)
    return versions_by_id(connection, links[counts].drop_duplicates("point_id", keep="last").index)


def point_ids_of(connection: Connection, identities: pd.DataFrame) -> pd.Series:
    """The id of the point with each row's identity, missing where there is none."""
    columns = [points.c.id, *(points.c[name] for name in IDENTITY)]
    idents = among(connection, points.c.ident, identities["ident"].unique().tolist())
    known = fetch_frame(connection, select(*columns).where(idents))
    known["point_id"] = pd.array(known.index, dtype="Int64")
    matched = identities[list(IDENTITY)].merge(known, how="left", on=list(IDENTITY))
    return matched["point_id"].set_axis(identities.index)


def current_versions(connection: Connection, point_ids: pd.Series) -> pd.DataFrame:
    """The latest version for each row that has one, as `versions_for_rows` gives it."""
    known = point_ids.dropna()
    latest = latest_versions(connection, among(connection, points.c.id, known.unique().tolist()))
    return versions_for_rows(latest, known)


def versions_for_rows(table: pd.DataFrame, point_ids: pd.Series) -> pd.DataFrame:
    """From versions of distinct points, each row's own, under the row's label, with `version`."""
    table = table.assign(version=pd.array(table.index, dtype="Int64"))
    place = pd.Index(table["point_id"].to_numpy("int64")).get_indexer(point_ids.to_numpy("int64"))
    return table.iloc[place[place >= 0]].set_axis(point_ids.index[place >= 0])
