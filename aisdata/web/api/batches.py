from typing import Any

from fastapi import APIRouter, Response
from pydantic import Field

from aisdata.web.calls import (
    DELIVERY_FIELDS,
    Body,
    Caller,
    Finding,
    Multipart,
    Page,
    Paging,
    Reply,
    multipart,
)
from aisdata.web.downloads import made_download
from aisdata.web.replies import FILE_REPLY, Batch, Decision, Difference, Identity, Receipt
from aisdata.web.verifying import verify_as_asked
from aisdata.workflow import approval, batch_views, importing, review
from aisdata.workflow.preview import preview_file
from aisdata.workflow.source_options import Provenance, SourceOptions

router = APIRouter(tags=["batches"])


class Check(Reply):
    file: str
    ok: bool
    refused: bool = Field(description="The file fails as a whole, so an import would refuse it.")
    format: str
    records: int
    points: int
    file_crc: str
    record_crc: dict[str, int]
    columns: dict[str, str]
    assumptions: list[str]
    findings: list[Finding]


class BatchDetail(Batch):
    provenance: dict[str, Any]
    decisions: list[Decision]
    finding_counts: list[dict[str, Any]]


class Quarantined(Identity):
    line: int | None
    source_text: str


class Change(Identity):
    uuid: str
    distance_m: float
    changes: list[Difference]


class Verification(Reply):
    ok: bool
    batch: int
    method: str
    verified: int
    unverified: int
    differences: list[Difference]
    notes: list[str]


class Approve(Body):
    effective: str = Field(description="An AIRAC cycle (2701), a date, or now.")
    limitation: str = ""
    leave_out: list[str] = Field([], description="Points, by UUID or name.")
    verified_only: bool = False
    seen_decisions: int | None = Field(
        None, description="How many decisions the batch had when reviewed; any other is refused."
    )


class Approval(Reply):
    batch: int
    approved: int
    left_out: int
    effective_at: str
    limitation: str
    warnings: list[str]


class Reject(Body):
    reason: str
    points: list[str] = Field([], description="Without any, all that have not taken effect.")


class Rejection(Reply):
    batch: int
    rejected: int
    abandoned: int


@router.post("/check", openapi_extra=multipart(SourceOptions, **DELIVERY_FIELDS))
def check_file(actor: Caller, form: Multipart) -> Check:
    """Check a received file under the office's settings. Nothing is stored."""
    with form.delivery() as path:
        return Check.model_validate(preview_file(actor, path, form.source_options()))


@router.post(
    "/batches",
    status_code=201,
    openapi_extra=multipart(Provenance, SourceOptions, **DELIVERY_FIELDS),
)
def import_file(actor: Caller, form: Multipart) -> Receipt:
    provenance, options = form.options(Provenance), form.source_options()
    with form.delivery() as path:
        receipt = importing.import_file(actor, path, provenance, options)
    return Receipt.model_validate(receipt.as_json())


@router.get("/batches")
def list_batches(actor: Caller, paging: Paging) -> Page[Batch]:
    """Newest first."""
    return paging.page(Batch, batch_views.list_batches(actor, paging.fetch, paging.offset))


@router.get("/batches/{batch_id}")
def show_batch(actor: Caller, batch_id: int) -> BatchDetail:
    batch = batch_views.show_batch(actor, batch_id, 0)
    del batch["findings"], batch["quarantine"]  # These come in pages of their own.
    return BatchDetail.model_validate(batch)


@router.get("/batches/{batch_id}/findings")
def batch_findings(actor: Caller, paging: Paging, batch_id: int, rule: str = "") -> Page[Finding]:
    """The most severe first."""
    found = batch_views.batch_findings(actor, batch_id, rule, paging.fetch, paging.offset)
    return paging.page(Finding, found)


@router.get("/batches/{batch_id}/quarantine")
def batch_quarantine(actor: Caller, paging: Paging, batch_id: int) -> Page[Quarantined]:
    found = batch_views.batch_quarantine(actor, batch_id, paging.fetch, paging.offset)
    return paging.page(Quarantined, found)


@router.get("/batches/{batch_id}/changes")
def batch_changes(actor: Caller, paging: Paging, batch_id: int) -> Page[Change]:
    """The points that had a version before, the furthest moved first."""
    reviewed = review.review_batch(actor, batch_id)
    return paging.page(Change, review.list_changes(actor, reviewed, paging.fetch, paging.offset))


@router.get("/batches/{batch_id}/source", response_class=Response, responses=FILE_REPLY)
def batch_source(actor: Caller, batch_id: int) -> Response:
    """The file as it was received."""
    return made_download(lambda path: batch_views.save_source(actor, batch_id, path))


@router.post(
    "/batches/{batch_id}/verify",
    openapi_extra=multipart(
        SourceOptions,
        origin_crc={"type": "boolean", "description": "By the originator's checksums."},
        sighted={"type": "string", "description": "You checked it against this source."},
        recomputed={"type": "boolean", "description": "A calculated batch, from its parents."},
        leave_out={"type": "array", "items": {"type": "string"}, "description": "With sighted."},
        **DELIVERY_FIELDS,
    ),
)
def verify_batch(actor: Caller, batch_id: int, form: Multipart) -> Verification:
    """Give one of `origin_crc`, `sighted`, `recomputed` and `file`, which is a second copy."""
    return Verification.model_validate(verify_as_asked(actor, batch_id, form).as_json())


@router.post("/batches/{batch_id}/approve")
def approve_batch(actor: Caller, batch_id: int, body: Approve) -> Approval:
    return Approval.model_validate(approval.approve(actor, batch_id, **dict(body)).as_json())


@router.post("/batches/{batch_id}/reject")
def reject_batch(actor: Caller, batch_id: int, body: Reject) -> Rejection:
    return Rejection.model_validate(approval.reject(actor, batch_id, body.reason, body.points))
