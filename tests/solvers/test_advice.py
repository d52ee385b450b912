"""Advice on wide bounds is true: the method that it names at least halves the gap."""

import re

import pytest

from tests.solvers.chains import chain, fast, general
from tests.solvers.phase_models import random_model
from tests.solvers.test_methods import MEASURED
from tests.solvers.test_states import TRIAD
from toolchain.solvers.methods import solve_run
from toolchain.solvers.solution import Problem, Settings

PAIR = [(1, 2, 1e-4), (2, 3, 1e-3)]


def said(model, settings=Settings()):  # noqa: B008
    [solution] = solve_run([Problem(model, settings)], "auto")
    return " ".join(remark.message for remark in solution.remarks)


def test_a_small_range_on_a_state_near_failure_is_named_as_the_cause():
    text = said(chain(PAIR, time=0.05, start={1: (0.999998, 1), 2: (0, 2e-6)}))
    assert "initial probabilities" in text and "--method" not in text


def test_a_wide_range_on_a_harmless_state_is_not_blamed():
    text = said(chain([*TRIAD, (20, 21, 1e-20)], time=0.1, start={1: 0.5, 20: (0, 0.5)}))
    assert "--method exact" in text and "initial" not in text


def test_no_method_is_advised_against_prune_states():
    assert "--method" not in said(chain([*TRIAD, (1, 9, 1e-11)], time=0.1, prune=[9]))


def test_a_method_that_would_refuse_is_not_advised():
    too_stiff = [(1, 100, 1e-12), *((i, i + 1, fast(1e18)) for i in range(100, 7000))]
    text = said(chain(TRIAD + too_stiff, time=0.1), Settings(qtcalc=2))
    assert "--method states" in text and "exact" not in text


def test_states_is_not_advised_where_a_recovery_is_long():
    text = said(chain([(1, 2, 1e-3), (2, 3, 1e-3), (2, 4, general(1, 30)), (4, 5, 0)]), Settings(qtcalc=2))
    assert "--method states" not in text


@pytest.mark.parametrize(
    ("transitions", "settings", "loss"),
    [
        (MEASURED, Settings(operational=True), "states should narrow them, but lists no operational states"),
        (TRIAD, Settings(operational=True, list_paths=True), "exact should narrow them, but lists no paths"),
    ],
)
def test_advice_says_what_the_other_method_leaves_out(transitions, settings, loss):
    assert loss in said(chain(transitions, time=0.1), settings)


@pytest.mark.parametrize("markov", [False, True])
def test_advice_on_random_models_is_true(markov):
    followed = 0
    for seed in range(20):
        problems = [Problem(random_model(seed, markov=markov).chain)]
        [wide] = solve_run(problems, "auto")
        for method in re.findall(r"--method (\w+) should", " ".join(remark.message for remark in wide.remarks)):
            [narrow] = solve_run(problems, method)
            assert not narrow.is_estimate
            assert narrow.upper - narrow.lower < (wide.upper - wide.lower) / 2, seed
            followed += 1
    assert followed
