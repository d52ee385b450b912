"""Subsystems, conditions and measures from which tests build small cases of their own."""

from dataclasses import replace

import numpy as np

from tests.solvers.serviced_systems import Subsystem, as_part
from toolchain.core.measures import Measure
from toolchain.core.structure_function import Condition, Event, Gate
from toolchain.solvers.service import dense

AT_THE_END, AVERAGE, FREQUENCY = map(Measure, ("unavailability", "average_unavailability", "failure_frequency"))
LONG_RUN = Measure("unavailability", True)
FIRST = [Condition("", Event(0, 1))]
EITHER, BOTH = ([Condition("", Gate(least, (Event(0, 1), Event(1, 1))))] for least in (1, 2))


def repaired(failure, repair, tests=(), down=1):
    return Subsystem(2, [(0, 1, failure, True), (1, 0, repair, True)], list(tests), {}, {1: {down}})


def ladder(rungs, rate, tests=()):
    """It climbs to its last state, in which it is down."""
    return Subsystem(rungs + 1, [(s, s + 1, rate, True) for s in range(rungs)], list(tests), {}, {1: {rungs}})


def dying(subsystem, time, dead, pruned=None):
    """The subsystem as a chain with death states, which are the `dead`."""
    chain = as_part(subsystem, Measure(), time, pruned).chain
    graph, kept = chain.graph, ~np.isin(chain.graph.source, dead)
    graph = replace(graph, source=graph.source[kept], dest=graph.dest[kept], law=graph.law[kept])
    return replace(chain, graph=graph, service=replace(chain.service, down={}))


def by_steps(monkeypatch):
    monkeypatch.setattr(dense, "seconds", lambda *_: np.inf)
