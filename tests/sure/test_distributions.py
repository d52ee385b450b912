"""CDF and ERLANG under every method, and one model's formula as a transition of another."""

import json
import math
import subprocess
import sys
from random import Random

import mpmath
import pytest

from tests.support import close, invoke, shell
from tests.sure.models import failure, points, refusal
from tests.sure.references import as_text, by_mpmath, in_stages, random_chain, with_erlangs
from tests.sure.test_bulk import GAPS, NOISE, by_grammar, in_bulk
from toolchain import ToolchainError, generate, solve
from toolchain.solvers.symbolic.distributions import NoDistributionError
from toolchain.sure.modelling.exact_values import Evaluator

SWINGING = "1 - EXP(-T) - 0.5*EXP(-T)*SIN(T)"


def assert_every_method_gives(text, expected, tolerance=1e-10):
    for method in ("exact", "closed-form"):
        [point] = points(text, method)
        assert close(point.upper, expected, tolerance), method
        assert point.guaranteed
    for method in ("paths", "states", "auto"):
        [point] = points(text, method)
        assert point.lower <= expected * (1 + tolerance / 100), method
        assert point.upper >= expected * (1 - tolerance / 100), method
    assert point.lower > point.upper / 2


@pytest.mark.parametrize("seed", range(20))
def test_erlangs_race_as_their_stages_do(seed):
    random = Random(seed)
    transitions = [
        (a, b, (random.randint(1, 3), random.choice([0.01, 2, 1e5])) if random.random() < 0.4 else rate)
        for a, b, rate in random_chain(random, random.randint(2, 3), ("1E-3", "0.02", "0.3"))
    ]
    live = {source for source, _, _ in transitions}
    expected = sum(p for (state, _), p in by_mpmath(*in_stages(transitions), 10).items() if state not in live)
    text = as_text(with_erlangs(transitions)).replace("= 0.3", "= FAST 0.3")
    assert_every_method_gives(text + "TRUNC = 6;", expected)


@pytest.mark.parametrize("speed", [0.1, 1e4])
@pytest.mark.parametrize("limit", [1, 0.75])
@pytest.mark.parametrize("other", ["0.3", "FAST 0.3"])
def test_sines_and_a_limit_below_1_against_equation_2_1(speed, limit, other):
    def survival(t):
        x = speed * t
        return 1 - limit * (1 - mpmath.exp(-x) * (1 + mpmath.sin(x) / 2))

    expected = mpmath.quad(lambda t: 0.3 * mpmath.exp(-0.3 * t) * survival(t), [0, 1e-4, 1e-3, 1e-2, 1, 10])
    formula = SWINGING.replace("T", f"{speed}*T")
    assert_every_method_gives(f"1,2 = {other}; 1,3 = CDF(T: {limit}*({formula})); 3,3 = 1;", float(expected))


def test_operational_states_and_paths_are_those_of_the_model(tmp_path):
    text = "1,2 = 0.1; 2,3 = CDF(T: 0.5 - 0.5*(1 + T)*EXP(-T)); 2,4 = 0.01; LIST = 4;"
    flat = [(1, 2, 0.1), (2, "a", 1), ("a", 3, 0.5), ("a", "b", 0.5), *((state, 4, 0.01) for state in (2, "a", "b"))]
    found = by_mpmath(flat, 1, 10)
    for method in ("closed-form", "exact", "paths"):
        document = invoke("sure", "-", "--method", method, "--format", "json", folder=tmp_path, stdin=text).stdout
        [point] = json.loads(document)["runs"][0]["points"]
        _, second = point["operational_states"]
        assert close(second["lower"], found[2] + found["a"] + found["b"], 1e-8)
        assert close(second["upper"], found[2] + found["a"] + found["b"], 1e-8)
    assert sorted(path["states"] for path in point["paths"]) == [[1, 2, 3], [1, 2, 4]]


LOWER_MODELS = {
    "stiff": [(1, 2, 3e-4), (2, 9, 2e-4), (2, 4, 1e4), (4, 5, 3e-4), (5, 9, 2e-4), (5, 7, 1e4), (7, 9, 1e-4)],
    "repaired": [(1, 2, 2e-3), (2, 1, 5), (2, 9, 1e-3)],
    "cycle": [(1, 2, 1), (2, 3, 1), (3, 1, 1), (3, 9, 1e-5)],
    "may last": [(1, 2, 1e-3), (2, 9, 1e-3), (2, 3, 2), (3, 3, 1)],
}


@pytest.mark.parametrize("name", LOWER_MODELS)
@pytest.mark.parametrize("time", [0.1, 1000])
def test_a_printed_formula_gives_the_value_of_the_flat_model(name, time, tmp_path):
    lower = LOWER_MODELS[name]
    listing = invoke("sure", "-", "--method", "closed-form", folder=tmp_path, stdin=as_text(lower)).stdout
    formula = listing.partition("\nTOTAL\n  P(T) =")[2].partition("P(10)")[0]
    assert ("SIN" in formula) == (name == "cycle")
    text = f"START = 0; TIME = {time}; 0,1 = 0.5; 1,9 = CDF(T: {formula}); 1,10 = 0.01; 10,10 = 1; 9,11 = 0.2;"
    flat = [(0, 1, 0.5), *lower, *((state, 10, 0.01) for state in {row[0] for row in lower}), (9, 11, 0.2)]
    assert_every_method_gives(text, by_mpmath(flat, 0, time)[11])
    if name != "cycle":
        [point] = points(text, "states")
        assert close(point.lower, point.upper, 0.01)


def test_rounded_coefficients_are_mended():
    formula = "1 - 1.00006044*EXP(-6E-3*T) + 2.14377590E-5*EXP(-7.003*T) + 3.90007800E-5*EXP(-150.003*T)"
    assert_every_method_gives(f"1,2 = CDF(T: {formula});", 1 - 1.00006044 * math.exp(-0.06), 1e-5)
    assert "too few digits for TIME = 0.0001" in refusal(f"1,2 = CDF(T: {formula});", TIME=1e-4)


@pytest.mark.parametrize(
    "law",
    [
        "CDF(TIME: 1 - (1 + R*TIME)/EXP(R*TIME))",
        "cdf(r2: 1 - exp(-r*r2 + 1)/exp(1) - r*r2*exp(r*r2)**-1)",
        "CDF(T: 1 - (SIN(T + 1)**2 + COS(-T - 1)**2)*(1 + R*T)*EXP(-R*T))",
        "FAST ERLANG(COMB(2, 1), -(-R))",
        "ERLANG (* stages *) (1 + 1, 2*R/2)",
    ],
)
def test_ways_to_write_a_distribution_and_to_sweep_it(law):
    for guard in ("", "IF 1 = 1 THEN"):  # which takes it from the bulk reader to the parser
        for point in points(f"R = 7; {guard} 1,2 = {law};", R="0.1 TO 0.3 BY 0.1"):
            assert close(point.upper, 1 - (1 + 10 * point.value) * math.exp(-10 * point.value), 1e-12)


def test_the_bulk_reader_and_the_grammar_agree():
    laws = [
        "CDF ( T : 1 - 0.1234567890123456789012 * EXP ( - A * T ) * COS ( T ) )",
        "cdf ( a : 1 - exp ( - 2 * a ) ** 3 )",
        "ERLANG ( A + 1 , 1E4 / 3 )",
        "CDF * ERLANG",
    ]

    def reading(reader, text):
        try:
            model = reader(text)
            evaluator = Evaluator(model.scope.formulas, model.scope.formulas.at(None))
            laws = [model.laws[row] for row in model.transitions.columns()[2]]
            return [(law.is_distribution, evaluator.function(law.nodes[0])) for law in laws]
        except (ToolchainError, NoDistributionError):
            return None

    random, accepted = Random(1), 0
    for _ in range(300):
        tokens = f"1 , 2 = {random.choice(laws)} ;".split()
        if random.random() < 0.5:
            tokens[random.randrange(len(tokens) - 1)] = random.choice([*NOISE, ":", "T"])
        text = "A = 2; CDF = 3; ERLANG = 4;" + "".join(token + random.choice(GAPS) for token in tokens)
        found = reading(in_bulk, text)
        assert found == reading(by_grammar, text), text
        accepted += found is not None
    assert accepted > 100


def test_a_large_model_takes_stages_but_no_sines():
    line = "".join(f"{n},{n + 1} = 1E4;" for n in range(2, 400))
    assert close(
        failure(f"1,2 = ERLANG(1, 1E4); {line}", TIME=0.04),
        float(mpmath.gammainc(399, 0, 400, regularized=True)),
        1e-10,
    )
    with pytest.raises(ToolchainError, match=r"<text>:1:1: .*exponential stages, and this model is too large"):
        solve(text=f"1,2 = CDF(T: {SWINGING}); {line}", method="exact")


def test_the_names_are_not_reserved():
    assert close(failure("CDF = 0.1; ERLANG = 2; 1,2 = CDF*ERLANG;"), -math.expm1(-2), 1e-12)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("CDF(T: EXP(-T))", "it is 1 at time 0"),
        ("CDF(T: 2 - 2*EXP(-T))", "it tends to 2"),
        ("CDF(T: EXP(-T) - 1)", "it tends to -1"),
        ("CDF(T: T)", "does not die away"),
        ("CDF(T: 1 - COS(T))", "does not die away"),
        ("CDF(T: 1 - EXP(-T)*COS(3*T))", "it falls by"),
        ("CDF(T: 1 - 3*EXP(-2*T) + 2*EXP(-T))", "it falls by"),
        ("CDF(T: 1E-9*(1 - EXP(-T) + 2*T*EXP(-T)))", "it falls by"),
        ("CDF(T: 1 - EXP(-T**2))", "must be a constant times the time"),
        ("CDF(T: T/(1 + T))", "divides by a function"),
        ("CDF(T: SQRT(T))", "SQRT cannot be applied"),
        ("CDF(T: T**T)", "a power must be a whole number"),
        ("CDF(T: T/0)", "division by zero"),
        ("CDF(T: ((1 + T)**300)**300)", "too long"),
        ("CDF(1 - EXP(-T))", "must name its time"),
        ("2*CDF(T: 1 - EXP(-T))", "whole right side"),
        ("<ERLANG(1, 2), 1>", "whole right side"),
        ("ERLANG(2.5, 1)", "whole number of stages"),
        ("ERLANG(2, -1)", "cannot be negative"),
        ("ERLANG(2)", "two arguments"),
        ("ERLANG(2, 1); 1,3 = <1, 1, 0.5>", "two moments do not settle a race"),
    ],
)
def test_what_is_no_distribution_is_refused_with_the_reason(law, message):
    found = refusal(f"\n1,2 = {law};")
    assert found.startswith("<text>:2:")
    assert message in found


def test_require_explain_and_export(tmp_path):
    text = "R = 0.01; 1,2 = ERLANG(3, R);"
    value = float(mpmath.gammainc(3, 0, 0.1, regularized=True))
    flags = ("--format", "json", "--explain", "--export", "chain.tra", "--require")
    assert invoke("sure", "-", *flags, value * (1 - 1e-8), folder=tmp_path, stdin=text).status == 3
    outcome = invoke("sure", "-", *flags, value * (1 + 1e-8), folder=tmp_path, stdin=text)
    assert outcome.status == 0
    explanation = json.loads(outcome.stdout)["runs"][0]["explanation"]
    [path] = explanation["paths"]
    assert close(path["probability"], value, 1e-8)
    assert close(explanation["mean_time_to_failure"]["value"], 300, 1e-8)
    assert close(explanation["sensitivities"][0]["sensitivity"], 0.1**3 / 2 * math.exp(-0.1) / value, 1e-4)
    rows = [line.split() for line in (tmp_path / "chain.tra").read_text().splitlines()[1:]]
    assert close(by_mpmath(rows, "0", 10)["1"], value, 1e-12)
    outcome = invoke("sure", "-", "--export", "no.drn", folder=tmp_path, stdin=f"1,2 = CDF(T: {SWINGING});")
    assert (outcome.status, (tmp_path / "no.drn").exists()) == (1, False)
    assert "cannot export" in outcome.stderr


def test_as_the_rate_of_an_assist_rule():
    rules = """
        L = 0.01; SPACE = (N: 0..2, F: 0..2); START = (2, 0); DEATHIF F = 2 OR N = 0;
        IF N > F TRANTO F = F + 1 BY (N - F)*L;
        IF F = 1 AND N = 2 TRANTO (1, 0) BY ERLANG(N, 5);
        IF F = 1 AND N = 1 TRANTO (0, 0) BY CDF(T: 1 - EXP(-3*N*T));
    """
    stages, start = in_stages([(1, 2, 0.02), (2, 9, 0.01), (2, 3, (2, 5)), (3, 4, 0.01), (4, 9, 3)])
    assert_every_method_gives(generate(text=rules).text(), by_mpmath(stages, start, 10)[9, ()])


def test_a_sweep_on_workers(tmp_path):
    command = "sure - -D 'R=1 TO 3 BY 1' --method closed-form --format json"
    text = "1,2 = ERLANG(2, R);"
    assert shell(f"{command} --jobs 2", tmp_path, text).stdout == shell(command, tmp_path, text).stdout != ""


def test_flint_is_imported_only_when_needed():
    script = "import sys, toolchain; toolchain.solve(text='1,2 = 1;'); print('flint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"
