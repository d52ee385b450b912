"""Bounds by paths on models whose answers a formula gives."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tests.solvers.chains import chain, fast, general
from tests.support import ROOT, close
from toolchain.core import progress
from toolchain.solvers.chain import ChainError, HoldingTimes, Kind, TooCostlyError
from toolchain.solvers.paths import budget as path_budget
from toolchain.solvers.paths import steps as path_steps
from toolchain.solvers.paths import tally as path_tally
from toolchain.solvers.paths.solve import solve_paths
from toolchain.solvers.solution import Problem, Settings

TRANSIENT = [(1, 2, 1e-2), (2, 1, general(1e-4, 1e-4)), (2, 3, 1e-2)]
TANGLE = [(a, b, 0.1) for a in range(6) for b in range(6) if a != b] + [(a, 9, 1e-6) for a in range(6)]


def solve(model, **settings):
    return solve_paths(Problem(model, Settings(**settings)))


def warnings(solution):
    return {remark.tag.removeprefix(".. ") for remark in solution.remarks if remark.is_warning}


def assert_around(bounds, truth, tolerance):
    lower, upper = bounds
    assert lower <= truth <= upper
    assert close(lower, upper, tolerance)


def lee(probability):
    return (Kind.LEE, 0, 0, 0, probability)


def lee_chain(transitions, holding, time=10):
    model = chain(transitions, time)
    states = np.searchsorted(model.graph.numbers, list(holding)).astype(np.int32)
    return replace(model, holding=HoldingTimes(states, *np.array(list(holding.values()), float).reshape(-1, 3).T))


def test_one_path_of_each_class_gives_whites_formula():
    time, mean, second = 10, 2e-4, 2e-4**2 + 3e-4**2
    recovery = general(mean, 3e-4)
    model = chain([(1, 2, 3e-4), (2, 3, recovery), (2, 8, 2e-4), (3, 4, 5e-4), (3, 7, 1e-4), (3, 9, recovery)], time)
    r, s = (2 * time * second) ** (1 / 3), math.sqrt(time * second / mean)
    q = 3e-4 * (time - r - s) * (1 - 3e-4 * (time - r - s) / 2)

    deaths = solve(model).deaths

    lower = q * (1 - 2e-4 * mean - second / r**2) * 5e-4 * (mean - 6e-4 * second / 2 - second / s)
    assert close(deaths.lower[0], lower, 1e-11)
    assert close(deaths.upper[0], 3e-4 * time * 5e-4 * mean, 1e-11)


def test_lees_formula_counts_the_censored_recoveries_and_delta():
    model = lee_chain([(1, 2, 1e-3), (2, 3, 2e-3), (2, 4, lee(0.7)), (2, 5, lee(0.3))], {2: (0.002, 0.05, 0.96)})
    q, unbeaten, censored = 1e-3 * 9.95 * (1 - 1e-3 * 9.95 / 2), math.exp(-2e-3 * 0.05), 0.96 * 0.002 + 0.04 * 0.05

    deaths = solve(model).deaths

    assert close(deaths.lower[0], q * 2e-3 * unbeaten * censored, 1e-11)
    assert close(deaths.upper[0], 1e-2 * 2e-3 * (censored + 0.04 / 2e-3), 1e-11)
    assert close(deaths.lower[1], q * unbeaten * (0.7 - 0.04), 1e-11)
    assert close(deaths.upper[1], 1e-2 * 0.7, 1e-11)


@pytest.mark.parametrize(
    ("transitions", "holding", "message"),
    [
        ([(1, 2, 1e-3), (2, 3, lee(1))], {}, "state 2 has a recovery but no holding time"),
        ([(1, 2, 1e-3), (2, 3, lee(0.5))], {2: (1e-4, 1e-3, 1)}, "from state 2 do not sum to 1"),
        ([(1, 2, 1e-3), (2, 3, lee(1))], {2: (1e-4, 1e-3, 1.5)}, "state 2 is above 1"),
        ([(1, 2, 1e-3), (2, 3, fast(1e4))], {2: (1e-4, 1e-3, 1)}, "by its probability alone"),
    ],
)
def test_lees_mode_refuses_an_incomplete_state_at_its_transition(transitions, holding, message):
    with pytest.raises(ChainError, match=message) as raised:
        solve(lee_chain(transitions, holding))
    assert raised.value.transition == 1


def test_a_mean_above_its_quantile_is_warned_of():
    assert warnings(solve(lee_chain([(1, 2, 1e-3), (2, 3, lee(1))], {2: (1, 1e-3, 1)}))) == {"MEAN > QUANTILE"}


def test_a_very_high_slow_rate_costs_no_accuracy():
    solution = solve(chain([(1, 2, 1e-4), (1, 3, 1e12), (3, 4, 1e-4)], 1e4))
    assert_around((solution.lower, solution.upper), 1 - math.exp(-1), 1e-11)
    assert close(solution.deaths.lower[0], 1e-16, 1e-11)
    assert [remark.tag for remark in solution.remarks] == ["<ExpMat>"]


@pytest.mark.parametrize(("qtcalc", "time", "is_exact"), [(0, 1e3, 0), (1, 10, 1), (2, 199, 0), (None, 201, 1)])
def test_qtcalc_chooses_how_q_is_found(qtcalc, time, is_exact):
    solution = solve(chain([(1, 2, 1e-3)], time), qtcalc=qtcalc)
    assert close(solution.upper, -math.expm1(-1e-3 * time) if is_exact else 1e-3 * time, 1e-11)
    assert warnings(solution) == ({"Q(T) INACCURATE"} if qtcalc == 0 else set())


@pytest.mark.parametrize("few_states", [0, 200])
@pytest.mark.parametrize("trunc", [1, 2, 4])
def test_trunc_allows_so_many_visits_and_adds_the_rest(trunc, few_states, monkeypatch):
    monkeypatch.setattr(path_steps, "_FEW_STATES", few_states)
    solution = solve(chain(TRANSIENT), trunc=trunc, prune=0)
    assert (solution.statistics.completed, solution.statistics.truncated) == (trunc, 1)
    assert close(solution.pruned, 0.1**trunc / math.factorial(trunc), 1e-11)
    assert solution.deaths.upper[0] > solution.pruned
    assert warnings(solution) == {"TRUNC TOO SMALL"}


@pytest.mark.parametrize("few_states", [0, 200])
def test_a_pruned_path_counts_only_for_the_death_states_that_it_can_reach(few_states, monkeypatch):
    monkeypatch.setattr(path_steps, "_FEW_STATES", few_states)
    model = chain([(1, 7, 1e-7), (1, 2, 1e-9), (2, 8, 1e-3), (2, 9, 1e-3), (1, 3, 2e-9), (3, 4, 1), (4, 3, 1)])
    solution = solve(model, prune=1e-7, warndig=3)
    assert all(map(close, solution.deaths.upper, [1e-6, 1e-8, 1e-8], [1e-11] * 3))
    assert close(solution.upper, 1.01e-6, 1e-11)
    assert close(solution.statistics.pruned_probability, 1e-8, 1e-11)
    assert warnings(solution) == {"PRUNING TOO SEVERE"}


@pytest.mark.parametrize(("large", "completed"), [(1e-6, 1), (1e-8, 2)])
def test_a_last_step_below_the_prune_level_is_pruned_only_if_it_hardly_matters(large, completed):
    solution = solve(chain([(1, 2, large), (1, 3, 1e-9)]), prune=5e-8)
    assert (solution.statistics.completed, solution.statistics.prune_level) == (completed, 5e-8)
    assert close(solution.upper, 10 * (large + 1e-9), 1e-11)


@pytest.mark.parametrize("warndig", [2, 14])
def test_autoprune_keeps_within_warndig(warndig):
    solution = solve(chain(TRANSIENT), trunc=None, warndig=warndig)
    assert 0 < solution.pruned <= 0.5 * 10**-warndig * solution.upper
    assert not warnings(solution)


def test_prune_states_count_in_the_upper_bound_only():
    solution = solve(chain([(1, 2, 1e-9), (1, 3, 3e-9)], prune=[3]))
    assert close(solution.lower, 1e-8, 1e-7) and close(solution.upper, 4e-8, 1e-7)
    assert close(solution.pruned, 3e-8, 1e-7) and close(solution.prunes.lower[0], 3e-8, 1e-7)


def test_initial_probabilities_carry_their_bounds_and_may_be_dead():
    solution = solve(chain([(1, 2, 0.1)], start={1: (0.7, 0.8), 2: (0.2, 0.3)}), operational=True)
    stay = math.exp(-1)
    assert close(solution.lower, 0.2 + 0.7 * (1 - stay), 1e-11) and close(solution.upper, 0.3 + 0.8 * (1 - stay), 1e-11)
    assert close(solution.operational.lower[0], 0.7 * stay, 1e-11)
    assert close(solution.operational.upper[0], 0.8 * stay, 1e-11)


def test_operational_states_have_close_bounds_fast_ones_too():
    a, b, c, time = 3e-3, 1e5, 2e-3, 10
    found = solve(chain([(1, 2, a), (2, 3, fast(b)), (3, 4, c)], time), operational=True).operational
    first, last = math.exp(-a * time), math.exp(-c * time)
    truths = [first, a / (b - a) * first, a * b / (c - a) * (first / (b - a) - last / (b - c))]
    for lower, upper, truth, tolerance in zip(found.lower, found.upper, truths, [1e-12, 0.04, 1e-3], strict=True):
        assert_around((lower, upper), truth, tolerance)


def test_zero_rates_self_loops_and_duplicates():
    solution = solve(chain([(1, 1, 1e6), (1, 2, 0.1), (1, 2, 0.2), (1, 3, 0.3), (3, 4, 0)]), operational=True)
    assert_around((solution.lower, solution.upper), -math.expm1(-6) / 2, 1e-11)
    assert solution.deaths.upper[1] == 0
    assert close(solution.operational.lower[1], -math.expm1(-6) / 2, 1e-11)


def test_a_model_that_cannot_fail_has_the_bounds_zero():
    solution = solve(chain([(1, 2, 1.0), (2, 1, 1.0)]))
    assert (solution.lower, solution.upper, solution.remarks) == (0, 0, ())


def test_nothing_happens_in_no_time():
    solution = solve(chain(TRANSIENT, time=0), operational=True)
    assert (solution.lower, solution.upper) == (0, 0)
    assert close(solution.operational.lower[0], 1, 1e-12)
    assert solution.operational.upper[1] == 0


def test_an_instantaneous_recovery_costs_nothing():
    solution = solve(chain([(1, 2, 0.1), (2, 3, general(0, 0)), (2, 4, 1.0)]))
    assert_around((solution.lower, solution.upper), -math.expm1(-1), 1e-11)


@pytest.mark.parametrize(
    ("recovery", "rate", "expected"),
    [
        (general(1e-3, 1e-3), 5e3, {"RATE TOO FAST"}),
        (general(20, 1), 1e-9, {"RECOVERY TOO SLOW", "DELTA > TIME"}),
        (general(1e-3, 50), 1e-9, {"ST. DEV TOO BIG", "DELTA > TIME"}),
    ],
)
def test_two_negative_factors_do_not_make_a_lower_bound(recovery, rate, expected):
    solution = solve(chain([(1, 2, 1e-4), (2, 3, recovery), (3, 4, recovery), (2, 4, rate), (3, 4, rate)]))
    assert solution.lower == 0
    assert warnings(solution) == expected


def test_paths_are_listed_depth_first_as_written():
    solution = solve(chain([(0, 1, 1e-3), (1, 3, 1e-3), (0, 2, 1e-3), (1, 2, 2e-3)]), list_paths=True)
    assert [path.states for path in solution.paths] == [(0, 1, 3), (0, 1, 2), (0, 2)]
    assert all(map(close, [path.upper for path in solution.paths], [5e-5, 1e-4, 1e-2], [1e-11] * 3))


def test_a_listing_that_is_too_long_keeps_the_likeliest_and_says_so(monkeypatch):
    monkeypatch.setattr(path_tally, "MAX_LISTED_STATES", 4)
    solution = solve(chain([(0, 1, 1e-6), (0, 2, 3e-6), (0, 3, 2e-6)]), list_paths=True)
    assert [path.states for path in solution.paths] == [(0, 2), (0, 3)]
    assert "2 of the 3 paths" in solution.remarks[0].message


def test_a_step_limit_is_refused_with_a_hint():
    with pytest.raises(TooCostlyError) as raised:
        solve_paths(Problem(chain(TANGLE)), step_limit=1_000)
    assert "--method states" in raised.value.hint


def test_exploding_paths_show_progress_and_end_with_wider_bounds(monkeypatch):
    monkeypatch.setattr(path_budget, "MAX_STEPS", 600_000)
    reports = []
    with progress.listening(reports.append):
        solution = solve(chain(TANGLE))
    assert 0 < solution.lower < -math.expm1(-1e-5) < solution.upper
    assert warnings(solution) == {"TOO MANY PATHS"}
    assert "--method states" in reports[0]


def test_an_endless_fast_loop_ends_at_the_work_limit(monkeypatch):
    monkeypatch.setattr(path_budget, "MAX_WORK", 1e8)
    solution = solve(chain([(0, 1, 1e-4), (1, 2, fast(1e4)), (2, 1, fast(1e4)), (2, 3, 1e-4)]), trunc=None)
    assert solution.lower < 1e-4 * 0.5e-4 * 10**2 / 2 < solution.upper
    assert warnings(solution) == {"TOO MANY PATHS"}


def test_a_chain_deeper_than_the_stack():
    depth = 3 * sys.getrecursionlimit()
    solution = solve(chain([(state, state + 1, 1.0) for state in range(depth)], 3 * depth), list_paths=True)
    assert close(solution.lower, 1, 1e-9)
    assert solution.paths[0].states == tuple(range(depth + 1))


def test_a_small_model_needs_no_scipy():
    script = (
        "import sys; from tests.solvers.chains import chain;"
        "from toolchain.solvers.paths.solve import Problem, solve_paths;"
        "solve_paths(Problem(chain([(1, 2, 1.0), (2, 1, 1e6), (2, 3, 1.0)]))); sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


@pytest.mark.parametrize("time", [0, 1e-300, 1e300])
@pytest.mark.parametrize("law", [1e-300, 1e300, fast(1e150), general(1e-300, 1e150), general(1e150, 0)])
def test_extreme_numbers_still_give_bounds_around_a_distribution(law, time):
    solution = solve(chain([(1, 2, 1e-4), (1, 3, law), (2, 3, law), (2, 4, 1e30)], time), operational=True)
    assert 0 <= solution.lower <= solution.upper <= 1
    assert solution.lower + solution.operational.lower.sum() <= 1 <= solution.upper + solution.operational.upper.sum()
