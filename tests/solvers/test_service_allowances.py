"""For each allowance that random systems hardly need, a case whose bounds would be wrong without it."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array

from tests.solvers.serviced_cases import (
    AT_THE_END,
    AVERAGE,
    BOTH,
    EITHER,
    FIRST,
    FREQUENCY,
    by_steps,
    dying,
    ladder,
    repaired,
)
from tests.solvers.serviced_systems import Subsystem, as_part, assert_encloses, solved, true_rows
from toolchain.core.measures import Measure
from toolchain.core.structure_function import Condition, Event
from toolchain.solvers.service import enclosures, long_run, sparse, system
from toolchain.solvers.service.survival import solve_tested
from toolchain.solvers.service.system import SystemSolver

TWO_ROWS = [Condition("", Event(0, number)) for number in (1, 2)]


@pytest.fixture
def skipping(monkeypatch):
    """Has the process followed by steps, and sees that some are skipped."""
    skips, skip = [], sparse.SparseFollower._skips
    by_steps(monkeypatch)
    monkeypatch.setattr(sparse.SparseFollower, "_skips", lambda *given: skips.append(skip(*given)) or skips[-1])
    monkeypatch.setattr(system, "room_for", lambda *_: None)
    yield
    assert any(skips)


def test_the_mean_of_a_product_allows_for_functions_that_rise_together_or_apart():
    """Each is 1 in one half of the span and 2 in the other."""
    halves = np.array([[1.5], [1.5], [1.0], [2.0]])
    lower, upper, least, most = enclosures.times(halves, halves)[:, 0]
    assert 1.99 < lower <= (2 + 2) / 2 and (1 + 4) / 2 <= upper < 2.51 and least <= 1 and most >= 4


def test_shares_of_a_whole_allow_for_rounding():
    generator = random.Random(1)
    for _ in range(50):
        parts = [generator.randrange(1, 10 ** generator.randint(1, 20)) for _ in range(6)]
        shares = [Fraction(part, sum(parts)) for part in parts]
        bounds = enclosures.summing_to_one(np.nextafter(np.array(shares, float), [[0], [2]]))
        assert all(low <= share <= high for low, high, share in zip(*bounds.tolist(), shares, strict=True))


def test_bounds_allow_for_the_error_of_an_input_and_for_underflow():
    lower, upper = enclosures.around(np.array(3.0), 2.0**-50).tolist()
    assert lower <= 3 - Fraction(3, 2**50) and 3 + Fraction(3, 2**50) <= upper
    tiny = np.full((2, 1, 1), 1e-200)
    assert enclosures.product(tiny, tiny)[1] > 0


@pytest.mark.parametrize("takes_steps", [False, True])
def test_a_failure_that_needs_more_steps_than_are_summed(takes_steps, monkeypatch):
    if takes_steps:
        by_steps(monkeypatch)
    solution = solved([ladder(20, 1.0)], FIRST, AT_THE_END, 1e-4, 1e-3)
    assert solution.lower < 0.999e-80 / math.factorial(20) and 1e-80 / math.factorial(20) <= solution.upper < 1e-38


@pytest.mark.parametrize("takes_steps", [False, True])
@pytest.mark.parametrize("gap", [Fraction(k, 10**7) for k in (1, 2, 3)])
def test_the_time_between_two_tests_that_nearly_coincide_has_few_digits(gap, takes_steps, monkeypatch):
    if takes_steps:
        by_steps(monkeypatch)
    tests = [(Fraction(1000), Fraction(5000), {0: 1}), (1000 + gap, Fraction(5000), {1: 0})]
    exposed = Subsystem(3, [(1, 2, 1e-3, True)], tests, {}, {1: {2}})
    assert_encloses(solved([exposed], FIRST, AT_THE_END, 2000.0, 0.1), [-math.expm1(-1e-3 * gap)], 1e-2)


@pytest.mark.parametrize("measure", [AT_THE_END, AVERAGE], ids=str)
@pytest.mark.parametrize("is_pruned", [False, True])
@pytest.mark.usefixtures("skipping")
def test_skipped_steps_allow_for_a_state_that_goes_on_filling(measure, is_pruned):
    rates = [(0, 1, 1e-2, True), (1, 0, 1.0, True), (1, 2, 1e-9, True)]
    worn = Subsystem(3, rates, [], {}, {1: {1}, 2: {2}})
    solution = solved([worn], TWO_ROWS, measure, 2e4, 0.1, prunes=is_pruned)
    assert_encloses(solution, true_rows([worn], TWO_ROWS, measure, 2e4))


@pytest.mark.usefixtures("skipping")
def test_skipped_steps_allow_for_a_death_state_that_goes_on_filling():
    worn = Subsystem(4, [(0, 1, 0.5, True), (0, 2, 0.5, True), (1, 3, 1e-12, True)], [], {}, {1: {2}, 2: {3}})
    [solution] = solve_tested(dying(worn, 2e4, [2, 3]), [2e4], 0.1)
    assert_encloses(solution, true_rows([worn], TWO_ROWS, Measure(), 2e4), 0.1)


def test_a_pruned_subsystem_may_fail_again_and_again():
    flickering = Subsystem(3, [(0, 2, 1e-3, True), (2, 1, 1e3, True), (1, 2, 1e3, True)], [], {}, {1: {2}})
    solution = solved([flickering], FIRST, FREQUENCY, 1.0, 0.5, prunes=True)
    assert_encloses(solution, true_rows([flickering], FIRST, FREQUENCY, 1.0))


def test_a_pruned_subsystem_may_let_every_change_of_another_be_a_failure():
    subsystems = [ladder(1, 1e-3), Subsystem(3, repaired(1e3, 1e3).rates, [], {}, {1: {1}})]
    solution = solved(subsystems, BOTH, FREQUENCY, 1.0, 0.5, prunes=True)
    assert_encloses(solution, true_rows(subsystems, BOTH, FREQUENCY, 1.0))


@pytest.mark.parametrize("measure", [AT_THE_END, AVERAGE, FREQUENCY], ids=str)
def test_each_of_two_equal_subsystems_may_be_pruned(measure):
    subsystems = [ladder(1, 1e-3)] * 2
    assert_encloses(
        solved(subsystems, EITHER, measure, 1.0, 0.5, prunes=True), true_rows(subsystems, EITHER, measure, 1.0)
    )


def test_only_a_system_with_nothing_pruned_cannot_fail():
    assert solved([ladder(1, 1e-50)], FIRST, AT_THE_END, 1.0, 1e-3, prunes=True).upper >= 1e-50
    assert solved([ladder(1, 0.0)], FIRST, AT_THE_END, 1.0, 1e-3).upper == 0


def test_a_residual_that_rounds_to_nothing_still_leaves_an_error():
    balance = long_run._Balance(csr_array((1, 1)), np.array([3.0]), 0.0)
    [error] = balance.error_of(np.array([1 / 3]), np.ones(1), balance.solver(1)[0])
    assert abs(Fraction(1, 3) - Fraction(1 / 3)) <= error < 1e-14


@pytest.mark.parametrize("side", [1 - 1e-7, 1 + 1e-7])
def test_the_work_goes_on_until_the_bounds_lie_on_one_side_of_a_limit(side):
    subsystems = [repaired(1.0, 3.0), repaired(2.0, 1.0)]
    rows = true_rows(subsystems, BOTH, AVERAGE, 1.0)
    solution = (
        SystemSolver([as_part(each, AVERAGE, 1.0) for each in subsystems], BOTH, 0.5).solve(side * rows[0]).solution
    )
    assert_encloses(solution, rows)
    assert not solution.lower <= side * rows[0] < solution.upper
