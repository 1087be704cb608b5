"""The home page: each person's work, from the panels that the modules declare."""

from typing import Any

from fastapi import APIRouter, Response

from aisdata.model.airac import Cycle
from aisdata.web.parts import Link, Panel
from aisdata.web.visit import Visit
from aisdata.workflow.access import Actor
from aisdata.workflow.settings import list_settings

router = APIRouter()


@router.get("/")
def home(visit: Visit) -> Response:
    office = list_settings(visit.actor)["office"]
    return visit.page("home.html", office=office, panels=visit.panels("HOME_PANELS"))


def coming_cycles(actor: Actor, count: int = 4) -> list[dict[str, Any]]:
    today, lead_days = actor.now.date(), int(list_settings(actor)["lead-days"])
    cycles = [Cycle.on(today) + step for step in range(1, count + 1)]
    return [
        {
            "ident": cycle.ident,
            "date": cycle.effective_date,
            "days": (days := (cycle.effective_date - today).days),
            "days_to_approve": days - lead_days,
        }
        for cycle in cycles
    ]


NAVIGATION = [Link("Home", "/", 0)]
HOME_PANELS = [Panel("airac.html", lambda actor: {"cycles": coming_cycles(actor)}, 90)]
