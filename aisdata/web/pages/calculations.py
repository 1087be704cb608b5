"""Calculating points, recomputing stale ones, and what other pages show of both."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Response

from aisdata.model.vocabulary import Kind, Role, Use
from aisdata.model.words import counted
from aisdata.web.parts import Link, Panel
from aisdata.web.visit import Visit
from aisdata.workflow.access import Actor
from aisdata.workflow.calculation.calculating import calculate
from aisdata.workflow.calculation.options import (
    CONSTRUCTIONS,
    ReferencePoint,
    Target,
    construction_named,
)
from aisdata.workflow.calculation.recomputing import recompute
from aisdata.workflow.calculation.storing import Calculation
from aisdata.workflow.calculation.views import batch_recipes, point_impact, stale_points
from aisdata.workflow.client_options import client_fields
from aisdata.workflow.source_options import Provenance

router = APIRouter()

_MOST_RECIPES = 100
_CHOICES = {
    "KIND": list(Kind),
    "USE": list(Use),
    "near|far": ["near", "far"],
    "left|right": ["left", "right"],
}


@router.get("/calculations")
def calculations(visit: Visit) -> Response:
    about = {name: each.__doc__ for name, each in CONSTRUCTIONS.items()}
    return visit.page("calculations/list.html", about=about, stale=stale_points(visit.actor))


@router.post("/calculations/recompute")
def recompute_stale(visit: Visit) -> Response:
    result = recompute(visit.actor, (), visit.text("effective"), reason=visit.text("reason"))
    left = [f"Not recomputed: {each['point']}: {each['reason']}." for each in result.left]
    if (batch := result.calculation.batch) is None:
        return visit.redirect("/calculations", "There was nothing to recompute.", *left)
    when = result.effective_at.removesuffix("T00:00:00.000000Z") or "the same date as their parents"
    said = f"{counted(len(result.calculation.points), 'point')} recomputed, to be approved from"
    return visit.redirect(f"/batches/{batch}", f"{said} {when}.", *left)


@router.get("/calculations/{name}")
def form(visit: Visit, name: str) -> Response:
    return _form(visit, name, None)


@router.post("/calculations/{name}")
def construct(visit: Visit, name: str) -> Response:
    construction = visit.options(construction_named(name))
    if isinstance(construction, ReferencePoint):
        runways = visit.text("runway").replace(",", " ").split()
        construction = replace(construction, runways=tuple(runways))
    target, provenance = visit.options(Target), visit.options(Provenance)
    result = calculate(
        visit.actor, construction, target, provenance, dry_run=not visit.text("store")
    )
    if result.batch is None:
        return _form(visit, name, result)
    return visit.redirect(
        f"/batches/{result.batch}", "The point is calculated, and awaits verifying."
    )


def _form(visit: Visit, name: str, result: Calculation | None) -> Response:
    of_type = construction_named(name)
    return visit.page(
        "calculations/form.html",
        construction=of_type,
        about=of_type.__doc__,
        groups=[_fields(each) for each in (of_type, Target, Provenance)],
        values={"kind": of_type.USUAL_KIND} | {key: visit.text(key) for key in visit.form},
        result=result,
    )


def _fields(options: type) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "help": field.metadata["help"].replace("Repeatable.", "Several with commas between."),
            "flag": False,
            "choices": _CHOICES.get(field.metadata["metavar"]),
            "form": "IDENT or KIND:AERODROME/IDENT"
            if field.metadata["metavar"] == "POINT"
            else None,
        }
        for name, (field, _) in client_fields(options).items()
    ]


def _of_home(actor: Actor) -> dict[str, Any] | None:
    return {"stale": stale} if (stale := stale_points(actor)) else None


def _of_point(actor: Actor, point: Mapping[str, Any]) -> dict[str, Any] | None:
    impact = point_impact(actor, point["uuid"])
    return impact if impact["recipe"] or impact["dependants"] or impact["stale"] else None


def _of_batch(actor: Actor, batch: Mapping[str, Any]) -> dict[str, Any] | None:
    if batch["entry"] != "calculated":
        return None
    return {"batch": batch, "recipes": batch_recipes(actor, batch["batch"], _MOST_RECIPES)}


NAVIGATION = [Link("Calculate", "/calculations", 25, Role.OPERATOR)]
HOME_PANELS = [Panel("calculations/home.html", _of_home, 15)]
POINT_PANELS = [Panel("calculations/point.html", _of_point, 40)]
BATCH_PANELS = [Panel("calculations/batch.html", _of_batch, 10)]
