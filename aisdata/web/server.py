"""Running the application, and the jobs that go with it."""

import logging
import socket
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import uvicorn
from fastapi import FastAPI

from aisdata.model.errors import AisdataError, InputError
from aisdata.web.options import ServerOptions
from aisdata.web.parts import Job, declared
from aisdata.workflow.access import Actor

_log = logging.getLogger("aisdata")


def listening_socket(options: ServerOptions) -> socket.socket:
    family = socket.AF_INET6 if ":" in options.host else socket.AF_INET
    try:
        listener = socket.create_server((options.host, options.port), family=family)
    except (OSError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {options.host} port {options.port} ({error}); "
            "choose another --host or --port"
        ) from None
    # Without this a reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def make_server(app: FastAPI, options: ServerOptions) -> uvicorn.Server:
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        proxy_headers=bool(options.proxy),
        forwarded_allow_ips=options.proxy,
    )
    return uvicorn.Server(config)


def jobs_named(names: Sequence[str]) -> list[Job]:
    jobs = {job.name: job for job in declared("JOBS")}
    for name in sorted(set(names) - set(jobs)):
        offered = "; ".join(f"{job.name}: {job.help}" for job in jobs.values()) or "there is none"
        raise InputError(f"there is no job {name!r} to run ({offered})")
    return [jobs[name] for name in dict.fromkeys(names)]


@contextmanager
def running(jobs: Sequence[Job], log_in: Callable[[], Actor]) -> Iterator[None]:
    """Each run logs in afresh, so that revoking its token stops a job."""
    stopping = threading.Event()

    def repeat(job: Job) -> None:
        while not stopping.is_set():
            try:
                job.run(log_in())
            except AisdataError as error:
                _log.error("%s: %s", job.name, error)
            except Exception:
                _log.exception("%s failed", job.name)
            stopping.wait(job.every_s)

    threads = [threading.Thread(target=repeat, args=(job,), daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stopping.set()
        for thread in threads:
            thread.join()
