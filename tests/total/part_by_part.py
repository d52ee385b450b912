"""The meaning of a description, worked out by brute force: every part and spare has its own place in the state.

It follows the manual, and shares nothing with the translator. It reads plain objects, not YAML.
"""

import math
from collections import defaultdict

from tests.total import plain_chain
from tests.total.part_events import (
    KINDS,
    Model,
    TooLargeError,
    after_tests,
    available,
    calendar,
    events,
    start_of,
    switched,
    wound,
)

__all__ = ["KINDS", "Model", "TooLargeError", "available", "solve", "start_of"]


def solve(model, most_states):
    """The measure for each failure condition (by its position), for "uncovered" and for "pruned".

    Under a frequency, "pruned" says only how often a working system is pruned.
    """
    return Exploration(model, most_states).solve()


class Exploration:
    """All the states that events and tests lead to. Tests are tried in each, whether or not they can come there."""

    def __init__(self, model, most_states):
        self.model, self.calendar = model, calendar(model)
        self.states, self.fates, self.numbers = [], [], {}
        self.number(start_of(model))
        self.flows = []  # (rate, source, destination, whether it counts)
        self.jumps = {names: [] for _, names in self.calendar}  # the same with a probability, for the tested groups
        for source, state in enumerate(self.states):
            is_live = isinstance(state, dict)
            for rate, after, counts in events(model, state) if is_live else ():
                self.flows += [(rate * p, source, end, counts) for p, end in self.ends(after)] if rate else []
            for names, jumps in self.jumps.items():
                ends = self.ends(after_tests(model, names, state)) if is_live else [(1.0, source)]
                jumps += [(p, source, end, True) for p, end in ends]
            if len(self.states) > most_states or len(self.flows) > 30 * most_states:
                raise TooLargeError

    def ends(self, state):
        if not isinstance(state, dict):
            return [(1.0, self.number(state))]
        ways = switched(self.model, state)
        return [(p * q, self.number(end)) for p, after in ways for q, end in wound(self.model, after)]

    def number(self, state):
        key = tuple(state.values()) if isinstance(state, dict) else state
        if key not in self.numbers:
            fate = self.fate(state) if isinstance(state, dict) else state
            if isinstance(state, dict) and fate is not None and (fate == "pruned" or self.stops):
                self.numbers[key] = self.number(fate)
            else:
                self.numbers[key] = len(self.states)
                self.states.append(state)
                self.fates.append(fate)
        return self.numbers[key]

    @property
    def stops(self):
        return self.model.measure == "unreliability"

    def fate(self, state):
        """The first failure condition that holds, "pruned", or None."""
        model = self.model
        failure = next((number for number, failed in enumerate(model.failures) if failed(state, None)), None)
        if model.prune_after is None or (self.stops and failure is not None):
            return failure
        lost = state["faults"]
        if not model.counts_arrivals:
            lost = sum(part not in KINDS["WORKING"] for name in model.groups for part in state[name])
            lost += sum(spare != "good" for name in model.spares for spare in state["spares", name])
        return "pruned" if lost > model.prune_after else failure

    def solve(self):
        model, size = self.model, len(self.states)
        flow = plain_chain.matrix(self.flows, size)
        if math.isinf(model.time):
            final = mean = plain_chain.limit(flow)
            tested = {}
        else:
            jumps = {names: plain_chain.matrix(entries, size) for names, entries in self.jumps.items()}
            final, mean, tested = plain_chain.mission(flow, jumps, self.calendar, model.time)
        found = defaultdict(float)
        if model.measure == "failure_frequency":
            tests = [(self.jumps[names], before / model.time) for names, before in tested.items()]
            for entries, weights in [(self.flows, mean), *tests]:
                for rate, source, end, counts in entries:
                    if counts and self.fates[source] is None:
                        found[self.fates[end]] += rate * weights[source]
        else:
            weights = mean if model.measure == "average_unavailability" else final
            for fate, weight in zip(self.fates, weights, strict=True):
                found[fate] += weight
        return {fate: float(value) for fate, value in found.items() if fate is not None}
