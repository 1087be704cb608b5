"""A step is whole or absent, whatever stops it. `benchmarks/faults.py` kills many more."""

import signal
from unittest import mock

import pytest

from aisdata.store.chain import Step
from aisdata.workflow.office_key import office_key
from aisdata.workflow.verification import verify_by_sight
from tests.integrity.kills import Killer, forking, in_child, masts, require_intact
from tests.publication.packages import listing, set_up


def test_a_killed_step_is_whole_or_absent_and_can_be_run_again(office):
    killer = Killer(office, seed=2)
    while sum(count for (_, what), count in killer.counts.items() if what == "mid-step") < 2:
        assert killer.rounds < 30
        killer.round(kill=True)


def survives(office, fault, status, words):
    """Each command meets the fault and leaves nothing. Then it is run again, and does the job."""
    key = office_key(office.admin, office.folder / "key").path
    folder = set_up(office, first_cycle="8901")
    folder.mkdir(parents=True, exist_ok=True)
    for user, *command in (
        ("operator1", "import", office.table(masts(0)), "--originator", "Survey office"),
        ("approver", "approve", 1, "--effective", "8901"),
        ("approver", "publish", "run", "--cycle", "8901", "--signing-key", key),
        ("reader", "export", "--format=csv", "--effective=8901", "--output", folder / "all.csv"),
    ):
        steps = "SELECT count(*) FROM audit_events WHERE action NOT LIKE '%-refused'"
        before = (office.sql(steps), listing(folder))
        ran = fault(lambda user=user, command=command: office.run(user, *command))
        assert (ran.status, any(each in ran.err for each in words)) == (status, True), ran
        assert (office.sql(steps), listing(folder)) == before
        require_intact(office)
        assert office.run(user, *command).status == 0
        if command[0] == "import":
            verify_by_sight(office.verifier, 1, "Survey report")
    assert listing(folder) == ["all.csv", "all.csv.manifest.json", "nav-8901"]


def before_commit(mishap):
    finish = Step.finish

    def finish_and_fail(step):
        finish(step)
        mishap(step.connection)

    def fault(run):
        with mock.patch.object(Step, "finish", finish_and_fail):
            return run()

    return fault


def test_ctrl_c(office):
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        fault = before_commit(lambda _: signal.raise_signal(signal.SIGINT))
        survives(office, fault, 130, ["interrupted. No step is left half done"])
    finally:
        signal.signal(signal.SIGINT, handler)


def test_a_dropped_connection(postgres_office, postgres):
    def drop(connection):
        own = connection.exec_driver_sql("SELECT pg_backend_pid()").scalar()
        with postgres.engine.connect() as server:
            server.exec_driver_sql(f"SELECT pg_terminate_backend({own}, 10000)")

    survives(postgres_office, before_commit(drop), 1, ["No step is left half done"])


def with_full_disk(office):
    """The command runs in a child, whose files cannot grow past a size."""
    most_bytes = 32768  # Just what SQLite needs to read.
    resource = pytest.importorskip("resource")

    def limited(run, results):
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
        results.put(run())

    def fault(run):
        child = in_child(office, limited, run, results := forking().SimpleQueue())
        child.join()
        assert child.exitcode == 0
        return results.get()

    return fault


def test_a_full_disk_under_sqlite(sqlite_office):
    survives(sqlite_office, with_full_disk(sqlite_office), 1, ["No step is left half done"])


def test_a_full_disk_under_a_file_that_is_being_written(sqlite_office):
    office = sqlite_office
    office.release(masts(0, 400))
    folder, fault = set_up(office), with_full_disk(office)
    folder.mkdir(parents=True, exist_ok=True)
    key = office_key(office.admin, office.folder / "key").path
    for user, *command in (
        ("approver", "publish", "run", "--cycle", "2602", "--signing-key", key),
        ("reader", "export", "--format=aixm", "--output", folder / "all.xml"),
        ("reader", "export", "--format=xlsx", "--output", folder / "all.xlsx"),
        ("admin", "backup", folder),
    ):
        ran = fault(lambda user=user, command=command: office.run(user, *command))
        assert (ran.status, "mend" in ran.err, listing(folder)) == (1, True, []), ran
