"""A CDF that jumps at time 0, and formulas that only nearly are distributions."""

import json
from random import Random

import mpmath as mp
import pytest

from tests.solvers.test_exact_bounds import DIGITS, solved
from tests.support import close, invoke
from tests.sure.models import points
from tests.sure.references import by_mpmath

METHODS = ["paths", "states", "exact", "closed-form", "auto"]


def jumping(jump, rate):
    return f"CDF(T: 1 - (1 - {jump})*EXP(-{rate}*T))"


def assert_encloses(text, truth, method, width=1):
    [point] = points(text, method)
    assert point.guaranteed
    assert point.lower <= truth <= point.upper
    assert point.upper - point.lower <= width * point.upper


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rival", ["FAST 1E8", "1E8"])
def test_a_jump_wins_the_race_with_any_rate(method, rival):
    with mp.workdps(DIGITS):
        entry, jump = mp.mpf("1e-3"), mp.mpf("1e-6")
        truth = solved([(1, 2, entry * (1 - jump)), (1, 3, entry * jump), (2, 3, 1), (2, 4, 10**8)], {1: 1}, 10)[3]
    text = f"1,2 = 1E-3; 2,3 = {jumping('1E-6', 1)}; 2,4 = {rival}; 4,3 = 0;"
    assert_encloses(text, truth, method, 1e-8 if method in ("exact", "closed-form") else 0.1)


@pytest.mark.parametrize("seed", range(12))
def test_jumps_from_the_start_in_a_row_and_on_cycles(seed):
    random = Random(seed)
    live, time = [1, 2, 3], random.choice([0, 1, 10, 10])
    jumps = {state: random.choice([1, 2, 3, 8]) for state in live}
    paces = {state: random.choice([1, 3, 10**5]) for state in live}
    rivals = [(state, random.choice([*live, 9, 9]), random.choice([1, 10**4, 10**9])) for state in live]
    text = f"TIME = {time}; START = 1; TRUNC = 4; 9,9 = 1; 7,8 = 1;"
    text += "".join(f"{state},{dest} = {jumping('1E-6', paces[state])};" for state, dest in jumps.items())
    text += "".join(f"{source},{dest} = FAST {rate};" for source, dest, rate in rivals)

    with mp.workdps(DIGITS):

        def landings(state, rounds=70):
            """Where what enters the state comes to rest."""
            if state not in live or not rounds:
                return [(state, 1)]
            jump = mp.mpf("1e-6")
            return [(state, 1 - jump), *((end, jump * share) for end, share in landings(jumps[state], rounds - 1))]

        moves = [*rivals, *((state, jumps[state], paces[state]) for state in live)]
        flat = [(source, end, rate * share) for source, dest, rate in moves for end, share in landings(dest)]
        start = {state: mp.fsum(share for end, share in landings(1) if end == state) for state in (*live, 8)}
        truth = solved(flat, start, time)[8]
    for method in METHODS[1:] if seed % 3 else METHODS:
        assert_encloses(text, truth, method, 1e-7 if truth and method in ("exact", "closed-form") else 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "exits",
    [
        "2,3 = CDF(T: 1 - (1 + 1E-6)*EXP(-T)); 2,4 = FAST 1E8;",
        "2,4 = CDF(T: 1.000001*(1 - EXP(-1E5*T))); 2,3 = 1E-3;",
        "2,3 = CDF(T: 1 - 1.0001*EXP(-T) + 0.0001*EXP(-10100*T)); 2,4 = FAST 1E6;",
        f"2,3 = {jumping('1E-6', 1)}; 2,4 = {jumping('1E-6', 1)}; 2,4 = {jumping('1E-6', 2)}; 2,4 = FAST 1E9;",
    ],
    ids=["below 0", "above 1", "falls", "tie"],
)
def test_a_miss_that_changes_the_race_is_not_guaranteed(method, exits, tmp_path):
    arguments = ("-", "--method", method, "--require", 1, "--format", "json")
    outcome = invoke("sure", *arguments, folder=tmp_path, stdin=f"1,2 = 1E-3; {exits} 4,3 = 0;")
    assert not json.loads(outcome.stdout)["runs"][0]["points"][0]["guaranteed"]
    assert "warning: a CDF from state 2" in outcome.stderr and outcome.status == 4


@pytest.mark.parametrize("method", METHODS)
def test_a_miss_that_changes_little_widens_the_bounds_to_the_formula_as_written(method):
    assert_encloses("1,2 = CDF(T: 1 - (1 + 1E-8)*EXP(-0.1*T));", 1 - (1 + mp.mpf("1e-8")) / mp.e, method)


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_just_below_1_is_taken_as_written(method):
    with mp.workdps(DIGITS):
        never, slow = mp.mpf("1e-7"), mp.mpf("1e-3")
        truth = solved([(1, 3, slow), (1, 2, 10**9), (4, 3, slow)], {1: 1 - never, 4: never}, 10)[3]
    assert_encloses("1,2 = CDF(T: 0.9999999*(1 - EXP(-1E9*T))); 1,3 = 1E-3; 2,3 = 0;", truth, method)


@pytest.mark.parametrize("method", METHODS)
def test_a_tiny_negative_stage_is_not_dropped_where_a_rival_makes_it_count(method):
    # The density is positive: 1e-15 of the first stage, -2e-15 of the second, and the rest of the third.
    one, two, three = "(1 - EXP(-T))", "(1 - (1 + T)*EXP(-T))", "(1 - (1 + T + T**2/2)*EXP(-T))"
    text = f"1,2 = CDF(T: 1E-15*{one} - 2E-15*{two} + (1 + 1E-15)*{three}); 1,3 = FAST 1E7; 3,2 = 0;"
    with mp.workdps(50):
        stage, tiny = 1 / (1 + mp.mpf(10**7)), mp.mpf("1e-15")
        truth = tiny * stage - 2 * tiny * stage**2 + (1 + tiny) * stage**3
    assert_encloses(text, truth, method)


def test_a_closed_form_allows_for_the_error_in_the_time():
    # Near 1e-157, the terms cancel by over 500 bits, and the value grows as the 100th power of the time.
    [point] = points("1,2 = ERLANG(100, 1); TIME = 1;", "closed-form")
    with mp.workdps(50):
        early, late = (mp.gammainc(100, 0, 1 + sign * mp.mpf(2) ** -50, regularized=True) for sign in (-1, 1))
        assert point.lower < early < late < point.upper < point.lower * (1 + 1e-10)


def test_an_export_has_the_jump_or_is_refused(tmp_path):
    exits = f"2,3 = {jumping('1E-6', 1)}; 2,4 = FAST 1E8; 4,3 = 0;"
    assert invoke("sure", "-", "--export", "a.tra", folder=tmp_path, stdin=f"1,2 = 1E-3; {exits}").status == 0
    rows = [line.split() for line in (tmp_path / "a.tra").read_text().splitlines()[1:]]
    assert close(by_mpmath(rows, "0", 10)["2"], 1.01e-6 * -mp.expm1(-0.01), 1e-6)
    refused = invoke("sure", "-", "--export", "b.tra", folder=tmp_path, stdin=exits)
    assert refused.status == 1 and "jumps at time 0" in refused.stderr
    assert invoke("sure", "-", "--export", "c.tra", folder=tmp_path, stdin=f"1,2 = {jumping('1E-20', 1)};").status == 0


def test_an_explanation_counts_the_jump(tmp_path):
    text = f"1,2 = 1E-3; 2,3 = {jumping('1E-6', 1)}; 2,4 = 1E8; 4,3 = 0;"
    outcome = invoke("sure", "-", "--explain", "--format", "json", folder=tmp_path, stdin=text)
    [path] = json.loads(outcome.stdout)["runs"][0]["explanation"]["paths"]
    assert close(path["probability"], 1.01e-6 * -mp.expm1(-0.01), 1e-6)


@pytest.mark.parametrize("method", ["exact", "renewal"])
def test_a_submodel_that_jumps(method, tmp_path):
    (tmp_path / "a.mod").write_text(f"1,2 = 1; 2,3 = {jumping('1E-6', 1)}; 2,1 = FAST 1E8; TIME = 10;")
    (tmp_path / "b.mod").write_text("1,2 = 1; 2,1 = 1;")
    outcome = invoke("coincide", "a", "b", "--at", "2,2", "--method", method, "--format", "json", folder=tmp_path)
    [point] = json.loads(outcome.stdout)["runs"][0]["points"]
    with mp.workdps(DIGITS):
        jump = mp.mpf("1e-6")
        first = [(11, 21, 1 - jump), (12, 0, 1 - jump), (11, 3, jump), (12, 3, jump), (21, 3, 1), (21, 11, 10**8)]
        truth = solved([*first, (11, 12, 1), (12, 11, 1), (21, 0, 1)], {11: 1}, 10)
    assert len(point["death_states"]) == 2
    for row in point["death_states"]:
        assert row["lower"] < truth[row["state"]] < row["upper"] < row["lower"] * (1 + 1e-8)
