"""Killing import, approval and publication with SIGKILL, at random moments."""

import multiprocessing
import random
import time
from collections import Counter
from contextlib import contextmanager
from unittest import mock

from aisdata.store.database import Store
from aisdata.store.integrity import inspect_store
from aisdata.workflow.approval import approve
from aisdata.workflow.publication.checking import check_package
from aisdata.workflow.verification import verify_by_sight
from tests.needs import lacking
from tests.office import obstacle
from tests.publication.packages import issued, set_up

POINTS = 40


def forking():
    """A forked child starts warm, and so costs little."""
    if "fork" not in multiprocessing.get_all_start_methods():
        lacking("a system that can fork")
    return multiprocessing.get_context("fork")


def in_child(office, work, *arguments):
    office.store.engine.dispose()  # A connection must not cross a fork.
    (child := forking().Process(target=work, args=arguments, daemon=True)).start()
    return child


def masts(first, count=POINTS):
    return [
        obstacle(f"M{n}", latitude=f"{50.1 + n / 1e4:.7f}") for n in range(first, first + count)
    ]


def require_intact(office):
    with office.store.writing() as connection:  # The lock waits for a dying step to end.
        assert inspect_store(connection).damage == []


class Killer:
    """Takes an office through the three steps again and again, and checks it after each kill."""

    def __init__(self, office, seed):
        self.office, self.chance = office, random.Random(seed)
        self.folder = set_up(office, first_cycle="2602")
        self.counts, self.rounds, self.times_s = Counter(), 0, {}
        self.round(kill=False)  # Loads the code.
        self.round(kill=False)  # Times the steps.

    def round(self, kill):
        office, done = self.office, self.rounds
        self.rounds = batch = done + 1
        path = office.table(masts(done * POINTS))
        imported = "SELECT count(*) FROM versions"
        self.step("import", lambda: office.receive(path), imported, POINTS, kill)
        verify_by_sight(office.verifier, batch, "Survey report")
        approved = "SELECT coalesce(sum(versions), 0) FROM decisions WHERE outcome = 'approved'"
        self.step(
            "approval", lambda: approve(office.approver, batch, "2602"), approved, POINTS, kill
        )
        placed = "SELECT count(*) FROM placements"
        self.step("publication", lambda: issued(office, cycle="2602"), placed, 1, kill)
        assert len(self.packages()) == self.rounds
        assert self.packages()[-1]["points"] == self.rounds * POINTS

    def packages(self):
        """The reports on all that bears a final name; in full only on the newest."""
        names = sorted(self.folder.glob("[!.]*"), key=lambda path: (len(path.name), path.name))
        for newest in names[-1:]:
            names[-1] = check_package(newest, self.office.folder / "key.pub")
            assert names[-1]["ok"], names[-1]
        return names

    def step(self, name, work, counted, size, kill):
        acknowledged = self.run(name, work, kill)
        require_intact(self.office)
        if name == "publication":
            self.packages()
        [(count,)], whole = self.office.sql(counted), self.rounds * size
        assert count == whole or (count == whole - size and not acknowledged)
        if count != whole:
            work()
            assert self.office.sql(counted) == [(whole,)]

    def run(self, name, work, kill):
        """Whether the work ended by itself."""
        if self.rounds == 1:
            return bool(work())
        marks = forking().Array(
            "d", 2, lock=False
        )  # When the lock was taken; how long it was held.
        started = time.monotonic()
        child = in_child(self.office, _marking, work, marks)
        if kill:
            whole_s, locked_s = self.times_s[name]
            aimed = self.chance.random() < 0.6
            while aimed and not marks[0] and child.is_alive():
                time.sleep(0.0005)
            time.sleep(self.chance.uniform(0, locked_s if aimed else whole_s))
            if child.is_alive():
                child.kill()
        child.join()
        if child.exitcode == 0:
            self.times_s[name] = (time.monotonic() - started, marks[1])
            return True
        assert child.exitcode == -9
        self.counts[name, "kills"] += 1
        self.counts[name, "mid-step"] += bool(marks[0])
        return False


def _marking(work, marks):
    writing = Store.writing

    @contextmanager
    def marked(store):
        with writing(store) as connection:
            marks[0] = began = time.monotonic()
            yield connection
        marks[0], marks[1] = 0, marks[1] + time.monotonic() - began

    with mock.patch.object(Store, "writing", marked):
        work()
