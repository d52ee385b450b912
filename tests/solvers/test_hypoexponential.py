"""Q(T) against mpmath."""

import random

import mpmath as mp
import numpy as np
import pytest

from tests.support import close
from toolchain.solvers.paths import budget as path_budget
from toolchain.solvers.paths.budget import Budget
from toolchain.solvers.paths.hypoexponential import algebraic, occupancy, passed

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def true_occupancy(stages):
    """By partial fractions, with equal rates moved apart by far less than a double can show."""
    with mp.workdps(400 + 40 * len(stages)):
        rates = [mp.mpf(stage) + index * mp.mpf(10) ** -35 for index, stage in enumerate(stages)]
        terms = (mp.exp(-a) / mp.fprod(b - a for b in rates if b != a) for a in rates)
        return mp.fprod(rates[:-1]) * mp.fsum(terms)


@pytest.mark.parametrize("seed", range(60))
def test_occupancy_keeps_its_relative_accuracy_however_stiff_the_path(seed):
    draw = random.Random(seed)
    least, most = draw.choice([(-9, 0), (-1, 2), (1, 3), (-12, 12), (-3, 25)])
    count = draw.choice([1, 2, 3, 6, 12, 40])
    values = [10 ** draw.uniform(least, most) for _ in range(draw.randint(1, count))]
    stages = [draw.choice(values) * draw.choice([1, 1, 1 + 1e-9]) for _ in range(count)]
    stages.append(draw.choice([0, draw.choice(values)]))

    [lower], [upper] = occupancy(np.array([stages]), Budget())

    truth = true_occupancy(stages)
    assert lower <= truth
    assert truth <= upper or truth < 1e-300
    assert upper - lower <= 1e-10 * upper + 1e-295


def test_rows_of_one_batch_get_their_own_results():
    rows = [[1e-3, 2e-3], [1e9, 0.5], [2e-3, 1e-3], [40, 41], [0.5, 1e9], [0, 1]]
    lower, upper = passed(np.array(rows), Budget())
    for row, low, high in zip(rows[:-1], lower, upper, strict=False):
        truth = float(true_occupancy([*row, 0]))
        assert close(low, truth, 1e-11) and close(high, truth, 1e-11)
    assert upper[-1] == 0


@pytest.mark.parametrize(("count", "stage"), [(300, 200), (600, 550), (20_000, 50_000), (20_000, 1)])
def test_long_paths_give_the_erlang_distribution(count, stage):
    [lower], [upper] = passed(np.full((1, count), float(stage)), Budget())
    truth = 1 - mp.gammainc(count, stage, regularized=True) if stage > count else mp.gammainc(count, 0, stage, True)
    assert close(lower, float(truth), 1e-8) and close(upper, float(truth), 1e-8)


def test_without_the_means_to_work_it_out_the_bounds_still_hold(monkeypatch):
    monkeypatch.setattr(path_budget, "MAX_WORK", 0)
    budget = Budget()
    lower, upper = passed(np.array([[20.0] * 50, [100.0] * 50]), budget)
    assert budget.is_spent
    assert lower[0] <= mp.gammainc(50, 0, 20, regularized=True) <= upper[0] < 1e-5
    assert 0.999 < lower[1] <= mp.gammainc(50, 0, 100, regularized=True) <= upper[1]


def test_the_algebraic_upper_bound_leaves_out_rates_that_are_not_slow():
    on_path = np.array([[1e-3, 2e-3, 3e-3], [1e-3, 5.0, 3e-3]])
    lower, upper = algebraic(on_path, 2 * on_path, 10, np.array([9.0, 9.0]))
    assert close(lower[0], 6e-9 * 9**3 / 6 * (1 - 9 * 12e-3 / 4), 1e-11)
    assert close(upper[0], 6e-9 * 10**3 / 6, 1e-13)
    assert lower[1] == 0
    assert close(upper[1], 3e-6 * 10**2 / 2, 1e-13)
