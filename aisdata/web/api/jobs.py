from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import Field

from aisdata.geodesy.options import ConversionOptions
from aisdata.model.errors import InputError
from aisdata.web.calls import Body, Caller, Finding, Multipart, Page, Paging, Reply, multipart
from aisdata.web.downloads import made_download
from aisdata.web.replies import FILE_REPLY, Receipt
from aisdata.workflow.batch_views import save_document
from aisdata.workflow.keying import entering, finishing, jobs, views
from aisdata.workflow.source_options import Defaults, Provenance

router = APIRouter(tags=["keying"])


class Job(Reply):
    job: int
    stage: str = Field(
        description="first keying, second keying, differences, completed or abandoned."
    )
    round: int
    keying: str = Field(description="Who is keying now.")
    keyed_by: list[str]
    can_key: bool
    why_not: str
    batch: int | None
    fields: list[str]
    originator: str
    reference: str
    file: str


class KeyedEntry(Reply):
    key: str
    operator: str
    absent: bool
    cells: dict[str, str]
    read_as: dict[str, str]


class JobDetail(Job):
    entries: list[KeyedEntry] = Field(description="Your own, in your round in progress.")
    differences: list[dict[str, Any]] = Field(description="Once the second keying is in.")
    attempts: list[KeyedEntry] = Field(description="Everyone's, once the job has ended.")


class Entry(Body):
    cells: dict[str, str] = Field(description="The text typed into each of the job's fields.")


class EntryCheck(Reply):
    read_as: dict[str, str]
    findings: list[Finding]
    readable: bool
    key: str
    saved: bool
    replaced: bool


class Round(Reply):
    job: int
    round: int
    unsettled: int
    verified: int
    receipt: Receipt | None


class Reason(Body):
    reason: str


@router.get("/jobs")
def list_jobs(actor: Caller, paging: Paging) -> Page[Job]:
    """Newest first."""
    return paging.page(Job, paging.cut(views.list_jobs(actor)))


@router.post(
    "/jobs",
    status_code=201,
    openapi_extra=multipart(
        Provenance,
        Defaults,
        ConversionOptions,
        field={"type": "array", "items": {"type": "string"}, "description": "Else elevation_m."},
        attach={"type": "string", "format": "binary", "description": "The source document."},
    ),
)
def open_job(actor: Caller, form: Multipart) -> JobDetail:
    provenance, options = form.options(Provenance), form.source_options()
    with form.files("attach") as paths:
        if len(paths) > 1:
            raise InputError("attach one file")
        return show_job(
            actor, jobs.open_job(actor, provenance, options, form.texts("field"), *paths)
        )


@router.get("/jobs/{job_id}")
def show_job(actor: Caller, job_id: int) -> JobDetail:
    return JobDetail.model_validate(views.show_job(actor, job_id))


@router.get("/jobs/{job_id}/source", response_class=Response, responses=FILE_REPLY)
def job_source(actor: Caller, job_id: int) -> Response:
    document_id = views.job_document_id(actor, job_id)
    return made_download(lambda path: save_document(actor, document_id, path))


@router.post("/jobs/{job_id}/check")
def check_entry(actor: Caller, job_id: int, body: Entry) -> EntryCheck:
    """How an entry reads. It may be half filled in, and is not kept."""
    return EntryCheck.model_validate(entering.check_entry(actor, job_id, body.cells).as_json())


@router.post("/jobs/{job_id}/entries")
def save_entry(actor: Caller, job_id: int, body: Entry) -> EntryCheck:
    """Keep a point in your round, in place of your earlier attempt at it."""
    if not (check := entering.save_entry(actor, job_id, body.cells)).saved:
        raise InputError(" ".join(finding.message for finding in check.findings))
    return EntryCheck.model_validate(check.as_json())


@router.delete("/jobs/{job_id}/entries")
def remove_entry(
    actor: Caller, job_id: int, key: Annotated[str, Query(description="The entry's key.")]
) -> JobDetail:
    """Take a point out of your round. When settling, this says that the source lacks it."""
    entering.remove_entry(actor, job_id, key)
    return show_job(actor, job_id)


@router.post("/jobs/{job_id}/finish")
def finish_round(actor: Caller, job_id: int) -> Round:
    """Hand in your keying. When all keyings agree, the job becomes a verified batch."""
    return Round.model_validate(finishing.finish_round(actor, job_id).as_json())


@router.post("/jobs/{job_id}/release")
def release_round(actor: Caller, job_id: int, body: Reason) -> JobDetail:
    """Give up the round in progress, so that anyone can key it afresh."""
    jobs.release_round(actor, job_id, body.reason)
    return show_job(actor, job_id)


@router.post("/jobs/{job_id}/abandon")
def abandon_job(actor: Caller, job_id: int, body: Reason) -> JobDetail:
    jobs.abandon_job(actor, job_id, body.reason)
    return show_job(actor, job_id)
