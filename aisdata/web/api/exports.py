from fastapi import APIRouter, Request, Response
from pydantic import Field

from aisdata.exchange.writers import WRITERS
from aisdata.web.calls import Body, Caller, Finding, Reply
from aisdata.web.replies import FILE_REPLY
from aisdata.web.shelved_exports import export_download, make_export, shelved_export
from aisdata.web.site import site_of
from aisdata.workflow.selection import Selection

router = APIRouter(tags=["exports"])


class NewExport(Body):
    format: str = Field(description=", ".join(WRITERS))
    effective: str = Field("now", description="An AIRAC cycle (2701), a date, or now.")
    as_recorded: str = Field("", description="As the store stood at this date or instant.")
    aerodrome: tuple[str, ...] = ()
    region: tuple[str, ...] = ()
    kind: tuple[str, ...] = ()


class Export(Reply):
    export: str = Field(description="The key under which its two files wait for a day.")
    file: str
    manifest: str
    format: str
    effective_at: str
    points: int
    left_out: int
    sha256: str
    limitations: list[str]
    notes: list[str]
    findings: list[Finding]


@router.post("/exports", status_code=201)
def export(request: Request, actor: Caller, body: NewExport) -> Export:
    """Write the approved data that is in force on a date, checked by reading it back."""
    shelf, selection = site_of(request).shelf, Selection(body.aerodrome, body.region, body.kind)
    key = make_export(shelf, actor, body.format, body.effective, body.as_recorded, selection)
    return Export.model_validate(shelved_export(shelf, actor, key))


@router.get("/exports/{export}/{name}", response_class=Response, responses=FILE_REPLY)
def export_file(request: Request, actor: Caller, export: str, name: str) -> Response:
    """`name` is the export's `file` or `manifest`."""
    return export_download(site_of(request).shelf, actor, export, name)
