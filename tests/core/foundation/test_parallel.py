"""Threads that have no tile left help those that have."""

import threading

import pytest

from roadline.core.foundation import parallel
from roadline.core.foundation.parallel import map_in_order, shared_out


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setattr(parallel, "thread_count", lambda: 2)


def test_an_idle_thread_takes_a_share_of_the_only_tile():
    both = threading.Barrier(2, timeout=30)

    def meet(item):
        both.wait()
        return item, threading.get_ident()

    ((first, second),) = map_in_order(lambda _: list(shared_out(meet, "ab")), [0])
    assert (first[0], second[0]) == ("a", "b")
    assert first[1] != second[1]


def test_busy_threads_do_each_of_their_items_once_and_in_order():
    done = []

    def note(item):
        done.append(item)
        return -item

    tiles = [range(start, start + 9) for start in range(0, 90, 9)]
    results = map_in_order(lambda tile: list(shared_out(note, tile)), tiles)
    assert results == [[-item for item in tile] for tile in tiles]
    assert sorted(done) == list(range(90))


def test_an_items_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        map_in_order(lambda tile: list(shared_out(lambda item: 1 / item, tile)), [[2, 1, 0]])


def test_outside_a_tile_no_other_thread_is_used():
    assert set(shared_out(lambda _: threading.get_ident(), range(5))) == {threading.get_ident()}
