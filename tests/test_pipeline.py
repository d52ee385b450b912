"""The three commands together, as real processes."""

import json
import re
import shutil

import pytest

from tests.support import ROOT, shell

# The probability of the flight computer's death states, and that with its prune state.
FLIGHT_COMPUTER = (2.72417822e-2, 2.72417935e-2)


def bounds(outcome):
    assert outcome.status == 0, outcome.stderr
    [point] = json.loads(outcome.stdout)["runs"][0]["points"]
    return point["lower"], point["upper"]


def test_the_flight_computer_by_files_and_by_pipes(tmp_path):
    shutil.copy(ROOT / "examples/flight-computer.yaml", tmp_path / "f.yaml")
    lower, upper = bounds(shell("total2assist f && assist f && sure f --format json", tmp_path))
    assert lower <= FLIGHT_COMPUTER[0] and FLIGHT_COMPUTER[1] <= upper <= lower * (1 + 1e-4)
    assert bounds(shell("total2assist - < f.yaml | assist - | sure - --format json", tmp_path)) == (lower, upper)


def test_five_groups_encloses_storms_value(tmp_path):
    shutil.copy(ROOT / "examples/five-groups.ast", tmp_path)
    counts = shell("assist five-groups && tail five-groups.mod", tmp_path).stdout
    assert "STATES IN MODEL = 59023 " in counts and "TRANSITIONS IN MODEL = 360775 " in counts
    lower, upper = bounds(shell("sure five-groups --format json", tmp_path))
    assert lower <= 1.7981470363e-9 <= upper <= lower * (1 + 1e-4)


@pytest.mark.parametrize(
    ("command", "name", "text", "place"),
    [
        (
            "total2assist",
            "a.yaml",
            "components:\n  - {name: lambda, count: 3, failure_rate: 1e-4}\nfailure_conditions:\n  - MAJ(lamda)\n",
            "4:9",
        ),
        (
            "assist",
            "a.ast",
            "LAMBDA = 1;\nSPACE = (N: 0..3);\nSTART = (LAMDA);\nDEATHIF N = 0;\nTRANTO N-- BY 1;",
            "3:10",
        ),
        ("sure", "a.mod", "LAMBDA = 1E-4;\n1,2 = 3*LAMDA;\n", "2:9"),
    ],
)
def test_a_misspelt_name_is_shown_and_costs_no_older_output(tmp_path, command, name, text, place):
    (tmp_path / name).write_text(text)
    (tmp_path / "older").write_text("older output")
    outcome = shell(f"{command} {name} -o older", tmp_path)
    assert outcome.status == 1
    assert outcome.stderr.startswith(f"{name}:{place}: error:")
    assert re.search(r"^ +\^{5}$", outcome.stderr, re.MULTILINE)
    assert "did you mean lambda?" in outcome.stderr.lower()
    assert (tmp_path / "older").read_text() == "older output"


@pytest.mark.parametrize("command", ["total2assist", "assist", "sure", "total"])
def test_help_imports_no_numpy(tmp_path, command):
    outcome = shell(f"PYTHONPROFILEIMPORTTIME=1 {command} --help", tmp_path)
    assert "Examples:" in outcome.stdout
    assert "click" in outcome.stderr and "numpy" not in outcome.stderr
