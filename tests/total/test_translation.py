"""The translator's promises, beyond the meaning that test_meaning.py checks."""

import json
import math
import re
import subprocess
import sys

import pytest

from tests.support import ROOT, close, invoke, shell
from tests.total.pipeline import point, points
from toolchain.assist.api import generate
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.api import translate, translate_description
from toolchain.total.checking import scope
from toolchain.total.deriving import symbolic_execution
from toolchain.total.formats.storage import description_from_yaml

FLIGHT_COMPUTER = (ROOT / "golden" / "total" / "flight-computer.yaml").read_text()
CPU = {"name": "cpu", "count": 3, "failure_rate": 1e-2}


def described(*components, fails=("MAJ(cpu)",), **tables):
    tables = {"components": components or [CPU], "failure_conditions": fails, "time": 10, **tables}
    return "".join(f"{key}: {json.dumps(value)}\n" for key, value in tables.items())


def lost_vote(rate, time=10):
    """Two or three of a triad have failed."""
    failed = -math.expm1(-rate * time)
    return 3 * failed**2 * (1 - failed) + failed**3


def code_of(rules):
    return re.sub(r"\(\*.*?\*\)", "", rules, flags=re.DOTALL)


def warnings_of(yaml):
    found = []
    translate(text=yaml, warn=found.append)
    return [diagnostic.message for diagnostic in found]


def test_the_flight_computer_through_pipes_has_tight_bounds_around_its_exact_value(tmp_path):
    outcome = shell("total2assist - | assist - | sure - --format json", tmp_path, FLIGHT_COMPUTER)
    (found,) = json.loads(outcome.stdout)["runs"][0]["points"]
    assert (outcome.status, outcome.stderr) == (0, "")
    assert found["lower"] <= 2.72417822e-2 and found["upper"] >= 2.72417935e-2
    assert close(found["lower"], found["upper"], 1e-4)


def test_each_failure_condition_has_its_own_labelled_death_state():
    found = {death.label: death.lower for death in point(FLIGHT_COMPUTER).death_states}
    for label, value in {"processors": 1.53334011e-6, "memories": 2.45108714e-2, "bus": 2.72937743e-3}.items():
        assert close(found[f"MAJ({label})"], value, 1e-8)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_changing_a_rate_in_sure_equals_editing_the_table(method):
    changed = point(FLIGHT_COMPUTER, method, {"L_P_processors": "1e-5"})
    edited = point(FLIGHT_COMPUTER.replace("7.2e-4", "1e-5"), method)
    assert close(changed.lower, edited.lower, 1e-12) and close(changed.upper, edited.upper, 1e-12)
    assert changed.death_states[0].upper < 1.53334011e-6 / 100


def test_a_rule_stays_where_its_rate_is_zero():
    assert close(point(described(CPU | {"failure_rate": 0}), defines={"L_P_cpu": 0.02}).lower, lost_vote(0.02), 1e-10)


def test_a_constant_that_shaped_the_rules_cannot_be_changed_later():
    yaml = described(CPU | {"count": "N", "failure_rate": "0.03/N"}, constants={"N": "M + 1", "M": 2})
    for name in "NM":
        with pytest.raises(ToolchainError, match="total2assist"):
            point(yaml, defines={name: 4})
    assert "0..5" in translate(text=yaml, defines={"m": 4})


def test_a_range_reaches_sure_with_all_that_depends_on_it():
    found = points(described(CPU | {"failure_rate": "2*L"}, constants={"L": "1e-4 TO* 1e-2 BY 10"}))
    for each, rate in zip(found, (2e-4, 2e-3, 2e-2), strict=True):
        assert close(each.lower, lost_vote(rate), 1e-10)
    for each, time in zip(points(described(time="5 TO 15 BY 5")), (5, 10, 15), strict=True):
        assert close(each.lower, lost_vote(1e-2, time), 1e-10)


@pytest.mark.parametrize(
    ("text", "value"),
    [("1 + -2**2/8", 0.5), ("2**-3", 0.125), ("1/(2*4)", 0.125), ("1 - (1 - 1/4)", 0.25), ("(7 DIV 2)/10", 0.3),
     ("2**2**3/1000", 0.256), ("(2**2)**3/1000", 0.064), ("5%", 0.05), ("EXP(-2)", math.exp(-2)), ("- -.5", 0.5)],
)  # fmt: skip
def test_an_expression_keeps_its_value_in_assist_and_in_sure(text, value):
    assert close(point(described(CPU | {"failure_rate": text}, time=1)).lower, lost_vote(value, 1), 1e-10)


def test_a_state_in_which_nothing_is_left_to_fail_is_no_failure():
    yaml = described(CPU | {"count": 2, "degrade": "2-0", "degrade_rate": 1}, fails=["FAILED(cpu) >= 2"], time=1e5)
    for method in ("exact", "states", "paths"):
        found = point(yaml, method)
        assert found.lower <= 1e-2 / 1.01 * (1 + 1e-9) and 1e-2 / 1.01 * (1 - 1e-9) <= found.upper < 1.1e-2


def test_parts_that_no_index_tells_apart_are_counted():
    yaml = described(
        CPU | {"count": 200},
        {"name": "fan", "count": 1, "failure_rate": 1e-3},
        fails=["EXH(cpu)"],
        dependencies=["FAIL(fan) -> FAIL(cpu)", "FAIL(cpu) -> CLEAR(fan[=]), CLEAR(cpu[*])"],
        options={"prune_after": "none"},
    )
    assert generate(text=translate(text=yaml)).states == 1 + 200 + 199


@pytest.mark.parametrize(
    "text", ["*) TIME = 99; (*", "} TIME = 99; {", '" TIME = 99; "', "(*)", "@ void: x", "é\0*" * 99]
)
def test_a_name_or_remark_changes_no_model(text):
    rules = translate(text=described(name=text, remarks=f"{text}\n{text}"))
    assert generate(text=rules).text() == generate(text=translate(text=described())).text()
    assert max(map(len, rules.splitlines())) < 80


def test_names_suit_nasas_programs():
    long = "a_component_with_a_very_long_name_"
    yaml = described(
        *(
            {"name": name, "count": 3, "failure_rate": f"{n}*FAST"}
            for n, name in enumerate((long + "a", long + "b"), 1)
        ),
        fails=[f"MAJ({long}b) AND I = 0 AND NOT NCF", f"FAILED({long}a[1]) AND space"],
        constants={"FAST": "GOOD", "GOOD": 1e-2},
        variables=[{"name": "I", "max": 1}, {"name": "NCF", "start": False}, {"name": "space", "start": False}],
        options={"prune_after": 6},
    )
    code = code_of(translate(text=yaml)).upper()
    constants = re.findall(r"^(\w+) =", code, re.MULTILINE)
    assert max(map(len, re.findall(r"\w+", code))) <= 28
    assert len({name[:12] for name in constants}) == len(constants) and "FAST" not in constants
    assert close(point(yaml).lower, lost_vote(2e-2), 1e-10)


def test_a_fraction_in_a_condition_is_multiplied_out():
    rules = translate(text=described(fails=["FAILED(cpu) > ACTIVE(cpu)/2"]))
    assert "DEATHIF 2 * NFP_cpu > 3;" in rules


@pytest.mark.parametrize(("rate", "fast"), [(10, False), (10.1, True)])
def test_a_recovery_is_fast_unless_rate_times_time_is_at_most_100(rate, fast):
    assert ("FAST" in code_of(translate(text=described(CPU | {"degrade": "3-1", "degrade_rate": rate})))) == fast


MEASURED = CPU | {"count": 4, "degrade": "3-2-1", "degrade_rate": "<1e-3, 1e-3>"}
BUS = {"name": "bus", "count": 2, "failure_rate": 1e-3}


@pytest.mark.parametrize(
    ("yaml", "trimmed"),
    [
        (described(MEASURED), True),
        (described(MEASURED | {"degrade": "3-1"}), True),
        (described(MEASURED, options={"trim": "off"}), False),
        (described(MEASURED | {"degrade": "2-0"}), False),
        (described(MEASURED | {"degrade": "3-1"}, fails=["WORKING(cpu) < 2"]), False),
        (described(MEASURED, fails=["ACTIVE(cpu) < 3"]), False),
        (described(MEASURED, BUS, fails=["MAJ(cpu)", "EXH(bus)"], dependencies=["REM(cpu) -> FAIL(bus)"]), False),
        (described(MEASURED | {"spares": 1, "spare_rate": 2}), False),
        (described(MEASURED | {"spares": 2, "spare_rate": 2e3}, fails=["SPARES(cpu) = 0"]), False),
    ],
)
def test_trimming_is_used_only_where_recoveries_cannot_fail_the_system(yaml, trimmed):
    rules = translate(text=yaml)
    assert ("TRIM ON" in rules, "two recoveries pending" in rules) == (trimmed, not trimmed)
    found = point(yaml, "states")
    exact = point(yaml.replace('"<1e-3, 1e-3>"', "1e3"))
    assert found.guaranteed and found.lower <= exact.lower <= found.upper


def test_trimomega_follows_the_rates():
    yaml = described(MEASURED | {"failure_rate": 1e-7})
    changed, edited = point(yaml, "states", {"L_P_cpu": 1e-2}), point(described(MEASURED), "states")
    assert close(changed.upper, edited.upper, 1e-12)


@pytest.mark.parametrize(
    ("fails", "degrade", "warned"),
    [("FAILED(cpu) >= 2", "2-0", True), ("FAILED(cpu) >= 2", "3-2-1", True), ("FAILED(cpu) = 2", "none", False),
     ("MAJ(cpu)", "2-0", False), ("EXH(cpu) AND EXH(bus)", "3-1", False), ("FAILED(cpu) > 1 OR EXH(bus)", "3-1", True)],
)  # fmt: skip
def test_the_warning_of_an_unnoticed_loss(fails, degrade, warned):
    found = warnings_of(described(CPU | {"degrade": degrade, "degrade_rate": 1e3}, BUS, fails=[fails]))
    assert any("lose every part" in message for message in found) == warned


@pytest.mark.parametrize(
    ("module", "limit"), [(symbolic_execution, "MAX_CASES"), (symbolic_execution, "MAX_STEPS"), (scope, "MAX_TERMS")]
)
def test_the_limits_on_work_are_refusals(module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 20)
    fans = {"name": "fan", "count": 3, "repeat": 8, "failure_rate": 1e-3, "common_cause": 0.1}
    with pytest.raises(ToolchainError, match=r"<text>:\d+:\d+: error: .* more than 20 .*limit"):
        translate(text=described(CPU, fans, dependencies=["FAIL(fan) -> FAIL(cpu), REM(cpu)"]))


@pytest.mark.parametrize(
    ("row", "warned"),
    [("TRANS(cpu)", True), ("REM(cpu)", True), ("REC(cpu)", True), ("IF FAILED(cpu) > 3 THEN FAIL(cpu)", True),
     ("PERM(cpu)", False), ("IF FAILED(cpu) = 1 THEN FAIL(cpu)", False), ("IF 1 = 0 THEN FAIL(cpu)", False)],
)  # fmt: skip
def test_the_warning_of_a_dependency_that_never_fires(row, warned):
    found = warnings_of(described(CPU, BUS, fails=["MAJ(cpu)", "EXH(bus)"], dependencies=[f"{row} -> FAIL(bus)"]))
    assert found == ["this dependency can never fire"] * warned


@pytest.mark.parametrize(
    ("nested", "most"),
    [
        (lambda n: described(CPU | {"failure_rate": "(" * n + "1e-2" + ")" * n}), 100),
        (lambda n: described(fails=["(" * (n - 1) + "MAJ(cpu)" + ")" * (n - 1)]), 100),
        (lambda n: described(CPU | {"failure_rate": "- " * n + "1e-2"}), 80),
        (lambda n: described(CPU | {"failure_rate": "ABS(" * n + "1e-2" + ")" * n}), 80),
        (lambda n: described(CPU | {"failure_rate": "1e-2" + " ** 1" * n}), 80),
        (lambda n: described(fails=["NOT " * (n - 2) + "FAILED(cpu) > 1"]), 80),
        (lambda n: described(fails=["FAILED(cpu)" + " MOD 5" * (n - 3) + " > 1"]), 80),
    ],
)
def test_a_cell_may_nest_up_to_its_limit_and_no_deeper(nested, most):
    assert close(point(nested(most)).lower, lost_vote(1e-2), 1e-10)
    for depth, said in ((most + 1, f"more than {most} deep"), (1500, "which is the limit")):
        with pytest.raises(ToolchainError, match=rf"<text>:\d+:\d+: error: .*{said}"):
            translate(text=nested(depth))


@pytest.mark.parametrize(("text", "ours"), [("FAILED(cpu)^2 > 1", "**"), ("FAILED(cpu) ≥ 2", ">="), ("!v", "NOT")])
def test_another_notations_sign_gets_ours_as_a_hint(text, ours):
    with pytest.raises(ToolchainError, match=re.escape(f"hint: write {ours}")):
        translate(text=described(fails=[text]))


def test_each_generated_line_knows_its_row():
    translation = translate_description(description_from_yaml(FLIGHT_COMPUTER, "f.yaml"), {}, print)
    lines = translation.text.splitlines()
    for start, row in (("L_P_bus =", "2.202e-3"), ("DEATHIF NFP_bus", "MAJ(bus)"), ("IF NW_bus", "name: bus")):
        number = next(number for number, line in enumerate(lines, 1) if line.startswith(start))
        assert row in translation.source_map.origin(number).excerpt
    assert [translation.source_map.origin(number) for number in (0, 1, len(lines) + 1)] == [None] * 3


def test_the_command_writes_beside_its_input_and_keeps_an_older_file_after_an_error(tmp_path):
    (tmp_path / "triad.yaml").write_text(described())
    assert invoke("total2assist", "triad", folder=tmp_path).status == 0
    (tmp_path / "triad.yaml").write_text(described(fails=["MAJ(cpus)"]))
    assert invoke("total2assist", "triad", folder=tmp_path).status == 1
    assert (tmp_path / "triad.ast").read_text() == translate(text=described())


@pytest.mark.parametrize(
    ("arguments", "unwanted"), [(["--help"], "numpy jinja2 lark ruamel"), (["-"], "numpy openpyxl")]
)
def test_the_command_imports_only_what_it_needs(arguments, unwanted):
    script = (
        "import sys; from toolchain.cli.total2assist import main\n"
        f"main({arguments}, standalone_mode=False); assert not set({unwanted.split()}) & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], input=described(), text=True, capture_output=True, check=True)
