"""Publications: what is due, issuing it, and the packages that have gone out."""

from pathlib import Path
from typing import Any

from fastapi import APIRouter, Response

from aisdata.exchange.package import CHANGES_HTML
from aisdata.model.airac import Cycle
from aisdata.model.errors import RefusedError
from aisdata.web.downloads import download, made_download, report_page
from aisdata.web.parts import Job, Link, Panel
from aisdata.web.visit import Visit
from aisdata.workflow.access import Actor
from aisdata.workflow.publication import issued
from aisdata.workflow.publication.checking import signed_manifest
from aisdata.workflow.publication.running import run_publications, run_scheduled
from aisdata.workflow.publication.setup import change_publication
from aisdata.workflow.publication.status import publication_status

router = APIRouter()
_CYCLES_OFFERED = 8
_PACKAGES_OF_A_POINT = 15


@router.get("/publications")
def publications(visit: Visit) -> Response:
    pager, current = visit.pager(), Cycle.on(visit.actor.now)
    cycles = (current + n for n in range(_CYCLES_OFFERED))
    return visit.page(
        "publications/list.html",
        publications=publication_status(visit.actor),
        packages=pager.rows(issued.list_packages(visit.actor, "", pager.fetch, pager.offset)),
        cycles=[(each.ident, f"{each.ident}, effective {each.effective_date}") for each in cycles],
        next_cycle=(current + 1).ident,
    )


@router.get("/publications/preview")
def preview(visit: Visit, name: str = "", cycle: str = "") -> Response:
    """A package cannot be called back, so the pages always show a dry run first."""
    run = run_publications(visit.actor, [name] if name else [], cycle or None, dry_run=True)
    return visit.page("publications/preview.html", run=run.as_json(), name=name, cycle=cycle)


@router.post("/publications/run")
def run(visit: Visit) -> Response:
    done = run_publications(visit.actor, visit.texts("name"), visit.text("cycle") or None)
    names = ", ".join(package.name for package in done.issued)
    told = f"Issued {names}." if names else "Nothing was issued."
    return visit.redirect("/publications", told, *done.hold_texts, *done.notes)


@router.post("/publications/{name}/stop")
def stop(visit: Visit, name: str) -> Response:
    change_publication(visit.actor, name, stopped=True, reason=visit.text("reason"))
    return visit.redirect("/publications", f"{name} is stopped.")


@router.post("/publications/{name}/resume")
def resume(visit: Visit, name: str) -> Response:
    resumed = change_publication(visit.actor, name, stopped=False)
    return visit.redirect("/publications", f"{name} goes on from cycle {resumed.first_cycle}.")


@router.get("/publications/packages/{name}")
def package(visit: Visit, name: str) -> Response:
    found, pager = issued.show_package(visit.actor, name), visit.pager()
    files = pager.rows(pager.cut(found["files"]))
    signer = signed_manifest(Path(found["path"])).fingerprint if found["files"] else ""
    return visit.page("publications/package.html", package=found, files=files, signer=signer)


@router.get("/publications/packages/{name}/zip")
def zipped(visit: Visit, name: str) -> Response:
    return made_download(lambda path: issued.zip_package(visit.actor, name, path))


@router.get("/publications/packages/{name}/changes")
def changes(visit: Visit, name: str) -> Response:
    path = issued.issued_file(visit.actor, name, CHANGES_HTML)
    return report_page(path.read_text(encoding="utf-8"))


@router.get("/publications/packages/{name}/files/{file}")
def package_file(visit: Visit, name: str, file: str) -> Response:
    return download(issued.issued_file(visit.actor, name, file))


def _home(actor: Actor) -> dict[str, Any] | None:
    running = [each for each in publication_status(actor) if each["state"] != "stopped"]
    return {"publications": running} if running else None


def _of_point(actor: Actor, point: dict[str, Any]) -> dict[str, Any] | None:
    found = issued.packages_of_point(actor, point["uuid"])
    return {"packages": found, "shown": _PACKAGES_OF_A_POINT} if found else None


def _job(actor: Actor) -> None:
    if held := run_scheduled(actor).hold_texts:
        raise RefusedError("; ".join(held))


NAVIGATION = [Link("Publications", "/publications", 55)]
HOME_PANELS = [Panel("publications/home.html", _home, 50)]
POINT_PANELS = [Panel("publications/point.html", _of_point, 70)]
JOBS = [Job("publish", "issue the packages that are due", 60, _job)]
