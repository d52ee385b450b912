import contextlib
import http.client
import json
import re
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from tests.editor.editing import opened
from tests.editor.serving import SLOW, TRIAD
from tests.support import BIN, ROOT, close, invoke
from toolchain.core.measures import Requirement
from toolchain.editor.jobs import Job
from toolchain.editor.routes import Editor
from toolchain.editor.server import listening
from toolchain.editor.worker import perform
from toolchain.editor.workspace import Workspace
from toolchain.pipeline.request import DescriptionDraft, Request

HOME = "http://127.0.0.1:8123"
ACTIONS = ["open", "check", "assist", "save", "download", "solve", "progress", "cancel"]


@pytest.fixture
def client(tmp_path):
    """It calls the application directly, with no socket."""
    (tmp_path / "system.yaml").write_text(TRIAD)
    with contextlib.closing(Editor(Workspace(str(tmp_path / "system.yaml")), 8123, "token")) as editor:
        yield editor.app.test_client()


def post(client, action, body=None, **headers):
    return client.post(f"/token/{action}", base_url=HOME, json=body, headers=headers)


def edited(client):
    found = post(client, "open").json
    found["tables"]["system"][0]["cells"]["time"] = "20"
    return {"opened": found["version"], "version": found["version"], "tables": found["tables"]}


@pytest.mark.parametrize("prefix", ["", "/toke", "/tokens", "/TOKEN", "/tökén", "/x/token"])
def test_every_route_needs_the_token(client, prefix):
    answers = [client.post(f"{prefix}/{action}", base_url=HOME, json={}) for action in ACTIONS]
    answers += [client.get(f"{prefix}/{path}", base_url=HOME) for path in ("", "static/main.js")]
    assert {answer.status_code for answer in answers} == {403}


@pytest.mark.parametrize(
    "header",
    [
        *({"Host": host} for host in ("example.test:8123", "127.0.0.1:8124", "127.0.0.1", "localhost.test:8123")),
        *({"Origin": origin} for origin in ("http://example.test", "http://127.0.0.1:8124", "null", "")),
    ],
)
def test_another_host_or_origin_is_refused(client, tmp_path, header):
    body = edited(client)
    assert post(client, "save", body, **header).status_code == 403
    assert (tmp_path / "system.yaml").read_text() == TRIAD
    assert post(client, "save", body, Origin=HOME).status_code == 200
    assert (tmp_path / "system.yaml").read_text() == TRIAD.replace("time: 10", "time: 20")


def test_no_other_file_is_read_or_written(client, tmp_path):
    other = str(tmp_path / "other.yaml")
    assert "version" in post(client, "save", edited(client) | dict.fromkeys(("file", "name", "path"), other)).json
    assert [path.name for path in tmp_path.iterdir()] == ["system.yaml"]
    for path in ("static/../routes.py", "static/%2e%2e/routes.py", "system.yaml"):
        assert client.get(f"/token/{path}", base_url=HOME).status_code == 404


def test_a_warning_of_the_reader_goes_when_its_cell_is_mended(tmp_path):
    (tmp_path / "system.yaml").write_text(TRIAD.replace("- EXH(bus)", "- ! EXH(bus)"))
    with contextlib.closing(Editor(Workspace(str(tmp_path / "system.yaml")), 8123, "token")) as editor:
        client = editor.app.test_client()
        body = edited(client)
        assert "tag" in post(client, "check", body).text
        body["tables"]["failure_conditions"][1]["cells"]["condition"] = "WORKING(bus) = 0"
        assert "tag" not in post(client, "check", body).text


def test_the_page_may_load_nothing_from_elsewhere(client):
    assert client.get("/token/", base_url=HOME).headers["Content-Security-Policy"].startswith("default-src 'self';")


@pytest.mark.parametrize(
    "rows",
    [None, [1], [{"id": "0", "cells": {}}], [{"id": 0, "cells": {"x": "1"}}], [{"id": 0, "cells": {"name": 1}}],
     [{"id": 1, "cells": {}}, {"id": 0, "cells": {}}], [{"id": -1, "cells": {}}] * 2],
)  # fmt: skip
def test_malformed_tables_are_refused(client, rows):
    body = edited(client)
    body["tables"]["components"] = rows
    assert post(client, "save", body).status_code == 400


@pytest.mark.parametrize("requirement", ["-1", "nan", "small"])
def test_a_requirement_must_be_a_probability(client, requirement):
    [message] = post(client, "solve", edited(client) | {"method": "auto", "requirement": requirement}).json["refused"]
    assert "is not a probability" in message["text"]


def test_errors_name_their_cells(tmp_path):
    tables = opened(tmp_path, TRIAD).set("components", 1, failure_rate="-1").add("components", 0)
    tables.add("components", name="io").set("options", 0, trim="maybe").add("failure_conditions", condition="MAJ(gpu)")
    assert [tuple(message["target"].values()) for message in tables.edit.check()] == [
        ("components", 1, "failure_rate"),
        ("components", -2, "count"),
        ("options", 0, "trim"),
        ("failure_conditions", -3, "condition"),
    ]


def test_the_messages_and_the_assist_are_those_of_the_command_line(tmp_path):
    tables = opened(tmp_path, TRIAD).add("constants", name="idle", value="1").set("components", 0, coverage="2")
    for coverage in ("2", "0.9"):
        tables.set("components", 0, coverage=coverage).save()
        done = invoke("total2assist", "system.yaml", "-o", "-", folder=tmp_path)
        said = re.findall(r"(error|warning): (.*)", done.stderr)
        assert said and [(message["severity"], message["text"]) for message in tables.edit.check()] == said
    assert tables.edit.assist() == done.stdout


@pytest.mark.parametrize("name", ["system.yaml", "system.xlsx"])
def test_the_report_is_that_of_the_command_line(tmp_path, name):
    invoke("total", "new", name, folder=tmp_path)
    invoke("total", "run", name, "--require", "1e-6", "--report", "r.html", folder=tmp_path)
    outcome = perform(
        Request(
            DescriptionDraft(name, (tmp_path / name).read_bytes(), is_saved=True),
            requirement=Requirement(1e-6),
            returns_report=True,
        )
    )
    assert outcome.report == (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_sweep_has_the_bounds_of_the_command_line(tmp_path):
    (tmp_path / "a.yaml").write_text(text := TRIAD.replace("time: 10", "time: 1 TO* 100 BY 10"))
    listed = invoke("total", "run", "a.yaml", folder=tmp_path).stdout
    results = perform(
        Request(DescriptionDraft("a.yaml", text.encode(), is_saved=True), requirement=Requirement(1e-5))
    ).results
    assert results["listing"] + "\n" == listed
    assert [point["verdict"] for point in results["points"]] == ["met", "met", "not met"]
    rows = re.findall(r"TOTAL +(\S+) +(\S+)", listed)
    for point, row in zip(results["points"], rows, strict=True):
        assert all(close(float(shown), float(bound), 1e-5) for shown, bound in zip(point["bounds"], row, strict=True))


@pytest.mark.parametrize(
    ("stop", "state"),
    [
        (Job.cancel, "cancelled"),
        (lambda job: job.process.kill(), "failed"),
        (lambda job: job.process.stdin.close(), "failed"),
    ],
    ids=["cancelled", "killed by the system", "its parent is gone"],
)
def test_the_child_process_ends(stop, state):
    job = Job(Request(DescriptionDraft("a.yaml", SLOW.encode(), is_saved=True)))
    while job.progress == "starting" and job.state == "running":
        job.wait(0.02)
    stop(job)
    job.wait(60)
    assert job.state == state
    assert job.process.returncode is not None


def test_the_command_prints_its_address_and_stops_quietly(tmp_path):
    (tmp_path / "system.yaml").write_text(TRIAD)
    command = [BIN / "total", "edit", "system", "--no-browser", "--quiet"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().strip()
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", address)
            with contextlib.closing(http.client.HTTPConnection(urlsplit(address).netloc)) as connection:
                connection.request("POST", urlsplit(address).path + "open")
                assert json.load(connection.getresponse())["tables"]["system"][0]["cells"]["name"] == "Triad"
        finally:
            process.send_signal(signal.SIGTERM)
        assert (*process.communicate(), process.returncode) == ("", "", 0)


@pytest.mark.parametrize(
    ("name", "words"),
    [("missing.yaml", "no such file"), ("-", "not standard input"), ("tables", "a YAML file or a workbook"),
     ("broken.yaml", "broken.yaml:2:1: error: this is not valid YAML")],
)  # fmt: skip
def test_what_cannot_be_edited_is_refused(tmp_path, name, words):
    invoke("total", "new", "tables/", folder=tmp_path)
    (tmp_path / "broken.yaml").write_text("a: [\n")
    done = invoke("total", "edit", name, "--no-browser", folder=tmp_path)
    assert (done.status, done.stdout) == (1, "")
    assert words in done.stderr


def test_it_listens_on_loopback_alone(tmp_path):
    (tmp_path / "a.yaml").write_text(TRIAD)
    with listening(str(tmp_path / "a.yaml"), 0) as (address, server):
        assert server.socket.getsockname() == ("127.0.0.1", urlsplit(address).port)


def test_a_port_in_use_is_refused(tmp_path):
    (tmp_path / "a.yaml").write_text(TRIAD)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = invoke("total", "edit", "a.yaml", "--no-browser", "--port", taken.getsockname()[1], folder=tmp_path)
    assert done.status == 1
    assert "already in use" in done.stderr


def test_help_imports_neither_flask_nor_numpy():
    script = "import sys, toolchain.cli.total; print({'flask', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "set()\n"
