"""Warnings count: behind a verdict, in the JSON, and under --strict."""

import json
import shutil

import pytest

from tests.support import invoke, shell
from toolchain.core.measures import Requirement
from toolchain.editor.worker import perform
from toolchain.pipeline.request import DescriptionDraft, Request

CLEAN = "1,2 = 1E-4; LIST = 3;\n"
REPEATED = "1,2 = 1E-4;\n1,2 = 1E-4; LIST = 3;\n"
TABLES = """time: 10
components: [{name: cpu, count: 3, failure_rate: 1e-4}]
failure_conditions: [MAJ(cpu)]
"""
UNUSED = TABLES + "constants: {N: 3}\n"
RULES = "SPACE = (N: 0..1); START = (1); DEATHIF N = 0; IF N = 1 TRANTO N = 0 BY 1E-4;\n"
IDLE = RULES + "IF N = 0 TRANTO N = 1 BY 1;\n"
TRIPLE = "1,2 = 1E-4; 2,1 = 1; 2,3 = 1E-4;\n"


def put(folder, **files):
    for name, text in files.items():
        (folder / name.replace("_", ".")).write_text(text)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def verdicts(outcome):
    return [line for line in (outcome.stdout + outcome.stderr).splitlines() if line.startswith("REQUIREMENT")]


def test_each_verdict_counts_the_warnings_behind_its_own_run(tmp_path):
    model = f"{REPEATED} TIMEE = 1; RUN; 1,2 = 1E-4; RUN; X = 1 TO 2 BY 1; 1,2 = X*#U1; RUN; {REPEATED}"
    lines = verdicts(invoke("sure", "-", "--require", "1", folder=tmp_path, stdin=model))
    two, one = "2 warnings stand behind this verdict", "1 warning stands behind this verdict"
    assert [line.partition("; ")[2] for line in lines] == [two, "", two, one]


def test_the_warnings_of_the_tables_reach_the_verdict_the_json_the_report_and_the_editor(tmp_path):
    put(tmp_path, a_yaml=UNUSED)
    outcome = invoke("total", "run", "a", "--require=1", "--format=json", "--report=r.html", folder=tmp_path)
    document = json.loads(outcome.stdout)
    [warning] = document["warnings"]
    assert document["runs"][0]["warnings"] == [warning]
    assert (warning["place"]["file"], warning["place"]["line"]) == ("a.yaml", 4)
    assert f"warning: {warning['message']}" in outcome.stderr
    page = perform(
        Request(DescriptionDraft("a.yaml", UNUSED.encode(), is_saved=True), requirement=Requirement(1.0))
    ).results
    for text in (outcome.stderr, (tmp_path / "r.html").read_text(), page["verdict"]["text"]):
        assert "1 warning stands behind this verdict" in text


@pytest.mark.parametrize("flags", [(), ("--jobs", "2")])
def test_the_json_of_several_files_gives_each_run_its_own(flags, tmp_path):
    put(tmp_path, a_mod="(*@ void: by hand *) 1,2 = 1E-4;", b_mod=CLEAN, c_mod="1,2 = 1E-4;\nTIMEE = 1;")
    document = json.loads(invoke("sure", "a", "b", "c", "--format=json", *flags, folder=tmp_path).stdout)
    [void], none, [misspelt] = (run["warnings"] for run in document["runs"])
    assert none == [] and document["warnings"] == [void, misspelt]
    assert document["runs"][0]["points"][0]["warnings"] == [void["message"]]
    assert misspelt["hint"] == "did you mean TIME?"
    assert misspelt["place"] == {"file": "c.mod", "line": 2, "column": 9, "cell": None}


@pytest.mark.parametrize(
    ("command", "files"),
    [
        ("total2assist a", {"a_yaml": UNUSED, "a_ast": "old"}),
        ("total run a --require 1 -o a.txt", {"a_yaml": UNUSED, "a_txt": "old"}),
        ("assist a", {"a_ast": IDLE, "a_mod": "old"}),
        ("assist a -o -", {"a_ast": IDLE}),
        ("assist a -dN=3", {"a_ast": RULES}),
        ("sure a --require 1 --quiet", {"a_mod": REPEATED, "a_ini": "old"}),
        ("sure a --require 1", {"a_mod": "(*@ void: by hand *) 1,2 = 1E-4; LIST = 0;"}),
        ("sure a --method exact --format json", {"a_mod": "1,2 = 1E-4; 2,3 = <1, 0.1>; RUN a.dat;"}),
        ("sure a b --require 1", {"a_mod": CLEAN, "b_mod": REPEATED}),
        ("sure a b --require 1 --jobs 2", {"a_mod": CLEAN, "b_mod": REPEATED}),
        ("sure a --require 1", {"a_mod": CLEAN + "READ a.ini; RUN a.dat;", "a_ini": "INITIAL_PROBS(1: 1);"}),
        ("sure a --require 1", {"a_mod": CLEAN + "SAVE nowhere/a;"}),
        ("sure a --require 1 --export a.drn", {"a_mod": CLEAN + "2,3 = <1E-3, 1E-4>;"}),
        ("coincide a b --at 2,2 -o a.txt", {"a_mod": TRIPLE + "1,2 = 1E-4;", "b_mod": TRIPLE}),
    ],
)
def test_strict_refuses_and_leaves_every_file_as_it_was(command, files, tmp_path):
    put(tmp_path, **files)
    before = contents(tmp_path)
    outcome = invoke(*command.split(), "--strict", folder=tmp_path)
    assert (outcome.status, outcome.stdout, contents(tmp_path)) == (1, "", before)
    assert "warning: " in outcome.stderr and "error: --strict" in outcome.stderr and not verdicts(outcome)
    assert invoke(*command.split(), folder=tmp_path).status in (0, 4)


def test_strict_conversion_of_a_workbook(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    put(tmp_path, a_yaml=TABLES)
    assert invoke("total", "convert", "a.yaml", "b.xlsx", "--strict", folder=tmp_path).status == 0
    book = openpyxl.load_workbook(tmp_path / "b.xlsx")
    next(sheet for sheet in book if sheet.title.lower() == "components").row_dimensions[2].hidden = True
    book.save(tmp_path / "b.xlsx")
    outcome = invoke("total", "convert", "b.xlsx", "c.yaml", "--strict", folder=tmp_path)
    assert outcome.status == 1 and "error: --strict" in outcome.stderr and not (tmp_path / "c.yaml").exists()


@pytest.mark.parametrize(
    "command",
    [
        "sure a b --require 1e-9 --explain",
        "sure a b --format json --jobs 2",
        "sure c --export c.drn",
        "total run d --require 1 --report r.html",
    ],
)
def test_without_a_warning_strict_changes_nothing(command, tmp_path):
    """b READs what a writes, and c has a note."""
    found = []
    for flags in ((), ("--strict",)):
        (folder := tmp_path / str(len(flags))).mkdir()
        put(folder, a_mod=CLEAN + "CALC 1 TO a.dat;", b_mod=CLEAN + "READ a.ini;", c_mod=TRIPLE, d_yaml=TABLES)
        put(folder, a_ini="INITIAL_PROBS(2: 1);")
        outcome = invoke(*command.split(), *flags, folder=folder)
        found.append((outcome.status, outcome.stdout, contents(folder)))
    assert found[0] == found[1] and found[0][0] in (0, 3)


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_builds_again_when_it_turns_strict(tmp_path):
    put(tmp_path, a_ast=IDLE, Makefile="include $(shell total makefile)\n")
    assert shell("make a.mod STRICT=no", tmp_path).status == 0
    outcome = shell("make a.txt STRICT=yes", tmp_path)
    assert outcome.status != 0 and "error: --strict" in outcome.stderr and not (tmp_path / "a.txt").exists()
    planned = shell("touch b.yaml; make -n b.txt b.STRICT=yes", tmp_path).stdout.splitlines()
    assert [line.split()[0] for line in planned if line.endswith("--strict") and " -o " in line] == [
        *("total2assist", "assist", "sure")
    ]
