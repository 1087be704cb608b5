"""Corrective action: non-conformances and withdrawals."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import Field

from aisdata.web.calls import Body, Caller, Page, Paging, Reply
from aisdata.web.pages.nonconformances import table_download
from aisdata.workflow import withdrawal
from aisdata.workflow.access import Actor
from aisdata.workflow.corrective import handling, views
from aisdata.workflow.corrective.options import Update

router = APIRouter(tags=["Corrective action"])
_MOST_RECORDS = 1000


class Nonconformance(Reply):
    nonconformance: int
    status: Literal["open", "to close", "closed"]
    source: str
    summary: str
    owner: str
    cause: str
    action: str
    corrected_by: int | None


class WholeNonconformance(Nonconformance):
    quarantined: int
    corrected: int
    records: list[dict[str, Any]]
    packages: list[dict[str, Any]] = Field(description="Those that carried the error.")
    recipients: list[str]
    exports: list[dict[str, Any]] = Field(description="Those that may hold the error.")


class ErrorReport(Body):
    point: str
    summary: str
    owner: str = ""


class FollowUp(Body):
    owner: str = ""
    cause: str = ""
    action: str = ""
    corrected_by: int | None = Field(None, description="The correcting batch.")
    since_version: int | None = Field(None, description="The first version with the error.")


class Closing(Body):
    reason: str = Field("", description="Needed if records stay uncorrected.")
    seen: int | None = Field(None, description="The length of the `history` that was reviewed.")


class WithdrawalRequest(Body):
    points: list[str]
    reason: str
    effective: str = Field(description="The date to ask for: YYNN, YYYY-MM-DD or now.")
    originator: str = ""
    reference: str = ""


class Withdrawal(Reply):
    batch: int
    points: list[str]
    effective_at: str
    warnings: list[str]


def _whole(actor: Actor, number: int, limit: int = _MOST_RECORDS) -> WholeNonconformance:
    return WholeNonconformance.model_validate(views.show_nonconformance(actor, number, limit))


@router.get("/nonconformances")
def list_nonconformances(
    actor: Caller, paging: Paging, closed: bool = False
) -> Page[Nonconformance]:
    """The open ones, newest first. With `closed`, the closed ones too."""
    found = views.list_nonconformances(
        actor, closed_too=closed, limit=paging.fetch, offset=paging.offset
    )
    return paging.page(Nonconformance, found)


@router.post("/nonconformances", status_code=201)
def report_error(actor: Caller, body: ErrorReport) -> WholeNonconformance:
    """Report an error in a point."""
    return _whole(actor, handling.report_error(actor, body.point, body.summary, body.owner))


@router.get("/nonconformances/{number}")
def show_nonconformance(
    actor: Caller, number: int, limit: Annotated[int, Query(ge=0, le=10**9)] = _MOST_RECORDS
) -> WholeNonconformance:
    """With up to `limit` of its quarantined records."""
    return _whole(actor, number, limit)


@router.get("/nonconformances/{number}/table")
def correction_table(actor: Caller, number: int) -> Response:
    """Its uncorrected records as CSV, to correct and import again."""
    return table_download(actor, number)


@router.post("/nonconformances/{number}/update")
def update_nonconformance(actor: Caller, number: int, body: FollowUp) -> WholeNonconformance:
    """What is not given stays as it is."""
    handling.update_nonconformance(actor, number, Update(**body.model_dump()))
    return _whole(actor, number)


@router.post("/nonconformances/{number}/close")
def close_nonconformance(actor: Caller, number: int, body: Closing) -> WholeNonconformance:
    """Not for the person who recorded the action."""
    handling.close_nonconformance(actor, number, body.reason, seen_notes=body.seen)
    return _whole(actor, number)


@router.post("/withdrawals", status_code=201)
def withdraw_points(actor: Caller, body: WithdrawalRequest) -> Withdrawal:
    """Make a batch that withdraws points. It is verified and approved like any other."""
    stated = body.model_dump(exclude={"points"})
    return Withdrawal.model_validate(withdrawal.withdraw(actor, body.points, **stated).as_json())
