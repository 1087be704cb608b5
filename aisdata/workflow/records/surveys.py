"""Survey reports: filing one with its evidence, and having another person assess it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from aisdata.model.digest import file_sha256
from aisdata.model.errors import InputError, NotFoundError, RefusedError
from aisdata.model.vocabulary import Role
from aisdata.store.batches import Entry, read_batch
from aisdata.store.chain import Step
from aisdata.store.documents import read_document
from aisdata.store.nonconformances import Source, open_nonconformance, read_nonconformances
from aisdata.store.surveys import (
    BATCH,
    CONFORMING,
    NOT_CONFORMING,
    SurveyEntry,
    SurveyReport,
    read_survey,
    read_surveys,
    survey_subject,
)
from aisdata.store.tables.quality import nonconformances, survey_entries, survey_reports
from aisdata.workflow.access import Actor
from aisdata.workflow.batch_views import save_document
from aisdata.workflow.corrective.roles import CHECKERS, held_role
from aisdata.workflow.corrective.views import summary_of
from aisdata.workflow.importing import keep_file
from aisdata.workflow.records.checklist import WHAT_TO_LOOK_FOR, Item, Survey
from aisdata.workflow.source_options import Provenance


@dataclass(frozen=True)
class Evidence:
    """What is added to a report."""

    notes: Sequence[tuple[str, str]] = ()
    """Items of the checklist, each with where it stands or what it says."""
    files: Sequence[tuple[str, Path]] = ()
    """Items of the checklist, each with a file."""
    batches: Sequence[int] = ()


def add_survey(
    actor: Actor,
    type: str,
    reference: str,
    originator: str,
    survey_date: str,
    aerodrome: str = "",
    evidence: Evidence | None = None,
) -> int:
    """File a report, and return its number."""
    with actor.step(Role.OPERATOR, "survey-add") as step:
        survey, aerodrome = Survey.parse(type), aerodrome.strip().upper()
        stated = Provenance(originator, survey_date=survey_date.strip()).checked(step.now.date())
        if not (reference.strip() and stated.survey_date):
            raise InputError("give the report's title or number, and its --survey-date")
        if survey is Survey.AERODROME and not aerodrome:
            raise InputError("say which aerodrome was surveyed, with --aerodrome")
        step.details = {
            "type": survey.value,
            "reference": reference.strip(),
            "originator": originator.strip(),
            "survey_date": stated.survey_date,
            "aerodrome": aerodrome,
        }
        report_id = step.add(survey_reports, **step.details)
        step.subject, step.reason = survey_subject(report_id), reference.strip()
        _add_evidence(step, report_id, evidence or Evidence(), ())
    return report_id


def update_survey(actor: Actor, report_id: int, evidence: Evidence) -> None:
    """Add to a report, which must then be assessed again."""
    with actor.step(Role.OPERATOR, "survey-update", survey_subject(report_id)) as step:
        report = read_survey(step.connection, report_id)
        if not (evidence.notes or evidence.files or evidence.batches):
            raise InputError("give --item, --attach or --batch")
        if not _add_evidence(step, report_id, evidence, report.batch_ids):
            step.cancel()


def _add_evidence(step: Step, report_id: int, evidence: Evidence, linked: Sequence[int]) -> bool:
    entries: list[dict[str, Any]] = []
    for name, text in evidence.notes:
        if not text.strip():
            raise InputError(f"say where the report has its {name}, as in {name}='section 2'")
        entries.append({"field": Item.parse(name), "value": text.strip()})
    kept: dict[str, int] = {}  # One volume may hold several items.
    for name, path in evidence.files:
        item, sha256 = Item.parse(name), file_sha256(path)
        if not path.stat().st_size:
            raise InputError(f"{path.name} is empty; attach the document itself")
        if sha256 not in kept:
            kept[sha256] = keep_file(step, path, sha256)
        entries.append({"field": item, "document_id": kept[sha256]})
    for batch_id in dict.fromkeys(evidence.batches):
        if read_batch(step.connection, batch_id).entry == Entry.WITHDRAWAL:
            raise InputError(f"batch {batch_id} is a withdrawal; name a batch of surveyed points")
        if batch_id not in linked:
            entries.append({"field": BATCH, "batch_id": batch_id})
    for entry in entries:
        step.add(survey_entries, report_id=report_id, **entry)
    step.details |= {"added": entries, "attachments": list(kept)}
    return bool(entries)


def assess_survey(
    actor: Actor,
    report_id: int,
    *,
    conforming: bool,
    reason: str = "",
    seen_entries: int | None = None,
) -> int | None:
    """Returns the non-conformance of a report that does not conform.

    `seen_entries` is how many entries the report had when the assessor reviewed it.
    """
    role = held_role(actor, CHECKERS)
    with actor.step(role, "survey-assess", survey_subject(report_id)) as step:
        report = read_survey(step.connection, report_id)
        authors = {report.actor, *(e.actor for e in report.entries if not e.is_assessment)}
        if actor.name in authors:
            raise RefusedError(
                f"{actor.name} filed or added to survey report {report_id}, so another person "
                "must assess it"
            )
        if seen_entries is not None and seen_entries != len(report.entries):
            raise RefusedError(
                f"survey report {report_id} has changed since you saw it; look again"
            )
        if conforming and (missing := _missing(report)):
            raise RefusedError(
                f"survey report {report_id} cannot conform without: {', '.join(missing)}. Add them "
                f"with `aisdata survey update {report_id}`, or assess it as not conforming"
            )
        if not ((reason := reason.strip()) or conforming):
            raise InputError("say what does not conform, with --reason")
        step.details["outcome"] = outcome = CONFORMING if conforming else NOT_CONFORMING
        step.add(survey_entries, report_id=report_id, field=outcome, value=reason)
        step.reason = f"{outcome}: {reason}" if reason else outcome
        if conforming:
            return None
        summary = f"Survey report {report_id} ({report.reference}) does not conform: {reason}"
        return open_nonconformance(
            step, Source.SURVEY, step.subject, summary, owner=report.actor, report_id=report_id
        )


def _missing(report: SurveyReport) -> list[str]:
    present = {entry.field for entry in report.entries}
    return [item.value for item in Item if item not in present]


def survey_summary(report: SurveyReport) -> dict[str, Any]:
    stated = ("type", "reference", "originator", "survey_date", "aerodrome", "recorded_at")
    return {
        "survey": report.id,
        "status": report.status,
        **{name: getattr(report, name) for name in stated},
        "filed_by": report.actor,
        "batches": report.batch_ids,
        "missing": _missing(report),
    }


def list_surveys(actor: Actor, limit: int | None = None, offset: int = 0) -> list[dict[str, Any]]:
    """Newest first."""
    with actor.reading() as connection:
        return [survey_summary(r) for r in read_surveys(connection, limit=limit, offset=offset)]


def show_survey(actor: Actor, report_id: int) -> dict[str, Any]:
    """A report with its checklist, its assessments and their non-conformances."""
    with actor.reading() as connection:
        report = read_survey(connection, report_id)
        opened = read_nonconformances(connection, nonconformances.c.report_id == report_id)
        return survey_summary(report) | {
            "entries": len(report.entries),
            "checklist": [
                {
                    "item": item.value,
                    "description": description,
                    "evidence": [
                        _evidence(connection, e) for e in report.entries if e.field == item
                    ],
                }
                for item, description in WHAT_TO_LOOK_FOR.items()
            ],
            "assessments": [
                {
                    "outcome": e.field,
                    "reason": e.value,
                    "actor": e.actor,
                    "recorded_at": e.recorded_at,
                }
                for e in report.entries
                if e.is_assessment
            ],
            "nonconformances": [summary_of(each) for each in opened],
        }


def _evidence(connection: Connection, entry: SurveyEntry) -> dict[str, Any]:
    document = read_document(connection, entry.document_id) if entry.document_id else None
    return {
        "note": entry.value,
        "attachment": entry.document_id,
        "file": document.name if document else "",
        "sha256": document.sha256 if document else "",
        "actor": entry.actor,
        "recorded_at": entry.recorded_at,
    }


def save_attachment(actor: Actor, report_id: int, attachment: int, output: Path) -> str:
    """Write out an attachment, checked against its hash. Returns its original name."""
    with actor.reading() as connection:
        report = read_survey(connection, report_id)
        if attachment not in [entry.document_id for entry in report.entries]:
            raise NotFoundError(
                f"survey report {report_id} has no attachment {attachment}; `aisdata survey show "
                f"{report_id}` lists them"
            )
    return save_document(actor, attachment, output)
