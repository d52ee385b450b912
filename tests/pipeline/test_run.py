"""The one run: a request goes in, and an outcome comes out."""

import json
import math

import pytest

from tests.support import close
from toolchain.core.diagnostics import Place, ToolchainError, code_of
from toolchain.core.measures import Requirement
from toolchain.core.translation import SourceMap, Translation
from toolchain.pipeline.generation import generate_model
from toolchain.pipeline.outcome import Listener
from toolchain.pipeline.request import DescriptionDraft, DescriptionFile, ModelFiles, ModelText, Outputs, Request
from toolchain.pipeline.run import run
from toolchain.solvers.solution import Verdict
from toolchain.sure.api import Options, Session

# Two parts in parallel, as tables and as a model.
TABLES = "time: 10\ncomponents: [{name: pump, count: 2, failure_rate: 1e-3}]\nfailure_conditions: [EXH(pump)]\n"
MODEL = "TIME = 10; L = 1E-3; 1,2 = 2*L; 2,3 = L;"
BOTH_FAIL = math.expm1(-1e-2) ** 2


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.yaml").write_text(TABLES)
    (tmp_path / "a.mod").write_text(MODEL)
    return tmp_path


def files_in(folder):
    return {path.name for path in folder.iterdir()} - {"a.yaml", "a.mod"}


def assert_encloses(solution, expected):
    assert solution.lower <= expected <= solution.upper and close(solution.lower, solution.upper, 1e-9)


@pytest.mark.parametrize(
    "source",
    [
        DescriptionFile("a.yaml"),
        DescriptionDraft("b.yaml", TABLES.encode(), is_saved=False),
        ModelFiles(["a.mod"]),
        ModelText(MODEL),
    ],
    ids=lambda source: type(source).__name__,
)
def test_every_source_gives_the_same_outcome_and_writes_nothing(folder, capfd, source):
    outcome = run(Request(source, method="exact", requirement=Requirement(1e-4)), Listener())
    [result] = outcome.results
    assert_encloses(result.solutions[0], BOTH_FAIL)
    assert (outcome.verdict, outcome.warnings, outcome.report) == (Verdict.MET, [], None)
    assert not files_in(folder) and capfd.readouterr() == ("", "")


def test_the_verdict_is_that_of_the_worst_point():
    def verdict(limit):
        requirement = limit and Requirement(limit)
        return run(Request(DescriptionFile("a"), {"TIME": "1 TO 10"}, requirement=requirement), Listener()).verdict

    assert [verdict(limit) for limit in (None, 1e-3, 1e-5)] == [None, Verdict.MET, Verdict.NOT_MET]


def test_the_outputs_are_written_and_nothing_is_printed(folder, capfd):
    outputs = Outputs("json", "a.json", diagram=folder / "a.dot", export=folder / "a.tra")
    run(Request(DescriptionFile("a"), method="exact", outputs=outputs), Listener())
    assert files_in(folder) == {"a.json", "a.dot", "a.tra", "a.lab"} and capfd.readouterr() == ("", "")
    [point] = json.loads((folder / "a.json").read_text())["runs"][0]["points"]
    assert point["lower"] <= BOTH_FAIL <= point["upper"]


def test_a_strict_run_gives_its_listener_the_warnings_and_nothing_else(folder):
    class Recorder(Listener):
        def item(self, item):
            items.append(item)

    items, messages = [], []
    (folder / "a.yaml").write_text(TABLES.replace("count: 2", "count: 2, spare_failure_rate: 1e-5"))
    request = Request(DescriptionFile("a"), strict=True, outputs=Outputs("json", "a.json"))
    with pytest.raises(ToolchainError, match="--strict"):
        run(request, Recorder(messages.append))
    assert [(message.severity, message.place.line) for message in messages] == [("warning", 2)]
    assert not items and not files_in(folder)
    assert run(request._replace(strict=False), Recorder()).warnings == messages
    assert len(items) == 1 and files_in(folder) == {"a.json"}


def test_a_listener_that_can_ask_answers_input():
    class Answering(Listener):
        can_ask = True

        def ask(self, name):
            return {"L": "1E-3"}[name]

    request = Request(ModelText(MODEL.replace("L = 1E-3", "INPUT L")), method="exact")
    assert_encloses(run(request, Answering()).results[0].solutions[0], BOTH_FAIL)
    with pytest.raises(ToolchainError):
        run(request, Listener())


def other_notation(*lines):
    """A translation that is not from tables. Each of its lines comes from ten lines further down its input."""
    places = [Place("a.tree", 10 + number) for number in range(1, len(lines) + 1)]
    source_map = SourceMap(Place("a.tree"), places, {"L": places[0]})
    return Translation("\n".join(lines), source_map, "", "remove a gate")


RULES = ("L = 1E-3;", "SPACE = (N: 0..2);", "START = (2);", "DEATHIF N = 0;", "TRANTO N = N - 1 BY N*L;")


def solved(model):
    session = Session(Options({}, "exact"), lambda _: None)
    session.run_file(model)
    return session.transcript().items[0].result.solutions[0]


def test_any_notation_that_translates_into_assist_can_be_solved():
    model = generate_model(other_notation(*RULES), {"TIME": "20"}, pytest.fail, None)
    assert_encloses(solved(model), math.expm1(-2e-2) ** 2)


def test_the_later_stages_point_into_that_notation():
    def refusal(lines, max_states=None):
        with pytest.raises(ToolchainError) as failure:
            solved(generate_model(other_notation(*lines), {}, lambda _: None, max_states))
        return failure.value.diagnostics[0]

    twice = refusal([*RULES, "L = 2;"])
    assert twice.place == Place("a.tree", 16) and "line 11" in twice.message
    assert refusal(["L = -1E-3;", *RULES[1:]]).place == Place("a.tree", 11)
    too_large = refusal(RULES, max_states=1)
    assert code_of(too_large) == "state-limit" and too_large.hint.startswith("remove a gate")
