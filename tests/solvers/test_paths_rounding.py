"""Where the bounds by paths all but coincide, they still hold every model that the chain's numbers may stand for."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest
from mpmath import mpf

from tests.solvers.chains import chain, general
from toolchain.solvers.chain import INPUT_ERROR, HoldingTimes, Kind
from toolchain.solvers.paths.solve import solve_paths
from toolchain.solvers.solution import Problem, Settings


@pytest.fixture(params=[-1, 1], ids=["less", "more"])
def off(request):
    """The factor by which a true number may differ from the chain's."""
    with mpmath.workdps(60):
        yield 1 + request.param * mpf(INPUT_ERROR)


def assert_encloses(lower, true, upper, width=1e-9):
    assert lower <= true <= upper
    assert upper - lower <= width * true


def lee(transitions, mean, quantile, within, **options):
    """State 1 recovers to the destination of the first transition."""
    model = chain([(*transitions[0], (Kind.LEE, 0, 0, 0, 1)), *transitions[1:]], **options)
    return replace(
        model, holding=HoldingTimes(np.array([0], dtype=np.int32), *np.array([[mean], [quantile], [within]]))
    )


@pytest.mark.parametrize("qtcalc", [0, 1])
@pytest.mark.parametrize("steps", [1, 2, 12])
def test_a_row_of_rare_faults(off, qtcalc, steps):
    model = chain([(state, state + 1, 1e-19) for state in range(steps)], start={0: 0.3})
    found = solve_paths(Problem(model, Settings(qtcalc=qtcalc)))
    true = 0.3 * off * mpmath.gammainc(steps, 0, mpf(1e-19) * 10 * off**2, regularized=True)
    assert_encloses(found.lower, true, found.upper)


@pytest.mark.parametrize("exits", [1, 3000])
def test_staying_in_a_state_for_600_mean_times(off, exits):
    rate = 60 / exits
    found = solve_paths(Problem(chain([(1, 2, rate)] * exits), Settings(operational=True))).operational
    assert_encloses(found.lower[0], mpmath.exp(-mpf(rate) * exits * 10 * off**2), found.upper[0], 1e-8)


def test_a_recovery_that_all_but_loses_its_race(off):
    """With a fixed time of 1E-30, the slow exit wins with its rate × that time."""
    found = solve_paths(Problem(chain([(1, 2, general(1e-30, 0)), (1, 3, 0.7), (2, 2, 0)])))
    assert_encloses(found.lower, -mpmath.expm1(-mpf(0.7) * mpf(1e-30) * off**2), found.upper)


def test_lees_share_beyond_the_quantile_near_0(off):
    """That share takes for ever, and so the fault strikes."""
    within = 1 - 1e-14
    found = solve_paths(Problem(lee([(1, 2), (1, 3, 10), (2, 2, 0)], 1e-30, 1e-30, within)))
    assert found.lower <= (1 - within * off) * -mpmath.expm1(-100) <= found.upper


def test_a_quantile_that_leaves_almost_none_of_the_mission(off):
    quantile = 10 - 1e-13
    found = solve_paths(Problem(lee([(1, 2), (2, 3, 1e-3)], quantile, quantile, 1)))
    assert 0 < found.lower <= -mpmath.expm1(-mpf(1e-3) * (10 * off - quantile / off)) <= found.upper
