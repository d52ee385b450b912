import json
import math

from tests.support import ROOT, close, invoke

DUPLEX = """
N = 2; L = 1E-3; C = 0.99; SPARE = 0;
SPACE = (UP: 0..N, UNCOVERED: 0..1);
START = (N, 0);
DEATHIF UP = 0;
DEATHIF UNCOVERED = 1;
IF UP = N THEN
    TRANTO UP = UP - 1 BY UP*L*C + SPARE;
    TRANTO UNCOVERED = 1 BY UP*L*(1 - C);
ELSE
    TRANTO UP = UP - 1 BY UP*L;
ENDIF;
"""


def duplex_failure(rate=1e-3, coverage=0.99, time=10):
    fault = -math.expm1(-rate * time)
    return (1 - coverage) * -math.expm1(-2 * rate * time) + coverage * fault**2


def generated(folder, program, *flags):
    return invoke("assist", "-", *flags, folder=folder, stdin=program).stdout


def explanation(folder, model, *flags):
    outcome = invoke("sure", "-", "--explain", "--format", "json", *flags, folder=folder, stdin=model)
    assert outcome.status == 0, outcome.stderr
    return json.loads(outcome.stdout)["runs"][0]["explanation"]


def test_paths_are_in_the_models_terms(tmp_path):
    uncovered, exhausted = explanation(tmp_path, generated(tmp_path, DUPLEX))["paths"]
    assert uncovered["start"]["variables"] == {"UP": 2, "UNCOVERED": 0}
    assert [step["label"] for step in uncovered["steps"]] == ["UNCOVERED = 1"]
    assert [step["variables"]["UP"] for step in exhausted["steps"]] == [1, 0]
    assert close(exhausted["steps"][1]["rate"], 1e-3, 1e-12)
    assert close(uncovered["probability"], 0.01 * -math.expm1(-0.02), 1e-9)
    assert close(exhausted["share"], 0.99 * math.expm1(-0.01) ** 2 / duplex_failure(), 1e-4)


def test_sensitivities_are_ranked_and_follow_the_formula(tmp_path):
    found = explanation(tmp_path, generated(tmp_path, DUPLEX))
    effects = {effect["constant"]: effect["sensitivity"] for effect in found["sensitivities"]}
    assert list(effects)[::3] == ["C", "SPARE"]
    for name, (argument, value) in {"L": ("rate", 1e-3), "C": ("coverage", 0.99), "TIME": ("time", 10)}.items():
        slope = (duplex_failure(**{argument: value * (1 + 1e-7)}) / duplex_failure() - 1) / 1e-7
        assert close(effects[name], slope, 1e-3)
    assert "N" not in effects


def test_the_mean_time_follows_the_formula(tmp_path):
    found = explanation(tmp_path, generated(tmp_path, DUPLEX))
    assert close(found["mean_time_to_failure"]["value"], 1 / 2e-3 + 0.99 / 1e-3, 1e-9)


def test_a_missing_mean_time_has_a_reason(tmp_path):
    mean = explanation(tmp_path, "1,2 = 1; 1,3 = 1; 3,4 = 1; 4,3 = 1;")["mean_time_to_failure"]
    assert mean["value"] is None
    assert "infinite" in mean["reason"]


def test_a_sweep_is_explained_at_its_worst_point(tmp_path):
    assert explanation(tmp_path, "D = 1 TO 3 BY 1; 1,2 = 1E-3/D;")["value"] == 1


def test_a_model_that_cannot_fail_has_no_ways(tmp_path):
    assert explanation(tmp_path, "L = 0; 1,2 = L;")["paths"] == []


def test_lee_mode_gets_its_sensitivities(tmp_path):
    found = explanation(
        tmp_path, "LEE; L = 1E-6; 1,2 = L; 2,3 = L; @2 = <1E-4, 1E-3, 0.9999999999>; 2,4 = <1>; 4,5 = L;"
    )
    assert close(found["sensitivities"][0]["sensitivity"], 2, 1e-2)
    assert "LEE" in found["mean_time_to_failure"]["reason"]


def test_five_like_groups_fail_alike(tmp_path):
    model = generated(tmp_path, (ROOT / "examples/five-groups.ast").read_text(), "-D", "N=3")
    found = explanation(tmp_path, model)
    assert {path["steps"][-1]["label"] for path in found["paths"][:5]} == {f"BAD[{group}] > 1" for group in range(1, 6)}
    assert close(found["paths"][0]["share"], found["paths"][4]["share"], 1e-9)


def test_csv_stays_alone_on_standard_output(tmp_path):
    outcome = invoke("sure", "-", "--explain", "--format", "csv", folder=tmp_path, stdin="1,2 = 1E-3;")
    assert len(outcome.stdout.splitlines()) == 2
    assert "MEAN TIME TO FAILURE: 1.000E+03" in outcome.stderr


def test_small_shares_of_a_repairable_system_are_accounted_for(tmp_path):
    """Only 1 in 10,001 first faults leads straight to failure."""
    model = "1,2 = 2E-3; 2,1 = 10; 2,3 = 1E-3; TIME = 1E6;"
    found = explanation(tmp_path, model)
    assert close(found["paths"][0]["probability"], 1 / 10_001, 1e-9)
    assert "after a repair" in found["notes"][0]
    assert explanation(tmp_path, model, "-D", "TIME=10")["notes"] == []
    assert explanation(tmp_path, "".join(f"1,{state} = 1E-4;" for state in range(2, 40)))["notes"] == []


def test_a_mission_of_no_length_blames_no_constant(tmp_path):
    assert explanation(tmp_path, "L = 1E-3; 1,2 = L; TIME = 0;")["notes"] == []


def test_a_void_model_has_no_mean_time(tmp_path):
    assert explanation(tmp_path, "(*@ void: trimmed *) 1,2 = 1E-3;")["mean_time_to_failure"]["value"] is None
