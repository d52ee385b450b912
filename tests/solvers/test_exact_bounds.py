"""The bounds of `exact` against mpmath, with no tolerance. Set EXACT_CASES for a long run."""

import math
import os
import random

import mpmath as mp
import numpy as np
import pytest

from tests.solvers.chains import chain
from toolchain.solvers.chain import INPUT_ERROR, TooCostlyError
from toolchain.solvers.error_bounds import widened
from toolchain.solvers.exact import squaring, uniformisation
from toolchain.solvers.exact.solve import solve_exact
from toolchain.solvers.methods import solve_run
from toolchain.solvers.perturbation import Perturbation, exponential_jumps
from toolchain.solvers.solution import Problem, Settings, Verdict
from toolchain.solvers.verdict import decide

SEEDS = range(int(os.environ.get("EXACT_CASES", 24)))
DIGITS = 400
ORACLE_FLOOR = mp.mpf("1e-340")  # far below the least double


def solved(transitions, start, time):
    """Each state's probability. Call it with mpmath at `DIGITS`."""
    states = sorted({state for row in transitions for state in row[:2]} | set(start))
    generator = mp.zeros(len(states))
    for source, dest, rate in transitions:
        generator[states.index(source), states.index(dest)] += rate
        generator[states.index(source), states.index(source)] -= rate
    final = mp.matrix([[start.get(state, 0) for state in states]]) * mp.expm(generator * time)
    return {state: p if p > ORACLE_FLOOR else 0 for state, p in zip(states, final, strict=True)}


def random_transitions(draw):
    """A row of faults with repairs, or any graph at all. The states 20 and 21 are absorbing."""
    live = range(1, draw.randint(2, 6))
    if draw.random() < 0.5:
        fault, repair = 10 ** draw.uniform(-12, -1), 10 ** draw.uniform(-1, 7)
        transitions = [(state, state + 1, fault * draw.uniform(1, 5)) for state in live[:-1]]
        transitions += [(state, draw.randint(1, state - 1), repair * draw.uniform(1, 5)) for state in live[1:]]
        return [*transitions, (live[-1], 20, fault), (draw.choice(live), 21, fault * 10 ** draw.uniform(-30, 0))]
    least, most = draw.choice([(-9, 9), (-3, 1), (-60, 0), (2, 3)])
    return [
        (state, draw.choice([*live, *live, 20, 21]), 10 ** draw.uniform(least, most))
        for state in live
        for _ in range(draw.randint(1, 4))
    ]


def fanned_out(transitions, state, copies):
    """With copies of one state, numbered from 100, which share its entries. Their number is a power of 2."""

    def numbers(end):
        return range(100, 100 + copies) if end == state else [end]

    return [
        (a, b, rate / len(numbers(dest)))
        for source, dest, rate in transitions
        if not source == dest == state
        for a in numbers(source)
        for b in numbers(dest)
    ]


def assert_holds(model, solution, low, high):
    """`low` and `high` give each state's probability from the two ends of the start."""
    numbers = model.graph.numbers
    dead, pruned = numbers[model.graph.death_states].tolist(), numbers[model.graph.prune_states].tolist()
    assert 0 <= solution.lower <= mp.fsum(low[state] for state in dead)
    assert min(mp.fsum(high[state] for state in dead + pruned), 1) <= solution.upper <= 1
    for part in (solution.deaths, solution.prunes, solution.operational):
        for state, lower, upper in zip(numbers[part.states].tolist(), part.lower, part.upper, strict=True):
            assert float(lower) <= low[state] and min(high[state], 1) <= float(upper), state


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bounds_hold_for_inputs_anywhere_within_their_error(seed, monkeypatch):
    draw = random.Random(seed)
    transitions = random_transitions(draw)
    fastest = max(rate for *_, rate in transitions)
    time = 10 ** draw.choice([draw.uniform(-3, 3.3), draw.uniform(3, 18)]) / fastest
    start = draw.choice([{1: (1, 1)}, {1: (1, 1)}, {1: (0.75, 1), 20: (0, 0.3)}])
    fanned, copies = draw.choice([2, 20]), draw.choice([1, 1, 8, 128])
    if fanned in start or copies == 1:
        fanned = None

    with mp.workdps(DIGITS):

        def blurred(number):
            return mp.mpf(number) * (1 + draw.choice([-1, 1]) * mp.mpf(INPUT_ERROR) * 0.999)

        true = [(source, dest, blurred(rate)) for source, dest, rate in transitions]
        true_time = blurred(time)
        truths = {
            ends: solved(true, dict(zip(start, map(blurred, ends), strict=True)), true_time)
            for ends in zip(*start.values(), strict=True)
        }
        sides = [*truths.values()]
        for side in sides:
            side |= {21: side.get(21, 0)} | dict.fromkeys(
                range(100, 100 + copies), side.get(fanned, 0) / mp.mpf(copies)
            )

        model = chain(fanned_out(transitions, fanned, copies), time, start, prune=[21])
        for barred in (uniformisation, squaring):
            with monkeypatch.context() as patch:
                patch.setattr(barred, "seconds", lambda *_: math.inf)
                try:
                    [solution] = solve_exact(model, [time], operational=True, max_seconds=0.3)
                except TooCostlyError:
                    assert barred is squaring
                    continue
            assert_holds(model, solution, sides[0], sides[-1])
        if not fanned:
            [solution] = solve_run([Problem(model, Settings(operational=True))], "closed-form")
            assert_holds(model, solution, sides[0], sides[-1])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_perturbation_bound_holds_for_errors_large_enough_to_see(seed):
    draw = random.Random(seed)
    transitions, spread = random_transitions(draw), 10 ** draw.uniform(-8, -3)
    time = 10 ** draw.uniform(0, 12) / max(rate for *_, rate in transitions)
    model = chain(transitions, time, 1, prune=[21])
    [solution] = solve_exact(model, [time], operational=True)
    error = exponential_jumps(model, time).error([Perturbation(spread)], 1e-100)
    with mp.workdps(DIGITS):
        # Faults up and repairs down, which moves the result most.
        moved = [(a, b, rate * mp.exp(spread if b > a else -spread)) for a, b, rate in transitions]
        truth = {21: 0} | solved(moved, {1: 1}, time)
        assert_holds(model, widened(solution, error, 1), truth, truth)


def relative_width(solution):
    return (solution.upper - solution.lower) / solution.upper


@pytest.mark.parametrize("method", ["exact", "closed-form"])
@pytest.mark.parametrize("repair", [1e3, 1e9, 1e20])
def test_a_stiff_repaired_pair_keeps_nine_digits_and_has_a_width(method, repair):
    pair = [(1, 2, 2e-6), (2, 1, repair), (2, 3, 1e-6)]
    [solution] = solve_run([Problem(chain(pair, time=1e9))], method)
    with mp.workdps(DIGITS):
        assert solution.lower < solved(pair, {1: 1}, 1e9)[3] < solution.upper
    assert relative_width(solution) < 1e-9


def test_rounding_does_not_leak_from_a_state_with_5000_exits():
    spokes = [row for state in range(3, 5003) for row in ((1, state, 0.1), (state, 1, 500))]
    [solution] = solve_exact(chain([*spokes, (1, 2, 1e-9)], time=10), [10])
    with mp.workdps(DIGITS):
        truth = solved([(1, 3, 5000 * mp.mpf(0.1)), (3, 1, 500), (1, 2, 1e-9)], {1: 1}, 10)[2]
        assert solution.lower < truth < solution.upper
    assert relative_width(solution) < 1e-9


@pytest.mark.parametrize("method", ["exact", "closed-form"])
def test_underflow_leaves_an_upper_bound_above_0_unless_the_state_cannot_be_reached(method):
    problems = [Problem(chain([(1, 2, 1e-200), (2, 3, 1e-200), (4, 5, 1)]))]
    [solution] = solve_run(problems, method)
    assert solution.lower == 0 < solution.upper < 1e-280
    assert np.sign(solution.deaths.upper).tolist() == [1, 0]
    assert decide(problems, [solution], 0)[0].verdict is Verdict.UNDECIDED


def test_auto_takes_the_narrower_of_states_and_exact():
    # The fast cycle makes 1e28 jumps, and the rounding of each one counts.
    transitions = [(1, 2, 1e-3), (2, 3, 1e3), (1, 4, 1e-3), (4, 5, 1e27), (5, 4, 1e27), *[(1, 3, 1e-15)] * 100]
    problems = [Problem(chain(transitions, time=10))]
    found = {method: solve_run(problems, method)[0] for method in ("auto", "states", "exact")}
    assert relative_width(found["auto"]) <= relative_width(found["states"]) < 0.01 < relative_width(found["exact"])
