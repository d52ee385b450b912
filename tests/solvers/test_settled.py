"""The formulas behind the stopping rule, and the work that it saves."""

import math

import mpmath as mp
import numpy as np
import pytest

from tests.solvers.chains import chain
from tests.solvers.test_exact_bounds import solved
from tests.support import close
from toolchain.solvers.poisson import StepCounts
from toolchain.solvers.reachable import ReachableStates
from toolchain.solvers.settled import Delays, Goal, Stride, UnsettledError, Watch, bound_rest, series
from toolchain.solvers.states.steps import absorb
from toolchain.solvers.states.weights import exit_weights


def poisson_terms(mean):
    """Each number of steps that matters, with its probability."""
    counts = range(int(mean + 20 * math.sqrt(mean)))
    return [(n, mp.exp(n * mp.log(mean) - mean - mp.loggamma(n + 1))) for n in counts]


@pytest.mark.parametrize(("mean", "taken"), [(400, 8), (400, 30), (3000, 1000)])
@pytest.mark.parametrize("loss", [0, 1e-15, -1e-15, 1e-6, 0.1, -0.01])
def test_the_closed_form_encloses_the_series(mean, taken, loss):
    ratio = 1 - loss
    below, above = (series(mean, taken, ratio, upwards=upwards) for upwards in (False, True))
    with mp.workdps(60):
        x, later = mp.mpf(ratio), poisson_terms(mean)[taken:]
        total = mp.fsum(p * ((1 - x ** (n - taken)) / (1 - x) if loss else n - taken) for n, p in later)
        last = mp.fsum(p * x ** (n - taken) for n, p in later)
        assert below.total < total < above.total < below.total * (1 + 1e-11)
        assert below.last < last < above.last < below.last * (1 + 1e-11)


@pytest.mark.parametrize(("taken", "ratio"), [(900, 1.0), (8, 0.4), (400, 0.55), (8, 1.1)])
def test_the_closed_form_is_not_used_near_the_end_or_far_from_1(taken, ratio):
    assert series(1000, taken, ratio, upwards=True) is None


@pytest.mark.parametrize("mean", [0.5, 30, 2500])
def test_the_slope_bounds_what_any_delay_can_cost(mean):
    counts, worst = StepCounts(mean), 0
    for steps in {1, 2, *(max(int(mean + k * math.sqrt(mean)), 1) for k in (-30, -5, -2, -1, 0, 1, 4))}:
        whole = mp.gammainc(steps, 0, mean, regularized=True)
        assert close(counts.at_least(steps), whole, 1e-11)
        for delay in mean * np.geomspace(1e-4, 1, 30):
            lost = whole - mp.gammainc(steps, 0, mean - delay, regularized=True)
            worst = max(worst, lost / (delay * counts.slope(steps)))
    assert 0.9 < worst <= 1


def term_by_term(start, delay, exits, waits):
    """The bounds of `states` on what arrives from the ninth step on, in a mission of 400."""
    counts, live, lower, upper = StepCounts(400), len(start), 0, 0
    for k in range(9, 800):
        flow, waited = start @ exits, delay @ exits + start @ waits
        upper += flow[live:] * counts.at_least(k)
        lower += np.maximum(flow[live:] * counts.at_least(k) - waited[live:] * counts.slope(k), 0)
        start, delay = flow[:live], waited[:live]
    return lower, upper


@pytest.mark.parametrize("seed", range(30))
def test_the_bounds_hold_for_a_flow_that_is_far_from_settled(seed):
    """Any matrices will do, so these are not a chain's, and the truth is their sum term by term."""
    draw, mean, taken = np.random.default_rng(seed), 400, 8
    exits = np.eye(4, 6) + draw.random((4, 6)) * 10 ** draw.uniform(-6, -1, (4, 6))
    exits /= exits.sum(axis=1, keepdims=True)
    step, ends = exits[:, :4], exits[:, 4:]
    waits = exits * draw.random((4, 6)) * 10 ** draw.uniform(-4, -1, (4, 1))
    start, delay = draw.random(4) ** 8, draw.random(4) ** 8 * draw.choice([0, 1e-3])
    stride = Stride(start, start @ step, start @ ends)
    waited = delay @ exits + start @ waits
    rest = bound_rest(
        mean, taken, stride, stride, 10 ** draw.uniform(-8, -3), Delays(delay, *np.split(waited, [4])), has_live=False
    )
    lower, upper = term_by_term(start, delay, exits, waits)
    assert (rest.lower <= lower).all() and (upper <= rest.upper + rest.excess).all()
    assert upper.sum() <= rest.upper.sum() + rest.excess


def steps_taken(transitions, time, monkeypatch, **limits):
    model, taken, rest = chain(transitions, time), [], Watch.rest
    reachable = ReachableStates(model).as_chain()
    with monkeypatch.context() as patch:
        patch.setattr(Watch, "rest", lambda self, count, *more: taken.append(count) or rest(self, count, *more))
        [found] = absorb(
            reachable, exit_weights(reachable), np.zeros(reachable.size, bool), {time: Goal(1e-5, **limits)}
        )
    with mp.workdps(60):
        assert found.lower[0] < solved(transitions, {transitions[0][0]: 1}, time)[9] < found.upper[0] + found.excess
    return taken[-1]


def test_the_steps_hardly_grow_with_the_mission(monkeypatch):
    pair = [(1, 2, 2e-4), (2, 1, 1), (2, 3, 1e-4), (3, 2, 0.1), (3, 9, 1e-4)]
    short, long = (steps_taken(pair, time, monkeypatch) for time in (1e4, 1e8))
    assert long < 1.5 * short < 500


def test_a_periodic_flow_settles(monkeypatch):
    assert steps_taken([(1, 2, 1), (2, 1, 1 - 1e-9), (2, 9, 1e-9)], 1e7, monkeypatch) < 1000


def test_a_flow_that_only_looks_still_is_not_taken_as_settled(monkeypatch):
    wear = [(1, 2, 1e-7), (2, 1, 1), (2, 9, 1e-7), (1, 3, 1e-13), (3, 9, 1e-7)]
    with pytest.raises(UnsettledError):
        steps_taken(wear, 1e7, monkeypatch, patience=300)


def test_a_delay_that_has_not_reached_a_death_state_yet_still_counts():
    # The flow is settled from the start. Only the first state is delayed, and only the last one leads to the end.
    exits = np.array([[0.5, 0.5, 0, 0, 0], [0, 0.5, 0.5, 0, 0], [0.499, 0, 0.5, 0.001, 0]])
    values, vectors = np.linalg.eig(exits[:, :3].T)
    start, delay = np.abs(vectors[:, values.real.argmax()]), np.array([3.0, 0, 0])
    stride = Stride(start, *np.split(start @ exits, [3]))
    rest = bound_rest(400, 8, stride, stride, 1e-12, Delays(delay, *np.split(delay @ exits, [3])), has_live=False)
    lower, upper = term_by_term(start, delay, exits, 0 * exits)
    assert rest.lower[0] <= lower[0] < 0.999 * upper[0]
