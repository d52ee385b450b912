import math

import mpmath as mp
import pytest

from tests.solvers.chains import chain, fast, general
from tests.solvers.test_states import TRIAD
from tests.support import close
from toolchain.solvers.chain import TooCostlyError
from toolchain.solvers.exact import squaring, uniformisation
from toolchain.solvers.exact.solve import solve_exact
from toolchain.solvers.poisson import poisson


@pytest.fixture(params=[uniformisation, squaring], ids=["squaring", "stepping"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(request.param, "seconds", lambda *_: math.inf)


@pytest.mark.parametrize("mean", [0, 1e-30, 0.3, 1, 47.5, 20_000])
def test_poisson_tables_are_within_their_stated_error(mean):
    table = poisson(mean)
    for k in {1, int(mean) + 1, int(mean + 5 * math.sqrt(mean)) + 1, len(table.at_least) // 2 or 1}:
        with mp.workdps(400):
            truth = 1 - mp.gammainc(k, mean, regularized=True)
        assert close(table.at_least[k], truth, table.error)
    assert table.at_least[-1] == 0


def test_the_stiff_triad_to_ten_digits():
    assert close(solve_exact(chain(TRIAD), [10])[0].lower, 1.55728700791e-9, 1e-11)


@pytest.mark.parametrize(("length", "rate"), [(10, 1e-4), (40, 1e-4), (250, 5)])
def test_a_long_path_and_its_operational_states(either_way, length, rate):
    solutions = solve_exact(chain([(i, i + 1, rate) for i in range(length)]), [1, 10], operational=True)
    for time, solution in zip([1, 10], solutions, strict=True):
        mean = mp.mpf(rate) * time
        if (truth := mp.gammainc(length, 0, mean, regularized=True)) > 1e-290:
            assert solution.lower < truth < solution.upper < solution.lower * (1 + 1e-9)
        assert close(solution.operational.lower[7], mp.exp(-mean) * mean**7 / math.factorial(7), 1e-10)


def test_initial_bounds_and_prune_states(either_way):
    [solution] = solve_exact(chain([(1, 2, 1e-3), (1, 3, 1e-3)], start={1: (0.8, 0.9), 2: 0.1}, prune=[3]), [10])
    each = -math.expm1(-2e-2) / 2
    assert close(solution.lower, 0.1 + 0.8 * each, 1e-12)
    assert close(solution.upper, 0.1 + 2 * 0.9 * each, 1e-12)


def test_a_start_that_is_dead_and_a_time_of_0(either_way):
    assert close(solve_exact(chain(TRIAD, start=3), [10])[0].lower, 1, 1e-12)
    assert solve_exact(chain(TRIAD), [0])[0].upper == 0


@pytest.mark.parametrize(("deviation", "warned"), [(1e-4, False), (0, True)])
def test_a_general_recovery_is_read_as_a_rate(deviation, warned):
    model = [(a, b, general(1e-4, deviation) if law == fast(1e4) else law) for a, b, law in TRIAD]
    [solution] = solve_exact(chain(model), [10])
    assert close(solution.lower, 1.55728700791e-9, 1e-11)
    assert solution.is_estimate
    assert [remark.is_warning for remark in solution.remarks] == [warned]


def test_a_large_stiff_model_is_refused():
    with pytest.raises(TooCostlyError) as refusal:
        solve_exact(chain([(i, i + 1, 1e15 if i % 2 else 1e3) for i in range(10_000)]), [10])
    assert "--method states" in refusal.value.hint
