"""Every method against mpmath, on random models. Set ENCLOSURE_CASES for a long run."""

import os

import pytest

from tests.solvers.phase_models import ORACLE_FLOOR, random_model
from tests.support import close
from toolchain.solvers.chain import TooCostlyError
from toolchain.solvers.methods import by_paths, solve_run
from toolchain.solvers.solution import Problem, Settings

SEEDS = range(int(os.environ.get("ENCLOSURE_CASES", 40)))


def assert_encloses(model, solution, slack):
    def holds(lower, truth, upper):
        return lower <= truth * (1 + slack) + ORACLE_FLOOR and truth <= upper * (1 + slack) + ORACLE_FLOOR

    graph = model.chain.graph
    dead, pruned = model.total(graph.death_states), model.total(graph.prune_states)
    assert 0 <= solution.lower <= solution.upper <= 1
    assert holds(solution.lower, dead, solution.upper)
    assert holds(solution.lower, dead + pruned, solution.upper)
    for bounds in (solution.deaths, solution.prunes):
        for state, lower, upper in zip(bounds.states, bounds.lower, bounds.upper, strict=True):
            assert holds(lower, model.total([state]), upper), (state, lower, model.total([state]), upper)


@pytest.mark.parametrize("seed", SEEDS)
def test_bounds_from_two_moments_enclose_the_phase_type_model(seed):
    model = random_model(seed)
    problems = [Problem(model.chain)]
    # The only slack is the oracle's own rounding to a double.
    assert_encloses(model, solve_run(problems, "states")[0], slack=5e-16)
    try:
        [solution] = by_paths(problems, step_limit=20_000)
    except TooCostlyError:
        return
    assert_encloses(model, solution, slack=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_agrees_with_mpmath_in_every_state(seed):
    model = random_model(seed, markov=True)
    problems = [Problem(model.chain, Settings(operational=True))]
    [solution] = solve_run(problems, "exact")
    for bounds in (solution.deaths, solution.prunes, solution.operational):
        for state, value in zip(bounds.states, bounds.lower, strict=True):
            truth = model.total([state])
            assert close(value, truth, 1e-7) or max(value, abs(truth)) < ORACLE_FLOOR
    assert_encloses(model, solve_run([Problem(model.chain)], "states")[0], slack=5e-16)
    assert_encloses(model, solve_run([Problem(model.chain)], "auto")[0], slack=1e-9)
