"""A selection as conditions on the store's points."""

from sqlalchemy import ColumnElement, or_

from aisdata.store.tables.points import points
from aisdata.workflow.selection import Selection


def narrowing(selection: Selection) -> list[ColumnElement[bool]]:
    """Every selected point meets them, so most of what `Selection.of` drops is never fetched."""
    columns = points.c
    places = or_(*(c.in_(selection.aerodromes) for c in (columns.aerodrome, columns.ident)))
    conditions = [
        (selection.aerodromes, places),
        (selection.regions, columns.region.in_(selection.regions)),
        (selection.kinds, columns.kind.in_(selection.kinds)),
    ]
    return [condition for given, condition in conditions if given]
