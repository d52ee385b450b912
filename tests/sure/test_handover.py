"""Which run an .ini file stands for. Each test starts with a stale leg.ini, by which the system has already failed."""

import json
from math import expm1

import pytest

from tests.support import close, invoke
from toolchain import solve
from toolchain.sure.options import Options
from toolchain.sure.reading.document import Document
from toolchain.sure.session import Session

LEG = "1,2 = 2E-3; 2,3 = 1E-3; TIME = 100; LIST = 3;\n"
STALE = "INITIAL_PROBS(3: 1);"
NEXT = "READ0 leg; READ0 leg.ini; RUN;\n"
TWO = "READ0 leg; RUN;\n" + NEXT


def after(legs):
    return expm1(-0.1 * legs) ** 2


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "leg.mod").write_text(LEG)
    (tmp_path / "leg.ini").write_text(STALE)
    return tmp_path


def sure(folder, *arguments, stdin="", **files):
    """The last upper bound, and the messages of the warnings behind it."""
    for name, text in files.items():
        (folder / f"{name}.mod").write_text(text)
    outcome = invoke("sure", "--method=exact", *arguments, "--format=json", folder=folder, stdin=stdin)
    assert outcome.status == 0, outcome.stderr
    run = json.loads(outcome.stdout)["runs"][-1]
    return run["points"][0]["upper"], [warning["message"] for warning in run["warnings"]]


@pytest.mark.parametrize(
    ("files", "legs"),
    [
        ({"flight": TWO}, 2),
        ({"flight": TWO + NEXT}, 3),
        ({"flight": TWO.replace("leg.ini", "LEG.INI")}, 2),
        ({"flight": TWO.replace("leg;", "Leg.MOD;")}, 2),
        ({"flight": TWO.replace("leg.ini", "flight.ini")}, 2),
        ({"flight": "READ inner;", "inner": TWO}, 2),
        ({"flight": "READ whole; READ leg; READ whole.ini;", "whole": "READ leg; RUN;"}, 2),
        ({"flight": "READ outer; RUN; READ leg; READ outer.ini;", "outer": "CLEAR; READ leg;"}, 2),
        ({"flight": "READ leg; RUN; READ other; RUN;" + NEXT, "other": "1,2 = 1; LIST = 3;"}, 2),
    ],
)
def test_the_phases_of_one_file_are_chained(files, legs, folder):
    upper, warnings = sure(folder, "flight", **files)
    assert close(upper, after(legs), 1e-7) and not warnings


def test_standard_input_python_and_the_prompt_agree(folder, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / "flight.mod").write_text(TWO)
    session = Session(Options(method="exact"), print, lambda *_: None)
    for line in TWO.split(";")[:-1]:
        session.feed(Document("<prompt>", f"{line};".encode()))
    results = solve("flight", method="exact")
    uppers = [session.interpreter.results[1].solutions[0].upper, results.runs[1].points[0].upper]
    assert (folder / "leg.ini").read_text() == STALE
    assert [warning.place.file for warning in results.warnings] == ["leg.ini"]
    assert all(close(upper, after(2), 1e-7) for upper in [*uppers, sure(folder, "-", stdin=TWO)[0]])


def test_python_warns_of_an_ini_file_only_while_that_differs(folder):
    assert len(solve(folder / "leg.mod", method="exact").warnings) == 1
    sure(folder, "leg")
    assert not solve(folder / "leg.mod", method="exact").warnings


def test_the_ini_file_of_a_part_is_written_only_if_this_file_reads_it(folder):
    sure(folder, "flight", flight="READ leg; RUN;")
    assert (folder / "leg.ini").read_text() == STALE and (folder / "flight.ini").exists()
    sure(folder, "flight", flight=TWO)
    assert (folder / "leg.ini").read_text() == (folder / "flight.ini").read_text()
    assert close(sure(folder, "third", third=NEXT)[0], after(3), 1e-7)


def test_one_that_the_mission_starts_from_is_kept(folder):
    (folder / "leg.ini").write_text("INITIAL_PROBS(1: 1);")
    upper, [warning] = sure(folder, "flight", flight=NEXT + NEXT)
    assert close(upper, after(2), 1e-7) and "stands for run 1" in warning
    assert (folder / "leg.ini").read_text() == "INITIAL_PROBS(1: 1);"


@pytest.mark.parametrize(
    ("arguments", "files", "cause"),
    [
        ("flight -D LIST=2", {"flight": TWO}, "LIST is below 3"),
        ("flight --method states", {"flight": TWO}, "--method states"),
        ("flight", {"flight": "READ leg; RUN; READ leg; READ leg.ini; LIST = 1; RUN;" + NEXT}, "holds run 1"),
        ("flight", {"flight": "READ leg; READ time; RUN;" + NEXT, "time": "TIME = 100;"}, "a later file"),
        ("leg second -D LIST=2", {"second": NEXT}, "LIST is below 3"),
        ("leg second -D LIST=2 --jobs 2", {"second": NEXT}, "LIST is below 3"),
    ],
)
def test_a_run_that_wrote_none_is_named_at_the_read(arguments, files, cause, folder):
    _, warnings = sure(folder, *arguments.split(), **files)
    assert [warning for warning in warnings if warning.startswith("leg.ini") and cause in warning]


def test_a_file_with_an_error_is_named_at_the_read(folder):
    (folder / "leg.mod").write_text(LEG + "3,4 = ;")
    (folder / "second.mod").write_text(LEG + "READ leg.ini;")
    assert "leg.mod has an error, and wrote none" in invoke("sure", "leg", "second", folder=folder).stderr


@pytest.mark.parametrize("flags", [(), ("--jobs", "2")])
def test_a_later_file_gets_the_probabilities_and_the_warnings_of_an_earlier_one(flags, folder):
    upper, [warning] = sure(folder, "leg", "second", *flags, leg=LEG + "TIMEE = 1;", second=LEG + "READ LEG.INI;")
    assert close(upper, after(2), 1e-7) and "TIMEE" in warning


def test_a_stale_file_in_other_letters_is_named(folder):
    if (folder / "LEG.INI").exists():
        pytest.skip("this file system knows no letter case")
    (folder / "LEG.INI").write_text(STALE)
    assert "LEG.INI is left from an earlier run" in invoke("sure", "leg", folder=folder).stderr
