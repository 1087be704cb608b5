"""Points: the search, and one point's story."""

from fastapi import APIRouter, Response

from aisdata.model.vocabulary import Kind
from aisdata.web.parts import Link
from aisdata.web.visit import Visit
from aisdata.workflow.point_views import list_points, point_history
from aisdata.workflow.selection import Selection

router = APIRouter()


@router.get("/points")
def point_list(
    visit: Visit, search: str = "", kind: str = "", aerodrome: str = "", region: str = ""
) -> Response:
    pager = visit.pager()
    selection = Selection(listed(aerodrome), listed(region), listed(kind))
    found = list_points(visit.actor, search, selection, limit=pager.fetch, offset=pager.offset)
    return visit.page("points/list.html", points=pager.rows(found), kinds=list(Kind))


@router.get("/points/{name}")
def point_page(visit: Visit, name: str) -> Response:
    history = point_history(visit.actor, name)[::-1]
    point = next((each for each in history if each["status"] != "rejected"), history[0])
    panels = visit.panels("POINT_PANELS", point)
    return visit.page("points/point.html", point=point, history=history, panels=panels)


def listed(text: str) -> tuple[str, ...]:
    """Names typed into one field."""
    return tuple(text.replace(",", " ").split())


NAVIGATION = [Link("Points", "/points", 40)]
