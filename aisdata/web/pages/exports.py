"""Exporting, and downloading the file with its manifest."""

from fastapi import APIRouter, Response

from aisdata.exchange.writers import WRITERS
from aisdata.model.vocabulary import Kind
from aisdata.web.pages.home import coming_cycles
from aisdata.web.pages.points import listed
from aisdata.web.parts import Link
from aisdata.web.shelved_exports import export_download, make_export, shelved_export
from aisdata.web.visit import Visit
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.selection import Selection

router = APIRouter()


@router.get("/exports")
def export_page(visit: Visit) -> Response:
    return visit.page(
        "exports/new.html",
        formats=list(WRITERS),
        kinds=list(Kind),
        cycles=coming_cycles(visit.actor),
        recent=audit_log(visit.actor, action="export", limit=10),
    )


@router.post("/exports")
def export(visit: Visit) -> Response:
    key = make_export(
        visit.site.shelf,
        visit.actor,
        visit.text("format"),
        visit.text("effective") or "now",
        visit.text("as_recorded"),
        Selection(*(listed(visit.text(name)) for name in ("aerodrome", "region", "kind"))),
    )
    return visit.redirect(f"/exports/{key}")


@router.get("/exports/{key}")
def result(visit: Visit, key: str) -> Response:
    made = shelved_export(visit.site.shelf, visit.actor, key)
    return visit.page("exports/result.html", export=made)


@router.get("/exports/{key}/{name}")
def file(visit: Visit, key: str, name: str) -> Response:
    return export_download(visit.site.shelf, visit.actor, key, name)


NAVIGATION = [Link("Exports", "/exports", 50)]
