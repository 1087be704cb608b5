"""Work on two cores. numpy and Arrow let go of the interpreter while they work."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")


def overlapped(
    tasks: Iterable[Callable[[], Result]], threads: int = 1
) -> Generator[Result, None, None]:
    """Each task's result, in order. A task runs in another thread while the next is prepared.

    So a task must use no database connection, and share nothing that changes; a pandas index
    changes when it is first searched. A second thread helps where tasks outlast their preparation.
    """
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Result]] = deque()
        for task in tasks:
            running.append(pool.submit(task))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def begun(task: Callable[[], Result]) -> Future[Result]:
    """Start one such task, whose result is needed later."""
    pool = ThreadPoolExecutor(1)
    future = pool.submit(task)
    pool.shutdown(wait=False)
    return future
