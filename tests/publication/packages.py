"""Setting publications up, and reading packages as a recipient would, without aisdata."""

import csv
import json
from datetime import UTC, datetime

from aisdata.workflow.publication.options import PublicationOptions
from aisdata.workflow.publication.running import run_publications
from aisdata.workflow.publication.setup import create_publication


def set_up(office, name="nav", formats=("csv",), **options):
    """Returns its folder. With 56 days' lead, 2601 and 2602 are due when the clock starts."""
    options.setdefault("lead_days", 56)
    folder = office.folder / "out" / name
    create_publication(
        office.approver, name, PublicationOptions(formats=formats, folder=folder, **options)
    )
    return folder


def run(office, *arguments, **options):
    options.setdefault("key_path", office.folder / "key")
    return run_publications(office.approver, *arguments, **options)


def issued(office, *arguments, **options):
    """The names of the packages of a run that went well."""
    done = run(office, *arguments, **options)
    assert done.held_up == []
    return [package.name for package in done.issued]


def set_day(office, day):
    office.clock.now = datetime.fromisoformat(day).replace(hour=6, tzinfo=UTC)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return {row["ident"]: row for row in csv.DictReader(file)}


def manifest(package):
    return json.loads((package / "manifest.json").read_bytes())


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def listing(folder):
    return sorted(path.name for path in folder.iterdir())


def last_event(office):
    return office.sql("SELECT max(id) FROM audit_events")[0][0]
