"""Double keying: the jobs, the keying form, and the differences."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Response
from starlette.responses import JSONResponse

from aisdata.model.errors import InputError
from aisdata.model.vocabulary import Kind, Role
from aisdata.model.words import counted
from aisdata.web.downloads import made_download
from aisdata.web.option_fields import option_groups
from aisdata.web.parts import Link, Panel
from aisdata.web.visit import PageRequest, Visit
from aisdata.web.wording import label, sentence
from aisdata.workflow.access import Actor
from aisdata.workflow.batch_views import save_document
from aisdata.workflow.keying import entering, jobs
from aisdata.workflow.keying.finishing import finish_round
from aisdata.workflow.keying.reading import ident_of
from aisdata.workflow.keying.views import job_document_id, list_jobs, show_job
from aisdata.workflow.source_options import Provenance

router = APIRouter()
_CELL = "cell."
_USUAL_FIELDS = ("elevation_m", "elevation_ft", "ellipsoidal_height_m", "name")
_SHOWN_IN_BROWSER = (".pdf", ".png", ".jpg", ".jpeg", ".gif", ".txt", ".csv")


@router.get("/jobs")
def job_list(visit: Visit) -> Response:
    pager = visit.pager()
    open_first = sorted(list_jobs(visit.actor), key=_ended)
    return visit.page("keying/list.html", jobs=pager.rows(pager.cut(open_first)))


@router.get("/jobs/new")
def new_job(visit: Visit) -> Response:
    return visit.page("keying/new.html", options=option_groups(), usual_fields=_USUAL_FIELDS)


@router.post("/jobs")
def open_job(visit: Visit) -> Response:
    fields = [*visit.texts("field"), *visit.texts("other_fields")] or ["ident"]
    with visit.files("attach") as paths:
        job_id = jobs.open_job(
            visit.actor, visit.options(Provenance), visit.source_options(), fields, *paths[:1]
        )
    warnings = show_job(visit.actor, job_id)["warnings"]
    return visit.redirect(f"/jobs/{job_id}/key", f"Job {job_id} is open.", *warnings)


@router.get("/jobs/{job_id}")
def job_page(visit: Visit, job_id: int) -> Response:
    job = show_job(visit.actor, job_id)
    return visit.page("keying/job.html", job=job, ended=_ended(job))


@router.get("/jobs/{job_id}/source")
def source(visit: Visit, job_id: int) -> Response:
    document_id = job_document_id(visit.actor, job_id)
    return made_download(lambda path: save_document(visit.actor, document_id, path), view=True)


@router.get("/jobs/{job_id}/key")
def keying_page(visit: Visit, job_id: int) -> Response:
    job = show_job(visit.actor, job_id)
    if not job["can_key"]:
        return visit.redirect(f"/jobs/{job_id}")
    framed = job["file"].lower().endswith(_SHOWN_IN_BROWSER)
    return visit.page("keying/key.html", job=job, kinds=list(Kind), framed=framed)


@router.post("/jobs/{job_id}/check")
def check(visit: Visit, job_id: int) -> Response:
    return JSONResponse(_for_script(entering.check_entry(visit.actor, job_id, _cells(visit))))


@router.post("/jobs/{job_id}/entries")
def save(visit: Visit, job_id: int) -> Response:
    saved = entering.save_entry(visit.actor, job_id, _cells(visit))
    if visit.request.headers.get("accept") == "application/json":
        entries = visit.fragment("keying/entries.html", job=show_job(visit.actor, job_id))
        return JSONResponse(_for_script(saved) | {"entries": entries})
    messages = [finding.message for finding in saved.findings]
    if not saved.saved:
        raise InputError(" ".join(messages))
    read_as = ", ".join(f"{label(name)} {text}" for name, text in saved.read_as.items())
    return visit.redirect(f"/jobs/{job_id}/key", f"Saved: {read_as}", *messages)


@router.post("/jobs/{job_id}/remove")
def remove(visit: Visit, job_id: int) -> Response:
    entering.remove_entry(visit.actor, job_id, visit.text("key"))
    ident = ident_of(visit.text("key"))
    return visit.redirect(f"/jobs/{job_id}/key", f"Your keying is without {ident}.")


@router.post("/jobs/{job_id}/finish")
def finish(visit: Visit, job_id: int) -> Response:
    result = finish_round(visit.actor, job_id)
    if receipt := result.receipt:
        said = [f"The keyings agree: {counted(result.verified, 'point')} verified."]
        if receipt.quarantined:
            said.append(f"{counted(receipt.quarantined, 'point')} went to quarantine.")
        return visit.redirect(f"/batches/{receipt.batch}", *said)
    second = " A colleague now keys it blind." * (result.round == 1)
    return visit.redirect(f"/jobs/{job_id}", f"Your keying is in.{second}")


@router.post("/jobs/{job_id}/release")
def release(visit: Visit, job_id: int) -> Response:
    jobs.release_round(visit.actor, job_id, visit.text("reason"))
    return visit.redirect(f"/jobs/{job_id}", "The keying is released, and can be begun afresh.")


@router.post("/jobs/{job_id}/abandon")
def abandon(visit: Visit, job_id: int) -> Response:
    jobs.abandon_job(visit.actor, job_id, visit.text("reason"))
    return visit.redirect(f"/jobs/{job_id}", f"Job {job_id} is abandoned.")


def _ended(job: dict[str, Any]) -> bool:
    return job["stage"] in ("completed", "abandoned")


def _cells(visit: PageRequest) -> dict[str, str]:
    return {n.removeprefix(_CELL): visit.text(n) for n in visit.form if n.startswith(_CELL)}


def _for_script(check: entering.EntryCheck) -> dict[str, Any]:
    plain = [replace(each, message=sentence(each.message).striptags()) for each in check.findings]
    return replace(check, findings=plain).as_json()


def _to_key(actor: Actor) -> dict[str, Any] | None:
    if Role.OPERATOR not in actor.require(Role.READER).roles:
        return None
    return {"jobs": [job for job in list_jobs(actor, open_only=True)[::-1] if job["can_key"]]}


NAVIGATION = [Link("Keying", "/jobs", 10)]
HOME_PANELS = [Panel("keying/home.html", _to_key, 10)]
