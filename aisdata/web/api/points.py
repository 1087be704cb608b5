from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query
from pydantic import Field

from aisdata.web.calls import Caller, Finding, Page, Paging
from aisdata.web.replies import Batch, Decision, Difference, Identity
from aisdata.workflow import point_views
from aisdata.workflow.selection import Selection

router = APIRouter(tags=["points"])
Names = Annotated[tuple[str, ...], Query()]
PointName = Annotated[str, Path(description="A UUID, an identifier, or KIND:IDENT.")]


class Version(Identity):
    uuid: str
    version: int
    batch: int
    status: Literal["unverified", "verified", "approved", "rejected"]
    in_force: bool = Field(description="Only a version in force is fit for use.")
    withdrawn: bool
    effective_at: str
    limitation: str
    use: str
    name: str
    origination: str
    latitude: float = Field(description="WGS 84, in degrees.")
    longitude: float
    position: str
    elevation_m: float | None
    vertical_datum: str
    ellipsoidal_height_m: float | None
    undulation_m: float | None
    accuracy_m: float | None
    vertical_accuracy_m: float | None
    attributes: dict[str, str]
    integrity: str
    crc32q: str


class Story(Version):
    line: int | None
    source_text: str
    operation: str
    source: Batch
    conversion: dict[str, Any]
    changes: list[Difference]
    findings: list[Finding]
    decisions: list[Decision]


@router.get("/points")
def list_points(
    actor: Caller,
    paging: Paging,
    search: Annotated[str, Query(description="The start of an identifier, or an aerodrome.")] = "",
    aerodrome: Names = (),
    region: Names = (),
    kind: Names = (),
    batch: int | None = None,
) -> Page[Version]:
    """Each point's latest version, approved or not. For approved data alone, make an export."""
    found = point_views.list_points(
        actor,
        search,
        Selection(aerodrome, region, kind),
        batch_id=batch,
        limit=paging.fetch,
        offset=paging.offset,
    )
    return paging.page(Version, found)


@router.get("/points/{point}")
def show_point(actor: Caller, point: PointName) -> Story:
    return Story.model_validate(point_views.show_point(actor, point))


@router.get("/points/{point}/history")
def point_history(actor: Caller, paging: Paging, point: PointName) -> Page[Story]:
    """Every version, oldest first."""
    return paging.page(Story, paging.cut(point_views.point_history(actor, point)))
