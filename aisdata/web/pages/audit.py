"""The audit trail, and verifying the store against it."""

from fastapi import APIRouter, Response

from aisdata.web.parts import Link
from aisdata.web.visit import Visit
from aisdata.workflow.auditing import audit_log, event_summary, verify_store

router = APIRouter()


@router.get("/audit")
def trail(
    visit: Visit, subject: str = "", by: str = "", action: str = "", since: str = ""
) -> Response:
    pager = visit.pager()
    events = audit_log(
        visit.actor,
        subject=subject.strip(),
        by=by.strip(),
        action=action.strip(),
        since=since.strip(),
        limit=pager.fetch,
        offset=pager.offset,
    )
    return visit.page("audit/log.html", events=pager.rows(events), summary=event_summary)


@router.get("/audit/verify")
def verify(visit: Visit) -> Response:
    return visit.page("audit/verify.html", result=verify_store(visit.actor), now=visit.actor.now)


NAVIGATION = [Link("Audit trail", "/audit", 80)]
