"""Many at once. `benchmarks/faults.py` has more writers."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import httpx2
import pytest

from aisdata.model.errors import StoreError
from aisdata.model.progress import listening
from aisdata.workflow.people import add_token
from aisdata.workflow.point_views import list_points
from benchmarks.users import server
from tests.integrity.crowd import work_together
from tests.integrity.kills import masts
from tests.office import obstacles


def test_processes_import_key_approve_and_publish_at_once(office):
    assert work_together(office, writers=3, rounds=1) >= 3 * 9


def test_a_long_step_blocks_no_reader_and_other_writers_wait(office):
    office.release(obstacles(1))
    waiting = Event()

    def write():
        with listening(lambda stage, *_: "Waiting" in stage and waiting.set()):
            return add_token(office.reader, "patient")

    with ThreadPoolExecutor() as pool:
        with office.store.step("operator1", "import"):
            assert len(list_points(office.reader)) == 1
            patient = pool.submit(write)
            assert waiting.wait(60)
            office.store.writer_wait_s = 0
            with pytest.raises(StoreError, match=r"another step has been writing.*try again"):
                add_token(office.reader, "impatient")
        assert patient.result()
    assert office.sql("SELECT label FROM tokens") == [("patient",)]


def test_two_servers_share_one_postgresql(postgres_office):
    office, batches = postgres_office, 6
    tokens = {name: add_token(getattr(office, name), "api") for name in ("operator2", "operator1")}
    files = [office.table(masts(5 * n, 5)).read_bytes() for n in range(batches)]

    def post(address, user, path, **request):
        headers = {"authorization": f"Bearer {tokens[user]}"}
        url = f"{address}/api/v1/batches{path}"
        return httpx2.post(url, headers=headers, timeout=120, trust_env=False, **request)

    with (
        server(office.location) as one,
        server(office.location) as other,
        ThreadPoolExecutor(12) as pool,
    ):

        def deliver(number):
            here, there = (one, other) if number % 2 else (other, one)
            file = {"file": ("masts.csv", files[number])}
            reply = post(here, "operator2", "", files=file, data={"originator": "Survey office"})
            batch = reply.raise_for_status().json()["batch"]
            post(there, "operator1", f"/{batch}/verify", files=file).raise_for_status()
            both = [
                pool.submit(
                    post, each, "operator1", f"/{batch}/approve", json={"effective": "8901"}
                )
                for each in (one, other)
            ]
            return sorted(each.result().status_code for each in both)

        assert list(pool.map(deliver, range(batches))) == [[200, 409]] * batches
    assert len(office.exported(effective="8901")) == 5 * batches
