"""Times that are mixtures of Erlang distributions, [(weight, stages, rate)], and models that have them in stages."""

import math
from dataclasses import dataclass, field

import numpy as np


def random_mixture(draw, mean):
    """Exponential, Erlang or hyperexponential, with this mean."""
    if draw.random() < 0.45:
        stages = draw.choice([1, 2, 4])
        return [(1.0, stages, stages / mean)]
    rare = draw.choice([0.2, 0.02])
    return [(1 - rare, 1, 2 * (1 - rare) / mean), (rare, 1, 2 * rare / mean)]


def moments(mixture):
    """The mean and the deviation."""
    mean = sum(weight * stages / rate for weight, stages, rate in mixture)
    second = sum(weight * stages * (stages + 1) / rate**2 for weight, stages, rate in mixture)
    return mean, math.sqrt(second - mean**2)


@dataclass
class StagedModel:
    """A model whose states are split by the stage of their recovery. It shares nothing with the solvers."""

    states: list
    recoveries: dict = field(default_factory=dict)  # state: [(share, mixture, dest)], of which one is drawn on entry

    def stages(self, state):
        return [
            (state, branch, part, stage)
            for branch, (_, mixture, _) in enumerate(self.recoveries.get(state, ()))
            for part, (_, stages, _) in enumerate(mixture)
            for stage in range(stages)
        ] or [(state,)]

    def entries(self, state):
        return {
            (state, branch, part, 0): share * weight
            for branch, (share, mixture, _) in enumerate(self.recoveries.get(state, ()))
            for part, (weight, _, _) in enumerate(mixture)
        } or {(state,): 1.0}

    def solve(self, start, phases):
        """Each state's probability after each phase. A phase is (time, [(source, dest, rate, keeps the stage)])."""
        index = {stage: i for i, stage in enumerate(stage for state in self.states for stage in self.stages(state))}
        now = np.zeros(len(index))
        for stage, weight in self.entries(start).items():
            now[index[stage]] = weight
        for time, exits in phases:
            rates = np.zeros((len(index), len(index)))
            for stage, dests, rate in self._moves(exits):
                for dest, weight in dests.items():
                    rates[index[stage], index[dest]] += rate * weight
            now = now @ _transition_matrix(rates, time)
            yield {state: math.fsum(now[index[stage]] for stage in self.stages(state)) for state in self.states}

    def _moves(self, exits):
        for source, dest, rate, keeps in exits:
            for stage in self.stages(source):
                yield stage, {(dest, *stage[1:]): 1.0} if keeps else self.entries(dest), rate
        for state, branches in self.recoveries.items():
            for _, branch, part, stage in self.stages(state):
                _, mixture, dest = branches[branch]
                _, stages, rate = mixture[part]
                onward = self.entries(dest) if stage + 1 == stages else {(state, branch, part, stage + 1): 1.0}
                yield (state, branch, part, stage), onward, rate


def _transition_matrix(rates, time):
    """A series and squarings that add only what is positive, so that small probabilities keep their digits."""
    totals = rates.sum(axis=1)
    pace = 2 * totals.max() + 1 / time
    squarings = math.ceil(math.log2(pace * time))
    step = (rates + np.diag(pace - totals)) * (time / 2**squarings)
    matrix = term = np.eye(len(rates))
    for order in range(1, 60):
        term = term @ step / order
        matrix = matrix + term
    for _ in range(squarings):
        matrix = matrix / matrix.sum(axis=1, keepdims=True)
        matrix = matrix @ matrix
    return matrix / matrix.sum(axis=1, keepdims=True)
