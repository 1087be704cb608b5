"""Publications. A token that can only publish may use these routes."""

from typing import Any, Literal

from fastapi import APIRouter
from pydantic import Field

from aisdata.web.calls import Body, Caller, Page, Paging, Reply
from aisdata.workflow.publication.issued import list_packages
from aisdata.workflow.publication.running import run_publications, run_scheduled
from aisdata.workflow.publication.status import publication_status

router = APIRouter(tags=["publications"])


class Package(Reply):
    package: str
    publication: str
    cycle: str
    correction: int
    effective_date: str
    points: int
    changes: dict[str, int]
    recipients: list[str]


class Publication(Reply):
    name: str
    state: Literal["held up", "late", "due", "stopped", "up to date"]
    reason: str = Field(description="Why it is held up.")
    due: list[dict[str, Any]]
    last: Package | None


class Hold(Reply):
    publication: str
    cycle: str
    reason: str


class PublicationRun(Reply):
    ok: bool = Field(description="False if a publication is held up, or the store is damaged.")
    issued: list[Package]
    held_up: list[Hold]
    notes: list[str]
    damage: str = Field(description="What the regular check found wrong with the store.")


class PublicationOrder(Body):
    names: list[str] = Field(default=[], description="Only these publications.")
    cycle: str | None = Field(default=None, description="Issue this cycle now, due or not: YYNN.")
    dry_run: bool = False


@router.get("/publications")
def publications(actor: Caller, paging: Paging) -> Page[Publication]:
    """What is due, late or held up."""
    return paging.page(Publication, paging.cut(publication_status(actor)))


@router.get("/publications/packages")
def packages(actor: Caller, paging: Paging, publication: str = "") -> Page[Package]:
    """What has gone out, newest first."""
    return paging.page(Package, list_packages(actor, publication, paging.fetch, paging.offset))


@router.post("/publications/run")
def run(actor: Caller, order: PublicationOrder | None = None) -> PublicationRun:
    """Issue what is due."""
    if order is None or order == PublicationOrder():
        done = run_scheduled(actor)
    else:
        done = run_publications(actor, order.names, order.cycle, dry_run=order.dry_run)
    return PublicationRun.model_validate(done.as_json())
