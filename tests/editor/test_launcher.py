"""The browser gets a private file, and the token stands in no command line."""

import os
import select
import signal
import stat
import subprocess
import tempfile
import webbrowser
from pathlib import Path
from queue import Queue
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

from tests.editor.serving import TRIAD
from tests.support import BIN
from toolchain.editor.launcher import Launcher
from toolchain.editor.routes import Editor
from toolchain.editor.workspace import Workspace

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs owners and modes")

ADDRESS = "http://127.0.0.1:8123/secret/"


def program(folder, name, text=""):
    (path := folder / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o700)
    return path


def path_of(uri):
    assert uri.startswith("file:///")
    return Path(url2pathname(urlsplit(uri).path))


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """With a home, a temporary folder and programs of its own."""
    for name, folder in {"HOME": "my home", "TMPDIR": "tmp #1", "PATH": "bin"}.items():
        (tmp_path / folder).mkdir(mode=0o700)
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    for name in ("BROWSER", "WSL_DISTRO_NAME"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.fixture
def opened(monkeypatch):
    uris = Queue()
    monkeypatch.setattr(webbrowser, "open", lambda uri: uris.put(uri) or True)
    return lambda: path_of(uris.get(timeout=60))


@pytest.fixture
def command(machine):
    """`total edit`, with a browser that only prints its command line."""
    (machine / "a.yaml").write_text(TRIAD)
    environment = os.environ | {"BROWSER": str(program(machine, "browser", 'echo "$@"'))}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([BIN / "total", "edit", "a.yaml"], cwd=machine, env=environment, **pipes) as process:
        try:
            yield process, process.stdout.readline().strip(), process.stdout.readline().strip()
        finally:
            process.kill()


def test_chromium_follows_the_file_to_a_working_editor(page, command):
    process, address, uri = command
    token = address.split("/")[-2]
    assert token not in uri and stat.S_IMODE(path_of(uri).stat().st_mode) == 0o600
    page.goto(uri, wait_until="commit")
    page.wait_for_selector("body[aria-busy=false]")
    assert page.url == address and not path_of(uri).exists()
    page.click("#solve")
    page.wait_for_selector("#upper")
    assert page.errors == []
    process.send_signal(signal.SIGTERM)
    assert token not in "".join(process.communicate())


def test_a_file_that_no_browser_read_goes_when_the_editor_stops(command):
    process, _, uri = command
    assert path_of(uri).exists()
    process.send_signal(signal.SIGTERM)
    assert process.wait(60) == 0 and not path_of(uri).exists()


@pytest.mark.parametrize(("installed", "folder"), [("firefox", "tmp #1"), ("snap", "my home"), ("flatpak", "my home")])
def test_the_file_lies_where_a_confined_browser_can_read_it(machine, opened, installed, folder):
    program(machine, installed)
    assert Launcher().open(ADDRESS)
    file = opened()
    assert file.parent == machine / folder and not file.name.startswith(".")
    assert f'url={ADDRESS}"' in file.read_text()


def test_a_folder_that_others_can_change_is_passed_over(machine, opened):
    (machine / "tmp #1").chmod(0o777)
    assert Launcher().open(ADDRESS) and opened().parent == machine / "my home"
    (machine / "my home").chmod(0o777)
    assert not Launcher().open(ADDRESS)


def test_a_file_system_that_ignores_modes_gets_no_token(machine, monkeypatch):
    make = tempfile.mkstemp

    def readable(*arguments):
        descriptor, name = make(*arguments)
        os.fchmod(descriptor, 0o644)
        return descriptor, name

    monkeypatch.setattr(tempfile, "mkstemp", readable)
    assert not Launcher().open(ADDRESS)
    assert not list(machine.rglob("*.html"))


def test_under_wsl_windows_gets_its_own_name_for_the_file(machine, monkeypatch):
    monkeypatch.setenv("WSL_DISTRO_NAME", "Debian")
    os.mkfifo(pipe := machine / "pipe")
    reader = os.open(pipe, os.O_RDWR)
    program(machine, "wslpath", 'echo "windows:$2"')
    program(machine, "explorer.exe", f'echo "$@" > "{pipe}"; exit 1')
    assert Launcher().open(ADDRESS)
    [file] = machine.rglob("*.html")
    with os.fdopen(reader) as stream:
        assert select.select([stream], [], [], 60)[0] and stream.readline() == f"windows:{file}\n"


def test_a_request_that_fails_is_logged_without_the_token(tmp_path, caplog):
    (tmp_path / "a.yaml").write_text(TRIAD)
    app = Editor(Workspace(str(tmp_path / "a.yaml")), 8123, "secret").app
    app.view_functions["open"] = lambda: {"no JSON": object()}
    assert app.test_client().post(ADDRESS + "open").status_code == 500
    assert "a request failed" in caplog.text and "/secret/" not in caplog.text
