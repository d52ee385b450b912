"""The command `total`."""

import json
import subprocess
import sys

import pytest

from tests.support import ROOT, close, invoke
from tests.total.test_examples import failed_by, two_of_three
from tests.total.test_formats import SMALL
from toolchain.core.diagnostics import Place, warning
from toolchain.core.translation import SourceMap, Translation
from toolchain.pipeline.generation import Rules


def total(folder, *arguments, stdin=""):
    return invoke("total", *arguments, folder=folder, stdin=stdin)


def uppers(outcome):
    assert outcome.status == 0, outcome.stderr
    return [point["upper"] for point in json.loads(outcome.stdout)["runs"][0]["points"]]


def exact(folder, text, *arguments):
    return uppers(total(folder, "run", "-", "--method", "exact", "--format", "json", *arguments, stdin=text))


@pytest.mark.parametrize(("name", "made"), [("a", "a.yaml"), ("été 2.XLSX", "été 2.XLSX"), ("a/", "a")])
def test_from_new_to_a_verdict(name, made, tmp_path):
    assert total(tmp_path, "new", name).status == 0
    outcome = total(tmp_path, "run", name, "--require", "1e-7", "-D", "LIST=3")
    assert outcome.status == 0
    assert "warning" not in outcome.stderr
    assert total(tmp_path, "run", name, "--require", "1e-9").status == 3
    assert [path.name for path in tmp_path.iterdir()] == [made]


def test_new_replaces_nothing(tmp_path):
    (tmp_path / "a.yaml").write_text("mine")
    outcome = total(tmp_path, "new", "a")
    assert (outcome.status, (tmp_path / "a.yaml").read_text()) == (1, "mine")
    assert "a.yaml: error: this exists already" in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["convert", "a.yaml", "a.yaml"], "would overwrite this input"),
        (["convert", "tables", "./tables/"], "would overwrite this input"),
        (["run", "tables", "-o", "tables/components.csv"], "would overwrite this input"),
        (["convert", "a.yaml", "a.csv"], "no form of a description has the suffix .csv"),
        (["run", "tables/components.csv"], "give the folder"),
        (["run", "."], "this folder holds no table"),
        (["run", "b.yaml"], "no such file"),
        (["run", "a", "-D", "L_P_cpus=1"], "did you mean L_P_cpu?"),
        (["run", "a", "-D", "prune_after=6"], "hint: set prune_after under options"),
        (["run", "a", "-D", "TRIM=OFF"], "hint: set trim under options"),
        (["run", "a", "--max-states", "1"], "a.yaml:2:11: error: the model has more than 1 states"),
        (["run", "a", "--max-states", "1"], "hint: ask for less precision"),
    ],
)
def test_refusals(arguments, message, tmp_path):
    (tmp_path / "a.yaml").write_text(SMALL)
    total(tmp_path, "convert", "a.yaml", "tables")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    outcome = total(tmp_path, *arguments)
    assert outcome.status == 1
    assert message in outcome.stderr
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_each_define_reaches_its_stage(tmp_path):
    text = SMALL.replace("count: 3", "count: N") + "constants: {N: 1}"
    defines = ["-Dn=3", "-DL_P_cpu=2e-3", "-DTIME=10 TO 30", "-DPOINTS=3", "-DONEDEATH=OFF"]
    for found, time in zip(exact(tmp_path, text, *defines), (10, 20, 30), strict=True):
        assert close(found, two_of_three(failed_by(2e-3 * time)), 1e-8)


def test_states_are_shown_by_their_variables(tmp_path):
    assert "NW_CPU=3" in total(tmp_path, "run", "-", "--explain", stdin=SMALL).stdout.upper()


def test_the_solvers_error_points_at_the_cell(tmp_path):
    (tmp_path / "a.yaml").write_text(SMALL.replace("1e-4", "1e-4/(X-2)**2") + "constants: {X: 1 TO 100 BY 1}\ntime: 10")
    total(tmp_path, "convert", "a.yaml", "a.xlsx")
    assert total(tmp_path, "run", "a.yaml").stderr.startswith("a.yaml:4:19: error: division by zero")
    assert total(tmp_path, "run", "a.xlsx").stderr.startswith("a.xlsx (components!D2): error: division by zero")


def test_no_message_names_a_line_of_the_generated_rules():
    source_map = SourceMap(Place("a.yaml"), (Place("a.yaml", 7), None, Place("a.xlsx", cell="pools!A2")), {})
    rules = Rules("<generated>", "", Translation("", source_map, "", ""))
    moved = rules.traced_back(
        warning("odd", Place("<generated>", 1), details=[f"by the rules {rules.cite([3, 1, 2])}"])
    )
    assert str(moved) == "a.yaml:7: warning: odd\n  by the rules from pools!A2, line 7, no one row"


def test_a_define_on_the_model_gives_what_editing_the_table_gives(tmp_path):
    text = (ROOT / "examples" / "flight-computer.yaml").read_text()
    rules = invoke("total2assist", "-", folder=tmp_path, stdin=text).stdout
    model = invoke("assist", "-", folder=tmp_path, stdin=rules).stdout
    flags = ["--method", "exact", "--format", "json", "-D", "L_P_processors=1e-5"]
    [defined] = uppers(invoke("sure", "-", *flags, folder=tmp_path, stdin=model))
    assert close(defined, *exact(tmp_path, text.replace("7.2e-4", "1e-5")), 1e-12)
    assert not close(defined, 2.72417822e-2, 1e-5)


def test_help_imports_no_heavy_library():
    code = "import sys; from toolchain.cli.total import main; main(['run', '-h'], standalone_mode=False); "
    done = subprocess.run([sys.executable, "-c", code + "print(*sys.modules)"], capture_output=True, text=True)
    assert "--require" in done.stdout
    assert not {"numpy", "scipy", "openpyxl", "lark", "jinja2", "ruamel.yaml", "rich"} & set(done.stdout.split())
