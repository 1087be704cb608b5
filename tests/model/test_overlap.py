import threading
from functools import partial

import pytest

from aisdata.model.overlap import overlapped


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("count", [0, 1, 5])
def test_results_keep_their_order(count, threads):
    tasks = (partial(str, n) for n in range(count))
    assert list(overlapped(tasks, threads)) == list("01234"[:count])


def test_a_task_that_ends_late_keeps_its_place():
    second_ended = threading.Event()
    tasks = [partial(second_ended.wait, 30), second_ended.set]
    assert list(overlapped(tasks, threads=2)) == [True, None]


def test_the_next_task_is_prepared_while_one_runs():
    prepared = threading.Event()

    def tasks():
        yield partial(prepared.wait, 30)
        prepared.set()

    assert list(overlapped(tasks())) == [True]


@pytest.mark.parametrize("texts", [["x", "1"], ["1", "x"]])
def test_an_error_reaches_the_caller(texts):
    with pytest.raises(ValueError, match="'x'"):
        list(overlapped(partial(int, text) for text in texts))
