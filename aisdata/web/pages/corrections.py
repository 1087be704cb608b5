"""What the quality loop adds to a point and a batch: withdrawal, and a second survey."""

from collections.abc import Mapping
from typing import Any

from fastapi import APIRouter, Response

from aisdata.model.errors import InputError
from aisdata.web.forms import Form
from aisdata.web.pages.home import coming_cycles
from aisdata.web.parts import Panel
from aisdata.web.visit import Visit
from aisdata.workflow.access import Actor
from aisdata.workflow.corrective.views import list_nonconformances
from aisdata.workflow.second_survey import Comparison, compare_batch
from aisdata.workflow.source_options import SourceOptions
from aisdata.workflow.withdrawal import withdraw

router = APIRouter()
_MOST_SHOWN = 500


@router.post("/withdrawals")
def withdraw_points(visit: Visit) -> Response:
    result = withdraw(
        visit.actor,
        visit.texts("point"),
        visit.text("reason"),
        visit.text("effective"),
        originator=visit.text("originator"),
        reference=visit.text("reference"),
    )
    notice = "The withdrawal now needs verifying and approving by another person."
    return visit.redirect(f"/batches/{result.batch}", notice, *result.warnings)


def sent_comparison(actor: Actor, batch_id: int, form: Form) -> Comparison:
    """Against the field `file`, or the batch in the field `other`."""
    options = form.options(SourceOptions)
    if not (other := form.text("other")):
        with form.delivery() as path:
            return compare_batch(actor, batch_id, path, options)
    with form.files("file") as files:
        if files or not other.isdecimal():
            raise InputError("give either a file, or the number of another batch")
    return compare_batch(actor, batch_id, int(other[:20]), options)


@router.post("/batches/{batch_id}/compare")
def compare(visit: Visit, batch_id: int) -> Response:
    result = sent_comparison(visit.actor, batch_id, visit)
    return visit.page("corrections/comparison.html", result=result, rows=result.worst(_MOST_SHOWN))


def _of_point(actor: Actor, point: Mapping[str, Any]) -> dict[str, Any]:
    rows = list_nonconformances(actor, closed_too=True, point=point["uuid"])
    return {"point": point, "rows": rows, "cycles": coming_cycles(actor)}


def _of_batch(actor: Actor, batch: Mapping[str, Any]) -> dict[str, Any] | None:
    if batch["entry"] == "withdrawal":
        return None
    rows = list_nonconformances(actor, closed_too=True, batch_id=batch["batch"])
    return {"batch": batch, "rows": rows}


POINT_PANELS = [Panel("corrections/point.html", _of_point, 70)]
BATCH_PANELS = [Panel("corrections/batch.html", _of_batch, 70)]
