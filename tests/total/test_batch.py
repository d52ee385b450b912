"""The pattern rules, under a real make."""

import csv
import shutil

import pytest

from tests.support import ROOT, invoke, shell
from tests.total.test_formats import SMALL

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")

MAKE = "env -u MAKEFLAGS -u MAKELEVEL make"


def made(folder, arguments="", status=0):
    """The files that the commands were asked to write."""
    outcome = shell(f"{MAKE} {arguments}", folder)
    assert outcome.status == status, outcome.stderr
    return sorted(line.split(" -o ")[1].split()[0] for line in outcome.stdout.splitlines() if " -o " in line)


def test_the_examples_makefile_builds_what_changed_and_stops_on_a_requirement(tmp_path):
    shutil.copy(ROOT / "examples" / "Makefile", tmp_path)
    (tmp_path / "a.yaml").write_text(SMALL)
    (tmp_path / "b.ast").write_text("SPACE = (N: 0..1); START = (1); DEATHIF N = 0; IF N > 0 TRANTO N-- BY 1E-3;")

    assert made(tmp_path, "-j2 a.REQUIRE=1e-5") == [f"build/{n}" for n in ("a.ast", "a.csv", "a.mod", "b.csv", "b.mod")]
    rows = list(csv.DictReader((tmp_path / "build" / "summary.csv").read_text().splitlines()))
    assert [(row["file"], row["verdict"]) for row in rows] == [("build/a.mod", "met"), ("build/b.mod", "")]
    _, *table = shell(f"{MAKE} a.REQUIRE=1e-5", tmp_path).stdout.splitlines()
    for line, row in zip(table, rows, strict=True):  # the table alone: no command ran again
        lower, upper = map(float, line.split()[2:4])
        assert 0.999 * float(row["lower"]) < lower <= float(row["lower"]) <= float(row["upper"]) <= upper

    (tmp_path / "b.ast").touch()
    assert made(tmp_path, "a.REQUIRE=1e-5") == ["build/b.csv", "build/b.mod"]
    for _ in range(2):
        assert made(tmp_path, "a.REQUIRE=1e-6", status=2) == ["build/a.csv"]


def test_every_form_has_a_rule(tmp_path):
    for name in ("a.yml", "b.xlsx", "c/"):
        assert invoke("total", "new", name, folder=tmp_path).status == 0
    (tmp_path / "Makefile").write_text("include $(shell total makefile)\nall: a.ast b.ast c.ast\n")

    assert made(tmp_path, "-j2") == ["a.ast", "b.ast", "c.ast"]
    (tmp_path / "c" / "options.csv").touch()
    assert made(tmp_path, "-n") == ["c.ast"]
    assert made(tmp_path, "-n b.txt b.json") == ["b.json", "b.mod", "b.txt"]
    assert made(tmp_path, "-n a.ast b.ast a.TOTALFLAGS=\"-D 'TIME=1 TO 5'\"") == ["a.ast"]
