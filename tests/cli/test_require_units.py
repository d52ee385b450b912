"""A requirement with a unit, and one that the model itself states."""

import json
import math

import pytest

import toolchain
from tests.support import close, invoke

HOURS = "(*@ unit TIME: h *)"
PAIR = f"{HOURS} 1,2 = 2E-5; 2,3 = 1E-5;"  # fails with a probability of about 1e-10·T²
BOTH_OR_ONE = """
time: 1000 h
require: {}
components:
  - {{name: pump, count: 1, failure_rate: 10 FPMH}}
  - {{name: tank, count: 1, failure_rate: 20 FPMH}}
failure_conditions: [{}]
"""


def sure(folder, model, *flags):
    return invoke("sure", "-", *flags, folder=folder, stdin=model)


@pytest.mark.parametrize("text", ["2e-9/h", "2 FIT", "1.752e-5 per year"])
def test_a_figure_per_hour_allows_more_in_a_longer_mission(tmp_path, text):
    outcome = sure(tmp_path, PAIR, "-D", "TIME=1 TO* 100 BY 10", "--require", text, "--format=json")
    [run] = json.loads(outcome.stdout)["runs"]
    assert (outcome.status, run["requirement_unit"], run["time_unit"]) == (3, "/h", "h")
    assert [point["verdict"] for point in run["points"]] == ["met", "met", "not met"]
    assert all(close(point["allowed"], 2e-9 * point["time"], 1e-12) for point in run["points"])


@pytest.mark.parametrize(
    ("stated", "flags", "status"), [("2E-8", (), 0), ("5E-10/h", (), 3), ("1E-9", ("--require=1%",), 0)]
)
def test_a_stored_requirement_sets_the_status_unless_the_flag_overrides_it(tmp_path, stated, flags, status):
    outcome = sure(tmp_path, f"(*@ require: {stated} *) {PAIR}", *flags)
    assert outcome.status == status and outcome.stdout.count("REQUIREMENT") == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2", "2 is not a probability"),
        ("200%", "2 is not a probability"),
        ("3 h", "is a time"),
        ("1e-9/hh", "unknown unit"),
    ],
)
def test_what_is_no_requirement_is_a_wrong_command_line(tmp_path, text, words):
    outcome = sure(tmp_path, PAIR, "--require", text)
    assert (outcome.status, outcome.stdout) == (2, "") and words in outcome.stderr


@pytest.mark.parametrize(
    ("condition", "required", "status"),
    [
        ("EXH(pump) AND EXH(tank)", "1e-3", 0),  # about 2e-4, and each part alone is far above 1e-3
        ("EXH(pump) AND EXH(tank)", "1e-7/h", 3),
        ("EXH(pump), EXH(tank)", "2.5e-5/h", 3),  # about 3e-2, and each part alone is below 2.5e-2
    ],
)
def test_kept_files_give_the_one_verdict_of_the_whole_system(tmp_path, condition, required, status):
    (tmp_path / "s.yaml").write_text(BOTH_OR_ONE.format(required, condition))
    for outcome in (
        invoke("total", "run", "s.yaml", "--keep", "kept", folder=tmp_path),
        invoke("sure", "kept/system.mod", folder=tmp_path),
    ):
        assert outcome.status == status and outcome.stdout.count("REQUIREMENT") == 1


def test_the_flag_does_not_judge_the_parts_of_a_combination(tmp_path):
    model = '1,2 = 1E-3; RUN; 1,2 = 1E-3; RUN; COMBINE "both": ALL(#1, #2);'
    outcome = sure(tmp_path, model, "--require=1e-3", "--format=json")
    verdicts = [run["points"][0].get("verdict") for run in json.loads(outcome.stdout)["runs"]]
    assert (outcome.status, verdicts) == (0, [None, None, "met"])


@pytest.mark.parametrize("whole", ["ORPROB;", 'COMBINE "both": ALL(#1, #2);'])
def test_a_requirement_that_one_run_alone_states_stays_that_runs_own(tmp_path, whole):
    outcome = sure(tmp_path, f"(*@ require: 1E-3 *) 1,2 = 1E-3; RUN; 1,2 = 1E-3; RUN; {whole}", "--format=json")
    document = json.loads(outcome.stdout)
    judged = ["requirement" in entry for entry in (*document["runs"], *document["orprob"])]
    assert (outcome.status, judged) == (3, [True, False, False])


def test_python_takes_a_requirement_as_text():
    text = BOTH_OR_ONE.format("1e-9", "EXH(pump)")
    [[stored], [given]] = (toolchain.run(text=text, require=each).runs[0].points for each in (None, "1e-5/h"))
    assert (stored.verdict, given.verdict) == ("not met", "met")
    assert close(given.allowed, 1e-2, 1e-12) and close(given.upper, -math.expm1(-1e-2), 1e-3)
    for wrong in (2, -1, math.nan, "often"):
        with pytest.raises(ValueError, match="requirement"):
            toolchain.run(text=text, require=wrong)


def test_the_report_says_how_to_ask_for_the_same_requirement_again(tmp_path):
    sure(tmp_path, PAIR, "--require", "2 FIT", "--report=r.html")
    page = (tmp_path / "r.html").read_text()
    assert "--require 2e-09/h" in page and "requirement 2e-9 per hour, or 2e-8 in all" in page
