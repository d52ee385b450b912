"""Units in the -D of the later stages, which know them from the comments `unit`."""

import json
import math

import pytest

import toolchain
from tests.support import close, invoke

PAIR = "time: 1 year\ncomponents: [{name: a, count: 1, failure_rate: 100 FIT}]\nfailure_conditions: [EXH(a)]"
HOURS = "(*@ unit TIME: h *) (*@ unit L: /h *) "


def uppers(text, **defines):
    return [point.upper for point in toolchain.solve(text=text, defines=defines, method="exact").runs[0].points]


@pytest.mark.parametrize(
    ("name", "value", "exposure"),
    [
        ("TIME", "6 months", 4380e-7),
        ("TIME", "90min", 1.5e-7),
        ("L_P_a", "250 FIT", 8760 * 250e-9),
        ("L_P_a", "2%/year", 0.02),
        ("L_P_a", "1e-5/h", 0.0876),
        ("L_P_a", "1/(5 years)", 0.2),
    ],
)
def test_both_stages_convert_a_figure(name, value, exposure):
    rules = toolchain.translate(text=PAIR)
    [by_sure] = uppers(toolchain.generate(text=rules).text(), **{name: value})
    [by_assist] = uppers(toolchain.generate(text=rules, defines={name: value}).text())
    assert close(by_sure, -math.expm1(-exposure), 1e-9) and close(by_assist, by_sure, 1e-9)


@pytest.mark.parametrize(
    ("sweep", "hours"), [("1 day TO 3 days BY 1 day", [24, 48, 72]), ("1 h TO* 100 h BY 10", [1, 10, 100])]
)
def test_a_range_reaches_sure_from_the_rules(sweep, hours, tmp_path):
    (tmp_path / "a.ast").write_text(toolchain.translate(text=PAIR))
    outcome = invoke("total", "run", "a.ast", "-D", f"TIME={sweep}", "--format=json", "--keep=k", folder=tmp_path)
    again = invoke("sure", "k/system.mod", "--format=json", folder=tmp_path)
    for each in (outcome, again):
        assert [point["time"] for point in json.loads(each.stdout)["runs"][0]["points"]] == hours


def test_a_constant_that_is_named_like_a_unit_keeps_its_meaning():
    [found] = uppers("H = 4; L = 1; TIME = 1; 1,2 = L;", L="1e-3/H")
    assert close(found, -math.expm1(-2.5e-4), 1e-9)


@pytest.mark.parametrize(
    ("model", "defines", "says"),
    [
        ("L = 1; 1,2 = L;", {"TIME": "1 year"}, "gives TIME none"),
        ("L = 1; 1,2 = L; (*@ unit L: /h *)", {"L": "5 FIT"}, "gives L none"),
        (HOURS + "L = 1; 1,2 = L;", {"L": "5 h"}, "L is a rate, but this is a time"),
        (HOURS + "D = 2; L = 1; 1,2 = L*D;", {"L": "5/d"}, "named like the unit D"),
    ],
)
def test_sure_refuses_a_unit_that_it_cannot_be_sure_of(model, defines, says):
    with pytest.raises(toolchain.ToolchainError, match=says):
        uppers(model, **defines)


@pytest.mark.parametrize(("value", "head", "says"), [("5 FIT", "", "gives L none"), ("5 h", HOURS, "L is a rate")])
def test_assist_does_too(value, head, says):
    rules = head + "L = 1; SPACE = (N: 0..1); START = (1); DEATHIF N = 0; TRANTO N = 0 BY L;"
    with pytest.raises(toolchain.ToolchainError, match=says):
        toolchain.generate(text=rules, defines={"L": value})
