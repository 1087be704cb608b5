"""Where two tables of the same points differ, field by field and in words."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from aisdata.geodesy.geodesic import inverse
from aisdata.model.angle import Axis, degrees_text, dms_text
from aisdata.model.attributes import attributes_of
from aisdata.model.points import IDENTITY, POSITION, VALUES, degrees
from aisdata.model.units import UAS_PER_SECOND, UM_PER_METRE, metres_text


@dataclass(frozen=True)
class Difference:
    """One field of one point that two sources give differently."""

    kind: str
    ident: str
    aerodrome: str
    region: str
    field: str
    """The column of the native table, or `point` where one source lacks the whole point."""
    first: str
    second: str
    distance_m: float | None = None


def field_name(column: str) -> str:
    """A column of the point table under its name in the native table."""
    return column.removesuffix("_uas").replace("_um", "_m")


def value_text(column: str, value: Any) -> str:
    if pd.isna(value):
        return ""
    if column in POSITION:
        text = dms_text(int(value), Axis(field_name(column)), 6)
        return text[:-4] + text[-4:-2].rstrip("0") + text[-2:]
    return metres_text(int(value)) if column.endswith("_um") else str(value)


def distances_m(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    """Between the positions of two aligned tables."""
    ends = [degrees(table[name]) for table in (first, second) for name in POSITION]
    return pd.Series(inverse(*ends)[2], index=first.index)


def unequal(first: pd.Series, second: pd.Series) -> pd.Series:
    """Unknown equals unknown, and nothing else."""
    return (first != second).fillna(first.isna() != second.isna()).astype(bool)


def differing_rows(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    differs = pd.Series(False, index=first.index)
    for column in VALUES:
        differs |= unequal(first[column], second[column])
    return differs


def differences(first: pd.DataFrame, second: pd.DataFrame) -> list[Difference]:
    """Every differing field of two point tables with the same index, attributes one by one."""
    differs = differing_rows(first, second)
    if not differs.any():
        return []
    first, second = first[differs], second[differs]
    found = []
    for one, other, distance_m in zip(
        first.to_dict("records"),
        second.to_dict("records"),
        distances_m(first, second).tolist(),
        strict=True,
    ):
        ours, theirs = field_texts(one), field_texts(other)
        found += [
            Difference(
                one["kind"],
                one["ident"],
                one["aerodrome"],
                one["region"],
                name,
                ours.get(name, ""),
                theirs.get(name, ""),
                round(distance_m, 3) if name in tuple(Axis) else None,
            )
            for name in ours | theirs
            if ours.get(name, "") != theirs.get(name, "")
        ]
    return found


def field_texts(point: dict[str, Any]) -> dict[str, str]:
    """A record's values by field name, exactly and for people."""
    texts = {
        field_name(column): value_text(column, point[column])
        for column in VALUES
        if column != "attributes"
    }
    for name, value in attributes_of(point["attributes"]).items():
        texts[f"attribute {name}" if name in texts else name] = value
    return texts


def lone_points(points: pd.DataFrame, first: str, second: str) -> list[Difference]:
    """A difference for each point that only one source has."""
    identities: Iterable[tuple[str, str, str, str]] = points[list(IDENTITY)].itertuples(index=False)
    return [Difference(*identity, "point", first, second) for identity in identities]


def record_view(point: dict[str, Any]) -> dict[str, Any]:
    """A row of a point table under the names of the native table, in degrees and metres."""
    view = {name: point[name] for name in IDENTITY}
    for column in VALUES:
        value = point[column]
        if value is not None and column.endswith("_uas"):
            value = float(degrees_text(value))
        elif value is not None and column.endswith("_um"):
            value = value / UM_PER_METRE
        view[field_name(column)] = value
    angles = [(point[f"{axis}_uas"], axis) for axis in Axis]
    resolution_uas = point.get("resolution_uas")
    return view | {
        "position": " ".join(dms_text(uas, axis) for uas, axis in angles if uas is not None),
        "resolution_arcsec": resolution_uas and resolution_uas / UAS_PER_SECOND,
        "attributes": attributes_of(point["attributes"]),
    }
