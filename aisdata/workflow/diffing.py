"""What changed from one set of points to another: new, moved and how far, changed, withdrawn."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aisdata.exchange.table.escape import restored
from aisdata.exchange.table.native import NativeTable
from aisdata.model.points import CHUNK_ROWS, IDENTITY, RECORD, constant
from aisdata.model.pointset import PointSet
from aisdata.model.record import record_crcs
from aisdata.workflow.comparison import differing_rows, distances_m
from aisdata.workflow.selection import Selection

CHANGES = {
    "new": "New",
    "moved": "Moved",
    "changed": "Changed in place",
    "withdrawn": "Withdrawn",
    "removed": "No longer covered, but not withdrawn",
}
_PLACE = ("latitude", "longitude", "elevation_m", "version")
COLUMNS = (
    *("change", *IDENTITY, "name", *_PLACE, "effective_at", "moved_m", "details"),
    *(f"previous_{name}" for name in _PLACE),
)
_OF_STORE = ("version", "effective_at", "limitation")
_NOT_DETAILED = (*IDENTITY, "latitude", "longitude", "crc32q", "version", "effective_at")


class Changes:
    """Tables of texts with `COLUMNS`, kept compressed by kind of change."""

    def __init__(self) -> None:
        self._tables = {change: PointSet() for change in CHANGES}

    @property
    def counts(self) -> dict[str, int]:
        return {change: len(table) for change, table in self._tables.items()}

    def add(self, change: str, cells: pd.DataFrame) -> None:
        blank = constant("", "str", cells.index)
        cells = cells.assign(change=change)
        self._tables[change].append(pd.DataFrame({n: cells.get(n, blank) for n in COLUMNS}))

    def chunks(self, *changes: str) -> Iterator[pd.DataFrame]:
        for change in changes or CHANGES:
            yield from self._tables[change].chunks()

    def rows(self, change: str, limit: int | None = None) -> list[dict[str, Any]]:
        found: list[dict[str, Any]] = []
        for chunk in self.chunks(change):
            found += chunk.iloc[: limit and limit - len(found)].to_dict("records")
            if len(found) == limit:
                break
        return found


def compare_points(before: PointSet, after: PointSet, covered: Selection | None = None) -> Changes:
    """Points are matched by identity. One that is gone and is not `covered` was not withdrawn."""
    changes = Changes()
    partners = pd.Series(_partners(before, after), index=after.labels)
    before_labels = before.labels
    for chunk in after.chunks():
        places = partners.loc[chunk.index].to_numpy()
        if (lone := places < 0).any():
            changes.add("new", _cells(chunk[lone].assign(attributes="")))
        if not lone.all():
            paired = chunk[~lone]
            earlier = before.take(before_labels[places[~lone]]).set_axis(paired.index)
            _add_differing(changes, earlier, paired)
    gone = before_labels.delete(partners[partners >= 0].to_numpy())
    for start in range(0, len(gone), CHUNK_ROWS):
        points = before.take(gone[start : start + CHUNK_ROWS])
        cells = _cells(points.assign(attributes=""))
        cells = cells[[*IDENTITY, "name"]].assign(**_previous(cells))
        withdrawn = points.index.isin((covered or Selection()).of(points).index)
        changes.add("withdrawn", cells[withdrawn])
        changes.add("removed", cells[~withdrawn])
    return changes


def other_versions(points: PointSet, version_ids: pd.Index) -> PointSet:
    """Those of a snapshot's points that are not these versions. Only they can differ."""
    own = points.labels.difference(version_ids)
    return PointSet(chunk[chunk.index.isin(own)] for chunk in points.chunks())


def _partners(before: PointSet, after: PointSet) -> NDArray[np.int64]:
    """For each point after, the place of the point before with its identity, or -1."""
    if not (len(before) and len(after)):
        return np.full(len(after), -1)
    keys = [_identities(chunk) for side in (before, after) for chunk in side.chunks(IDENTITY)]
    identity = pd.factorize(pd.concat(keys))[0]
    table = pd.DataFrame(
        {"identity": identity, "is_after": np.arange(len(identity)) >= len(before)}
    )
    partners = np.full(len(after), -1)
    if table.duplicated().any():
        # A received file may repeat an identity. Its unchanged records pair with each other first.
        crcs = [record_crcs(chunk) for side in (before, after) for chunk in side.chunks()]
        same = _paired(table.assign(crc=pd.factorize(pd.concat(crcs))[0]))
        partners[same["after"] - len(before)] = same["before"]
        table = table.drop([*same["before"], *same["after"]])
    pairs = _paired(table)
    partners[pairs["after"] - len(before)] = pairs["before"]
    return partners


def _identities(points: pd.DataFrame) -> pd.Series:
    kind, ident, aerodrome, region = (points[name] for name in IDENTITY)
    return kind + "\0" + ident + "\0" + aerodrome + "\0" + region


def _paired(keys: pd.DataFrame) -> pd.DataFrame:
    """Labels `before` and `after`: the nth row with a key on one side, and on the other."""
    keys = keys.assign(nth=keys.groupby(list(keys.columns), sort=False).cumcount())
    is_after = keys.pop("is_after")
    return (
        keys[~is_after].reset_index(names="before").merge(keys[is_after].reset_index(names="after"))
    )


def _add_differing(changes: Changes, before: pd.DataFrame, after: pd.DataFrame) -> None:
    differs = differing_rows(before, after)
    limited = "limitation" in before and "limitation" in after
    if limited:
        differs |= before["limitation"] != after["limitation"]
    if not differs.any():
        return
    before, after = before[differs], after[differs]
    old, new = _cells(before), _cells(after)
    details = _details(old, new, _NOT_DETAILED if limited else (*_NOT_DETAILED, "limitation"))
    cells = new.assign(**_previous(old), details=details)
    moved = (old["latitude"] != new["latitude"]) | (old["longitude"] != new["longitude"])
    distances = distances_m(before[moved], after[moved]).map("{:.3f}".format).astype("str")
    changes.add("moved", cells[moved].assign(moved_m=distances))
    changes.add("changed", cells[~moved])


def _cells(points: pd.DataFrame) -> pd.DataFrame:
    """The texts of the native table."""
    extra = [name for name in _OF_STORE if name in points]
    table = NativeTable([points[[*RECORD, *extra]]], extra)
    [columns] = table.chunks(list)
    return pd.DataFrame(
        {
            heading: restored(pd.Series(pd.array(column, dtype="str"), index=points.index))
            for heading, column in zip(table.headings, columns, strict=True)
        }
    )


def _previous(cells: pd.DataFrame) -> dict[str, pd.Series]:
    return {f"previous_{name}": cells[name] for name in _PLACE if name in cells}


def _details(old: pd.DataFrame, new: pd.DataFrame, skipped: tuple[str, ...]) -> pd.Series:
    """`elevation_m: 250.5 to 251; lighting: (none) to red`."""
    details = blank = constant("", "str", new.index)
    for name in dict.fromkeys([*new.columns, *old.columns]):
        sides = old.get(name, blank), new.get(name, blank)
        if name not in skipped and (differs := sides[0] != sides[1]).any():
            was, now = (side.mask(side == "", "(none)") for side in sides)
            details = details.mask(differs, details + f"; {name}: " + was + " to " + now)
    return details.str.removeprefix("; ")
