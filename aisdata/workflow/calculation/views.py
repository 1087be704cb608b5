"""What people see of recipes, dependants and stale points. Nothing here writes."""

from datetime import datetime
from typing import Any

from aisdata.model.airac import parse_when
from aisdata.model.clock import instant_text
from aisdata.model.points import IDENTITY, point_label
from aisdata.store.batches import read_batch
from aisdata.store.decisions import Outcome
from aisdata.store.recipes import has_recipes
from aisdata.store.versions import versions_by_id
from aisdata.workflow.access import Actor
from aisdata.workflow.calculation.givens import Version
from aisdata.workflow.calculation.lineage import Lineage
from aisdata.workflow.choice import chosen_point
from aisdata.workflow.comparison import field_name

View = dict[str, Any]


def stale_points(actor: Actor, effective: str | datetime | None = None) -> list[View]:
    """The points stale on a date; with none, each that is or will be, at its first such date."""
    with actor.reading() as connection:
        effective_at = parse_when(effective, actor.now) if effective else None
        if not has_recipes(connection):
            return []
        return list(_stale(Lineage(connection), actor.now, effective_at).values())


def point_impact(actor: Actor, name: str) -> View:
    """A point's own recipe, and every point calculated from it at any remove, nearest first."""
    with actor.reading() as connection:
        point = chosen_point(connection, name)
        lineage = Lineage(connection)
    stale = _stale(lineage, actor.now)
    states = [state for _, state in lineage.outlook(actor.now)]
    states.append(states[-1] | lineage.undecided())
    dependants = {}
    for state in states:
        for point_id, parent_id in lineage.descendants([point.id], state).items():
            parent = point._mapping if parent_id == point.id else state[parent_id]
            dependants[point_id] = _brief(state[point_id]) | {
                "construction": lineage.recipes[state[point_id]["version"]].construction,
                "parent": point_label(parent),
                "stale": stale.get(point_id),
            }
    return {name: point._mapping[name] for name in ("uuid", *IDENTITY)} | {
        "recipe": _recipe(lineage, point.id),
        "stale": stale.get(point.id),
        "dependants": list(dependants.values()),
    }


def batch_recipes(actor: Actor, batch_id: int, limit: int) -> list[View]:
    """The first recipes of a batch in words, for those who check what was typed."""
    with actor.reading() as connection:
        table = versions_by_id(connection, read_batch(connection, batch_id).version_ids[:limit])
    return [*table[["uuid", *IDENTITY, "source_text"]].to_dict("records")]


def _stale(lineage: Lineage, now: datetime, on: datetime | None = None) -> dict[int, View]:
    found: dict[int, View] = {}
    undecided = lineage.undecided()
    for date, state in [(instant_text(on), lineage.on(on))] if on else lineage.outlook(now):
        for point_id, cause in lineage.stale(state).items():
            remedy = cause.remedy or "recompute it"
            waiting = undecided.get(point_id, state[point_id])
            if waiting is not state[point_id] and not lineage.cause(waiting, state | undecided):
                remedy = f"have batch {waiting['batch_id']} verified and approved"
            why = {"stale_at": date, "reason": cause.reason, "remedy": remedy}
            found.setdefault(point_id, _brief(state[point_id]) | why)
    return found


def _recipe(lineage: Lineage, point_id: int) -> View | None:
    """Of the point's latest version that was not rejected."""
    own = [each for each in lineage.versions.values() if each["point_id"] == point_id]
    live = [version for version in own if version["status"] != Outcome.REJECTED] or own
    if not live or not (recipe := lineage.recipes.get(live[-1]["version"])):
        return None
    return {
        "construction": recipe.construction,
        "inputs": recipe.inputs,
        "parents": [
            _brief(parent) | {"role": source.role, "used": list(map(field_name, source.used))}
            for source, parent in lineage.sources(live[-1])
        ],
    }


def _brief(version: Version) -> View:
    names = ("uuid", *IDENTITY, "version", "status")
    return {name: version[name] for name in names} | {"batch": version["batch_id"]}
