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

    So a task must share nothing that changes, and use no database connection. A second thread
    helps where preparing a task is little work.
    """
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Result]] = deque()
        for task in tasks:
            running.append(pool.submit(task))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
