"""Calculating a point from verified parents."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, or_

from aisdata.model.attributes import attributes_of
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.points import IDENTITY, RUNWAY_KINDS, point_label, runway_ident
from aisdata.model.vocabulary import Kind, Role, Use
from aisdata.store.tables.points import points
from aisdata.store.versions import latest_versions
from aisdata.workflow.access import Actor
from aisdata.workflow.calculation.givens import Version, versions_of
from aisdata.workflow.calculation.lineage import Lineage
from aisdata.workflow.calculation.options import Centreline, Construction, ReferencePoint, Target
from aisdata.workflow.calculation.parents import find_parents, typed_values
from aisdata.workflow.calculation.solving import solve
from aisdata.workflow.calculation.storing import (
    RECALCULATED,
    Calculation,
    Draft,
    stated,
    store_drafts,
    try_drafts,
)
from aisdata.workflow.source_options import Provenance


def calculate(
    actor: Actor,
    construction: Construction,
    target: Target,
    provenance: Provenance | None = None,
    *,
    dry_run: bool = False,
) -> Calculation:
    """Make a batch of one point, with its recipe. A dry run stores nothing."""
    provenance = provenance or Provenance()
    if dry_run:
        with actor.reading(Role.OPERATOR) as connection:
            drafts = [_draft(connection, construction, target)]
            provenance = stated(provenance, connection, actor.now)
            return try_drafts(connection, drafts, provenance, actor.now)
    with actor.step(
        Role.OPERATOR, "calculate", f"point {target.ident or target.aerodrome}"
    ) as step:
        draft = _draft(step.connection, construction, target)
        step.details["recipe"] = draft.solution.text
        return store_drafts(step, [draft], stated(provenance, step.connection, step.now))


def _draft(connection: Connection, construction: Construction, target: Target) -> Draft:
    for name, text in vars(target).items():
        if not text.isprintable():
            raise InputError(f"--{name} {text!a} holds a control character; type it again")
    target = replace(target, aerodrome=target.aerodrome.strip().upper())
    parents = find_parents(connection, construction, target.aerodrome)
    solution = solve(construction.NAME, typed_values(construction, of_points=False), parents)
    identity = _identity(connection, construction, target, parents)
    of_point = [points.c[name] == identity[name] for name in IDENTITY]
    # Only verified values are kept, as recomputing cannot verify them.
    held = next(iter(versions_of(latest_versions(connection, *of_point, verified=True))), {})
    typed = {"name": target.name.strip(), "use": target.use and Use.parse(target.use).value}
    rest = held | identity | {name: text for name, text in typed.items() if text}
    draft = Draft.of(solution, rest)
    for latest in versions_of(latest_versions(connection, *of_point)):
        _refuse_circles_and_repeats(Lineage(connection), draft, latest)
    if kept := _kept(held, solution.values):
        solution.assumptions.append(
            f"{point_label(held)} keeps from batch {held['batch_id']}: {', '.join(kept)}."
        )
    return draft


def _identity(
    connection: Connection, construction: Construction, target: Target, parents: dict[str, Version]
) -> dict[str, str]:
    kind = Kind.parse(target.kind) if target.kind else construction.USUAL_KIND
    ident = runway_ident(target.ident) if kind in RUNWAY_KINDS else target.ident
    given = [kind.value, ident.strip(), target.aerodrome, target.region.strip().upper()]
    identity = dict(zip(IDENTITY, given, strict=True))
    if isinstance(construction, Centreline | ReferencePoint):
        runway = next(iter(parents.values()))
        identity |= {name: identity[name] or runway[name] for name in ("aerodrome", "region")}
    if isinstance(construction, ReferencePoint) and not identity["ident"]:
        its_own = or_(points.c.aerodrome == target.aerodrome, points.c.ident == target.aerodrome)
        held = versions_of(latest_versions(connection, points.c.kind == kind.value, its_own))
        if len(held) == 1:
            return {name: held[0][name] for name in IDENTITY}
        identity["ident"] = "" if held else target.aerodrome
    if not identity["ident"]:
        raise InputError("say what the result is called, with --ident")
    return identity


def _refuse_circles_and_repeats(lineage: Lineage, draft: Draft, latest: Version) -> None:
    label, own = point_label(latest), latest["point_id"]
    descendants = lineage.descendants([own], lineage.coming() | lineage.undecided())
    for parent in draft.solution.parents.values():
        if parent.key == own or parent.key in descendants:
            raise RefusedError(
                f"{label} would depend on itself, through {parent.label}; give the result another "
                "--ident, or use other points"
            )
    again = Draft.of(draft.solution, latest).record == draft.record
    if again and lineage.recipes.get(latest["version"]) == draft.recipe():
        raise RefusedError(f"batch {latest['batch_id']} holds this calculation of {label} already")


def _kept(held: Version, calculated: Mapping[str, Any]) -> list[str]:
    if not held:
        return []
    elevation = held["elevation_um"] is not None and "elevation_um" not in calculated
    attributes = [name for name in attributes_of(held["attributes"]) if name != RECALCULATED]
    return ["elevation"] * elevation + attributes
