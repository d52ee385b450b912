"""Bounds by paths against mpmath, in every state of random models. Set ENCLOSURE_CASES for a long run."""

import math
import os
import random
from dataclasses import replace

import numpy as np
import pytest

from tests.solvers.phase_models import ORACLE_FLOOR, random_model
from toolchain.solvers.chain import HoldingTimes, Kind
from toolchain.solvers.paths import budget as path_budget
from toolchain.solvers.paths import steps as path_steps
from toolchain.solvers.paths.solve import solve_paths
from toolchain.solvers.solution import Problem, Settings

SEEDS = range(1000, 1000 + int(os.environ.get("ENCLOSURE_CASES", 30)))


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    """Keeps the tests quick, and has some of them end at the limit."""
    monkeypatch.setattr(path_budget, "MAX_STEPS", 5_000)
    monkeypatch.setattr(path_budget, "MAX_WORK", 2e8)


def in_lees_terms(chain, halvings):
    """The same Markov model, with each state's FAST exits given by a quantile of their holding time."""
    graph, laws = chain.graph, chain.laws  # each transition has a law of its own
    is_fast = laws.kind == Kind.FAST
    total = np.bincount(graph.source, laws.rate * is_fast, graph.size)
    states = np.flatnonzero(total).astype(np.int32)
    beyond, quantile = 2.0**-halvings, halvings * math.log(2) / total[states]
    mean = 1 / total[states] - quantile * beyond / (1 - beyond)
    lee = replace(
        laws,
        kind=np.where(is_fast, Kind.LEE, Kind.SLOW).astype(np.uint8),
        rate=laws.rate * ~is_fast,
        probability=np.divide(laws.rate, total[graph.source], out=np.zeros(len(is_fast)), where=is_fast),
    )
    return replace(chain, laws=lee, holding=HoldingTimes(states, mean, quantile, np.full(len(states), 1 - beyond)))


def assert_encloses(model, chain, draw):
    def holds(lower, truth, upper):
        # The only slack is the oracle's own rounding to a double.
        return 0 <= lower <= truth * (1 + 5e-16) + ORACLE_FLOOR and truth <= upper * (1 + 5e-16) + ORACLE_FLOOR

    rough = Settings(
        operational=draw.random() < 0.5,
        qtcalc=draw.choice([0, 1, 2]),
        trunc=draw.choice([0, 1, 3, None]),
        prune=draw.choice([None, 0, 1e-12, 1e-3]),
    )
    for settings in (Settings(operational=True), rough):
        solution = solve_paths(Problem(chain, settings))
        dead, pruned = model.total(chain.graph.death_states), model.total(chain.graph.prune_states)
        assert solution.lower <= solution.upper <= 1
        assert holds(solution.lower, dead, solution.upper)
        assert holds(solution.lower, dead + pruned, solution.upper)
        for bounds in filter(None, (solution.deaths, solution.prunes, solution.operational)):
            for state, lower, upper in zip(bounds.states, bounds.lower, bounds.upper, strict=True):
                assert holds(lower, model.total([state]), upper), (settings, state, lower, model.total([state]), upper)


@pytest.mark.parametrize("seed", SEEDS)
def test_whites_and_lees_bounds_enclose_a_markov_model(seed):
    model, draw = random_model(seed, markov=True), random.Random(seed)
    assert_encloses(model, model.chain, draw)
    assert_encloses(model, in_lees_terms(model.chain, draw.choice([1, 8, 40])), draw)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_whites_bounds_enclose_a_phase_type_model(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(path_steps, "_FEW_STATES", 0)
    model = random_model(seed)
    assert_encloses(model, model.chain, random.Random(seed))
