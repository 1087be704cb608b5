"""Two stages of work on two cores. numpy and Arrow let go of the interpreter while they work."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")


def overlapped(tasks: Iterable[Callable[[], Result]]) -> Generator[Result, None, None]:
    """Each task's result, in order. A task runs in a second thread while the next is prepared.

    So a task must share nothing that changes, and use no database connection.
    """
    with ThreadPoolExecutor(1) as pool:
        running = None
        for task in tasks:
            earlier, running = running, pool.submit(task)
            if earlier:
                yield earlier.result()
        if running:
            yield running.result()
