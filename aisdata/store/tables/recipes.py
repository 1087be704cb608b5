"""How each calculated version was made, and from which versions."""

from sqlalchemy import Index

from aisdata.store.tables.base import event, number, reference, table, text

recipes = table(
    "recipes",
    event(),
    number("version_id"),
    text("construction"),
    text("inputs"),  # JSON: the bearings, distances and errors, as typed
    Index("recipes_version", "version_id", unique=True),
)

recipe_parents = table(
    "recipe_parents",
    reference("recipe_id", "recipes"),
    text("role"),
    number("version_id"),
    text("used"),  # the columns and attributes that the result depends on, by blanks
)
