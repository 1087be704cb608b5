"""People at work on a server of the benchmark's own, on loopback. Any error ends the run."""

import random
import re
import shutil
import subprocess
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from threading import Thread

import httpx2
import numpy as np

from aisdata.store.database import Store
from aisdata.workflow.access import Actor
from aisdata.workflow.keying.jobs import open_job
from aisdata.workflow.people import add_user
from aisdata.workflow.source_options import Provenance, SourceOptions
from benchmarks import made_up
from benchmarks.processes import AISDATA, PASSWORD, ROOT, Cost, environment

SEARCH, PAGE, SAVE = "point search", "a point's page", "saving a keyed entry"
CHECK = "checking a keyed field, one user"
TIMEOUT_S = 60


@contextmanager
def server(store):
    command = [*AISDATA, "serve", "--host=127.0.0.1", "--port=0", f"--db={store}"]
    process = subprocess.Popen(
        command, cwd=ROOT, env=environment(), stderr=subprocess.PIPE, text=True
    )
    with process:
        try:
            greeting = process.stderr.readline()
            if not (address := re.search(r"http://127\.0\.0\.1:\d+", greeting)):
                raise RuntimeError(f"the server did not start: {greeting}")
            Thread(target=process.stderr.read, daemon=True).start()
            yield address[0]
        finally:
            process.terminate()


class User:
    """An operator with a keying job of their own, who never stops to think."""

    def __init__(self, client, name, job, points, seed):
        self.client, self.job, self.points = client, job, points
        self.draw = random.Random(f"{seed} {name}")
        form = {"csrf": self._csrf("/login"), "name": name, "password": PASSWORD}
        client.post("/login", data=form)
        self.csrf = self._csrf("/")

    def _csrf(self, path):
        page = self.client.get(path).raise_for_status()
        return re.search(r'name="csrf" value="(\w+)"', page.text)[1]

    def _wait_s(self, expected, method, path, **request):
        start = time.perf_counter()
        reply = self.client.request(method, path, **request).raise_for_status()
        wait_s = time.perf_counter() - start
        if expected not in reply.text:
            raise RuntimeError(f"the reply to {path} lacks {expected!r}:\n{reply.text}")
        return wait_s

    def _keyed(self, action, expected):
        [obstacle] = made_up.obstacles(1, self.draw.random())
        form = {
            "csrf": self.csrf,
            "cell.ident": f"K{self.draw.randrange(10**8)}",
            "cell.latitude": f"{obstacle['latitude']:.7f}",
            "cell.longitude": f"{obstacle['longitude']:.7f}",
            "cell.elevation_m": f"{obstacle['elevation_m']:.1f}",
        }
        path, headers = f"/jobs/{self.job}/{action}", {"accept": "application/json"}
        return self._wait_s(expected, "POST", path, data=form, headers=headers)

    def check(self):
        return self._keyed("check", '"readable":true')

    def work(self):
        """A search that finds ten points, the page of one, and an entry."""
        ident = made_up.ident(self.draw.randrange(self.points))
        return {
            SEARCH: self._wait_s(ident, "GET", "/points", params={"search": ident[:-1]}),
            PAGE: self._wait_s(ident, "GET", f"/points/{ident}"),
            SAVE: self._keyed("entries", '"saved":true'),
        }


def staffed(released, users):
    """A copy of a store, and in it each user's job by their name."""
    location = shutil.copy(released, released.with_suffix(".served.db"))
    options = SourceOptions(
        kind="obstacle", accuracy=5, vertical_accuracy=3, vertical_datum="EGM96"
    )
    jobs = {}
    with Store.open(str(location)) as store:
        for name in (f"user{number}" for number in range(users)):
            add_user(Actor(store, "admin"), name, ["operator"], PASSWORD)
            source = Provenance("Survey office", reference="Report 1")
            jobs[name] = open_job(Actor(store, name), source, options)
    return location, jobs


@contextmanager
def logged_in(released, points, users, seed):
    location, jobs = staffed(released, users)
    with server(location) as address, ExitStack() as stack:
        people = []
        for name, job in jobs.items():
            client = httpx2.Client(base_url=address, timeout=TIMEOUT_S, trust_env=False)
            people.append(User(stack.enter_context(client), name, job, points, seed))
        people[0].work()  # The first request of each kind loads code.
        yield people


def waits(people, rounds):
    """The 95th percentile of each kind of wait."""
    waits_s = defaultdict(list)
    with ThreadPoolExecutor(len(people)) as pool:
        for shift in pool.map(lambda user: [user.work() for _ in range(rounds)], people):
            for name in (SEARCH, PAGE, SAVE):
                waits_s[name] += [each[name] for each in shift]
    waits_s[CHECK] = [people[0].check() for _ in range(4 * rounds)]
    return {name: Cost(float(np.percentile(each, 95))) for name, each in waits_s.items()}
