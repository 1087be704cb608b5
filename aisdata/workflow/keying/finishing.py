"""Finishing a round. Once every point is settled, the job becomes a verified batch."""

from dataclasses import dataclass
from typing import Any

from aisdata.model.errors import RefusedError
from aisdata.model.vocabulary import Role
from aisdata.store.batches import Entry, read_batch
from aisdata.store.chain import Step
from aisdata.store.keying import Job, Mark, job_subject, read_entries
from aisdata.store.versions import version_columns
from aisdata.workflow.access import Actor
from aisdata.workflow.batching import Receipt, store_batch
from aisdata.workflow.keying.jobs import add_mark, live_job
from aisdata.workflow.keying.reading import screen_readings
from aisdata.workflow.keying.settlement import KeyedPoint, keyed_points
from aisdata.workflow.policy import Method
from aisdata.workflow.source_options import Provenance
from aisdata.workflow.verification import record_verification


@dataclass(frozen=True)
class RoundResult:
    job: int
    round: int
    unsettled: int = 0
    receipt: Receipt | None = None
    verified: int = 0

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"receipt": self.receipt and self.receipt.as_json()}


def finish_round(actor: Actor, job_id: int) -> RoundResult:
    """Hand in the actor's keying. From the second round on, compare it with the others."""
    with actor.step(Role.OPERATOR, "key-finish", job_subject(job_id)) as step:
        job = live_job(step, job_id)
        own = job.open_round
        if own is None or own.operator != actor.name:
            raise RefusedError(f"{actor.name} has no keying of job {job_id} in progress")
        rounds = [*job.finished_rounds, own]
        keyed = read_entries(step.connection, own).values()
        if len(rounds) <= 2 and not any(entry.reading for entry in keyed):
            raise RefusedError("key at least one point first, or release the round")
        add_mark(step, job, Mark.FINISHED)
        step.details = {"job": job_id, "round": len(rounds)}
        if len(rounds) == 1:
            return RoundResult(job_id, 1)
        points = keyed_points(step.connection, rounds)
        unsettled = sum(not point.settled for point in points)
        step.details |= {"compared": len(points), "differing": unsettled}
        if unsettled:
            return RoundResult(job_id, len(rounds), unsettled)
        present = [point for point in points if point.keyings[-1].reading]
        if not present:
            add_mark(step, job, Mark.ABANDONED)
            step.reason = "The source has none of the points."
            return RoundResult(job_id, len(rounds))
        return RoundResult(job_id, len(rounds), 0, *_complete(step, job, present))


def _complete(step: Step, job: Job, points: list[KeyedPoint]) -> tuple[Receipt, int]:
    readings = [reading for point in points if (reading := point.keyings[-1].reading)]
    operators = [each.operator for each in job.rounds]
    receipt = store_batch(
        step,
        screen_readings(step.connection, job, readings, step.now),
        Provenance(**job.provenance),
        Entry.KEYED,
        entered_by=[job.opened_by, *operators],
        document_id=job.document_id,
    )
    add_mark(step, job, Mark.COMPLETED, receipt.batch)
    details = dict(step.details)
    batch = read_batch(step.connection, receipt.batch)
    lines = version_columns(step.connection, batch.version_ids, "line")["line"]
    verified = {}
    for method in (Method.SECOND_KEYING, Method.OWN_SECOND_KEYING):
        of_method = [line for line, point in enumerate(points, 1) if point.method is method]
        if len(ids := lines.index[lines.isin(of_method)]):
            reference = f"keying job {job.id}, by {' and '.join(dict.fromkeys(operators))}"
            verified[method] = record_verification(
                step, batch, method, ids, reference=reference
            ).verified
    step.details = details | {"method": ", ".join(verified), "verified": sum(verified.values())}
    return receipt, sum(verified.values())
