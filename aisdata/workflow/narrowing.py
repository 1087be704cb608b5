"""A selection as conditions on the store's points."""

from sqlalchemy import ColumnElement

from aisdata.store.tables.points import AT_AERODROME, IN_REGION, points
from aisdata.workflow.selection import Selection


def narrowing(selection: Selection) -> list[ColumnElement[bool]]:
    """What `Selection.of` keeps, as conditions on `points`."""
    conditions: list[ColumnElement[bool]] = []
    if selection.aerodromes:
        conditions += [points.c.aerodrome.in_(selection.aerodromes), AT_AERODROME]
    if selection.regions:
        conditions += [points.c.region.in_(selection.regions), IN_REGION]
    if selection.kinds:
        conditions.append(points.c.kind.in_(selection.kinds))
    return conditions
