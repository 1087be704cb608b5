"""Reading survey reports."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, select

from aisdata.model.errors import NotFoundError
from aisdata.store.batches import LARGEST_ID
from aisdata.store.engine import among
from aisdata.store.tables.chain import audit_events
from aisdata.store.tables.quality import survey_entries, survey_reports

BATCH = "batch"
CONFORMING, NOT_CONFORMING, TO_ASSESS = "conforming", "not conforming", "to assess"


@dataclass(frozen=True)
class SurveyEntry:
    field: str
    """An item of the checklist, `BATCH`, or the outcome of an assessment."""
    value: str
    document_id: int | None
    batch_id: int | None
    actor: str
    recorded_at: str

    @property
    def is_assessment(self) -> bool:
        return self.field in (CONFORMING, NOT_CONFORMING)


@dataclass(frozen=True)
class SurveyReport:
    id: int
    event_id: int
    type: str
    reference: str
    originator: str
    survey_date: str
    aerodrome: str
    actor: str
    recorded_at: str
    entries: tuple[SurveyEntry, ...]

    @property
    def batch_ids(self) -> list[int]:
        return [entry.batch_id for entry in self.entries if entry.batch_id]

    @property
    def status(self) -> str:
        """An assessment covers only what the report held at the time."""
        last = self.entries[-1] if self.entries else None
        return last.field if last and last.is_assessment else TO_ASSESS

    @property
    def failed(self) -> bool:
        """Adding to a report does not lift a finding against it. Only a new assessment does."""
        outcomes = [entry.field for entry in self.entries if entry.is_assessment]
        return outcomes[-1:] == [NOT_CONFORMING]


def survey_subject(report_id: int) -> str:
    """How audit events name a survey report."""
    return f"survey {report_id}"


def read_surveys(
    connection: Connection,
    *conditions: ColumnElement[bool],
    limit: int | None = None,
    offset: int = 0,
) -> list[SurveyReport]:
    """Reports that meet conditions on `survey_reports`, newest first."""
    who = (audit_events.c.actor, audit_events.c.recorded_at)
    query = select(survey_reports, *who).join(audit_events).where(*conditions)
    query = query.order_by(survey_reports.c.id.desc()).limit(limit).offset(offset)
    rows = connection.execute(query).all()
    of = survey_entries.c
    added = (
        select(of.report_id, of.field, of.value, of.document_id, of.batch_id, *who)
        .join(audit_events, audit_events.c.id == of.event_id)
        .where(among(connection, of.report_id, [row.id for row in rows]))
    )
    entries = defaultdict(list)
    for row in connection.execute(added.order_by(of.id)):
        values = row._asdict()
        entries[values.pop("report_id")].append(SurveyEntry(**values))
    return [SurveyReport(**row._asdict(), entries=tuple(entries[row.id])) for row in rows]


def read_survey(connection: Connection, report_id: int) -> SurveyReport:
    if 0 < report_id <= LARGEST_ID:
        for report in read_surveys(connection, survey_reports.c.id == report_id):
            return report
    raise NotFoundError(f"there is no survey report {report_id}; `aisdata survey list` shows them")
