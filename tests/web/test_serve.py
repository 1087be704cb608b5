import re
import subprocess
import sys
import threading

import httpx2

from aisdata.model.errors import RefusedError
from aisdata.web.options import ServerOptions
from aisdata.web.parts import Job
from aisdata.web.server import listening_socket, running
from tests.office import aisdata


def test_serve_says_where_it_listens_and_answers_there(sqlite_office):
    command = [sys.executable, "-m", "aisdata", "serve", "--db", sqlite_office.location]
    with subprocess.Popen([*command, "--port", "0"], stderr=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+", server.stderr.readline())[0]
            reply = httpx2.get(address, follow_redirects=True, trust_env=False, timeout=60)
        finally:
            server.terminate()
    assert (reply.url.path, reply.status_code) == ("/login", 200)


def test_a_port_in_use_and_an_unknown_job_are_said_plainly(sqlite_office):
    with listening_socket(ServerOptions(port=0)) as taken:
        serve = ("serve", "--db", sqlite_office.location, "--port", taken.getsockname()[1])
        for more, said in (((), "choose another"), (("--run", "nothing"), "there is no job")):
            ran = aisdata(*serve, *more)
            assert ran.status == 2 and said in " ".join(ran.err.split())


def test_a_job_goes_on_after_a_failure(sqlite_office, caplog):
    runs, again = [], threading.Event()

    def run(actor):
        runs.append(actor.name)
        if len(runs) == 1:
            raise RefusedError("held up")
        again.set()

    with running([Job("tidy", "", 0.01, run)], lambda: sqlite_office.approver):
        assert again.wait(30)
    assert runs[:2] == ["approver"] * 2 and "tidy: held up" in caplog.text
