"""Quality records: survey reports, second surveys, the inventory and the quality report."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import Field

from aisdata.web.calls import (
    DELIVERY_FIELDS,
    Body,
    Caller,
    Multipart,
    Page,
    Paging,
    Reply,
    multipart,
)
from aisdata.web.downloads import made_download
from aisdata.web.pages.corrections import sent_comparison
from aisdata.web.pages.surveys import STATED, sent_evidence
from aisdata.workflow.access import Actor
from aisdata.workflow.records import surveys
from aisdata.workflow.records.checklist import WHAT_TO_LOOK_FOR
from aisdata.workflow.records.inventory import take_inventory
from aisdata.workflow.records.quality_report import quality_report
from aisdata.workflow.selection import Selection
from aisdata.workflow.source_options import SourceOptions

router = APIRouter(tags=["Quality records"])
Names = Annotated[tuple[str, ...], Query()]

_TEXT: dict[str, Any] = {"type": "string"}
_EVIDENCE: dict[str, Any] = (
    {item.value: _TEXT | {"description": words} for item, words in WHAT_TO_LOOK_FOR.items()}
    | {f"{item}_file": DELIVERY_FIELDS["file"] for item in WHAT_TO_LOOK_FOR}
    | {"batches": _TEXT | {"description": "The batches of its points, as 3, 4."}}
)
_SECOND_SURVEY: dict[str, Any] = DELIVERY_FIELDS | {"other": {"type": "integer"}}


class SurveyReport(Reply):
    survey: int
    status: Literal["to assess", "conforming", "not conforming"]
    type: str
    reference: str
    aerodrome: str
    batches: list[int]
    missing: list[str] = Field(description="The items of the checklist that have no evidence.")


class Assessment(Body):
    conforming: bool
    reason: str = ""
    seen: int | None = Field(None, description="The `entries` that the report had at the review.")


class Inventory(Reply):
    points: int
    resurvey: int
    held: list[dict[str, Any]]
    sources: list[dict[str, Any]]
    to_resurvey: list[dict[str, Any]]


class QualityReport(Reply):
    effective_at: str
    aerodromes: list[dict[str, Any]]


class Comparison(Reply):
    ok: bool
    agrees: int
    differs: int
    accuracy_unknown: int
    points: list[dict[str, Any]]


def _report(actor: Actor, number: int) -> SurveyReport:
    return SurveyReport.model_validate(surveys.show_survey(actor, number))


@router.get("/surveys")
def list_surveys(actor: Caller, paging: Paging) -> Page[SurveyReport]:
    """Newest first."""
    return paging.page(SurveyReport, surveys.list_surveys(actor, paging.fetch, paging.offset))


@router.post(
    "/surveys",
    status_code=201,
    openapi_extra=multipart(**dict.fromkeys(STATED, _TEXT), **_EVIDENCE),
)
def add_survey(actor: Caller, form: Multipart) -> SurveyReport:
    """File a report. Each item of the checklist takes a note, files or both."""
    with sent_evidence(form) as evidence:
        stated = {name: form.text(name) for name in STATED}
        return _report(actor, surveys.add_survey(actor, **stated, evidence=evidence))


@router.get("/surveys/{number}")
def show_survey(actor: Caller, number: int) -> SurveyReport:
    """With its checklist and assessments."""
    return _report(actor, number)


@router.post("/surveys/{number}/update", openapi_extra=multipart(**_EVIDENCE))
def update_survey(actor: Caller, number: int, form: Multipart) -> SurveyReport:
    """Add evidence or batches. The report must then be assessed again."""
    with sent_evidence(form) as evidence:
        surveys.update_survey(actor, number, evidence)
    return _report(actor, number)


@router.post("/surveys/{number}/assess")
def assess_survey(actor: Caller, number: int, body: Assessment) -> SurveyReport:
    """Not for the person who filed it."""
    surveys.assess_survey(
        actor, number, conforming=body.conforming, reason=body.reason, seen_entries=body.seen
    )
    return _report(actor, number)


@router.get("/surveys/{number}/attachments/{attachment}")
def survey_attachment(actor: Caller, number: int, attachment: int) -> Response:
    """The file, checked against its hash."""
    return made_download(lambda path: surveys.save_attachment(actor, number, attachment, path))


@router.post(
    "/batches/{batch_id}/compare",
    openapi_extra=multipart(SourceOptions, **_SECOND_SURVEY),
)
def compare_batch(actor: Caller, batch_id: int, form: Multipart) -> Comparison:
    """Compare a batch with an independent survey: a `file`, or the `other` batch."""
    return Comparison.model_validate(sent_comparison(actor, batch_id, form).as_json())


@router.get("/inventory")
def inventory(
    actor: Caller,
    aerodrome: Names = (),
    region: Names = (),
    kind: Names = (),
    limit: Annotated[int, Query(ge=0, le=10**9)] = 100,
) -> Inventory:
    """What is held, and up to `limit` points to resurvey."""
    return Inventory.model_validate(
        take_inventory(actor, Selection(aerodrome, region, kind), limit)
    )


@router.get("/quality")
def quality(actor: Caller, aerodrome: Names = (), effective: str = "now") -> QualityReport:
    """By aerodrome, the quality of the data in force on a date."""
    return QualityReport.model_validate(quality_report(actor, aerodrome, effective))
