"""Storm answers the question in an exported file, and a formula says what the answer must be."""

import re
from math import exp, expm1

import pytest

from tests.results.test_export import text
from tests.support import close
from tests.sure.test_service_statements import evaluated
from toolchain.results import export

# A pump fails at L, of which U is not counted, and is repaired at M.
L, U, M, T = 0.03, 0.01, 0.2, 20
PUMP = f"TIME = {T}; START = 4; 4,2 = {L} - {U}; 4,2 = {U} UNCOUNTED; 2,4 = {M}; DOWN 1: 2; DOWN 2: 2;"
LIMIT = L / (L + M)
AVERAGE = LIMIT * (1 + expm1(-(L + M) * T) / ((L + M) * T))
# Nothing is repaired: the ways to a state that stays down, a death state and a prune state race.
RACE = f"TIME = {T}; 1,2 = 0.01; 1,3 = 0.02; 1,4 = 0.07; DOWN 1: 2; PRUNESTATES = 4; PRUNERATE = 5;"
GONE = -expm1(-0.1 * T)
MEAN_GONE = 1 - GONE / (0.1 * T)


def exported(model, suffix):
    return text(evaluated(model).problems[0].chain, suffix)


@pytest.mark.parametrize(
    ("measure", "model", "truths"),
    [
        ("UNRELIABILITY", PUMP, [1 - exp(-L * T)]),
        ("UNAVAILABILITY", PUMP, [-LIMIT * expm1(-(L + M) * T)]),
        ("PFDAVG", PUMP, [AVERAGE]),
        ("PFH", PUMP, [(L - U) * (1 - AVERAGE)]),
        ("PFH", PUMP + "TIME = 0;", [L - U]),
        ("UNAVAILABILITY LONG RUN", PUMP, [LIMIT]),
        ("PFDAVG LONG RUN", PUMP, [LIMIT]),
        ("PFH LONG RUN", PUMP, [(L - U) * (1 - LIMIT)]),
        ("UNRELIABILITY", RACE, [0.3 * GONE, GONE]),
        ("UNAVAILABILITY", RACE, [0.3 * GONE, GONE]),
        ("PFDAVG", RACE, [0.3 * MEAN_GONE, MEAN_GONE]),
        ("PFH", RACE, [0.3 * GONE / T, GONE / T + 5 * 0.7 * MEAN_GONE]),
    ],
    ids=lambda value: {PUMP: "pump", RACE: "race"}.get(value) if isinstance(value, str) else "",
)
def test_storm_finds_the_measure(measure, model, truths, tmp_path, monkeypatch):
    stormpy = pytest.importorskip("stormpy")
    monkeypatch.setattr(export, "_BLOCK", 3)
    (tmp_path / "m.drn").write_text(drn := exported(f"MEASURE {measure}; {model}", ".drn")[".drn"])
    chain = stormpy.build_model_from_drn(str(tmp_path / "m.drn"))
    questions = re.findall(r"(\S+=\? \[.*?\])(?: divided by (\S+))?(?= and |$)", drn.partition("\n")[0])
    for (question, divisor), truth in zip(questions, truths, strict=True):
        [formula] = stormpy.parse_properties(question)
        value = stormpy.model_checking(chain, formula).get_value(chain.initial_states[0])
        assert close(value / float(divisor or 1), truth, 1e-5)


def test_prism_gets_the_states_that_are_down():
    assert exported("MEASURE UNAVAILABILITY;" + RACE, ".tra")[".lab"] == (
        '0="init" 1="deadlock" 2="failed" 3="pruned" 4="down"\n0: 0\n1: 2 4\n2: 2\n3: 3\n'
    )
