"""Opening and giving up keying jobs and their rounds."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from aisdata.exchange.table.headings import ATTRIBUTE, field_named
from aisdata.geodesy.conversion import Converter
from aisdata.model.digest import file_sha256
from aisdata.model.errors import InputError, RefusedError
from aisdata.model.vocabulary import Role
from aisdata.store.chain import Step, json_text
from aisdata.store.keying import Job, Mark, job_subject, read_job
from aisdata.store.tables.keying import keying_jobs, keying_marks
from aisdata.workflow.access import Actor
from aisdata.workflow.importing import keep_file
from aisdata.workflow.keying.reading import read_entry
from aisdata.workflow.settings import Settings
from aisdata.workflow.source_options import Provenance, SourceOptions

_POSITION_FIELDS = {"latitude", "position", "easting", "geocentric_x"}
_FIELD_NAME = re.compile(rf"(?:{ATTRIBUTE})?[a-z][a-z0-9_]{{0,59}}")


def open_job(
    actor: Actor,
    provenance: Provenance,
    options: SourceOptions,
    fields: Sequence[str] = (),
    document: Path | None = None,
) -> int:
    """Open a job on the document that `provenance.reference` names. Returns its number.

    `fields` are headings of the native table; by default the elevation in metres. The identifier,
    the position, and the kind unless the options give it, are always keyed.
    """
    with actor.step(Role.OPERATOR, "key-open") as step:
        provenance = provenance.checked(step.now.date())
        if not provenance.reference.strip():
            raise InputError("name the source document, with --reference")
        options = Settings(step.connection).applied_to(options)
        Converter(options)  # Wrong options should fail now, not after a day's keying.
        fields = _all_fields(fields or ["elevation_m"], options)
        read_entry(dict.fromkeys(fields, ""), options)
        job_id = step.add(
            keying_jobs,
            opened_by=actor.name,
            provenance=json_text(asdict(provenance)),
            options=json_text(options.given()),
            fields=" ".join(fields),
            document_id=document and keep_file(step, document, file_sha256(document)),
        )
        step.subject, step.reason = job_subject(job_id), provenance.reference
    return job_id


def _all_fields(chosen: Sequence[str], options: SourceOptions) -> list[str]:
    names = [name for text in chosen for name in text.lower().replace(",", " ").split()]
    for name in names:
        if not _FIELD_NAME.fullmatch(name):
            raise InputError(f"{name!r} cannot be a field; use a heading such as elevation_ft")
        field_named(name)  # Misspelt, an elevation would be keyed into an attribute.
    always = ["ident"] if options.kind else ["kind", "ident"]
    if not _POSITION_FIELDS & set(names):
        always += _position_fields(options.crs)
    return list(dict.fromkeys(always + names))


def _position_fields(crs: str | None) -> list[str]:
    if crs:
        from aisdata.geodesy.system import read_system

        system = read_system(crs)
        if system.crs.is_projected or system.zone_width_deg:
            return ["easting", "northing"]
        if system.crs.is_geocentric:
            return ["geocentric_x", "geocentric_y", "geocentric_z"]
    return ["latitude", "longitude"]


def live_job(step: Step, job_id: int) -> Job:
    job = read_job(step.connection, job_id)
    if job.end:
        raise RefusedError(f"job {job_id} is {job.end}; open a new one to key more")
    return job


def add_mark(step: Step, job: Job, mark: Mark, batch_id: int | None = None) -> int:
    return step.add(keying_marks, job_id=job.id, mark=mark, operator=step.actor, batch_id=batch_id)


def release_round(actor: Actor, job_id: int, reason: str) -> None:
    """Give up the round in progress, so that anyone can key it afresh. Its entries are kept."""
    with actor.step(Role.OPERATOR, "key-release", job_subject(job_id)) as step:
        job = live_job(step, job_id)
        if job.open_round is None:
            raise RefusedError(f"nobody is keying job {job_id}")
        step.reason = _stated(reason)
        step.details = {"operator": job.open_round.operator}
        add_mark(step, job, Mark.RELEASED)


def abandon_job(actor: Actor, job_id: int, reason: str) -> None:
    """End a job without a batch. Its entries are kept."""
    with actor.step(Role.OPERATOR, "key-abandon", job_subject(job_id)) as step:
        step.reason = _stated(reason)
        add_mark(step, live_job(step, job_id), Mark.ABANDONED)


def _stated(reason: str) -> str:
    if not reason.strip():
        raise InputError("say why, with --reason")
    return reason
