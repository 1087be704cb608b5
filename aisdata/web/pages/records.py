"""The inventory and the quality report, on the screen and for paper."""

from typing import Any

from fastapi import APIRouter, Response
from markupsafe import Markup

from aisdata.model.vocabulary import Kind
from aisdata.web.downloads import report_page
from aisdata.web.parts import Link
from aisdata.web.visit import Visit
from aisdata.workflow.records.inventory import take_inventory
from aisdata.workflow.records.printing import record_html
from aisdata.workflow.records.quality_report import quality_report
from aisdata.workflow.selection import Selection

router = APIRouter()
_MOST_ON_SCREEN, _MOST_ON_PAPER = 100, 5000
_AERODROMES_A_PAGE = 20


def _names(visit: Visit, parameter: str) -> tuple[str, ...]:
    return tuple(" ".join(visit.request.query_params.getlist(parameter)).replace(",", " ").split())


def _inventory(visit: Visit, limit: int) -> dict[str, Any]:
    selection = Selection(*(_names(visit, name) for name in ("aerodrome", "region", "kind")))
    return take_inventory(visit.actor, selection, limit)


def _quality(visit: Visit) -> dict[str, Any]:
    effective = visit.request.query_params.get("effective") or "now"
    return quality_report(visit.actor, _names(visit, "aerodrome"), effective)


@router.get("/inventory")
def inventory(visit: Visit) -> Response:
    body = record_html("inventory", _inventory(visit, _MOST_ON_SCREEN), embedded=True)
    return visit.page("records/inventory.html", record=Markup(body), kinds=list(Kind))


@router.get("/inventory/print")
def printed_inventory(visit: Visit) -> Response:
    return report_page(record_html("inventory", _inventory(visit, _MOST_ON_PAPER)))


@router.get("/quality")
def quality(visit: Visit) -> Response:
    made, pager = _quality(visit), visit.pager(limit=_AERODROMES_A_PAGE)
    rows = pager.rows(pager.cut(made["aerodromes"]))
    body = record_html("quality", made | {"aerodromes": rows}, embedded=True)
    return visit.page("records/quality.html", record=Markup(body), rows=rows)


@router.get("/quality/print")
def printed_quality(visit: Visit) -> Response:
    return report_page(record_html("quality", _quality(visit)))


NAVIGATION = [Link("Inventory", "/inventory", 66), Link("Quality report", "/quality", 68)]
