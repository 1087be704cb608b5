"""Batches: the list, the review, and the decisions."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from aisdata.model.clock import brief_text, instant_text
from aisdata.model.errors import InputError
from aisdata.model.vocabulary import Role
from aisdata.model.words import counted
from aisdata.web.downloads import made_download
from aisdata.web.option_fields import option_groups
from aisdata.web.pages.home import coming_cycles
from aisdata.web.parts import Link, Panel
from aisdata.web.verifying import verify_as_asked
from aisdata.web.visit import Visit
from aisdata.workflow import approval, batch_views, plan_view
from aisdata.workflow.access import Actor
from aisdata.workflow.point_views import list_points
from aisdata.workflow.review import list_changes, points_named, review_batch
from aisdata.workflow.withdrawal import asked_date

router = APIRouter()
_ROWS = {"findings": 15, "quarantine": 15, "changes": 15, "points": 25}


@router.get("/batches")
def batch_list(visit: Visit) -> Response:
    pager = visit.pager()
    found = batch_views.list_batches(visit.actor, pager.fetch, pager.offset)
    return visit.page("batches/list.html", batches=pager.rows(found))


@router.get("/batches/{batch_id}")
def batch_page(
    visit: Visit,
    batch_id: int,
    rule: str = "",
    match: str = "",
    latitude: Annotated[float, Query(ge=-90, le=90)] = 0,
    longitude: Annotated[float, Query(ge=-180, le=180)] = 0,
    width: Annotated[float, Query(ge=0, le=plan_view.WIDEST_M)] = 0,
) -> Response:
    actor = visit.actor
    batch = batch_views.show_batch(actor, batch_id, 0)
    review = review_batch(actor, batch_id)
    window = plan_view.Window(latitude, longitude, max(width, plan_view.NARROWEST_M))
    findings, quarantine, changes, points = (
        visit.pager(name, rows) for name, rows in _ROWS.items()
    )
    return visit.page(
        "batches/review.html",
        batch=batch,
        counts=review.counts,
        plan=plan_view.plan_view(actor, review, window if width else None),
        drawing=plan_view,
        findings=findings.rows(
            batch_views.batch_findings(actor, batch_id, rule, findings.fetch, findings.offset)
        ),
        quarantine=quarantine.rows(
            batch_views.batch_quarantine(actor, batch_id, quarantine.fetch, quarantine.offset)
        ),
        changes=changes.rows(list_changes(actor, review, changes.fetch, changes.offset)),
        points=points.rows(
            list_points(actor, match, batch_id=batch_id, limit=points.fetch, offset=points.offset)
        ),
        aside=points_named(actor, batch_id, visit.request.query_params.getlist("aside")),
        cycles=coming_cycles(actor),
        asked=asked_date(batch),
        future=any(each["effective_at"] > instant_text(actor.now) for each in batch["decisions"]),
        options=option_groups(),
        panels=visit.panels("BATCH_PANELS", batch),
    )


@router.get("/batches/{batch_id}/source")
def source(visit: Visit, batch_id: int, view: bool = False) -> Response:
    return made_download(
        lambda path: batch_views.save_source(visit.actor, batch_id, path), view=view
    )


@router.post("/batches/{batch_id}/verify")
def verify(visit: Visit, batch_id: int) -> Response:
    result = verify_as_asked(visit.actor, batch_id, visit)
    if result.differences or not result.verified:
        return visit.page("batches/verification.html", result=result)
    said = f"{counted(result.verified, 'point')} verified."
    rest = [f"Still unverified: {result.unverified:,}."] * bool(result.unverified)
    return visit.redirect(f"/batches/{batch_id}", said, *rest, *result.notes)


@router.post("/batches/{batch_id}/approve")
def approve(visit: Visit, batch_id: int) -> Response:
    if not (seen := visit.text("seen_decisions")).isdecimal():
        raise InputError("this form is incomplete; open the batch again")
    result = approval.approve(
        visit.actor,
        batch_id,
        visit.text("effective"),
        limitation=visit.text("limitation"),
        leave_out=visit.texts("leave_out"),
        verified_only=bool(visit.text("verified_only")),
        seen_decisions=int(seen[:9]),
    )
    left_out = f", {result.left_out:,} left out" * bool(result.left_out)
    said = f"{counted(result.approved, 'point')} approved from {brief_text(result.effective_at)}"
    return visit.redirect(f"/batches/{batch_id}", f"{said}{left_out}.", *result.warnings)


@router.post("/batches/{batch_id}/reject")
def reject(visit: Visit, batch_id: int) -> Response:
    result = approval.reject(visit.actor, batch_id, visit.text("reason"), visit.texts("point"))
    said = f"{counted(result['rejected'], 'point')} rejected."
    return visit.redirect(f"/batches/{batch_id}", said)


def _waiting(actor: Actor, role: Role, status: str, heading: str) -> dict[str, Any] | None:
    if role not in actor.require(Role.READER).roles:
        return None
    batches = [batch for batch in batch_views.waiting_batches(actor) if batch[status]]
    if role is Role.APPROVER:
        batches = [batch for batch in batches if actor.name not in batch["entered_by"]]
    return {"heading": heading, "batches": batches, "status": status}


NAVIGATION = [Link("Batches", "/batches", 30)]
HOME_PANELS = [
    Panel("batches/home.html", lambda a: _waiting(a, Role.VERIFIER, "unverified", "To verify"), 20),
    Panel("batches/home.html", lambda a: _waiting(a, Role.APPROVER, "verified", "To approve"), 30),
]
