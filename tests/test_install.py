"""The project works where its checkout is not: from a wheel, and from a Git URL.

The libraries come from the environment of the tests, to save fetching them twice more.
"""

import http.client
import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.support import ROOT
from tests.test_pipeline import FLIGHT_COMPUTER

SOURCES = ("pyproject.toml", "README.md", "toolchain", "grammars")


def run(*command, folder):
    done = subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def requirement(origin, folder):
    folder.mkdir()
    for name in SOURCES:
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, folder / name)
    if origin == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", folder=folder)
        return next((folder / "dist").glob("*.whl"))
    shutil.copy(ROOT / ".gitignore", folder)
    run("git", "init", "-q", folder=folder)
    run("git", "add", ".", folder=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "Copy", folder=folder)
    return f"git+{folder.as_uri()}"


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    """The folder of the commands."""
    folder = tmp_path_factory.mktemp(request.param)
    venv.create(folder / "venv", symlinks=True)
    python = folder / "venv/bin/python"
    # A path in a .pth file is searched, but its own .pth files, which lead to the checkout, are not read.
    [packages] = (folder / "venv").glob("lib/python*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    flags = ("--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed")
    run(python, "-m", "pip", "install", *flags, requirement(request.param, folder / "source"), folder=folder)
    shutil.rmtree(folder / "source")
    assert run(python, "-c", "import toolchain; print(toolchain.__file__)", folder=folder).startswith(str(packages))
    return python.parent


def test_the_three_commands_solve_the_flight_computer(installed, tmp_path):
    shutil.copy(ROOT / "examples/flight-computer.yaml", tmp_path / "f.yaml")
    run(installed / "total2assist", "f", folder=tmp_path)
    run(installed / "assist", "f", folder=tmp_path)
    [point] = json.loads(run(installed / "sure", "f", "--format", "json", folder=tmp_path))["runs"][0]["points"]
    assert point["lower"] <= FLIGHT_COMPUTER[0] and FLIGHT_COMPUTER[1] <= point["upper"] <= 1.0001 * point["lower"]


def test_a_new_description_gives_a_report_and_the_data_files_are_there(installed, tmp_path):
    run(installed / "total", "new", "a.yaml", folder=tmp_path)
    run(installed / "total", "run", "a", "--report", "a.html", folder=tmp_path)
    assert (tmp_path / "a.html").read_text().count("<svg") >= 2
    assert "components" in json.loads(run(installed / "total", "schema", folder=tmp_path))["properties"]
    assert "%.mod" in Path(run(installed / "total", "makefile", folder=tmp_path).strip()).read_text()


def test_the_editor_serves_its_page_and_all_that_the_page_needs(installed, tmp_path):
    shutil.copy(ROOT / "examples/flight-computer.yaml", tmp_path / "f.yaml")
    command = [installed / "total", "edit", "f.yaml", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as editor:
        try:
            address = urlsplit(editor.stdout.readline().strip())

            def fetch(name):
                with closing(http.client.HTTPConnection(address.netloc, timeout=60)) as connection:
                    connection.request("GET", address.path + name)
                    return connection.getresponse().read()

            assert b"<title>" in fetch("")
            for path in (ROOT / "toolchain/editor/static").iterdir():
                assert fetch(f"static/{path.name}") == path.read_bytes()
        finally:
            editor.terminate()
