"""The shapes that several parts of the API give. Their keys are those of `--json`."""

from typing import Any, Literal

from pydantic import Field

from aisdata.web.calls import Finding, Reply


class Identity(Reply):
    kind: str
    ident: str
    aerodrome: str
    region: str


class Difference(Identity):
    field: str
    first: str
    second: str
    distance_m: float | None


class Decision(Reply):
    outcome: Literal["verified", "approved", "rejected"]
    versions: int
    method: str
    reference: str
    effective_at: str
    limitation: str
    actor: str
    recorded_at: str


class Batch(Reply):
    batch: int
    status: str = Field(description="to verify, to approve, approved, rejected or nothing new.")
    entry: str = Field(description="file, keyed, calculated or withdrawal.")
    entered_by: list[str]
    recorded_at: str
    originator: str
    method: str
    survey_date: str
    reference: str
    reason: str
    file: str
    sha256: str
    file_crc: str
    accepted: int
    unchanged: int
    quarantined: int
    unverified: int
    verified: int
    approved: int
    rejected: int


class Receipt(Reply):
    batch: int
    records: int
    points: int
    accepted: int
    unchanged: int
    quarantined: int
    repeated: int
    passed_over: dict[str, int]
    assumptions: list[str]
    findings: list[Finding]


FILE_REPLY: dict[int | str, dict[str, Any]] = {
    200: {"description": "The file", "content": {"application/octet-stream": {}}}
}
