"""Long missions against mpmath, for the total and for each state. Set ENCLOSURE_CASES for a long run.

Each short cut is also taken far too early, where its allowances are large, and a flaw in one would show.
"""

import math
import os

import pytest

from tests.solvers.long_models import KINDS, long_model, measured_model, nearly_alike, recovering, wearing
from tests.solvers.phase_models import ORACLE_FLOOR
from tests.solvers.test_enclosure import assert_encloses
from toolchain.solvers.advice import width
from toolchain.solvers.chain import TooCostlyError
from toolchain.solvers.exact import plan as exact_plan
from toolchain.solvers.exact import solve as exact
from toolchain.solvers.exact.plan import Prices, Way, Work
from toolchain.solvers.exact.resolvent import Resolvent
from toolchain.solvers.exact.solve import solve_exact
from toolchain.solvers.methods import solve_run
from toolchain.solvers.reachable import ReachableStates
from toolchain.solvers.reducing import survey
from toolchain.solvers.reducing.lumping import Lumping
from toolchain.solvers.settled import Goal, UnsettledError
from toolchain.solvers.solution import Problem
from toolchain.solvers.states import solve as states
from toolchain.solvers.states.steps import absorb
from toolchain.solvers.states.weights import exit_weights

SEEDS = range(int(os.environ.get("ENCLOSURE_CASES", 40)) // 5)
ROUNDING = 5e-16  # of the oracle's values to doubles

pytestmark = pytest.mark.parametrize("seed", SEEDS)
every_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)


def assert_holds(model, solution):
    assert_encloses(model, solution, ROUNDING)
    if (live := solution.operational) is not None:
        for state, lower, upper in zip(live.states, live.lower, live.upper, strict=True):
            assert lower <= model.total([state]) * (1 + ROUNDING) + ORACLE_FLOOR
            assert model.total([state]) <= upper * (1 + ROUNDING) + ORACLE_FLOOR


def by_way(model, way, monkeypatch, *, seconds=0.05, **options):
    """The solution of `exact` by one way alone, which is given up after a few thousand steps."""
    work = Work(math.inf, math.inf, 1e-4, 1e-4, Prices(1e-5, 1e-5, 1e-5))
    monkeypatch.setattr(exact_plan, "work_for", lambda *_, **__: work)
    monkeypatch.setattr(Work, "ways", lambda *_: [(way, seconds)])
    return solve_exact(model.chain, [model.chain.time], **options)[0]


@every_kind
def test_auto_is_within_its_aim(kind, seed):
    model = long_model(kind, seed)
    [solution] = solve_run([Problem(model.chain)], "auto")
    assert_encloses(model, solution, 1e-9 if solution.method == "paths" else ROUNDING)
    assert solution.method == "paths" or width(solution) <= 1e-4


@every_kind
@pytest.mark.parametrize(
    ("precision", "operational"), [(None, False), (None, True), (1e-4, False), (3, False), (3, True)]
)
def test_a_settled_flow_in_exact(kind, seed, precision, operational, monkeypatch):
    model = long_model(kind, seed)
    try:
        solution = by_way(model, Way.SETTLING, monkeypatch, precision=precision, operational=operational)
    except TooCostlyError:
        # Wear never settles, and a state that is safe for good goes on filling.
        assert kind in (wearing, recovering) or (operational and 50 in model.truth)
        return
    assert_holds(model, solution)
    assert width(solution) <= (precision or 1e-5)


@every_kind
@pytest.mark.parametrize("precision", [None, 1e-4, 1e3, 1e5])
def test_long_steps(kind, seed, precision, monkeypatch):
    model = long_model(kind, seed)
    solution = by_way(model, Way.LONG_STEPS, monkeypatch, seconds=1, precision=precision)
    assert_holds(model, solution)
    assert width(solution) <= (precision or 1e-4)


def by_one_pass(model, cut, goal):
    reachable = ReachableStates(model.chain).as_chain()
    weights = exit_weights(reachable)
    is_fast = weights.is_general | (weights.total_rate > cut)
    [absorbed] = absorb(reachable, weights, is_fast, {model.chain.time: Goal(goal, patience=1e3, most_steps=1e4)})
    return states._solution(reachable, absorbed)


@every_kind
@pytest.mark.parametrize("goal", [1e-6, 3])
def test_a_settled_flow_in_states(kind, seed, goal):
    model = long_model(kind, seed)
    for cut in (0.25, 4.5):
        try:
            assert_holds(model, by_one_pass(model, cut, goal))
        except UnsettledError:
            assert kind is wearing


@pytest.mark.parametrize("goal", [1e-6, 3])
def test_a_settled_flow_with_measured_recoveries(seed, goal):
    model = measured_model(seed)
    assert_holds(model, by_one_pass(model, 4.5, goal))
    [solution] = solve_run([Problem(model.chain)], "states")
    assert_holds(model, solution)
    # The share of the time that is spent in recoveries, and the part of each that two moments leave open.
    rate, mean = model.chain.laws.rate[0], model.chain.laws.mean.max()
    assert width(solution) < 1e-4 + 30 * mean * (rate + 1 / model.chain.time) + mean**2 * rate**3 * model.chain.time


@every_kind
@pytest.mark.parametrize("precision", [1e-4, 0.5])
def test_the_likeliest_states_alone(kind, seed, precision, monkeypatch):
    monkeypatch.setattr(survey, "_FEW_STATES", 1)
    monkeypatch.setattr(exact_plan, "CHEAP", 0)
    monkeypatch.setattr(exact_plan, "LOST_SHARES", (0.4,))
    model = long_model(kind, seed)
    [solution] = solve_exact(model.chain, [model.chain.time], precision=precision)
    assert_holds(model, solution)
    assert width(solution) <= precision


@pytest.mark.parametrize("operational", [False, True])
@pytest.mark.parametrize("draw", range(3))
def test_merged_states(seed, draw, operational):
    model = long_model(nearly_alike, 3 * seed + draw)
    chain = model.chain
    rates, start = chain.laws.rate.tolist(), chain.initial.upper.tolist()
    is_mirrored = len(set(rates)) == 4 and (chain.initial.states.tolist() == [0] or start == [0.5, 0.5])
    quotient = Lumping(ReachableStates(chain).as_chain(), 1).quotient(every_state=operational)
    assert (quotient is not None) == is_mirrored
    if quotient is not None:
        assert quotient.chain.graph.size == 7
        [solution] = solve_exact(quotient.chain, [chain.time], operational=operational)
        assert_holds(model, shared := quotient.shared_out(solution, chain.time))
        assert width(shared) < 1e-8


@every_kind
@pytest.mark.parametrize("way", [Way.SQUARING, Way.LONG_STEPS], ids=lambda way: way.name)
def test_a_part_that_loses_much(kind, seed, way, monkeypatch):
    monkeypatch.setattr(survey.Survey, "whole", property(lambda self: self._part(max(self.reach.live // 2, 1))))
    model = long_model(kind, seed)
    assert_holds(model, by_way(model, way, monkeypatch, seconds=1, precision=10 if way is Way.LONG_STEPS else 1e300))


@every_kind
@pytest.mark.parametrize(("direction", "flaw"), [("forward", 1e-7), ("backward", 0.2)])
def test_long_steps_do_not_trust_their_linear_solver(kind, seed, direction, flaw, monkeypatch):
    solve = getattr(Resolvent, direction)
    monkeypatch.setattr(Resolvent, direction, lambda self, shift, values: solve(self, shift * (1 + flaw), values))
    monkeypatch.setattr(exact, "_USABLE", 1)
    model = long_model(kind, seed)
    assert_holds(model, by_way(model, Way.LONG_STEPS, monkeypatch, seconds=1, precision=1e-4))
