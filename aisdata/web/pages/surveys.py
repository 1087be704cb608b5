"""Survey reports: filing, adding evidence and assessing."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from fastapi import APIRouter, Response
from markupsafe import Markup

from aisdata.model.errors import InputError
from aisdata.web.downloads import made_download, report_page
from aisdata.web.forms import Form
from aisdata.web.parts import Link
from aisdata.web.visit import Visit
from aisdata.workflow.corrective.options import Review
from aisdata.workflow.records import surveys as use_cases
from aisdata.workflow.records.checklist import Item, Survey
from aisdata.workflow.records.printing import record_html

router = APIRouter(prefix="/surveys")
STATED = ("type", "reference", "originator", "survey_date", "aerodrome")


@contextmanager
def sent_evidence(form: Form) -> Iterator[use_cases.Evidence]:
    """The fields `ITEM`, `ITEM_file` and `batches`."""
    numbers = " ".join(form.texts("batches")).replace(",", " ").split()
    if wrong := [text for text in numbers if not text.isdecimal() or len(text) > 18]:
        raise InputError(f"{wrong[0][:40]!r} is not a batch's number; write them as 3, 4")
    with ExitStack() as stack:
        files = [(i, path) for i in Item for path in stack.enter_context(form.files(f"{i}_file"))]
        notes = [(item, text) for item in Item for text in form.texts(item)]
        yield use_cases.Evidence(notes, files, [int(text) for text in numbers])


@router.get("")
def surveys(visit: Visit) -> Response:
    pager = visit.pager()
    found = use_cases.list_surveys(visit.actor, pager.fetch, pager.offset)
    return visit.page("surveys/list.html", rows=pager.rows(found), types=list(Survey))


@router.post("")
def add(visit: Visit) -> Response:
    with sent_evidence(visit) as evidence:
        stated = {name: visit.text(name) for name in STATED}
        number = use_cases.add_survey(visit.actor, **stated, evidence=evidence)
    return visit.redirect(f"/surveys/{number}", "The report is filed. Now add its evidence.")


@router.get("/{number}")
def survey(visit: Visit, number: int) -> Response:
    shown = use_cases.show_survey(visit.actor, number)
    body = Markup(record_html("survey", shown, embedded=True))
    return visit.page("surveys/one.html", survey=shown, record=body)


@router.get("/{number}/print")
def printed(visit: Visit, number: int) -> Response:
    return report_page(record_html("survey", use_cases.show_survey(visit.actor, number)))


@router.get("/{number}/attachments/{attachment}")
def attached(visit: Visit, number: int, attachment: int) -> Response:
    return made_download(
        lambda path: use_cases.save_attachment(visit.actor, number, attachment, path), view=True
    )


@router.post("/{number}/update")
def update(visit: Visit, number: int) -> Response:
    with sent_evidence(visit) as evidence:
        use_cases.update_survey(visit.actor, number, evidence)
    return visit.redirect(f"/surveys/{number}", "Added.")


@router.post("/{number}/assess")
def assess(visit: Visit, number: int) -> Response:
    seen = visit.options(Review).seen
    outcome = visit.text("outcome")
    if outcome not in ("conforming", "not conforming"):
        raise InputError("choose whether the report is conforming or not conforming")
    opened = use_cases.assess_survey(
        visit.actor,
        number,
        conforming=outcome == "conforming",
        reason=visit.text("reason"),
        seen_entries=seen,
    )
    warnings = [f"Non-conformance {opened} is open for it."] if opened else []
    return visit.redirect(f"/surveys/{number}", f"Assessed as {outcome}.", *warnings)


NAVIGATION = [Link("Survey reports", "/surveys", 64)]
