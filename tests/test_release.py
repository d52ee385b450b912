"""The two promises: what a release offered keeps working, and what users stored with it keeps opening.

Never rewrite golden/release-1. A later release that adds to the surface, or to a format, gets a folder of its own.
"""

import dataclasses
import importlib
import inspect
import json
import math
import re
import shutil
import tomllib

import click
import pytest

import toolchain
from tests.support import ROOT, close, invoke
from tests.test_pipeline import FLIGHT_COMPUTER

RELEASE = ROOT / "golden/release-1"
PFH = '(*@ assume: So it is. *) MEASURE PFH; 1,2 = 1E-7; 2,1 = 1; START = 1; DOWN 1 "off": 2;'
RUNS = (
    ("L = 1E-3; 1,2 = L; 2,3 = L; 1,4 = L; PRUNESTATES = 4; LIST = 4;", "--require", "1e-9", "--explain"),
    ("1,2 = 1E-3; 2,3 = 1E-3; LIST = 3;", "--method", "closed-form"),
    ("1,2 = 1E-3; 1,2 = 1E-3; RUN; ORPROB;", "--require", "1e-9"),
    ("(*@ unit TIME: h *) 1,2 = 1E-3;", "--require", "1e-9/h"),
    (PFH,),
)


def command_surface(name, command):
    yield f"command {name}"
    for parameter in command.params:
        if isinstance(parameter, click.Option):
            yield from (f"flag {name} {flag}" for flag in parameter.opts)
            yield from (f"choice {name} {parameter.opts[-1]} {word}" for word in getattr(parameter.type, "choices", ()))
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from command_surface(f"{name} {word}", subcommand)


def python_surface():
    for name in toolchain.__all__:
        offered = getattr(toolchain, name)
        yield f"python {name}"
        if inspect.isfunction(offered):
            yield from (f"python {name}({parameter})" for parameter in inspect.signature(offered).parameters)
        elif dataclasses.is_dataclass(offered):
            members = {field.name for field in dataclasses.fields(offered)} | set(vars(offered))
            yield from (f"python {name}.{member}" for member in members if not member.startswith("_"))


def keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from keys(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"json {path}.{key}"
            yield from keys(item, f"{path}.{key}")


def surface(folder):
    found = set(python_surface())
    for name, entry in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"].items():
        found.update(command_surface(name, importlib.import_module(entry.partition(":")[0]).main))
    for model, *flags in RUNS:
        found.update(
            keys(json.loads(invoke("sure", "-", "--format=json", *flags, folder=folder, stdin=model).stdout), "")
        )
    document = invoke("total", "run", RELEASE / "flight-computer.ast", "--format=json", folder=folder).stdout
    found.update(keys(json.loads(document), ""))
    for model in ("1,2 = 1;", PFH):
        table = invoke("sure", "-", "--format=csv", "--require=1", folder=folder, stdin=model).stdout
        found.update(f"csv {place} {column}" for place, column in enumerate(table.splitlines()[0].split(","), 1))
    return found


def test_the_surface_is_what_the_releases_offered(tmp_path):
    released = {line for path in RELEASE.parent.glob("release-*/surface.txt") for line in path.read_text().splitlines()}
    assert surface(tmp_path) == released


def test_the_manual_names_all_of_it(tmp_path):
    manual = set(re.findall(r"[\w-]+", " ".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))))
    assert {line for line in surface(tmp_path) if re.findall(r"[\w-]+", line)[-1] not in manual} == set()


@pytest.mark.parametrize("name", ["flight-computer.yaml", "flight-computer.xlsx", "tables", "flight-computer.ast"])
def test_stored_descriptions_and_rules(name):
    rules = (RELEASE / name).read_text() if name.endswith(".ast") else toolchain.translate(RELEASE / name)
    [point] = toolchain.solve(text=toolchain.generate(text=rules).text()).runs[0].points
    assert point.lower <= FLIGHT_COMPUTER[0] and FLIGHT_COMPUTER[1] <= point.upper <= 1.0001 * point.lower
    assert [state.label for state in point.death_states] == ["MAJ(processors)", "MAJ(memories)", "MAJ(bus)"]


@pytest.mark.parametrize(("statements", "hours"), [("", 10), ("READ triad.ini;", 20)])
def test_a_stored_model_and_the_phase_after_it(tmp_path, statements, hours):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "next.mod").write_text(f"READ triad.mod; {statements}")
    [point] = toolchain.solve(tmp_path / "next.mod", method="exact").runs[0].points
    fault = -math.expm1(-1e-3 * hours)
    assert close(point.upper, 3 * fault**2 - 2 * fault**3, 1e-8)
    assert point.death_states[0].label == "the vote is lost"


def test_stored_positions(tmp_path):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    (tmp_path / "draw.mod").write_text("GET triad; READ triad.mod; DISP; SAVE again; RUN;")
    assert "warning" not in invoke("sure", "draw", folder=tmp_path).stderr
    assert (tmp_path / "again.MEG").read_text().split() == (RELEASE / "triad.MEG").read_text().split()
