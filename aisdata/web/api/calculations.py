from typing import Any

from fastapi import APIRouter
from pydantic import Field

from aisdata.web.api.points import PointName
from aisdata.web.calls import Body, Caller, Finding, Multipart, Page, Paging, Reply, multipart
from aisdata.web.replies import Identity
from aisdata.workflow.calculation import recomputing, views
from aisdata.workflow.calculation.calculating import calculate
from aisdata.workflow.calculation.options import CONSTRUCTIONS, Construction, Target
from aisdata.workflow.source_options import Provenance

router = APIRouter(tags=["calculations"])


class Calculated(Identity):
    latitude: float
    longitude: float
    accuracy_m: float | None = Field(description="At 95 %; null if unknown.")
    crossing_deg: float | None
    recipe: str


class Calculation(Reply):
    batch: int | None = Field(description="Null if nothing was stored.")
    points: list[Calculated]
    assumptions: list[str]
    findings: list[Finding]


class Recompute(Body):
    points: list[str] = Field([], description="Without any, all that are stale.")
    effective: str = Field("", description="Else the first date on which any is stale.")
    reason: str = ""
    dry_run: bool = False


class Recomputation(Calculation):
    effective_at: str = Field(description="Empty if the parents' change is not yet approved.")
    left: list[dict[str, str]] = Field(description="Stale points not recomputed, with the reason.")


class Stale(Identity):
    uuid: str
    stale_at: str = Field(description="Empty if the parents' change is not yet approved.")
    reason: str
    remedy: str


class Impact(Identity):
    uuid: str
    recipe: dict[str, Any] | None
    stale: Stale | None
    dependants: list[dict[str, Any]]


def _register(of_type: type[Construction]) -> None:
    def construct(actor: Caller, form: Multipart, dry_run: bool = False) -> Calculation:
        given = form.options(of_type), form.options(Target), form.options(Provenance)
        return Calculation.model_validate(calculate(actor, *given, dry_run=dry_run).as_json())

    router.post(
        f"/calculations/{of_type.NAME}",
        name=f"calculate_{of_type.NAME.replace('-', '_')}",
        description=of_type.__doc__,
        openapi_extra=multipart(of_type, Target, Provenance),
    )(construct)


for _each in CONSTRUCTIONS.values():
    _register(_each)


@router.get("/calculations/stale")
def stale_points(actor: Caller, paging: Paging, effective: str = "") -> Page[Stale]:
    """On a date; else now and from now on."""
    return paging.page(Stale, views.stale_points(actor, effective)[paging.offset :])


@router.post("/calculations/recompute")
def recompute(actor: Caller, body: Recompute) -> Recomputation:
    result = recomputing.recompute(
        actor, body.points, body.effective, reason=body.reason, dry_run=body.dry_run
    )
    return Recomputation.model_validate(result.as_json())


@router.get("/points/{point}/impact")
def point_impact(actor: Caller, point: PointName) -> Impact:
    """What it was calculated from, and all that is calculated from it."""
    return Impact.model_validate(views.point_impact(actor, point))
