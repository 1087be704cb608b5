"""Non-conformances: reporting an error, following it up and closing it."""

from pathlib import Path
from typing import Any

from fastapi import APIRouter, Response
from markupsafe import Markup

from aisdata.web.downloads import made_download, report_page
from aisdata.web.option_fields import form_values
from aisdata.web.parts import Link, Panel
from aisdata.web.visit import Visit
from aisdata.workflow.access import Actor
from aisdata.workflow.corrective import handling, records, views
from aisdata.workflow.corrective.options import Review, Update
from aisdata.workflow.records.printing import record_html

router = APIRouter(prefix="/nonconformances")
_MOST_RECORDS = 100
_MOST_AT_HOME = 6


@router.get("")
def nonconformances(visit: Visit, closed: bool = False) -> Response:
    pager = visit.pager()
    found = views.list_nonconformances(
        visit.actor, closed_too=closed, limit=pager.fetch, offset=pager.offset
    )
    return visit.page("nonconformances/list.html", rows=pager.rows(found), closed=closed)


@router.post("")
def report_error(visit: Visit) -> Response:
    number = handling.report_error(visit.actor, visit.text("point"), visit.text("summary"))
    return visit.redirect(f"/nonconformances/{number}", "The error is reported.")


@router.get("/{number}")
def nonconformance(visit: Visit, number: int) -> Response:
    shown = views.show_nonconformance(visit.actor, number, _MOST_RECORDS)
    body = Markup(record_html("nonconformance", shown, embedded=True))
    options = form_values(shown.get("import_options", ""))
    return visit.page("nonconformances/one.html", nc=shown, record=body, options=options)


@router.get("/{number}/print")
def printed(visit: Visit, number: int) -> Response:
    return report_page(
        record_html("nonconformance", views.show_nonconformance(visit.actor, number))
    )


@router.get("/{number}/table")
def table(visit: Visit, number: int) -> Response:
    return table_download(visit.actor, number)


def table_download(actor: Actor, number: int) -> Response:
    def write(path: Path) -> str:
        records.write_correction_table(actor, number, path)
        return f"nc-{number}-to-correct.csv"

    return made_download(write)


@router.post("/{number}/update")
def update(visit: Visit, number: int) -> Response:
    handling.update_nonconformance(visit.actor, number, visit.options(Update))
    return visit.redirect(f"/nonconformances/{number}", "Recorded.")


@router.post("/{number}/close")
def close(visit: Visit, number: int) -> Response:
    seen = visit.options(Review).seen
    handling.close_nonconformance(visit.actor, number, visit.text("reason"), seen_notes=seen)
    return visit.redirect(f"/nonconformances/{number}", f"Non-conformance {number} is closed.")


def _at_home(actor: Actor) -> dict[str, Any]:
    found = views.list_nonconformances(actor)
    own_first = sorted(found, key=lambda each: each["owner"] != actor.name)
    return {"rows": own_first[:_MOST_AT_HOME], "total": len(found)}


NAVIGATION = [Link("Non-conformances", "/nonconformances", 62)]
HOME_PANELS = [Panel("nonconformances/home.html", _at_home, 60)]
