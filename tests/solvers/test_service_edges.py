"""Tested and repaired systems at the edges of what is legal."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import toolchain
from tests.solvers.serviced_cases import (
    AVERAGE,
    BOTH,
    EITHER,
    FIRST,
    FREQUENCY,
    LONG_RUN,
    by_steps,
    dying,
    ladder,
    repaired,
)
from tests.solvers.serviced_systems import Subsystem, as_part, assert_encloses, solved, true_rows
from toolchain.core.measures import Measure
from toolchain.core.structure_function import Condition, Event
from toolchain.solvers.chain import ChainError, Schedule, TooCostlyError
from toolchain.solvers.combining.statuses import passages_of, statuses_of
from toolchain.solvers.service import dense, effort, following, sparse, system, timeline
from toolchain.solvers.service.decisions import Decisions
from toolchain.solvers.service.survival import solve_tested
from toolchain.solvers.service.system import SystemSolver
from toolchain.solvers.solution import Problem


def test_a_mission_of_no_length_has_the_figures_of_its_start():
    assert_encloses(solved([repaired(1.0, 3.0), repaired(2.0, 3.0)], EITHER, FREQUENCY, 0.0, 1e-3), [3], 1e-9)
    assert_encloses(solved([repaired(1.0, 3.0, down=0)] * 2, BOTH, AVERAGE, 0.0, 1e-3), [1], 1e-9)


def test_a_mission_that_would_overflow_is_refused():
    with pytest.raises(ChainError, match="time may be 1E"):
        solved([repaired(1e9, 1e10)] * 2, BOTH, FREQUENCY, 1e300, 1e-3)


@pytest.mark.parametrize(("scale", "width"), [(1e-100, 1e-9), (1e-200, None), (1e-300, None)])
def test_the_long_run_of_a_start_that_is_left_after_an_age(scale, width):
    rates = [(0, 1, scale, True), (0, 2, 3 * scale, True), (2, 3, 1.0, True), (3, 2, 1.0, True)]
    assert_encloses(solved([Subsystem(4, rates, [], {}, {1: {3}})], FIRST, LONG_RUN, 0, 1e-3), [3 / 8], width)


def test_a_series_of_conditions_takes_one_node_for_each(monkeypatch):
    monkeypatch.setattr("toolchain.solvers.service.decisions.MAX_NODES", 50)
    conditions = [Condition("", Event(each, 1)) for each in range(50)]
    assert len(Decisions(conditions, [[frozenset(), frozenset({1})]] * 50).nodes) == 50


def test_a_subsystem_that_no_longer_matters_takes_no_node():
    conditions = [Condition("", Event(0, 1)), Condition("", Event(1, 1))]
    subsystems = [replace(repaired(1.0, 3.0), events={1: {0, 1}}), repaired(2.0, 3.0)]
    assert_encloses(solved(subsystems, conditions, AVERAGE, 1.0, 1e-3), [1, 0], 1e-9)


def test_too_many_moments_are_refused_before_all_are_listed(monkeypatch):
    listed, moments = [], timeline._moments
    monkeypatch.setattr(timeline, "MAX_TESTS", 100)
    monkeypatch.setattr(timeline, "_moments", lambda *given: listed.append(given) or moments(*given))
    assert len(timeline.timeline_of([Schedule(first, 1) for first in range(50)], [90.0]).due) == 50
    listed.clear()
    with pytest.raises(ChainError, match="tests fall due"):
        timeline.timeline_of([Schedule(first / 50, 1) for first in range(50)], [90.0])
    assert len(listed) == 3


def test_the_subsystems_share_one_limit_on_memory(monkeypatch):
    subsystems = [repaired(1.0, 3.0, [(Fraction(1, k), Fraction(1, k), {1: 0})]) for k in (3, 7)]
    monkeypatch.setattr(system, "_FIRST_SPANS", 0)
    monkeypatch.setattr(effort, "_MAX_ENTRIES", 200)
    solver = SystemSolver([as_part(each, AVERAGE, 1.0) for each in subsystems], BOTH, 1e-6)
    bounded = solver.solve()
    assert bounded.is_coarse and solver.again({})[0] == bounded.solution.lower
    assert_encloses(bounded.solution, true_rows(subsystems, BOTH, AVERAGE, 1.0))
    monkeypatch.setattr(effort, "_MAX_ENTRIES", 100)
    with pytest.raises(TooCostlyError, match="too many lengths"):
        solved(subsystems, BOTH, AVERAGE, 1.0, 1e-3)


def test_steps_that_cannot_be_skipped_or_afforded_are_not_begun(monkeypatch):
    by_steps(monkeypatch)
    monkeypatch.setattr(sparse.SparseFollower, "advance", None)
    with pytest.raises(TooCostlyError):
        solved([repaired(1.0, 1e15)], FIRST, AVERAGE, 1.0, 1e-3)


def test_short_spans_count_toward_the_limit_on_steps(monkeypatch):
    by_steps(monkeypatch)
    monkeypatch.setattr(effort, "_MAX_SECONDS", 1e-3)
    with pytest.raises(TooCostlyError):
        solved([repaired(1e-9, 1e-9, [(1, 1, {1: 0})])], FIRST, AVERAGE, 100.0, 1e-3)


def test_solving_again_with_a_rate_that_reaches_more_states(monkeypatch):
    monkeypatch.setattr(following, "_BLOCK_ENTRIES", 1000)
    kept, short, long = repaired(1.0, 3.0), ladder(20, 0.0), ladder(20, 20.0)
    solver = SystemSolver([as_part(each, AVERAGE, 1.0) for each in (kept, short)], EITHER, 1e-3)
    solver.solve()
    assert solver.again({})[0] < 0.2
    lower, upper = solver.again({1: as_part(long, AVERAGE, 1.0).chain})
    assert lower < true_rows([kept, long], EITHER, AVERAGE, 1.0)[0] < upper < 1.01 * lower


OVERHAULED = ladder(4, 0.5, [(Fraction(1), Fraction(1), {1: 0, 2: 1, 3: 4})])


@pytest.mark.parametrize("times", [[0.0, 0.5, 1.0, 2.0, 2.5, 3.0], [3.0, 1.0, 1.0], [2.0, 2 + 1e-10, 3.0]])
@pytest.mark.parametrize("takes_steps", [False, True])
def test_each_time_of_a_sweep_is_the_end_of_a_mission(times, takes_steps, monkeypatch):
    if takes_steps:
        by_steps(monkeypatch)
    monkeypatch.setattr(following, "_BLOCK_ENTRIES", 0)
    for time, solution in zip(times, solve_tested(dying(OVERHAULED, 3.0, [4]), times, 1e-6), strict=True):
        assert_encloses(solution, true_rows([OVERHAULED], FIRST, Measure(), time), 1e-9)


def test_a_sweep_that_is_too_costly_on_one_timeline_is_solved_time_by_time(monkeypatch):
    monkeypatch.setattr(dense, "_MAX_ENTRIES", 200)
    monkeypatch.setattr(effort, "_MAX_SECONDS", 1.0)
    stiff, times = ladder(4, 1.0, OVERHAULED.tests), [0.125, 0.375, 0.875, 1.5]
    stiff.rates.append((1, 0, 1e15, True))
    for time, solution in zip(times, solve_tested(dying(stiff, 3.0, [4]), times, 1e-6), strict=True):
        assert_encloses(solution, true_rows([stiff], FIRST, Measure(), time), 1e-6)


def test_survival_allows_for_states_that_are_pruned_or_left_out(monkeypatch):
    rows = true_rows([OVERHAULED], FIRST, Measure(), 3.0)
    [pruned] = solve_tested(dying(OVERHAULED, 3.0, [4], pruned=2), [3.0], 1e-6)
    assert pruned.lower == 0 and pruned.upper >= pruned.pruned >= rows[0]
    monkeypatch.setattr(effort, "_FIRST", 2)
    chain = dying(OVERHAULED, 3.0, [4])
    assert_encloses(solve_tested(chain, [3.0], 1e-6)[0], rows, 1e-6)
    monkeypatch.setattr(effort.Effort, "grow", lambda _: False)
    [partial] = solve_tested(chain, [3.0], 1e-6)
    assert_encloses(partial, rows)
    assert partial.stopped_early and partial.lower == 0


def test_a_passage_with_tests_can_be_solved_on_its_likeliest_states(monkeypatch):
    """It has a law of its own, for the death state that no event counts."""
    monkeypatch.setattr(effort, "_FIRST", 2)
    forked = replace(OVERHAULED, size=6, rates=[*OVERHAULED.rates, (1, 5, 1.0, True)])
    chain = dying(forked, 3.0, [4, 5])
    [passage] = passages_of([Problem(chain)], statuses_of(chain, {1: np.array([4], np.int32)}))
    [solution] = solve_tested(passage.problems[0].chain, [3.0], 1e-6)
    assert not passage.is_whole
    assert_encloses(solution, [0, *true_rows([forked], FIRST, Measure(), 3.0)], 1e-6)


def test_a_test_just_before_a_moment_of_the_grid_counts_for_the_rows():
    """The first run fails at its test, unless the second has failed by then."""
    runs = "TIME = 2; TEST A EVERY 7 FROM 0.9999999992; 1,2 = AT A; RUN; TIME = 2; 1,2 = 3; RUN;"
    [point] = toolchain.solve(text=runs + 'COMBINE "a": #1, "b": #2;').runs[-1].points
    assert point.death_states[0].lower <= math.exp(-3 * 0.9999999992) <= point.death_states[0].upper
