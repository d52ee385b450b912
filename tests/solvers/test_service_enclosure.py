"""Tested and repaired systems, in each way that they can be followed, against one chain in ball arithmetic."""

import os
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from tests.solvers.serviced_systems import (
    Subsystem,
    assert_encloses,
    draw_conditions,
    draw_subsystem,
    solved,
    true_rows,
)
from toolchain.core.measures import Measure
from toolchain.core.structure_function import Condition, Event, Gate
from toolchain.solvers.chain import Schedule
from toolchain.solvers.service import dense, effort, following, long_run, sparse, system
from toolchain.solvers.service.timeline import timeline_of

CASES = int(os.environ.get("ENCLOSURE_CASES", "8"))
NAMES = ("unavailability", "average_unavailability", "failure_frequency")
MEASURES = [Measure(), *(Measure(name) for name in NAMES), *(Measure(name, True) for name in NAMES[::2])]


def drawn(seed, measure, stiffness):
    generator = random.Random(f"{seed} {measure}")
    time, count = generator.choice([12.0, 8760.0]), generator.randint(1, 3) if measure.goes_on else 1
    subsystems = [
        draw_subsystem(generator, time, has_tests=not measure.is_long_run, stiffness=stiffness) for _ in range(count)
    ]
    if count == 3 and generator.random() < 0.5:
        subsystems[2] = subsystems[0]
    own = [Condition("", Event(0, number)) for number in (1, 2)]
    return subsystems, draw_conditions(generator, count) if measure.goes_on else own, time


@pytest.mark.parametrize("measure", MEASURES, ids=str)
def test_random_systems_to_a_precision(measure):
    for seed in range(CASES):
        subsystems, conditions, time = drawn(seed, measure, stiffness=7)
        rows = true_rows(subsystems, conditions, measure, time)
        assert_encloses(solved(subsystems, conditions, measure, time, 1e-4), rows, 1e-4)
        if not measure.is_long_run:
            assert_encloses(solved(subsystems, conditions, measure, time, 0.5, prunes=True), rows)


@pytest.mark.parametrize("measure", MEASURES[2:4], ids=str)
def test_one_span_between_tests_is_wide_but_holds(measure, monkeypatch):
    monkeypatch.setattr(system, "_FIRST_SPANS", 0)
    monkeypatch.setattr(system, "_MAX_WORK", 0)
    monkeypatch.setattr(following, "_BLOCK_ENTRIES", 0)
    for seed in range(2 * CASES):
        subsystems, conditions, time = drawn(seed, measure, stiffness=1)
        assert_encloses(
            solved(subsystems, conditions, measure, time, 1e-3), true_rows(subsystems, conditions, measure, time)
        )


@pytest.mark.parametrize("states", [1, 250])
@pytest.mark.parametrize("measure", MEASURES[:4], ids=str)
def test_by_steps_and_on_some_of_the_states(measure, states, monkeypatch):
    monkeypatch.setattr(dense, "seconds", lambda *_: np.inf)
    monkeypatch.setattr(effort, "_FIRST", states)
    monkeypatch.setattr(effort.Effort, "grow", lambda _: False)
    monkeypatch.setattr(system, "_FIRST_SPANS", 0)
    monkeypatch.setattr(system, "_MAX_WORK", 0)
    for seed in range(CASES // 2):
        subsystems, conditions, time = drawn(seed, measure, stiffness=4.3)
        assert_encloses(
            solved(subsystems, conditions, measure, time, 0.3), true_rows(subsystems, conditions, measure, time)
        )


@pytest.mark.parametrize("measure", MEASURES[1:4], ids=str)
@pytest.mark.parametrize("wear", [1e-13, 1e-9, 3e-8])
@pytest.mark.parametrize("is_pruned", [False, True])
def test_skipped_steps_allow_for_a_slow_drift(measure, wear, is_pruned, monkeypatch):
    """A repaired pair that wears, so that it has all but settled after a few hours of a million."""
    skips, skip = [], sparse.SparseFollower._skips
    monkeypatch.setattr(dense, "seconds", lambda *_: np.inf)
    monkeypatch.setattr(sparse.SparseFollower, "_skips", lambda *given: skips.append(skip(*given)) or skips[-1])
    rates = [(0, 1, 1e-2, True), (1, 0, 1.0, True), (1, 2, 1e-2, True), (2, 1, 1.0, True), (2, 3, wear, True)]
    pair, conditions = Subsystem(4, rates, [], {}, {1: {2, 3}}), [Condition("", Event(0, 1))]
    solution = solved([pair], conditions, measure, 2e4, 0.1, prunes=is_pruned)
    assert_encloses(solution, true_rows([pair], conditions, measure, 2e4), 0.1)
    assert any(skips)


@pytest.mark.parametrize("measure", MEASURES[4:], ids=str)
def test_the_long_run_by_sweeps(measure, monkeypatch):
    monkeypatch.setattr(long_run, "_FACTOR_WORK", (0, 1e12))
    monkeypatch.setattr(long_run, "_MAX_SWEEPS", 40)
    for seed in range(CASES):
        subsystems, conditions, time = drawn(seed, measure, stiffness=3)
        rows = true_rows(subsystems, conditions, measure, time)
        assert_encloses(solved(subsystems, conditions, measure, time, 1e-3), rows, 1e-3)


@pytest.mark.parametrize("error", [1e-3, -1e-3, -2.0])
def test_the_long_run_does_not_trust_its_linear_solver(error, monkeypatch):
    class Faulty:
        def __init__(self, factors):
            self.solve = lambda inflow: (x := factors.solve(inflow)) * (1 + error * np.arange(len(x)))

    factorise = long_run._factors
    monkeypatch.setattr(long_run, "_factors", lambda *given: Faulty(factorise(*given)))
    for seed in range(CASES):
        subsystems, conditions, time = drawn(seed, MEASURES[4], stiffness=3)
        rows = true_rows(subsystems, conditions, MEASURES[4], time)
        assert_encloses(solved(subsystems, conditions, MEASURES[4], time, 1e-3), rows)


def test_the_long_run_of_a_start_that_is_hardly_ever_seen_again():
    rates = [move for state in range(7) for move in ((state, state + 1, 1e4, True), (state + 1, state, 1e-2, True))]
    ladder, conditions = Subsystem(8, rates, [], {}, {1: {0, 1, 2, 3}}), [Condition("", Event(0, 1))]
    rows = true_rows([ladder], conditions, MEASURES[4], 0)
    assert 0 < rows[0] < 1e-23
    assert_encloses(solved([ladder], conditions, MEASURES[4], 0, 1e-3), rows, 1e-9)


@pytest.mark.parametrize("measure", MEASURES[1:4], ids=str)
def test_a_recovery_in_milliseconds_over_decades_costs_no_digits(measure):
    rates = [(0, 1, 1e-4, True), (1, 0, 3.6e6, True), (1, 2, 1e-4, True), (2, 0, 1e-2, True)]
    pair, conditions = Subsystem(3, rates, [], {}, {1: {2}}), [Condition("", Event(0, 1))]
    assert_encloses(solved([pair], conditions, measure, 2e5, 1e-3), true_rows([pair], conditions, measure, 2e5), 1e-9)


@pytest.mark.parametrize("measure", MEASURES[1:4], ids=str)
def test_a_condition_that_only_a_pruned_state_meets_still_keeps_later_rows_down(measure):
    hidden, plain = (Subsystem(size, [(0, 1, 1.0, True)], [], {}, {1: {1}}) for size in (2, 3))
    conditions = [Condition("", Event(subsystem, 1)) for subsystem in (0, 1)]
    solution = solved([hidden, plain], conditions, measure, 1.0, 0.5, prunes=True)
    assert_encloses(solution, true_rows([hidden, plain], conditions, measure, 1.0))
    assert solution.lower > 0.1


def test_a_product_that_arises_in_the_moments_after_a_test_is_narrowed_too():
    start = [(Fraction(0), Fraction(1000), {0: 1})]
    each = [Subsystem(2, [(1, 0, rate, True)], start, {}, {1: {1}}) for rate in (500.0, 300.0)]
    both = [Condition("", Gate(2, (Event(0, 1), Event(1, 1))))]
    assert_encloses(solved(each, both, MEASURES[2], 2000.0, 1e-4), [1 / 800 / 1000], 1e-4)


def test_tests_of_two_subsystems_at_one_moment_act_together():
    """One test brings a subsystem down just as the other's brings its own up, so both are never down at once."""
    third = Fraction(1, 3)
    rising = Subsystem(2, [(0, 1, 1.0, True)], [(third, third, {1: 0})], {}, {1: {1}})
    falling = Subsystem(3, [(1, 2, 1e9, True)], [(3 * third, Fraction(7), {0: 1})], {}, {1: {1}})
    both, measure = [Condition("", Gate(2, (Event(0, 1), Event(1, 1))))], MEASURES[3]
    solution = solved([rising, falling], both, measure, 2.0, 1e-3)
    assert_encloses(solution, true_rows([rising, falling], both, measure, 2.0), 1e-3)
    assert solution.upper < 1e-8
    apart = replace(falling, tests=[(Fraction(999, 1000), Fraction(7), {0: 1})])
    assert solved([rising, apart], both, measure, 2.0, 1e-3).lower > 0.1


@pytest.mark.parametrize(("end", "tests"), [(30, 2), (30 * (1 + 5e-10), 2), (30 * (1 + 2e-9), 3), (29.99, 2), (5, 0)])
def test_a_test_at_the_end_of_the_mission_does_not_count(end, tests):
    timeline = timeline_of([Schedule(10, 10)], [end])
    assert (timeline.steps >= timeline.spans).sum() == tests


def test_moments_that_differ_by_rounding_coincide():
    timeline = timeline_of([Schedule(0.1, 0.1), Schedule(0.3, 0.3)], [300.0])
    assert (timeline.steps >= timeline.spans).sum() == 2999
    assert timeline.gaps.shape == (2, 1) and timeline.gaps[0, 0] < 0.1 < timeline.gaps[1, 0]
