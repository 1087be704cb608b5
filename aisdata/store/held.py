"""The verified points that validation holds a new delivery against."""

from collections.abc import Collection
from functools import cache

import pandas as pd
from sqlalchemy import ColumnElement, Connection, or_

from aisdata.store.engine import among
from aisdata.store.tables.points import AT_AERODROME, BAND_UAS, LATITUDE_BAND, points, versions
from aisdata.store.versions import latest_versions, no_versions, version_links


@cache
def _no_versions() -> pd.DataFrame:
    """The usual answer for a keyed point. An empty table takes as long to make as a small one."""
    return no_versions()


class HeldPoints:
    """Each point's latest verified version, unless that withdrew it."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def at_aerodromes(self, aerodromes: Collection[str]) -> pd.DataFrame:
        named = among(self._connection, points.c.aerodrome, [str(name) for name in aerodromes])
        return self._latest(named, AT_AERODROME)

    def near(
        self, south_uas: int, north_uas: int, west_uas: int, east_uas: int, kinds: Collection[str]
    ) -> pd.DataFrame:
        """In a box, which crosses the antimeridian if west is greater than east."""
        sides = [
            versions.c.longitude_uas >= int(west_uas),
            versions.c.longitude_uas <= int(east_uas),
        ]
        ever_inside = version_links(
            self._connection,
            # An expression, or SQLite would start from all the points of these kinds.
            among(self._connection, points.c.kind + "", [str(kind) for kind in kinds]),
            LATITUDE_BAND.between(int(south_uas / BAND_UAS), int(north_uas / BAND_UAS)),
            versions.c.latitude_uas.between(int(south_uas), int(north_uas)),
            *(sides if west_uas <= east_uas else [or_(*sides)]),
        )
        if ever_inside.empty:
            return _no_versions().copy(deep=False)
        point_ids = ever_inside["point_id"].unique().tolist()
        latest = self._latest(among(self._connection, points.c.id, point_ids))
        return latest[latest.index.isin(ever_inside.index)]

    def _latest(self, *conditions: ColumnElement[bool]) -> pd.DataFrame:
        latest = latest_versions(self._connection, *conditions, verified=True)
        return latest[~latest["withdrawn"]]
