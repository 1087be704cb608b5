"""The office's settings."""

from fastapi import APIRouter, Response

from aisdata.quality.validation import THRESHOLDS
from aisdata.web.parts import Link
from aisdata.web.visit import Visit
from aisdata.workflow.client_options import change_client_setting
from aisdata.workflow.settings import SETTINGS, THRESHOLD_PREFIX, list_settings

router = APIRouter()


@router.get("/settings")
def setting_list(visit: Visit) -> Response:
    values = list_settings(visit.actor)
    rows = [
        {"name": name, "help": each.help, "value": values[name], "fixed": each.from_file}
        for name, each in SETTINGS.items()
    ]
    thresholds = [
        {
            "name": (name := THRESHOLD_PREFIX + each.name),
            "help": each.meaning,
            "value": values.get(name, f"{each.default:g}"),
            "fixed": False,
        }
        for each in THRESHOLDS.values()
    ]
    asked = visit.request.query_params.get("name")
    chosen = next((r for r in (*rows, *thresholds) if r["name"] == asked and not r["fixed"]), None)
    return visit.page("settings.html", settings=rows, thresholds=thresholds, chosen=chosen)


@router.post("/settings")
def change(visit: Visit) -> Response:
    name = visit.text("name")
    shown = change_client_setting(visit.actor, name, visit.text("value"), visit.text("reason"))
    return visit.redirect("/settings", f"{name} is now {shown or 'at its default'}.")


NAVIGATION = [Link("Settings", "/settings", 95)]
