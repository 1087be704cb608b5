"""What people see of keying jobs. Until the second keying is in, each sees only their own."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any

from sqlalchemy import Connection

from aisdata.exchange.delivery import Account, Chunk
from aisdata.exchange.table.headings import field_named
from aisdata.model.errors import NotFoundError
from aisdata.model.points import point_label, point_table
from aisdata.model.vocabulary import Role
from aisdata.quality.slips import keying_slip
from aisdata.store.documents import read_document
from aisdata.store.keying import Job, KeyedEntry, read_attempts, read_entries, read_job, read_jobs
from aisdata.workflow.access import Actor
from aisdata.workflow.comparison import distances_m
from aisdata.workflow.keying.entering import read_as, why_not
from aisdata.workflow.keying.reading import Reading, job_options
from aisdata.workflow.keying.settlement import PRESENCE, KeyedPoint, unsettled_points
from aisdata.workflow.screening import Intake

_STAGES = ("first keying", "second keying", "differences")
_POSITION = ("latitude", "longitude", "easting", "northing", "geocentric_")


def list_jobs(actor: Actor, *, open_only: bool = False) -> list[dict[str, Any]]:
    """Newest first."""
    operator = Role.OPERATOR in actor.require(Role.READER).roles
    with actor.reading() as connection:
        jobs = [job for job in read_jobs(connection) if not (open_only and job.end)]
        return [_summary(connection, job, actor.name, operator) for job in jobs]


def show_job(actor: Actor, job_id: int) -> dict[str, Any]:
    """A job with the actor's own `entries`, its `differences`, and once it has ended `attempts`."""
    operator = Role.OPERATOR in actor.require(Role.READER).roles
    with actor.reading() as connection:
        job = read_job(connection, job_id)
        own = job.open_round
        entries = read_entries(connection, own) if own and own.operator == actor.name else {}
        unsettled = [] if job.end else unsettled_points(connection, job)
        return _summary(connection, job, actor.name, operator) | {
            "warnings": _warnings(job),
            "entries": [
                _entry_view(key, entry)
                for key, entry in entries.items()
                if entry.reading or len(job.finished_rounds) >= 2
            ],
            "differences": [_difference_view(job, point, unsettled) for point in unsettled],
            "attempts": [
                _entry_view(key, entry) | {"round": number, "mark": each.mark}
                for number, each in enumerate(job.rounds if job.end else (), 1)
                for key, entry in read_attempts(connection, each)
            ],
        }


def _warnings(job: Job) -> list[str]:
    """Options cannot change once a job is open, so a forgotten one is best told before keying."""
    stated = {"accuracy", "map_scale"} & set(job.options)
    if stated or any(field_named(name).field == "accuracy" for name in job.fields):
        return []
    return [
        "The job states no accuracy, so its points will need a limitation at approval. If the "
        "source gives one, abandon this job and open another with it."
    ]


def job_document_id(actor: Actor, job_id: int) -> int:
    with actor.reading() as connection:
        document_id = read_job(connection, job_id).document_id
    if document_id is None:
        raise NotFoundError(f"job {job_id} has no attached document")
    return document_id


def _summary(connection: Connection, job: Job, name: str, operator: bool) -> dict[str, Any]:
    obstacle = why_not(connection, job, name) if operator else "keying needs the role operator"
    return {
        "job": job.id,
        "stage": str(job.end or _STAGES[min(len(job.finished_rounds), 2)]),
        "round": len(job.finished_rounds) + 1,
        "keying": job.open_round.operator if job.open_round else "",
        "keyed_by": [each.operator for each in job.finished_rounds],
        "can_key": not obstacle,
        "why_not": obstacle,
        "batch": job.batch_id,
        "opened_by": job.opened_by,
        "recorded_at": job.recorded_at,
        "file": read_document(connection, job.document_id).name if job.document_id else "",
        "fields": list(job.fields),
        "options": job.options,
        **job.provenance,
    }


def _entry_view(key: str, entry: KeyedEntry) -> dict[str, Any]:
    return {
        "key": key,
        "operator": entry.operator,
        "absent": entry.reading is None,
        "cells": entry.cells,
        "read_as": read_as(entry.cells, entry.reading) if entry.reading else {},
    }


def _difference_view(job: Job, point: KeyedPoint, unsettled: list[KeyedPoint]) -> dict[str, Any]:
    texts = point.texts
    present = [each for each in texts if each[PRESENCE] == "present"]
    names = dict.fromkeys(name for each in present for name in each)
    differing = [name for name in names if len({each.get(name, "") for each in present}) > 1]
    readings = [keying.reading for keying in point.keyings if keying.reading]
    moved = any(name.startswith(_POSITION) for name in differing)
    by_self_only = not point.unconfirmed(own=True)
    return {
        "key": point.key,
        "point": point_label(point.any_reading),
        "distance_m": _spread_m(job, readings) if moved else None,
        "not_by": point.keyings[-1].operator if by_self_only else "",
        "fields": [
            _field_view(name, point, texts, unsettled)
            for name in [PRESENCE] * (len(present) < len(texts)) + differing
        ],
    }


def _field_view(
    name: str, point: KeyedPoint, texts: list[dict[str, str]], unsettled: list[KeyedPoint]
) -> dict[str, Any]:
    values = [
        (keying.operator, each.get(name, ""))
        for keying, each in zip(point.keyings, texts, strict=True)
        if name == PRESENCE or keying.reading
    ]
    first = values[0][1]
    other = next(value for _, value in values if value != first)
    return {
        "field": name,
        "slip": _why_missing(point, unsettled) if name == PRESENCE else keying_slip(first, other),
        "keyings": [
            {
                "operator": operator,
                "value": value,
                "differing": list(_differing_places(value, other if value == first else first)),
            }
            for operator, value in values
        ],
    }


def _why_missing(point: KeyedPoint, unsettled: list[KeyedPoint]) -> str:
    """A mistyped identifier shows as two points in one place, each missing from a keying."""
    for other in unsettled:
        lacking = not all(keying.reading for keying in other.keyings)
        if lacking and other is not point and _place(other) == _place(point):
            return f"{point_label(other.any_reading)} is in the same place; is an ident mistyped?"
    return "only one keying has this point"


def _place(point: KeyedPoint) -> dict[str, Any]:
    return {name: value for name, value in point.any_reading.items() if name.startswith(_POSITION)}


def _differing_places(text: str, other: str) -> Iterator[int]:
    """The places in `text` to point at."""
    if len(text) == len(other):
        yield from (place for place in range(len(text)) if text[place] != other[place])
        return
    for change, start, end, _, _ in SequenceMatcher(None, text, other).get_opcodes():
        if change != "equal":
            yield from range(start, end)


def _spread_m(job: Job, readings: list[Reading]) -> float | None:
    """The greatest distance from the first keyed position, if all convert."""
    [chunk] = Intake(Account("keyed"), [Chunk(point_table(readings))], job_options(job))
    if chunk.points["latitude_uas"].hasnans:
        return None
    first = chunk.points.iloc[[0] * len(readings)].set_axis(chunk.points.index)
    return round(float(distances_m(first, chunk.points).max()), 3)
