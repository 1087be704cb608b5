"""Which seals a bundle opens. A seal is proved only whole, so its other rows come along."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from datetime import datetime

from sqlalchemy import Connection, select

from aisdata.model.airac import parse_when
from aisdata.model.clock import brief_text, instant_text
from aisdata.model.errors import InputError
from aisdata.model.points import point_label
from aisdata.store.batches import batch_subject, read_batch
from aisdata.store.carriage import packages_carrying
from aisdata.store.engine import among
from aisdata.store.integrity import Seal
from aisdata.store.keying import blind_round_ids
from aisdata.store.schema import metadata
from aisdata.store.tables.chain import audit_events, seals
from aisdata.store.tables.keying import keyed_entries, keying_marks
from aisdata.store.tables.office import settings, tokens, users
from aisdata.store.tables.points import batches, points, versions
from aisdata.store.tables.publications import packages, signing_keys
from aisdata.workflow.bundles.options import BundleScope
from aisdata.workflow.choice import chosen_point

_EVENTS = audit_events.c


def chosen_seals(
    connection: Connection, scope: BundleScope, now: datetime
) -> tuple[str, list[Seal]]:
    """The scope in words, and its seals."""
    period = scope.since or scope.until
    if sum((scope.point is not None, scope.batch is not None, bool(period))) > 1:
        raise InputError("give one of --point, --batch, or a period by --since and --until")
    every = [Seal(*row) for row in connection.execute(select(seals).order_by(seals.c.id))]
    only_versions = None
    if scope.point is not None:
        point = chosen_point(connection, scope.point)
        own = select(versions.c.id, versions.c.batch_id).where(versions.c.point_id == point.id)
        only_versions, batch_ids = zip(*connection.execute(own), strict=True)
        title = f"{point_label(point._mapping)} ({point.uuid})"
        event_ids = _story(connection, batch_ids, only_versions, point.id)
    elif scope.batch is not None:
        batch = read_batch(connection, scope.batch)
        title, event_ids = (
            batch_subject(batch.id),
            _story(connection, [batch.id], batch.version_ids),
        )
    else:
        title, event_ids = _period(connection, scope, now)
    context = (settings.name, signing_keys.name)
    chosen = [seal for seal in every if seal.event_id in event_ids or seal.table_name in context]
    of_versions = [seal for seal in chosen if seal.table_name == versions.name]
    if only_versions:
        of_versions = _holding(of_versions, only_versions)
    # A record's CRC covers its point's identity, which may have been written long before.
    point_ids: set[int] = set()
    for seal in of_versions:
        within = versions.c.id.between(seal.first_id, seal.last_id)
        point_ids.update(connection.scalars(select(versions.c.point_id).where(within)))
    of_points = _holding([seal for seal in every if seal.table_name == points.name], point_ids)
    others = [seal for seal in chosen if seal.table_name not in (versions.name, points.name)]
    return title, sorted(others + of_versions + of_points)


def withheld_seals(connection: Connection, chosen: Sequence[Seal]) -> dict[Seal, str]:
    """Those whose rows must stay in the office, each with the reason."""
    blind = among(connection, keyed_entries.c.round_id, blind_round_ids(connection))
    entries = _holding(
        [seal for seal in chosen if seal.table_name == keyed_entries.name],
        connection.scalars(select(keyed_entries.c.id).where(blind)).all(),
    )
    return dict.fromkeys(entries, "the keying is still blind") | {
        seal: "they hold the hashes of secrets"
        for seal in chosen
        if seal.table_name in (users.name, tokens.name)
    }


def _holding(of_table: Sequence[Seal], row_ids: Collection[int]) -> list[Seal]:
    ids = sorted(row_ids)
    return [s for s in of_table if bisect_left(ids, s.first_id) < bisect_left(ids, s.last_id + 1)]


def _period(connection: Connection, scope: BundleScope, now: datetime) -> tuple[str, set[int]]:
    query, words = select(_EVENTS.id), []
    if scope.since:
        since = instant_text(parse_when(scope.since, now))
        query = query.where(_EVENTS.recorded_at >= since)
        words.append(f"from {brief_text(since)}")
    if scope.until:
        until = instant_text(parse_when(scope.until, now))
        query = query.where(_EVENTS.recorded_at < until)
        words.append(f"before {brief_text(until)}")
    title = f"the steps {' and '.join(words)}" if words else "everything"
    if not (event_ids := set(connection.scalars(query))):
        raise InputError(f"there are none of {title}; `aisdata audit log` shows when there are")
    return title, event_ids


def _story(
    connection: Connection,
    batch_ids: Collection[int],
    version_ids: Collection[int],
    point_id: int | None = None,
) -> set[int]:
    """The events that wrote about these, and all else of the same job, report or batch."""
    links = {"batch_id": batch_ids, "point_id": [point_id] if point_id else []}
    writers = [select(batches.c.event_id).where(among(connection, batches.c.id, batch_ids))]
    writers += [
        select(table.c.event_id).where(among(connection, table.c[name], ids))
        for table in metadata().sorted_tables
        for name, ids in links.items()
        if name in table.c and "event_id" in table.c
    ]
    jobs = select(keying_marks.c.job_id).where(
        among(connection, keying_marks.c.batch_id, batch_ids)
    )
    writers.append(select(keying_marks.c.event_id).where(keying_marks.c.job_id.in_(jobs)))
    found = {event_id for query in writers for event_id in connection.scalars(query)}
    subjects = select(_EVENTS.subject).where(among(connection, _EVENTS.id, found))
    found.update(connection.scalars(select(_EVENTS.id).where(_EVENTS.subject.in_(subjects))))
    carriers = [each.package.id for each in packages_carrying(connection, version_ids)]
    issues = select(packages.c.event_id).where(among(connection, packages.c.id, carriers))
    return found | set(connection.scalars(issues))
