"""Reading and writing the recipes of calculated versions."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import Connection, select

from aisdata.store.chain import Step, json_text
from aisdata.store.engine import fetch_rows
from aisdata.store.events import stored_json
from aisdata.store.tables.recipes import recipe_parents, recipes


class Source(NamedTuple):
    """A parent's version, and what was read from it."""

    role: str
    version_id: int
    used: tuple[str, ...]


@dataclass(frozen=True)
class Recipe:
    construction: str
    inputs: dict[str, str]
    sources: tuple[Source, ...]


def add_recipe(step: Step, version_id: int, recipe: Recipe) -> None:
    recipe_id = step.add(
        recipes,
        version_id=version_id,
        construction=recipe.construction,
        inputs=json_text(recipe.inputs),
    )
    numbered = enumerate(recipe.sources, step.next_id(recipe_parents))
    rows = [(n, recipe_id, each.role, each.version_id, " ".join(each.used)) for n, each in numbered]
    step.add_rows(recipe_parents, rows)


def has_recipes(connection: Connection) -> bool:
    return connection.scalar(select(recipes.c.id).limit(1)) is not None


def read_recipes(connection: Connection) -> dict[int, Recipe]:
    """Every recipe, by the id of the version that it made."""
    rows = fetch_rows(connection, select(recipes).order_by(recipes.c.id))
    sources = defaultdict(list)
    parents = fetch_rows(connection, select(recipe_parents).order_by(recipe_parents.c.id))
    for _, recipe_id, role, version_id, used in parents:
        sources[recipe_id].append(Source(role, version_id, tuple(used.split())))
    return {
        version_id: Recipe(construction, stored_json(inputs), tuple(sources[recipe_id]))
        for recipe_id, _, version_id, construction, inputs in rows
    }
