"""Reading keying jobs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, Connection, select

from aisdata.model.errors import NotFoundError
from aisdata.store.batches import LARGEST_ID
from aisdata.store.engine import among
from aisdata.store.events import stored_json
from aisdata.store.tables.chain import audit_events
from aisdata.store.tables.keying import keyed_entries, keying_jobs, keying_marks


class Mark(StrEnum):
    BEGUN = "begun"
    FINISHED = "finished"
    RELEASED = "released"
    """The round was given up, and counts for nothing."""
    COMPLETED = "completed"
    ABANDONED = "abandoned"


@dataclass(frozen=True)
class Round:
    """One person's keying of a job."""

    id: int
    operator: str
    mark: Mark


@dataclass(frozen=True)
class KeyedEntry:
    operator: str
    cells: dict[str, str]
    reading: dict[str, Any] | None
    """A row of the point table before conversion; None for a point that is not there."""


@dataclass(frozen=True)
class Job:
    id: int
    opened_by: str
    recorded_at: str
    provenance: dict[str, str]
    options: dict[str, Any]
    fields: tuple[str, ...]
    document_id: int | None
    rounds: tuple[Round, ...]
    end: Mark | None
    batch_id: int | None

    @property
    def finished_rounds(self) -> list[Round]:
        return [each for each in self.rounds if each.mark is Mark.FINISHED]

    @property
    def open_round(self) -> Round | None:
        last = self.rounds[-1] if self.rounds and not self.end else None
        return last if last and last.mark is Mark.BEGUN else None


def job_subject(job_id: int) -> str:
    """How audit events name a job."""
    return f"job {job_id}"


def read_jobs(connection: Connection, *conditions: ColumnElement[bool]) -> list[Job]:
    """Jobs that meet conditions on `keying_jobs`, newest first."""
    query = select(keying_jobs, audit_events.c.recorded_at).join(audit_events).where(*conditions)
    rows = connection.execute(query.order_by(keying_jobs.c.id.desc())).all()
    of_jobs = among(connection, keying_marks.c.job_id, [row.id for row in rows])
    marks = defaultdict(list)
    for mark in connection.execute(select(keying_marks).where(of_jobs).order_by(keying_marks.c.id)):
        marks[mark.job_id].append(mark)
    return [_job(row, marks[row.id]) for row in rows]


def _job(row: Any, marks: Sequence[Any]) -> Job:
    rounds: list[Round] = []
    end = batch_id = None
    for each in marks:
        mark = Mark(each.mark)
        if mark is Mark.BEGUN:
            rounds.append(Round(each.id, each.operator, mark))
        elif mark in (Mark.FINISHED, Mark.RELEASED):
            rounds[-1] = replace(rounds[-1], mark=mark)
        else:
            end, batch_id = mark, each.batch_id
    return Job(
        row.id,
        row.opened_by,
        row.recorded_at,
        stored_json(row.provenance),
        stored_json(row.options),
        tuple(row.fields.split()),
        row.document_id,
        tuple(rounds),
        end,
        batch_id,
    )


def read_job(connection: Connection, job_id: int) -> Job:
    if 0 < job_id <= LARGEST_ID:
        for job in read_jobs(connection, keying_jobs.c.id == job_id):
            return job
    raise NotFoundError(f"there is no keying job {job_id}; `aisdata key list` shows them")


def read_attempts(connection: Connection, of_round: Round) -> list[tuple[str, KeyedEntry]]:
    """All that was saved in a round, in order, each with the key of its point."""
    query = select(keyed_entries).where(keyed_entries.c.round_id == of_round.id)
    return [
        (
            row.point_key,
            KeyedEntry(
                of_round.operator,
                stored_json(row.cells),
                stored_json(row.reading) if row.reading else None,
            ),
        )
        for row in connection.execute(query.order_by(keyed_entries.c.id))
    ]


def read_entries(connection: Connection, of_round: Round) -> dict[str, KeyedEntry]:
    """Each point's last attempt in a round."""
    return dict(read_attempts(connection, of_round))


def blind_round_ids(connection: Connection) -> list[int]:
    """The rounds whose entries must not be shown yet, by any means."""
    return [
        each.id
        for job in read_jobs(connection)
        for each in job.rounds
        if not job.end and (len(job.finished_rounds) < 2 or each is job.open_round)
    ]
