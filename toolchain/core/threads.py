"""Works on the blocks of a large file on several cores at once. NumPy's loops run outside the interpreter's lock."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 2  # more would only wait for the lock
_ALONE = 3  # so few blocks are not worth a thread


def in_order(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Gives what `map` gives, and raises what it raises in the same turn, but works a few items ahead.

    The items are drawn in the caller's thread. `function` runs in others, so it must change nothing that they share.
    """
    items, threads = iter(items), min(_cores(), _MOST_THREADS)
    yield from map(function, islice(items, _ALONE if threads > 1 else None))
    for item in items:  # at most once, since the threads take all the rest
        yield from _in_threads(function, item, items, threads)


def _in_threads(
    function: Callable[[Item], Result], first: Item, others: Iterator[Item], threads: int
) -> Iterator[Result]:
    from concurrent.futures import ThreadPoolExecutor

    pool, failure = ThreadPoolExecutor(threads), None
    try:
        pending = deque([pool.submit(function, first)])
        while True:
            try:
                item = next(others)
            except StopIteration:
                break
            except Exception as raised:
                failure = raised
                break
            pending.append(pool.submit(function, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
        if failure:
            raise failure
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
