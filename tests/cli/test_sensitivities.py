"""The sensitivities of `--explain`, against derivatives by mpmath, and the figures that it must leave out."""

from random import Random

import mpmath
import pytest
from mpmath import mpf

from tests.cli.test_explain import explanation
from tests.support import close, invoke

# The constants, the transitions between the states 0 to 2 and the death state 3, and those to the prune state 4.
DUPLEX = "0,1 = 2*L*C; 0,3 = 2*L*(1 - C); 1,3 = L;"
MODELS = {
    "coverage twice": ({"C": "0.9999999"}, "0,1 = 1 - C; 1,3 = 1 - C;"),
    "prune state dominates": ({"L": "1E-7"}, "0,1 = L; 1,3 = L; 0,4 = 1E-2;"),
    "prune state is all": ({"L": "1E-40", "P": "0.3"}, "0,1 = L; 1,2 = L; 2,3 = L; 0,4 = P; 1,4 = P;"),
    "miss matters": ({"C": "0.999999999999999", "L": "1E-17"}, DUPLEX),
    "miss is negligible": ({"C": "0.999999999999999999999999", "L": "1E-4"}, DUPLEX),
    "no miss": ({"C": "1", "L": "1E-9"}, DUPLEX),
    "miss is harmless": ({"C": "0.999999999999999", "L": "1E-4"}, "0,3 = L*C; 0,4 = L*(1 - C);"),
    "difference": ({"A": "1.000000001", "B": "1"}, "0,1 = A - B; 1,3 = A;"),
    "huge exponent": ({"BER": "1E-17", "BITS": "1.28E14"}, "0,3 = 1 - (1 - BER)**BITS;"),
    "steep exponent": ({"K": "300", "L": "0.4"}, "0,1 = L**K; 1,3 = L;"),
    "repair": ({"L": "1E-3", "MU": "1E3", "TIME": "1E5"}, "0,1 = 2*L; 1,0 = FAST MU; 1,3 = L;"),
}


def failure(transitions, constants):
    generator = mpmath.zeros(5)
    for statement in transitions.replace("FAST", "").split(";")[:-1]:
        ends, rate = statement.split("=")
        source, dest = map(int, ends.split(","))
        rate = eval(rate, {}, constants)
        generator[source, dest] += rate
        generator[source, source] -= rate
    return mpmath.expm(generator * constants["TIME"])[0, 3]


def effects(folder, text):
    found = explanation(folder, text)
    return {effect["constant"]: effect["sensitivity"] for effect in found["sensitivities"]}, found["notes"]


def assert_follows_mpmath(folder, given, transitions):
    given = {"TIME": "10"} | given
    prune = "PRUNESTATES = (4);" if ",4 =" in transitions else ""
    text = "".join(f"{name} = {value};" for name, value in given.items()) + f"START = 0; {transitions} {prune}"
    found, _ = effects(folder, text)
    with mpmath.workdps(220):
        constants, step = {name: mpf(value) for name, value in given.items()}, mpf("-1E-40")
        base = failure(transitions, constants)
        for name, value in constants.items():
            true = (failure(transitions, constants | {name: value * (1 + step)}) / base - 1) / step
            assert abs(found[name] - true) <= 1e-4 * max(abs(true), 1), (name, text)


@pytest.mark.parametrize("name", MODELS)
def test_hard_models(tmp_path, name):
    assert_follows_mpmath(tmp_path, *MODELS[name])


@pytest.mark.parametrize("seed", range(14, 20))
def test_random_models(tmp_path, seed):
    random = Random(seed)
    given = {"L": f"3E-{random.randrange(1, 12)}", "C": "0." + "9" * random.randrange(1, 25)}
    given |= {"MU": f"7E{random.randrange(-2, 5)}", "TIME": f"1E{random.randrange(5)}"}
    rates = ["L", "2*L*C", "L*(1 - C)", "L*(1 - C**3)", "FAST MU*C", "FAST MU*(1 - C)"]
    chosen = "".join(f"{ends} = {random.choice(rates)};" for ends in ("1,0", "1,3", "2,1", "2,3", "2,4"))
    assert_follows_mpmath(tmp_path, given, f"0,1 = 3*L; 1,2 = FAST MU*C; {chosen}")


def test_the_probabilities_of_recoveries_near_1(tmp_path):
    text = "C = 1 - 1E-15; 1,2 = 1E-4; 2,3 = <1E-4, 1E-4, C>; 2,4 = <1E-4, 1E-4, 1 - C>; 3,4 = 0;"
    assert close(effects(tmp_path, text)[0]["C"], -1e15, 1e-5)


def test_shares_are_of_the_death_states(tmp_path):
    found = explanation(tmp_path, "1,2 = 3E-30; 1,3 = 1E-30; 1,4 = 1E-2; PRUNESTATES = (4);")
    assert all(close(path["share"], share, 1e-6) for path, share in zip(found["paths"], (0.75, 0.25), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "R = L; IF N = 3 THEN R = 2*L; 1,2 = R;",
        "1,2 = L; IF N < 3 THEN 1,3 = L;",
        "1,2 = N*L*COMB(N, 2);",
        "1,2 = L*(N MOD 3 + 1);",
        "1,2 = L*(2 + (-1)**N);",
        "1,2 = L; 2,3 = ERLANG(N, 1);",
        "START = N; 3,4 = L*N;",
        "1,2 = L; 2,3 = <1E-4, 0, N/4>; 2,4 = <1E-4, 0, 1/4>;",
    ],
)
def test_a_constant_that_cannot_move_is_left_out(tmp_path, text):
    found, [note] = effects(tmp_path, f"N = 3; L = 1E-7; {text}")
    assert found.keys() - {"R"} == {"L", "TIME"}
    assert close(found["L"], 1, 1e-4)
    assert note.endswith(": N")


def test_a_step_stops_short_of_an_if(tmp_path):
    found, notes = effects(tmp_path, "L = 1E-7; K = 1; IF L > 1.00001E-7 THEN K = 9; 1,2 = K*L;")
    assert close(found["L"], 1, 1e-4)
    assert notes == []


def test_nothing_is_shown_that_the_last_digit_of_a_probability_decides(tmp_path):
    found = explanation(tmp_path, "C = 1 - 1E-20; 1,2 = 1E-4; 2,1 = <1E-24, 1E-24, C>; 2,3 = FAST 1;")
    shown = {effect["constant"] for effect in found["sensitivities"]}
    assert (found["paths"], found["mean_time_to_failure"]["value"], "C" in shown) == ([], None, False)


def test_no_figure_restarts_a_clock_that_runs_on(tmp_path):
    """Three faults within one recovery end the system, and so does a fault of another kind."""
    text = "1,2 = 1E-4; 2,1 = <1, 1>; 2,3 = 1E-4; 3,1 = <1, 1>; 3,4 = 1E-4; 1,4 = 3E-12; TIME = 1000;"
    afresh, running = explanation(tmp_path, text), explanation(tmp_path, "(*@ clocks: run on *)" + text)
    assert [len(path["steps"]) for path in afresh["paths"]] == [1, 3]
    assert [len(path["steps"]) for path in running["paths"]] == [1]
    assert close(afresh["mean_time_to_failure"]["value"], 1 / 4e-12, 1e-2)
    assert running["mean_time_to_failure"]["value"] is running["mean_time_to_failure"]["at_least"] is None


def test_the_listing_shows_a_coverage_and_a_large_sensitivity_readably(tmp_path):
    outcome = invoke("sure", "-", "--explain", folder=tmp_path, stdin="C = 0.9999999; 1,2 = 1 - C; 2,3 = 1 - C;")
    assert ["C", "0.9999999", "-2.000E+07"] in [line.split() for line in outcome.stdout.splitlines()]
