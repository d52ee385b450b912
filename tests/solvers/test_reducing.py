"""Large repaired models: which states are kept or merged, which way is taken, and that no long pass is wasted."""

import math
from dataclasses import replace
from itertools import product

import mpmath as mp
import numpy as np
import pytest

from tests.solvers.chains import chain
from tests.solvers.test_exact_bounds import solved
from toolchain.core import progress
from toolchain.solvers import methods
from toolchain.solvers.advice import width
from toolchain.solvers.chain import TooCostlyError
from toolchain.solvers.exact import plan
from toolchain.solvers.exact.plan import Way, plan_exact
from toolchain.solvers.exact.solve import solve_exact
from toolchain.solvers.methods import solve_run
from toolchain.solvers.precision import solve_within
from toolchain.solvers.reachable import ReachableStates
from toolchain.solvers.reducing import lumping
from toolchain.solvers.reducing.ranking import Ranking
from toolchain.solvers.reducing.survey import Survey
from toolchain.solvers.solution import Problem, Settings, Verdict
from toolchain.solvers.verdict import decide

DEAD = -1


def rack(fault, repair=0.05):
    return [(0, 1, 3 * fault), (1, 0, repair), (1, 2, 2 * fault), (2, 1, repair), (2, DEAD, fault)]


def voter(fault):
    return [(0, 1, 3 * fault), (1, 2, 3600), (1, DEAD, 2 * fault), (2, 0, 0.1), (2, DEAD, 1e-3 * fault)]


def worn(fault):
    """It wears out in two stages, and then fails within months."""
    return [(0, 1, fault), (1, 2, fault), (2, DEAD, 1e-3)]


def in_series(groups, time):
    """The product of independent groups of three live states, and its probability of failure by mpmath."""
    rows = []
    for state, (index, group) in product(range(3 ** len(groups)), enumerate(groups)):
        own, unit = state // 3**index % 3, 3**index
        rows += [(state, DEAD if b == DEAD else state + (b - a) * unit, rate) for a, b, rate in group if a == own]
    return chain(rows, time, start=0), truth_of(groups, time)


def truth_of(groups, time):
    with mp.workdps(60):
        return float(1 - mp.fprod(1 - solved(group, {0: 1}, time)[DEAD] for group in groups))


RACKS = [rack(1e-5 * (1 + k / 10)) for k in range(8)]
SYSTEMS = {
    "repaired": (RACKS, 1e7),
    "recovering": ([voter(1e-5 * (1 + k / 10)) for k in range(8)], 1e5),
    "wearing": ([*(rack(1e-2 * (1 + k / 10), 50) for k in range(6)), worn(1e-6), worn(2e-6)], 1e6),
    "alike": ([rack(1e-2, 0.5)] * 8, 1e3),
}


@pytest.fixture(scope="module", params=SYSTEMS)
def system(request):
    return in_series(*SYSTEMS[request.param])


def test_auto_meets_its_aim_in_one_pass_and_shows_progress(system, monkeypatch):
    (model, truth), calls, lines = system, [], []
    for name in ("by_states", "by_exact"):
        solve = getattr(methods, name)
        monkeypatch.setattr(methods, name, lambda *a, solve=solve, **k: calls.append(solve) or solve(*a, **k))
    with progress.listening(lines.append):
        [solution] = solve_run([Problem(model)], "auto")
    assert solution.lower < truth < solution.upper and width(solution) < 1e-4
    assert len(calls) == 1
    assert any(line and line.startswith(("solving exactly", "solving by states")) for line in lines)


def test_a_finer_precision_is_met(system):
    model, truth = system
    [solution] = solve_within([Problem(model)], 1e-7)
    assert solution.lower < truth < solution.upper and width(solution) < 1e-7


def test_a_sweep_of_time_holds_at_each_point(system, request):
    model, groups = system[0], SYSTEMS[request.node.callspec.params["system"]][0]
    times = [model.time * share for share in (1, 0, 1e-4, 0.013, 0.3)]
    for time, solution in zip(times, solve_run([Problem(replace(model, time=t)) for t in times], "auto"), strict=True):
        assert solution.lower <= truth_of(groups, time) <= solution.upper
        assert width(solution) < 1e-4


def test_ranges_at_the_start_give_the_two_ends(system):
    model, truth = system
    model = replace(model, initial=replace(model.initial, lower=np.array([0.5])))
    [solution] = solve_exact(model, [model.time], precision=1e-4)
    assert truth * (0.5 - 1e-4) < solution.lower < truth / 2 and truth < solution.upper < truth * (1 + 1e-4)


def test_a_survey_that_is_kept_gives_the_digits_of_a_fresh_one(system):
    """Workers survey afresh, and `--jobs` must not change the output."""
    model, _ = system
    [kept] = solve_run([Problem(model)], "auto")
    [fresh] = solve_run([Problem(model)], kept.method, 1e-4)
    assert (kept.lower, kept.upper) == (fresh.lower, fresh.upper)


@pytest.mark.parametrize("method", ["auto", "states", "exact"])
@pytest.mark.parametrize("time", [0, 1e-300, 1e-9, 1e15, 1e300])
def test_extreme_times_give_bounds_or_a_refusal(method, time):
    model, _ = in_series(RACKS[:6], 1)
    problems = [Problem(replace(model, time=time))]
    if (method, time) == ("exact", 1e300):
        with pytest.raises(TooCostlyError):
            solve_run(problems, method)
        return
    [solution] = solve_run(problems, method)
    # Three faults in a row, or certain failure.
    truth = 1 if time > 1 else sum(group[-1][2] ** 3 for group in RACKS[:6]) * time**3
    assert solution.lower <= truth * (1 + 1e-8) and truth * (1 - 1e-8) <= solution.upper


def test_a_verdict_takes_exact_further_than_auto_did():
    model, truth = in_series(RACKS, 5e5)
    [first] = solve_run(problems := [Problem(model)], "auto")
    assert first.stopped_early and first.upper > truth * (1 + 2e-8)
    assert decide(problems, [first], truth * (1 + 2e-8))[0].verdict is Verdict.MET


def test_operational_states_of_a_settled_flow():
    model, _ = in_series(RACKS, 1e6)
    [solution] = solve_run([Problem(model, Settings(operational=True))], "auto")
    with mp.workdps(60):
        ends = [mp.fprod(solved(group, {0: 1}, 1e6)[state] for group in RACKS) for state in (0, 2)]
    for row, truth in zip((0, -1), ends, strict=True):
        assert solution.operational.lower[row] < truth < solution.operational.upper[row] < truth * (1 + 1e-7)


@pytest.mark.parametrize(("name", "way"), [("repaired", Way.SETTLING), ("wearing", Way.LONG_STEPS)])
def test_the_way_is_known_beforehand(name, way):
    model, _ = in_series(*SYSTEMS[name])
    found = plan_exact(Survey(model, model.time), [model.time], 1e-4, operational=False)
    assert next(found.work.ways(120))[0] is way


def test_a_part_that_loses_too_much_is_enlarged(monkeypatch):
    model, truth = in_series(*SYSTEMS["wearing"])
    monkeypatch.setattr(Survey, "likeliest", lambda self, *_, **__: self._part(20))
    [solution] = solve_exact(model, [model.time], precision=1e-4)
    assert solution.lower < truth < solution.upper and width(solution) < 1e-4


def test_a_flow_that_does_not_settle_is_given_up_and_refused(monkeypatch):
    model, _ = in_series(*SYSTEMS["wearing"])
    monkeypatch.setattr(
        plan, "work_for", lambda *_, **__: plan.Work(math.inf, math.inf, 0.1, math.inf, plan.Prices(1e-3))
    )
    with pytest.raises(TooCostlyError, match=r"has not settled within 1,\d\d\d steps"):
        solve_exact(model, [model.time])


def test_states_are_ranked_by_probability_and_not_by_distance():
    model = chain([(0, 1, 1e-9), (0, 2, 1), *((i, i + 1, 1) for i in range(2, 6)), (1, 9, 1), (6, 9, 1)])
    assert Ranking(model, 10, ReachableStates(model)).first(4).tolist() == [0, 2, 3, 4]


def blocks_of(model, every_state=False):
    quotient = lumping.Lumping(ReachableStates(model).as_chain(), 1).quotient(every_state=every_state)
    return quotient and quotient.chain.graph.size


def test_like_groups_merge_into_their_counts():
    model, _ = in_series([rack(1e-3)] * 5, 10)
    assert blocks_of(model) == blocks_of(model, every_state=True) == math.comb(5 + 2, 2) + 1


def test_rates_that_differ_in_the_last_bit_do_not_merge():
    assert blocks_of(in_series([rack(1e-3, 0.05 + k * math.ulp(0.05)) for k in range(5)], 10)[0]) is None


def test_states_with_one_future_merge_but_keep_their_own_probabilities_when_those_are_listed():
    model = chain([*((0, i, i) for i in range(1, 9)), *((i, 9, 1) for i in range(1, 9))])
    assert (blocks_of(model), blocks_of(model, every_state=True)) == (3, None)


def test_a_death_state_never_shares_a_block_with_a_prune_state():
    rows = [*((0, i, 1) for i in range(1, 9)), *((i, i + 10, 1) for i in range(1, 9))]
    assert (blocks_of(chain(rows)), blocks_of(chain(rows, prune=[11, 12]))) == (3, 5)


def test_hashes_that_collide_merge_nothing(monkeypatch):
    monkeypatch.setattr(lumping, "_mixed", lambda words: words * np.uint64(0))
    assert blocks_of(in_series([rack(1e-3), rack(2e-3)], 10)[0]) is None
