"""Whole or not at all, once only, and never in silence."""

import errno
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from aisdata.model.errors import DeniedError
from aisdata.workflow.access import log_in_by_token
from aisdata.workflow.auditing import audit_log
from aisdata.workflow.people import add_token
from aisdata.workflow.publication import building, issuing
from aisdata.workflow.publication.checking import check_package
from aisdata.workflow.publication.options import PublicationOptions
from aisdata.workflow.publication.running import run_publications
from aisdata.workflow.publication.setup import change_publication
from aisdata.workflow.publication.status import publication_status
from aisdata.workflow.signing import make_key
from tests.office import obstacle, obstacles, threshold
from tests.publication.packages import (
    contents,
    issued,
    last_event,
    listing,
    rows,
    run,
    set_day,
    set_up,
)

BOTH = ["nav-2601", "nav-2602"]


def holds(office):
    return [event.reason for event in audit_log(office.reader, action="publish-refused")]


def state(office, name="nav"):
    return publication_status(office.reader, name)[0]["state"]


def test_with_nothing_due_no_snapshot_is_taken_and_nothing_written(office, monkeypatch):
    office.release([threshold()])
    out = set_up(office, aerodromes=("zzex",))
    assert issued(office) == BOTH
    office.release([threshold(elevation_m="100.3")], "2603")
    office.release([obstacle(), obstacle("ZZEX", latitude="50.2")])
    before = last_event(office), contents(out)
    monkeypatch.delattr(building, "take_snapshot")
    assert issued(office) == issued(office, cycle="2602") == []
    assert (last_event(office), contents(out)) == before


def test_a_dry_run_foretells_the_run_and_writes_nothing(sqlite_office):
    office = sqlite_office
    office.release(obstacles(2))
    out = set_up(office)
    for step in range(2):
        before = last_event(office), contents(out), (office.folder / "key").exists()
        foretold = run(office, dry_run=True).issued
        assert (last_event(office), contents(out), (office.folder / "key").exists()) == before
        told = [
            [(p.name, p.points, p.changes) for p in ps] for ps in (foretold, run(office).issued)
        ]
        assert told[0] == told[1]
        assert len(foretold) == 2 + step
        office.release([obstacle(f"NEW{step}", latitude=f"50.{5 + step}")], "2601")
        set_day(office, "2026-02-05")
        office.release([obstacle(elevation_m=f"26{step}")], "2601")
        set_day(office, "2026-02-06")


def test_two_runs_at_once_issue_each_package_once(office, monkeypatch):
    office.release(obstacles(2))
    out = set_up(office)
    both_building, build = threading.Barrier(2), issuing.build_package

    def build_together(draft, folder, key):
        if draft.package.cycle == "2601":
            both_building.wait(60)
        return build(draft, folder, key)

    monkeypatch.setattr(issuing, "build_package", build_together)
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(issued, [office, office])
    assert sorted(first + second) == listing(out) == BOTH
    assert len(audit_log(office.reader, action="publish")) == 2
    assert all(check_package(out / name)["ok"] for name in BOTH)


class Killed(BaseException):
    pass


@pytest.mark.parametrize(
    ("moment", "after", "scratch_lost"),
    [
        ("build_package", True, False),
        ("_record", True, False),
        ("_record", True, True),
        ("put_in_place", False, False),
        ("put_in_place", True, False),
    ],
)
def test_the_next_run_finishes_for_one_that_died(
    sqlite_office, monkeypatch, moment, after, scratch_lost
):
    office, real = sqlite_office, getattr(issuing, moment)
    office.release(obstacles(2))
    out = set_up(office)

    def die(*arguments):
        after and real(*arguments)
        raise Killed

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(issuing, moment, die)
        patch.setattr(issuing, "discard", lambda scratch: None)  # The dead do not tidy up.
        run(office)
    assert all(check_package(package)["ok"] for package in out.glob("nav-*"))
    if scratch_lost:
        next(out.glob(".*/nav-2601/changes.csv")).unlink()
    assert state(office) == "late"
    assert issued(office) == listing(out) == BOTH
    assert office.sql("SELECT cycle FROM packages") == [("2601",), ("2602",)]
    assert all(check_package(out / name)["ok"] for name in BOTH)


def test_only_abandoned_scratch_is_cleared_and_a_collected_package_stays_gone(sqlite_office):
    out = set_up(sqlite_office)
    issued(sqlite_office)
    old, live, foreign = (
        out / f".aisdata-partial-{name}" for name in ("nav-2609~a", "nav-2609~b", "nav2-2601~c")
    )
    for scratch in (old, live, foreign):
        scratch.mkdir()
    for scratch in (old, foreign):
        os.utime(scratch, (0, 0))
    shutil.rmtree(out / "nav-2601")
    assert issued(sqlite_office) == []
    assert listing(out) == [live.name, foreign.name, "nav-2602"]


@pytest.mark.parametrize(
    "edit", ["UPDATE versions SET latitude_uas = 1", "UPDATE publications SET stopped = 1"]
)
def test_damage_holds_publication_up_and_is_recorded_once(office, edit):
    office.release(obstacles(2))
    out = set_up(office)
    office.tamper(edit)
    for _ in range(2):
        assert "the store is damaged" in run(office).held_up[0]["reason"]
    assert (len(holds(office)), listing(out), state(office)) == (1, [], "held up")


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        (lambda path: OSError(errno.ENOSPC, "No space left", str(path)), "No space left"),
        (lambda path: KeyError("x"), "KeyError"),
    ],
)
def test_a_failing_publication_stops_no_other(sqlite_office, monkeypatch, fault, named):
    office, write = sqlite_office, building.write_checked
    full, _ = set_up(office, "full"), set_up(office)

    def failing(snapshot, format, path):
        if full in path.parents:
            raise fault(path)
        return write(snapshot, format, path)

    with monkeypatch.context() as patch:
        patch.setattr(building, "write_checked", failing)
        assert [[p.name for p in run(office).issued] for _ in range(2)] == [BOTH, []]
    [reason] = holds(office)
    assert (named in reason, listing(full), state(office, "full")) == (True, [], "held up")
    assert issued(office) == ["full-2601", "full-2602"]
    assert state(office, "full") == "up to date"


def test_nothing_is_overwritten_and_no_other_key_signs(sqlite_office):
    office, out = sqlite_office, set_up(sqlite_office)
    (out / "nav-2602").mkdir()
    assert "exists already" in run(office).held_up[0]["reason"]
    (out / "nav-2602").rmdir()
    other = make_key(office.folder / "second host")
    assert "is another key" in run(office, key_path=other.path).held_up[0]["reason"]
    assert listing(out) == ["nav-2601"]


def test_a_change_of_selection_waits_for_the_next_cycle_or_for_being_asked(sqlite_office):
    office = sqlite_office
    office.release([threshold(), obstacle()])
    out = set_up(office)
    issued(office)
    change_publication(office.admin, "NAV", PublicationOptions(kinds=("obstacle",)))
    assert issued(office) == []
    office.release([threshold(elevation_m="100.3")], "2602")
    assert issued(office) == ["nav-2602-correction-1"]
    assert issued(office, cycle="2602") == ["nav-2602-correction-2"]
    assert rows(out / "nav-2602-correction-2" / "changes.csv")["09"]["change"] == "removed"


def test_a_stopped_publication_resumes_without_catching_up(sqlite_office):
    office = sqlite_office
    set_up(office)
    change_publication(office.admin, "nav", stopped=True)
    set_day(office, "2026-06-11")
    assert (issued(office), state(office)) == ([], "stopped")
    change_publication(office.approver, "nav", stopped=False)
    assert issued(office) == ["nav-2607", "nav-2608"]
    office.clock.move(days=28)
    assert state(office) == "due"


def test_who_may_publish(sqlite_office):
    office = sqlite_office
    set_up(office)
    token = log_in_by_token(office.store, add_token(office.approver, "cron", publish_only=True))
    for actor in (office.verifier, office.admin):
        with pytest.raises(DeniedError):
            run_publications(actor)
    for actor in (office.verifier, token):
        with pytest.raises(DeniedError):
            change_publication(actor, "nav", stopped=True)


def test_asking_every_minute_does_not_load_pandas(sqlite_office):
    set_up(sqlite_office, first_cycle="8901")
    sqlite_office.run("approver", "publish", "run")  # The day's regular check does need it.
    code = (
        "import sys; from aisdata.cli.main import run; assert run(['airac']) == 0;"
        "assert not {'pandas', 'sqlalchemy'} & set(sys.modules);"
        "assert run(['publish', 'run']) == 0; assert 'pandas' not in sys.modules"
    )
    token = add_token(sqlite_office.approver, "cron", publish_only=True)
    login = {"AISDATA_DB": sqlite_office.location, "AISDATA_TOKEN": token, "AISDATA_USER": ""}
    ran = subprocess.run([sys.executable, "-c", code], env=os.environ | login, capture_output=True)
    assert (ran.returncode, ran.stdout.splitlines()[-1]) == (0, b"Nothing is due."), ran.stderr
