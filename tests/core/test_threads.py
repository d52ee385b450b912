"""Working ahead in threads must look like `map`."""

import threading
from itertools import count, islice

import pytest

from toolchain.core import threads
from toolchain.core.threads import in_order


@pytest.fixture(autouse=True)
def cores(monkeypatch):
    monkeypatch.setattr(threads, "_cores", lambda: 2)


def workers():
    return {thread for thread in threading.enumerate() if thread.name.startswith("ThreadPoolExecutor")}


@pytest.mark.parametrize("length", [0, 1, 3, 4, 5, 50])
def test_every_item_has_its_result(length):
    assert list(in_order(str, range(length))) == [str(item) for item in range(length)]


def test_the_order_holds_when_a_later_item_is_done_first():
    later_is_done = threading.Event()

    def work(item):
        if item == 10:
            assert later_is_done.wait(60)
        if item == 11:
            later_is_done.set()
        return item

    assert list(in_order(work, range(20))) == list(range(20))


@pytest.mark.parametrize(("cores", "length"), [(1, 50), (2, 3)])
def test_one_core_or_a_few_items_need_no_thread(monkeypatch, cores, length):
    monkeypatch.setattr(threads, "_cores", lambda: cores)
    assert set(in_order(lambda _: threading.get_ident(), range(length))) == {threading.get_ident()}


@pytest.mark.parametrize("wrong", [1, 3, 4, 10])
@pytest.mark.parametrize("in_items", [False, True])
def test_an_error_comes_after_all_the_results_before_it(wrong, in_items):
    def checked(item):
        if item == wrong:
            raise ValueError(item)
        return item

    found = []
    with pytest.raises(ValueError, match=f"^{wrong}$"):
        found.extend(in_order(int, map(checked, range(20))) if in_items else in_order(checked, range(20)))
    assert found == list(range(wrong))


def test_it_works_only_a_little_ahead_and_leaves_no_thread_when_dropped():
    before, items = workers(), count()
    results = in_order(int, items)
    assert list(islice(results, 20)) == list(range(20)) and workers() - before
    del results
    assert next(items) <= 23 and not workers() - before
