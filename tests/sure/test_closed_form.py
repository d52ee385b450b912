"""`--method closed-form`, against mpmath, formulas worked by hand, and the methods that give bounds."""

import json
import math
from random import Random

import pytest

from tests.support import close, invoke
from tests.sure.models import failure, points
from tests.sure.references import as_text, by_mpmath, random_chain, summed
from toolchain import ToolchainError, solve

TRIAD = "L = 1E-4; 1,2 = 3*L; 2,3 = 2*L; 2,4 = FAST 1E4; 4,5 = 3*L; 5,6 = 2*L; 5,7 = FAST 1E4; 7,8 = L;"


def closed(text, **defines):
    [point] = points(text, "closed-form", **defines)
    return point


def test_the_stiff_triad(tmp_path):
    document = invoke("sure", "-", "--method", "closed-form", "--format", "json", folder=tmp_path, stdin=TRIAD).stdout
    [point] = json.loads(document)["runs"][0]["points"]
    parts = sum(summed(state["terms"], 10) for state in point["death_states"])
    for value in (point["lower"], point["upper"], summed(point["terms"], 10), parts):
        assert f"{value:.11e}" == "1.55728700791e-09"
    assert point["guaranteed"]


@pytest.mark.parametrize("seed", range(25))
def test_a_random_markov_model_agrees_with_mpmath(seed, tmp_path):
    random = Random(seed)
    transitions, time = random_chain(random, random.randint(1, 6)), random.choice([0.01, 1, 30])
    text, expected = as_text(transitions) + f"TIME = {time}; LIST = 3;", by_mpmath(transitions, 1, time)
    document = invoke("sure", "-", "--method", "closed-form", "--format", "json", folder=tmp_path, stdin=text).stdout
    [point] = json.loads(document)["runs"][0]["points"]
    states = point["death_states"] + point["operational_states"]
    assert len(states) == len(expected)
    for state in states:
        if expected[state["state"]] > 1e-45:
            assert state["lower"] <= expected[state["state"]] <= state["upper"] <= state["lower"] * (1 + 1e-10)
            assert close(summed(state["terms"], time), expected[state["state"]], 1e-13)


def test_repeated_poles_are_exact_however_the_rates_are_written():
    point = closed("L = 0.1; 1,2 = 3*L; 2,3 = L + 2*L; 3,4 = 0.9/3;")
    assert point.formula == "1 - 1*EXP(-0.3*T) - 0.3*T*EXP(-0.3*T) - 0.045*T**2*EXP(-0.3*T)"
    assert point.limit == 1
    assert close(point.mean, 3 / 0.3, 1e-15)
    assert close(point.variance, 3 / 0.3**2, 1e-15)


def test_repeated_complex_poles():
    cycle = [(0, 1, 1), (1, 2, 1), (2, 0, 1), (2, 3, 0.5)]
    transitions = [(a + first, b + first, rate) for first in (1, 4) for a, b, rate in cycle]
    point = closed(as_text(transitions))
    assert any(term["power"] == 1 and term["exponent"][1] != "0" for term in point.terms)
    assert "COS(" in point.formula
    assert "SIN(" in point.formula
    assert close(summed(point.terms, 10), by_mpmath(transitions, 1, 10)[7], 1e-13)


def test_a_coverage_close_to_1_loses_no_digits():
    assert close(closed("C = 0.999999999; 1,2 = 1 - C; 1,3 = C; 3,3 = 1;").limit, 1e-9, 1e-15)


def test_moments_are_those_of_the_cases_that_reach_the_state():
    first, second = closed("1,2 = 1; 1,3 = 3; 3,4 = 2;").death_states
    assert (first.limit, first.mean, first.variance) == (0.25, 1 / 4, 1 / 16)
    assert (second.limit, second.mean, second.variance) == (0.75, 1 / 4 + 1 / 2, 1 / 16 + 1 / 4)


def test_a_state_that_cannot_be_reached_and_time_0():
    point = closed("1,2 = 1; 1,3 = 0;", TIME=0)
    assert point.upper == 0
    assert (point.death_states[1].formula, point.death_states[1].mean) == ("0", None)


def test_prune_states_and_initial_ranges():
    point = closed("1,2 = 1; 1,3 = 3; 4,4 = 1; PRUNESTATES = 3; INITIAL_PROBS(1: (0.4, 0.6), 4: 0.5);", TIME=0.25)
    left = -math.expm1(-1)
    assert close(point.lower, 0.4 * left / 4, 1e-12)
    assert close(point.upper, 0.6 * left, 1e-12)
    assert close(point.pruned, 0.6 * left * 3 / 4, 1e-12)


@pytest.mark.parametrize("deviation", [0.2, 0.5, 1, 1.3, 1.99, 2, 2.01, 5, 300])
def test_a_fit_has_the_two_moments(deviation):
    point = closed(f"1,2 = <2, {deviation}>;")
    assert close(point.mean, 2, 1e-14)
    assert close(point.variance, deviation**2, 1e-13)
    assert not point.guaranteed


@pytest.mark.parametrize("seed", range(20))
def test_with_fitted_recoveries_it_lies_within_the_bounds(seed):
    random = Random(seed)

    def recovery(share):
        mean = random.choice([1e-4, 1e-3, 0.02])
        return f"<{mean}, {mean * random.choice([0.5, 0.8, 1, 3])}, {share}>"

    pair = random.choice([(recovery(0.9), recovery(0.1)), ("FAST 5", recovery(0.6))])
    text = as_text([(1, 2, 0.003), (2, 3, 0.02), (2, 4, pair[0]), (2, 1, pair[1]), (4, 5, 0.002), (5, 6, 0.01)])
    text += f"5,7 = {recovery(1)}; 7,8 = 0.001;"
    value = closed(text)
    for method in ("paths", "states"):
        [bounds] = points(text, method)
        for inner, outer in zip((value, *value.death_states), (bounds, *bounds.death_states), strict=True):
            assert outer.lower <= inner.upper <= outer.upper


def test_a_fit_says_so_and_gives_no_verdict(tmp_path):
    text = "1,2 = 3E-4; 2,3 = 2E-4; 2,4 = <0.1, 0.3>; 4,5 = 1E-4;"
    arguments = ("sure", "-", "--method", "closed-form", "--require")
    outcome = invoke(*arguments, repr(failure(text, "closed-form") * (1 + 1e-6)), folder=tmp_path, stdin=text)
    assert "was fitted" in outcome.stdout
    assert outcome.status == 4
    outcome = invoke(*arguments, "1.5573e-9", folder=tmp_path, stdin=TRIAD)
    assert (outcome.status, "by --method" in outcome.stdout) == (0, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2 = <1, 0>;", "its deviation is 0"),
        ("1,2 = <1, 0.01>;", "over 200 stages"),
        ("LEE; 1,2 = <1>; @1 = <1, 2, 0.9>;", "LEE omits"),
        (as_text([(n, n + 1, 1) for n in range(1, 302)]), "over 300 states"),
        (as_text([(n, n % 90 + 1, 1) for n in range(1, 91)] + [(1, 99, 1)]), "90 of its states lie on cycles"),
    ],
    ids=["fixed", "narrow", "lee", "large", "cycle"],
)
def test_what_has_no_closed_form_is_refused(text, message):
    with pytest.raises(ToolchainError, match=message):
        solve(text=text, method="closed-form")
