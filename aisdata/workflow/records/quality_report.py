"""The quality report: for each aerodrome, how good the data in force is, and what is amiss."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import pandas as pd
from sqlalchemy import Connection, and_, case, select

from aisdata.model.airac import parse_when
from aisdata.model.clock import instant_text
from aisdata.model.points import IDENTITY, REFERENCE_KINDS
from aisdata.model.vocabulary import Integrity
from aisdata.store.batches import read_batch
from aisdata.store.keying import Mark, read_jobs
from aisdata.store.nonconformances import IS_OPEN, Nonconformance, read_nonconformances
from aisdata.store.surveys import SurveyReport, read_surveys
from aisdata.store.tables.points import points, quarantine, versions
from aisdata.store.tables.quality import nonconformance_records
from aisdata.workflow.access import Actor
from aisdata.workflow.corrective.views import summary_of
from aisdata.workflow.keying.settlement import PRESENCE, KeyedPoint, keyed_points
from aisdata.workflow.records.holdings import VERDICTS, holdings, places, verdict_columns
from aisdata.workflow.records.printing import heading_facts
from aisdata.workflow.records.surveys import survey_summary
from aisdata.workflow.selection import Selection

_COUNTS = ["points", *VERDICTS]


def quality_report(
    actor: Actor, aerodromes: tuple[str, ...] = (), effective: str | datetime = "now"
) -> dict[str, Any]:
    """What is at no aerodrome, or concerns the whole office, stands under the aerodrome `""`."""
    selection = Selection(aerodromes).checked()
    effective_at = parse_when(effective, actor.now)
    sections: dict[str, dict[str, Any]] = defaultdict(_new_section)
    with actor.reading() as connection:
        _add_points(sections, holdings(connection, selection, actor.now, effective_at))
        surveys = {survey.id: survey for survey in read_surveys(connection)}
        for survey in surveys.values():
            sections[survey.aerodrome]["surveys"].append(survey_summary(survey))
        for found in read_nonconformances(connection, IS_OPEN):
            for place in _places_of(connection, found, surveys):
                sections[place]["nonconformances"].append(summary_of(found))
        _add_keying(sections, connection)
        facts = heading_facts(connection, actor.now, selection)
    names = dict.fromkeys(selection.aerodromes) or sorted(sections, key=lambda n: (not n, n))
    return facts | {
        "effective_at": instant_text(effective_at),
        "aerodromes": [_finished(name, sections[name]) for name in names],
    }


def _new_section() -> dict[str, Any]:
    return {
        "classes": defaultdict(Counter),
        "limitations": Counter(),
        "nonconformances": [],
        "surveys": [],
        "jobs": set(),
        "keying": Counter(),
        "fields": Counter(),
    }


def _add_points(sections: dict[str, dict[str, Any]], chunks: Iterator[pd.DataFrame]) -> None:
    for chunk in chunks:
        keys = ["place", "integrity", "manual_class", "limitation"]
        sums = verdict_columns(chunk).groupby(keys, as_index=False)[_COUNTS].sum()
        for row in sums.to_dict("records"):
            section = sections[row["place"]]
            counts = section["classes"][row["integrity"], row["manual_class"]]
            counts.update({name: row[name] for name in _COUNTS})
            if row["limitation"]:
                section["limitations"][row["limitation"]] += row["points"]


def _places_of(
    connection: Connection, found: Nonconformance, surveys: dict[int, SurveyReport]
) -> set[str]:
    table = points if found.point_id or found.report_id else quarantine
    itself = and_(table.c.aerodrome == "", table.c.kind.in_(map(str, REFERENCE_KINDS)))
    query = select(case((itself, table.c.ident), else_=table.c.aerodrome)).select_from(table)
    query = query.distinct()
    if found.point_id:
        return set(connection.scalars(query.where(points.c.id == found.point_id)))
    if found.report_id:
        survey = surveys[found.report_id]
        names = {survey.aerodrome}
        query = query.join(versions, versions.c.point_id == points.c.id)
        for ids in (read_batch(connection, n).version_ids for n in survey.batch_ids):
            names |= set(
                connection.scalars(query.where(versions.c.id.between(ids.start, ids.stop - 1)))
            )
        return names
    records = nonconformance_records.c
    query = query.join(nonconformance_records, records.quarantine_id == quarantine.c.id)
    return set(connection.scalars(query.where(records.nonconformance_id == found.id))) or {""}


def _add_keying(sections: dict[str, dict[str, Any]], connection: Connection) -> None:
    """Only a completed job says which value was right, and has nothing left to keep blind."""
    for job in read_jobs(connection):
        if job.end is not Mark.COMPLETED:
            continue
        keyed = keyed_points(connection, job.finished_rounds)
        identities = pd.DataFrame([point.any_reading for point in keyed], columns=list(IDENTITY))
        for point, place in zip(keyed, places(identities), strict=True):
            section = sections[place]
            section["jobs"].add(job.id)
            for wrong in _slips(point):
                section["keying"].update(entries=1, wrong=int(bool(wrong)))
                section["fields"].update(wrong)


def _slips(point: KeyedPoint) -> Iterator[list[str]]:
    """For each keying of a point, the fields in which it differs from what was settled."""
    settled = point.texts[-1]
    for texts in point.texts:
        if texts[PRESENCE] != settled[PRESENCE]:
            yield [PRESENCE]
        elif len(texts) > 1:  # To leave out a point that is not there is no entry.
            yield [n for n in texts | settled if texts.get(n, "") != settled.get(n, "")]


def _finished(aerodrome: str, section: dict[str, Any]) -> dict[str, Any]:
    order = sorted(section["classes"], key=lambda key: (-list(Integrity).index(key[0]), key[1]))
    classes = [
        {"integrity": key[0], "manual_class": key[1]}
        | {name: section["classes"][key][name] for name in _COUNTS}
        for key in order
    ]
    entries, wrong = section["keying"]["entries"], section["keying"]["wrong"]
    return {
        "aerodrome": aerodrome,
        **{name: sum(row[name] for row in classes) for name in _COUNTS},
        "classes": classes,
        "limitations": [
            {"limitation": text, "points": count} for text, count in section["limitations"].items()
        ],
        "nonconformances": section["nonconformances"],
        "surveys": section["surveys"],
        "keying": {
            "jobs": len(section["jobs"]),
            "entries": entries,
            "wrong": wrong,
            "error_rate_pct": round(100 * wrong / entries, 2) if entries else None,
            "wrong_fields": dict(section["fields"].most_common()),
        },
    }
