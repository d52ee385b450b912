"""The command around the language: streams, files, documents and start-up."""

import csv
import io
import json
import subprocess
import sys

import pytest

from tests.support import close, invoke, shell

MODEL = "LAMBDA = 1E-4; 1,2 = 3*LAMBDA; 2,3 = 2*LAMBDA; 2,4 = <2.7E-4, 1.3E-3>; 4,5 = LAMBDA;\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "triad.mod").write_text(MODEL)
    return tmp_path


def first_point(outcome):
    return json.loads(outcome.stdout)["runs"][0]["points"][0]


def test_a_pipe_gives_what_the_file_gives(folder):
    from_file = invoke("sure", "triad", folder=folder).stdout.replace("triad.mod", "<stdin>")
    assert invoke("sure", "-", folder=folder, stdin=MODEL).stdout == from_file
    assert invoke("sure", folder=folder, stdin=MODEL).stdout == from_file


def test_input_reads_a_line_for_each_name(tmp_path):
    (tmp_path / "a.mod").write_text("INPUT L, TIME; 1,2 = L;")
    outcome = invoke("sure", "a", "--format", "json", folder=tmp_path, stdin="1E-9\n2*3\n")
    assert close(first_point(outcome)["upper"], 6e-9, 1e-9)


def test_json_and_csv_hold_the_same_numbers_and_nothing_else(folder):
    (folder / "a.mod").write_text("READ triad; SHOW LAMBDA; RUN; ORPROB; CALC 1;")
    sweep = ("-D", "TIME=1 TO 3 BY 1")
    [run] = json.loads(invoke("sure", "a", *sweep, "--format", "json", folder=folder).stdout)["runs"]
    rows = list(csv.DictReader(io.StringIO(invoke("sure", "a", *sweep, "--format", "csv", folder=folder).stdout)))
    keys = ("value", "time", "lower", "upper", "pruned")
    assert (run["variable"], [point["time"] for point in run["points"]]) == ("TIME", [1, 2, 3])
    assert [[float(row[key]) for key in keys] for row in rows] == [[p[key] for key in keys] for p in run["points"]]


@pytest.mark.parametrize("method", ["states", "exact"])
def test_a_listing_rounds_outwards(method, folder):
    point = first_point(invoke("sure", "triad", "--method", method, "--format", "json", folder=folder))
    row = invoke("sure", "triad", "--method", method, folder=folder).stdout.splitlines()[4]
    lower, upper = map(float, row.split()[:2])
    assert (
        point["lower"] * (1 - 1e-5) < lower <= point["lower"] <= point["upper"] <= upper < point["upper"] * (1 + 1e-5)
    )


def test_several_files_share_nothing(folder):
    (folder / "b.mod").write_text("1,2 = LAMBDA;")
    assert "b.mod:1:7: error: LAMBDA is not defined" in invoke("sure", "triad", "b", folder=folder).stderr


def test_an_error_leaves_older_files_untouched(folder):
    (folder / "a.mod").write_text("READ triad; LIST = 3; RUN out.dat; 1,2 = LAMDA;")
    older = [folder / name for name in ("a.ini", "out.dat", "result.txt")]
    for path in older:
        path.write_text("older")
    assert invoke("sure", "a", "-o", "result.txt", folder=folder).status == 1
    assert [path.read_text() for path in older] == ["older"] * 3


@pytest.mark.parametrize("target", ["a.mod", "triad.mod"])
def test_no_input_is_overwritten(target, folder):
    (folder / "a.mod").write_text("READ triad;")
    before = (folder / target).read_text()
    assert invoke("sure", "a", "-o", target, folder=folder).status == 1
    assert (folder / target).read_text() == before


def test_a_label_cannot_act_on_the_terminal(tmp_path):
    outcome = invoke("sure", "-", folder=tmp_path, stdin="(*@ label 2: a\x1b[2Jb *) 1,2 = 1E-4; LIST = 2;")
    assert "a?[2Jb" in outcome.stdout


def test_a_closed_pipe_is_quiet(tmp_path):
    (tmp_path / "a.mod").write_text("X = 1 TO 9000 BY 1; CALC X;")
    outcome = shell("sure a | head -n 1", tmp_path)
    assert (outcome.status, outcome.stderr) == (141, "")


@pytest.mark.parametrize(("argument", "needless"), [("--help", {"numpy", "lark"}), ("triad", {"scipy", "rich"})])
def test_only_what_the_work_needs_is_imported(argument, needless, folder):
    script = "import sys, atexit, toolchain.cli.sure as s; atexit.register(lambda: print(*sys.modules)); s.main()"
    done = subprocess.run([sys.executable, "-c", script, argument], cwd=folder, capture_output=True, text=True)
    modules = set(done.stdout.splitlines()[-1].split())
    assert done.returncode == 0 and "click" in modules and not modules & needless


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("1,2 = 1E-3; 2,3 = 1E-3; INITIAL_PROBS(1: (0.2, 0.9), 2: (0.1, 0.12));", "initial probabilities"),
        ("1,2 = 1E-3; 2,3 = <1E-4, 1E-4>; INITIAL_PROBS(1: (0.2, 0.9), 2: (0.1, 0.8));", "initial probabilities"),
        ("1,2 = 1E-4; 2,3 = <1E-9, 1E-9>; 3,2 = <1E-9, 1E-9>; 3,4 = 1E-4;", "FAST CYCLE"),
    ],
)
def test_wide_bounds_are_not_blamed_on_the_wrong_cause(model, cause, tmp_path):
    listing = invoke("sure", "-", folder=tmp_path, stdin=model).stdout
    assert cause in listing and "should narrow" not in listing and "fair share" not in listing
