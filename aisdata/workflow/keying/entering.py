"""Keying points into a job. No event, refusal or finding here tells another round's values."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection

from aisdata.model.angle import Axis
from aisdata.model.coordinates import parse_angle
from aisdata.model.errors import InputError, NotFoundError, RefusedError
from aisdata.model.finding import Finding, errors_among
from aisdata.model.vocabulary import Role, Severity
from aisdata.store.chain import Step, json_text
from aisdata.store.keying import Job, Mark, Round, job_subject, read_entries, read_job
from aisdata.store.tables.keying import keyed_entries
from aisdata.workflow.access import Actor
from aisdata.workflow.comparison import value_text
from aisdata.workflow.keying.jobs import add_mark, live_job
from aisdata.workflow.keying.reading import (
    Reading,
    job_options,
    point_key,
    read_entry,
    reading_texts,
    screen_readings,
    typed_cells,
)
from aisdata.workflow.keying.settlement import own_keying_allowed, unsettled_points
from aisdata.workflow.settings import Settings

_COORDINATES = ("latitude", "longitude", "position", "easting", "northing", "geocentric_")


@dataclass(frozen=True)
class EntryCheck:
    """How typed cells were read, and what the rules say."""

    read_as: dict[str, str]
    """By field, the value in its one spelling."""
    findings: list[Finding]
    readable: bool
    """Whole and of good form, and so fit to save. The rules' errors do not stop a faithful copy
    of a faulty source: that goes to quarantine, with its evidence."""
    key: str = ""
    saved: bool = False
    replaced: bool = False

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"findings": [finding.as_json() for finding in self.findings]}


def check_entry(actor: Actor, job_id: int, cells: Mapping[str, str]) -> EntryCheck:
    """Check a form that may be half filled in. Fields still empty get no finding."""
    check, _, typed = _checked(actor, job_id, cells)
    waiting = {name for name, text in typed.items() if not text}
    if "position" not in typed and any(name.startswith(_COORDINATES) for name in waiting):
        waiting.add("position")
    return replace(
        check, findings=[found for found in check.findings if found.field not in waiting]
    )


def save_entry(actor: Actor, job_id: int, cells: Mapping[str, str]) -> EntryCheck:
    """Keep one point in the actor's round, in place of their earlier attempt at it."""
    check, reading, typed = _checked(actor, job_id, cells)
    if not check.readable:
        return check
    with actor.step(Role.OPERATOR, "key-entry", job_subject(job_id)) as step:
        replaced = _add_entry(step, live_job(step, job_id), check.key, typed, reading)
    return replace(check, saved=True, replaced=replaced)


def remove_entry(actor: Actor, job_id: int, key: str) -> None:
    """Take a point out of the actor's round; when settling, say that the source lacks it."""
    with actor.step(Role.OPERATOR, "key-entry", job_subject(job_id)) as step:
        _add_entry(step, live_job(step, job_id), key, {}, None)


def _checked(
    actor: Actor, job_id: int, cells: Mapping[str, str]
) -> tuple[EntryCheck, Reading, dict[str, str]]:
    with actor.reading(Role.OPERATOR) as connection:
        job = read_job(connection, job_id)
        typed = typed_cells(job.fields, cells)
        reading, findings = read_entry(typed, job_options(job))
        findings += _missing(typed, findings)
        readable = not errors_among(findings)
        if readable:
            findings = screen_readings(connection, job, [reading], actor.now).findings
    findings = [replace(finding, line=None) for finding in findings]
    key = point_key(reading) if readable else ""
    return EntryCheck(read_as(typed, reading), findings, readable, key), reading, typed


def _missing(typed: Mapping[str, str], findings: list[Finding]) -> list[Finding]:
    reported = {finding.field for finding in errors_among(findings)}
    return [
        Finding("required-field", Severity.ERROR, f"The {name} is missing. Key it.", field=name)
        for name, text in typed.items()
        if not text and name not in reported and name.startswith(("ident", "kind", *_COORDINATES))
    ]


def read_as(typed: Mapping[str, str], reading: Reading) -> dict[str, str]:
    """For each typed field, what it was read as."""
    texts = reading_texts(reading) | {
        n: reading[n] for n in ("ident", "kind", "aerodrome", "region")
    }
    texts["position"] = f"{texts['latitude']} {texts['longitude']}".strip()
    for axis in Axis:
        # Half a position is no reading, but its operator wants to see it.
        with suppress(InputError):
            angle_uas = parse_angle(typed.get(axis, ""), axis).value_uas
            texts[axis] = texts[axis] or value_text(f"{axis}_uas", angle_uas)
    shown = {}
    for name in (name for name, text in typed.items() if text):
        in_metres = texts.get(f"{name.removesuffix('_ft').removesuffix('_m')}_m")
        shown[name] = f"{in_metres} m" if in_metres else texts.get(name, "")
    return shown


def _add_entry(
    step: Step, job: Job, key: str, typed: Mapping[str, str], reading: Reading | None
) -> bool:
    """Returns whether the round had the point already."""
    own = _own_round(step, job)
    earlier = read_entries(step.connection, own).get(key)
    had = bool(earlier and earlier.reading)
    if len(job.finished_rounds) >= 2:
        # A point that both mistyped may come in under its right name, but a settled one is shut.
        open_keys = {point.key for point in unsettled_points(step.connection, job)}
        known = any(key in read_entries(step.connection, each) for each in job.finished_rounds)
        if known and key not in open_keys:
            raise RefusedError(f"{key} is settled already; key only the points that differ")
        found = had or key in open_keys
    else:
        found = had
    if reading is None and not found:
        raise NotFoundError(f"your keying of job {job.id} has no point {key!r}")
    step.add(
        keyed_entries,
        round_id=own.id,
        point_key=key,
        cells=json_text(typed),
        reading=json_text(reading) if reading else "",
    )
    step.details = {"round": len(job.finished_rounds) + 1}
    return had


def _own_round(step: Step, job: Job) -> Round:
    if obstacle := why_not(step.connection, job, step.actor):
        raise RefusedError(obstacle)
    return job.open_round or Round(add_mark(step, job, Mark.BEGUN), step.actor, Mark.BEGUN)


def why_not(connection: Connection, job: Job, name: str) -> str:
    """What keeps this person from keying the job now, or `""`."""
    if job.end:
        return f"job {job.id} is {job.end}"
    if own := job.open_round:
        return "" if own.operator == name else f"{own.operator} is keying job {job.id}"
    if [each.operator for each in job.finished_rounds] == [name]:
        settings = Settings(connection)
        for entry in read_entries(connection, job.finished_rounds[0]).values():
            if entry.reading and not own_keying_allowed(settings, entry.reading):
                return (
                    f"{name} keyed job {job.id} first, and for data of its class the office's "
                    "policy wants the second keying from another person"
                )
    return ""
