"""Finding the verified versions that a construction starts from."""

from dataclasses import fields

import pandas as pd
from sqlalchemy import Connection

from aisdata.model.errors import InputError, RefusedError
from aisdata.model.points import RUNWAY_KINDS, point_label, runway_ident
from aisdata.model.pointset import PointSet
from aisdata.model.vocabulary import Kind
from aisdata.quality.runways import runway_pairs
from aisdata.quality.sites import aerodrome_points
from aisdata.store.held import HeldPoints
from aisdata.store.tables.points import points
from aisdata.store.versions import latest_versions
from aisdata.workflow.calculation.givens import Version, versions_of
from aisdata.workflow.calculation.options import Centreline, Construction, ReferencePoint
from aisdata.workflow.choice import chosen_point


def typed_values(construction: Construction, *, of_points: bool) -> dict[str, str]:
    """The options that were given: those that name parents, or the others."""
    return {
        field.name: " ".join(value.split())
        for field in fields(construction)
        if isinstance(value := getattr(construction, field.name), str)
        and value.strip()
        and (field.metadata["metavar"] == "POINT") == of_points
    }


def find_parents(
    connection: Connection, construction: Construction, aerodrome: str
) -> dict[str, Version]:
    """By role, each parent's latest verified version."""
    if isinstance(construction, ReferencePoint):
        return _runway_ends(connection, aerodrome, construction.runways)
    names = typed_values(construction, of_points=True)
    parents = {role: _verified(connection, name) for role, name in names.items()}
    if isinstance(construction, Centreline) and list(parents) == ["threshold"]:
        parents["opposite"] = _opposite(connection, parents["threshold"])
    return parents


def _verified(connection: Connection, name: str) -> Version:
    point = chosen_point(connection, name)
    label = point_label(point._mapping)
    for version in versions_of(latest_versions(connection, points.c.id == point.id, verified=True)):
        if version["withdrawn"]:
            raise RefusedError(f"batch {version['batch_id']} withdraws {label}; use another point")
        return version
    raise RefusedError(f"{label} has no verified version to calculate from; verify it first")


def _directions(connection: Connection, aerodrome: str, preferred: Kind) -> pd.DataFrame:
    """A verified threshold or end for each runway direction, with its opposite's id as `other`."""
    held = HeldPoints(connection).at_aerodromes([aerodrome])
    held = held[held["kind"].isin(RUNWAY_KINDS)]
    if held.empty:
        return held.assign(other=0)
    held = held.sort_values("kind", key=lambda kind: kind != preferred, kind="stable")
    held = held.drop_duplicates("ident").sort_values("ident")
    alike = PointSet([held.assign(kind=preferred.value)])
    pairs = runway_pairs(aerodrome_points(alike))
    return held.assign(other=pairs["other"].reindex(held.index, fill_value=0))


def _opposite(connection: Connection, threshold: Version) -> Version:
    if threshold["kind"] in RUNWAY_KINDS:
        ends = _directions(connection, threshold["aerodrome"], Kind(threshold["kind"]))
        for opposite in versions_of(ends[ends["other"] == threshold["version"]]):
            return opposite
    raise RefusedError(
        f"no verified runway end is opposite {point_label(threshold)}; name the point that gives "
        "the direction with --opposite"
    )


def _runway_ends(
    connection: Connection, aerodrome: str, runways: tuple[str, ...]
) -> dict[str, Version]:
    if not aerodrome:
        raise InputError("say whose reference point it is, with --aerodrome")
    table = _directions(connection, aerodrome, Kind.RUNWAY_END)
    wanted = {runway_ident(each) for runway in runways for each in runway.split("/")}
    if not runways:
        # A runway that still awaits verification must not drop out of the mean in silence.
        entered = latest_versions(
            connection, points.c.aerodrome == aerodrome, points.c.kind.in_(map(str, RUNWAY_KINDS))
        )
        wanted = {*table["ident"], *entered.loc[~entered["withdrawn"], "ident"]}
    if not wanted:
        raise RefusedError(f"{aerodrome} has no thresholds or runway ends; enter them first")
    paired = table[table["other"] != 0]
    if lone := sorted(wanted - set(paired["ident"])):
        raise RefusedError(
            f"runway {', '.join(lone)} at {aerodrome} does not have two verified ends; enter and "
            "verify them, or name the runways that count with --runway"
        )
    paired = paired[paired["ident"].isin(wanted)]
    in_pairs = dict.fromkeys(each for pair in paired["other"].items() for each in pair)
    return {f"runway_{end['ident']}": end for end in versions_of(table.loc[list(in_pairs)])}
