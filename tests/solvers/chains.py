"""Builds chains for the solvers' tests."""

import numpy as np

from toolchain.solvers.chain import Chain, Graph, Kind, Laws, StateBounds


def fast(rate):
    return (Kind.FAST, rate, 0, 0, 0)


def general(mean, deviation, probability=1):
    return (Kind.GENERAL, 0, mean, deviation, probability)


def chain(transitions, time=10, start=None, prune=()):
    """`transitions` holds (source, dest, law), where a law is a slow rate, `fast(...)` or `general(...)`.

    `start` is a state, or maps states to a probability or a pair of bounds. It defaults to the first source.
    """
    start = transitions[0][0] if start is None else start
    start = start if isinstance(start, dict) else {start: 1}
    numbers = np.array(sorted({state for row in transitions for state in row[:2]} | set(start) | set(prune)))

    def indices(states):
        return np.searchsorted(numbers, list(states)).astype(np.int32)

    rows = np.array([law if isinstance(law, tuple) else (Kind.SLOW, law, 0, 0, 0) for *_, law in transitions], float)
    source, dest = indices(row[0] for row in transitions), indices(row[1] for row in transitions)
    bounds = np.array([p if isinstance(p, tuple) else (p, p) for p in start.values()], float)
    return Chain(
        Graph(numbers, source, dest, np.arange(len(rows), dtype=np.int32), indices(prune)),
        Laws(rows[:, 0].astype(np.uint8), *rows[:, 1:].T.copy()),
        StateBounds(indices(start), bounds[:, 0], bounds[:, 1]),
        float(time),
    )
