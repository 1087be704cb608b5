"""Finding the point that a person means."""

import re
from collections.abc import Iterable
from typing import Any

from sqlalchemy import ColumnElement, Connection, and_, false, or_, select

from aisdata.model.errors import InputError, NotFoundError
from aisdata.model.points import RUNWAY_KINDS, UUID_FORM, point_label, runway_ident
from aisdata.model.vocabulary import Kind
from aisdata.store.batches import Batch
from aisdata.store.tables.points import points, versions

_MOST_NAMED = 6


def named(name: str) -> ColumnElement[bool]:
    """Points called `UUID`, `IDENT` or `PLACE/IDENT`, each with `KIND:` in front if need be.

    The place is an aerodrome or a region.
    """
    name = name.strip()
    if not name.isprintable():
        return false()
    # A full name ends in its identifier or UUID. Saying so lets the database use those indexes.
    tails = [name[match.end() :].strip() for match in re.finditer("^|[:/]", name)]
    idents = {each for tail in tails for each in (tail, tail.upper(), runway_ident(tail))}
    found = points.alias()
    indexed = or_(found.c.ident.in_(idents), found.c.uuid == tails[-1].lower())
    return and_(points.c.id.in_(select(found.c.id).where(indexed)), _called(name))


def _called(name: str) -> ColumnElement[bool]:
    if UUID_FORM.fullmatch(name):
        return or_(points.c.uuid == name.lower(), points.c.ident == name)
    readings = [_with_ident(name)]
    kind, _, rest = name.partition(":")
    if kind.lower() in tuple(Kind):
        readings.append(and_(points.c.kind == kind.lower(), _called(rest.strip())))
    place, _, ident = name.partition("/")
    if ident:
        at_place = or_(points.c.aerodrome == place.upper(), points.c.region == place.upper())
        readings.append(and_(_with_ident(ident), at_place))
    return or_(*readings)


def _with_ident(ident: str) -> ColumnElement[bool]:
    return or_(
        points.c.ident.in_([ident, ident.upper()]),
        and_(points.c.ident == runway_ident(ident), points.c.kind.in_(map(str, RUNWAY_KINDS))),
    )


def chosen_point(connection: Connection, name: str, *conditions: ColumnElement[bool]) -> Any:
    """The one row of `points` that has this name."""
    query = select(points).where(named(name), *conditions).order_by(points.c.id)
    return _the_one(connection.execute(query.limit(_MOST_NAMED + 1)).all(), name, "")


def chosen_versions(connection: Connection, batch: Batch, names: Iterable[str]) -> list[int]:
    """The ids of the batch's versions of the named points."""
    query = select(points, versions.c.id.label("version_id")).join(
        versions, versions.c.point_id == points.c.id
    )
    query = query.where(versions.c.batch_id == batch.id).limit(_MOST_NAMED + 1)
    place = f" in batch {batch.id}"
    return [
        _the_one(connection.execute(query.where(named(name))).all(), name, place).version_id
        for name in names
    ]


def _the_one(rows: Any, name: str, place: str) -> Any:
    if not rows:
        raise NotFoundError(f"there is no point {name!r}{place}; `aisdata point list` shows them")
    if len(rows) > 1:
        choices = "; ".join(
            f"{row.uuid} ({point_label(row._mapping)})" for row in rows[:_MOST_NAMED]
        )
        raise InputError(
            f"several points{place} are called {name!r}. Write KIND:AERODROME/IDENT, or the UUID: "
            + choices
        )
    return rows[0]
