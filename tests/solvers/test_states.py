import math
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest

from tests.solvers.chains import chain, fast, general
from tests.support import close
from toolchain.solvers.chain import ChainError
from toolchain.solvers.exact.solve import solve_exact
from toolchain.solvers.methods import by_states
from toolchain.solvers.reducing import survey
from toolchain.solvers.solution import Problem
from toolchain.solvers.states import closure, plan
from toolchain.solvers.states import solve as states
from toolchain.solvers.states import steps as state_steps
from toolchain.solvers.states.solve import solve_states

L = 1e-4
# The triad with a spare, whose probability of failure at 10 hours is 1.55728700791e-9.
TRIAD = [(1, 2, 3 * L), (2, 3, 2 * L), (2, 4, fast(1e4)), (4, 5, 3 * L), (5, 6, 2 * L), (5, 7, fast(1e4)), (7, 8, L)]


def solve(transitions, **options):
    model = chain(transitions, **options)
    return solve_states(model, [model.time])[0]


def assert_tight(solution, truth, width):
    assert solution.lower <= truth <= solution.upper
    assert close(solution.lower, solution.upper, width)


def test_triad_with_a_spare():
    assert_tight(solve(TRIAD), 1.55728700791e-9, 1e-4)


def test_a_probability_of_1e_minus_100_keeps_its_digits():
    truth = float(mp.gammainc(20, 0, 1e-4, regularized=True))
    assert truth < 1e-98
    assert_tight(solve([(i, i + 1, 1e-5) for i in range(20)]), truth, 1e-10)


def test_each_death_state_is_tight_however_small_its_share():
    solution = solve([(1, 2, 1e-2), (1, 3, 1e-9), *[(i, i + 1, 1e-9) for i in range(3, 7)]])
    with mp.workdps(40):
        truth = (
            mp.quad(lambda t: 1e-9 * mp.exp(-(1e-2 + 1e-9) * t) * (1e-9 * (10 - t)) ** 4 / 24 * 1e40, [0, 10]) / 1e40
        )
    assert close(solution.deaths.lower[1], truth, 1e-6)
    assert close(solution.deaths.upper[1], truth, 1e-6)


def test_an_unmarked_high_rate_is_treated_as_fast():
    assert_tight(solve([(1, 2, 1e-4), (1, 3, 1e12), (3, 4, 1e-4)], time=1e4), 0.6321205588285577, 1e-9)


def test_a_low_rate_marked_fast_is_treated_as_slow():
    assert_tight(solve([(1, 2, fast(1e-3))]), -math.expm1(-1e-2), 1e-10)


def test_a_fixed_recovery_time_has_its_known_value():
    # A fault at rate a, then a second at rate b within exactly d.
    a, b, d = 1e-3, 1e-2, 1e-3
    solution = solve([(1, 2, a), (2, 3, b), (2, 4, general(d, 0)), (4, 5, 0)])
    truth = mp.quad(lambda t: a * mp.exp(-a * t) * -mp.expm1(-b * min(d, 10 - t)), [0, 10 - d, 10])
    assert_tight(solution, truth, 1e-4)


def test_an_instantaneous_recovery_only_branches():
    solution = solve([(1, 2, 1e-3), (2, 3, general(0, 0, 0.25)), (2, 4, general(0, 0, 0.75)), (2, 3, 5), (4, 5, 0)])
    assert_tight(solution, -0.25 * math.expm1(-1e-2), 1e-10)


def test_a_fast_cycle_that_is_rarely_left_is_solved():
    model = chain([(1, 2, L), (2, 3, fast(1e12)), (3, 2, fast(1e12)), (2, 4, fast(1e5)), (3, 5, 1), (4, 6, 0)])
    assert_tight(solve_states(model, [10])[0], solve_exact(model, [10])[0].lower, 1e-5)


def test_a_fast_cycle_with_no_way_out_is_no_failure():
    solution = solve([(1, 2, 1e-2), (2, 3, general(1e-4, 1e-4)), (3, 2, fast(1e6)), (1, 4, 1e-9)])
    assert_tight(solution, -1e-9 / (1e-2 + 1e-9) * math.expm1(-10 * (1e-2 + 1e-9)), 1e-10)


def test_high_weights_that_sum_past_1_give_a_warning_and_stay_valid():
    solution = solve([(1, 2, 1e-3), (2, 2, general(1, 30)), (2, 2, 0.5), (2, 3, 1e-6)])
    assert [remark.tag for remark in solution.remarks] == ["FAST CYCLE"]
    assert solution.lower == 0
    assert close(solution.upper, -math.expm1(-1e-2), 1e-9)


@pytest.mark.parametrize("change", [(closure, "MAX_FILL", 0), (state_steps, "MARGINS", (None,))])
def test_the_series_agrees_with_the_direct_solve(change, monkeypatch):
    model = chain([(1, 2, L), (2, 3, fast(9e4)), (3, 2, fast(1e5)), (2, 1, fast(1e4)), (3, 4, 1e-2), (2, 4, 1e-2)])
    monkeypatch.setattr(*change)
    assert_tight(solve_states(model, [10])[0], solve_exact(model, [10])[0].lower, 1e-4)


def test_a_direct_solve_that_fails_its_check_is_not_used(monkeypatch):
    factorise = closure._factorise

    def faulty(matrix, diagonal, *order):
        return factorise(matrix if order else matrix * 0.9, diagonal, *order)

    monkeypatch.setattr(closure, "_factorise", faulty)
    solution = solve([(1, 2, 1e-3), (2, 3, fast(1e9)), (3, 4, fast(1e9))])
    assert close(solution.upper, -math.expm1(-1e-2), 1e-9)


@pytest.mark.parametrize("rate", [1e-6, 3])
def test_a_large_model_is_followed_as_far_as_it_matters(rate, monkeypatch):
    monkeypatch.setattr(survey, "_FEW_STATES", 2)
    monkeypatch.setattr(plan, "CHEAP", 0)
    ladder = [row for i in range(200) for row in [(i, i + 1, rate), (i, 999, 1e-7)]] + [(200, 999, 1e-7)]
    assert_tight(solve(ladder), -math.expm1(-1e-6), 1e-8)


def test_a_repairable_system_on_a_long_mission_gets_a_second_pass():
    model = chain([(1, 2, 1), (2, 1, 2), (2, 3, 1e-9)], time=1000)
    assert_tight(solve_states(model, [1000])[0], solve_exact(model, [1000])[0].lower, 1e-8)
    assert solve_states(model, [1000], persistent=False)[0].upper == 1


def test_initial_bounds_and_prune_states():
    solution = solve([(1, 2, 1e-3), (1, 3, 1e-3)], start={1: (0.8, 0.9), 2: (0.1, 0.15)}, prune=[3])
    each = -math.expm1(-2e-2) / 2
    assert close(solution.lower, 0.1 + 0.8 * each, 1e-10)
    assert close(solution.upper, 0.15 + 2 * 0.9 * each, 1e-10)
    assert close(solution.pruned, 0.9 * each, 1e-9)


def test_an_unreachable_death_state_has_probability_0():
    assert solve([(1, 2, 0), (2, 3, fast(1e4))]).upper == 0


def test_a_probability_that_underflows_keeps_an_upper_bound_above_0():
    solution = solve([(1, 2, 1e-200), (2, 3, 1e-200)])
    assert solution.lower == 0 < solution.upper < 1e-270


def test_time_0_counts_only_what_starts_dead():
    assert_tight(solve(TRIAD, time=0, start={1: 0.75, 3: 0.25}), 0.25, 1e-12)


def test_a_sweep_of_time_is_one_pass_with_the_same_results(monkeypatch):
    model, times, passes = chain(TRIAD), np.linspace(1, 100, 25).tolist(), []
    alone = [solve_states(model, [time])[0] for time in times]
    monkeypatch.setattr(states, "absorb", lambda *given: passes.append(given) or state_steps.absorb(*given))
    together = by_states([Problem(replace(model, time=time)) for time in times])
    assert len(passes) == 1
    assert [(s.lower, s.upper) for s in together] == [(s.lower, s.upper) for s in alone]


@pytest.mark.parametrize(
    ("exits", "message"),
    [
        ([general(1e-4, 1e-4, 0.6), general(1e-4, 1e-4, 0.400002)], "sum to 1.000002, not to 1"),
        ([fast(1e4), general(1e-4, 1e-4)], "can never be taken"),
        ([fast(1e4), general(1e-3, 0, 0.2)], "inconsistent"),
        ([fast(1), general(0.2, 2, 0.8)], "inconsistent"),
        ([general(0, 5)], "instantaneous"),
        ([general(1e200, 0)], "too large or too small"),
        ([1e308, 1e308], "must lie between"),
    ],
)
def test_an_inconsistent_state_is_refused_at_its_transition(exits, message):
    with pytest.raises(ChainError, match=message) as refusal:
        solve([(1, 2, L), *[(2, 3, law) for law in exits]])
    assert refusal.value.transition in range(1, len(exits) + 1)
