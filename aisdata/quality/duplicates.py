"""One identity more than once in a delivery."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aisdata.model.finding import Finding
from aisdata.model.points import IDENTITY, RECORD, VALUES, point_label
from aisdata.model.pointset import PointSet
from aisdata.model.vocabulary import Severity
from aisdata.quality.rule import DETAILED_FINDINGS, Row, Rule

DUPLICATE = Rule(
    "duplicate",
    Severity.ERROR,
    "Records with the same kind, identifier, aerodrome and region say different things.",
)
REPEATED_RECORD = Rule(
    "repeated-record",
    Severity.WARNING,
    "A record is repeated exactly. The first is kept, and the later ones are passed over.",
)
RULES = (DUPLICATE, REPEATED_RECORD)

_FIELDS = {"latitude_uas": "latitude", "longitude_uas": "longitude"}


def check_duplicates(
    points: PointSet, named: pd.DataFrame, codes: NDArray[np.intp]
) -> list[Finding]:
    """`named` has the identity and line of every point, and `codes` numbers the identities."""
    if codes.max() + 1 == len(named):
        return []
    shared = np.bincount(codes)[codes] > 1
    twins = named.loc[shared, [*IDENTITY, "line"]].assign(identity=codes[shared])
    twins["digest"] = _digests(points, twins.index)
    twins["row"] = twins.index
    by_identity = twins.groupby("identity", sort=False)
    twins["first_row"] = by_identity["row"].transform("first")
    twins["first_line"] = by_identity["line"].transform("first")
    unlike_first = twins["digest"] != by_identity["digest"].transform("first")
    # Each record is compared with the first, and the first with the first that differs from it.
    rival = twins[unlike_first].groupby("identity")["row"].first()
    conflict = twins["identity"].isin(rival.index)
    twins["other"] = twins["first_row"].where(unlike_first, twins["identity"].map(rival))
    repeats = twins[~conflict & (twins["row"] != twins["first_row"])]
    return _conflicts(points, twins[conflict]) + REPEATED_RECORD.each(repeats, _repeat_message)


def _digests(points: PointSet, rows: pd.Index) -> pd.Series:
    parts = []
    for chunk in points.chunks(list(VALUES)):
        if (wanted := rows.get_indexer(chunk.index) >= 0).any():
            parts.append(pd.util.hash_pandas_object(chunk[wanted], index=False))
    return pd.concat(parts)


def _conflicts(points: PointSet, twins: pd.DataFrame) -> list[Finding]:
    shown = twins.iloc[:DETAILED_FINDINGS]
    rows = np.union1d(shown["row"], shown["other"].astype(int))
    records = points.take(rows, [*RECORD, "line"]).to_dict("index")

    def message(twin: Row) -> str:
        ours, theirs = records[twin["row"]], records[int(twin["other"])]
        fields = [
            _FIELDS.get(name, name.removesuffix("_um").replace("_", " "))
            for name in VALUES
            if ours[name] != theirs[name]
        ]
        return (
            f"{point_label(twin)} is also given{_on_line(theirs['line'])}, with other "
            f"{', '.join(fields)}; keep the right one, or tell two points apart by identifier, "
            "aerodrome or region"
        )

    return DUPLICATE.each(twins, message, "ident", lambda twin: twin["ident"])


def _repeat_message(twin: Row) -> str:
    return (
        f"{point_label(twin)} repeats the record{_on_line(twin['first_line'])} exactly, "
        "and is passed over"
    )


def _on_line(line: int | None) -> str:
    return " elsewhere in the file" if line is None else f" on line {line}"
