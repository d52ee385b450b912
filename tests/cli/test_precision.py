"""`total run` and `sure` with a precision: what they reach, what they say when they cannot, and what they keep."""

import json
import math
import shutil
import sys
from math import comb, expm1

import mpmath
import pytest

import toolchain
from benchmarks.sizes import MODELS, PAIR, TARGETS, tied_triads
from tests.support import ROOT, close, invoke, shell

TWO = """\
time: 1000
constants: {FAN: 2e-4}
components:
  - {name: pump, count: 2, failure_rate: 1e-4}
  - {name: fan, count: 3, failure_rate: FAN}
failure_conditions: [EXH(pump), EXH(fan)]
"""
NODES = """\
time: 100
components:
  - {name: node, repeat: 30, count: 2, failure_rate: 1e-3}
failure_conditions: [COUNT(EXH(node)) >= 3]
"""
GROUPS = ROOT / "examples/five-groups.ast"
FIVE_GROUPS = 1.0788878938e-8  # at N = 9, by Storm


def gone(rate, time, parts):
    return (-expm1(-rate * time)) ** parts


def either(*chances):
    return -expm1(sum(math.log1p(-chance) for chance in chances))


def at_least(least, count, chance):
    return sum(comb(count, k) * chance**k * (1 - chance) ** (count - k) for k in range(least, count + 1))


@pytest.fixture
def total(tmp_path):
    def run(text, *flags, name="a.yaml"):
        (tmp_path / name).write_text(text)
        return invoke("total", "run", name, *flags, folder=tmp_path)

    return run


def run_of(outcome, status=0):
    assert outcome.status == status, outcome.stderr
    return json.loads(outcome.stdout)["runs"][-1]


def assert_holds(point, value, precision=1e-3, slack=1e-12):
    assert point["lower"] <= value * (1 + slack) and value * (1 - slack) <= point["upper"]
    assert point["upper"] - point["lower"] <= precision * point["upper"]


@pytest.mark.parametrize("name", ["pair", *TARGETS])
def test_ordinary_descriptions_need_no_flag(name, tmp_path):
    outcome = invoke("total", "run", MODELS / f"{name}.yaml", "--format", "json", folder=tmp_path)
    assert_holds(run_of(outcome)["points"][0], TARGETS[name][2] if name in TARGETS else PAIR, slack=1e-8)
    assert "miss" not in outcome.stderr and "warning" not in outcome.stderr


def test_the_result_says_how_it_was_reached(total):
    assert total(NODES).stdout.splitlines()[-1] == "solved as 30 independent subsystems of 1 kind, 3 states"
    run = run_of(total(TWO, "--format", "json", "--precision", "0.01%"))
    assert (run["precision"], run["subsystems"], run["states"]) == (1e-4, 2, 7)


def test_the_rows_are_the_chances_of_being_first(total):
    [point] = run_of(total(TWO, "-D", "TIME=8000", "--format", "json"))["points"]
    pump, fan = (lambda t, r=rate, n=parts: (-mpmath.expm1(-r * t)) ** n for rate, parts in ((1e-4, 2), (2e-4, 3)))
    for row, (own, other) in zip(point["death_states"], ((pump, fan), (fan, pump)), strict=True):
        first = mpmath.quad(lambda t, own=own, other=other: mpmath.diff(own, t) * (1 - other(t)), [0, 8000])
        assert_holds(row, float(first), precision=0.02)


def test_a_probability_of_1e_40_keeps_its_digits(total):
    [point] = run_of(total(NODES, "-D", "L_P_node=1e-9", "--precision", "1e-8", "--format", "json"))["points"]
    assert_holds(point, at_least(3, 30, gone(1e-9, 100, 2)), 1e-8)


@pytest.mark.parametrize("define", ["TIME=10 TO* 1e4 BY 10", "FAN=0 TO 3e-3 BY 1e-3"])
def test_a_sweep_reaches_every_subsystem(total, define):
    points = run_of(total(TWO, "-D", define, "--format", "json"))["points"]
    assert len(points) == 4
    for point in points:
        fan = point["value"] if define.startswith("FAN") else 2e-4
        assert_holds(point, either(gone(1e-4, point["time"], 2), gone(fan, point["time"], 3)))


def test_jobs_give_the_same_bytes(tmp_path):
    text = tied_triads(9).replace(
        "failure_conditions: [", "  - {name: x, count: 2, failure_rate: 1e-5}\nfailure_conditions: [EXH(x), "
    )
    (tmp_path / "a.yaml").write_text(text)
    serial, spread = (shell(f"total run a.yaml --format json --keep {n} --jobs {n}", tmp_path) for n in (1, 2))
    assert serial.stdout == spread.stdout and run_of(spread)["subsystems"] == 2
    assert shell("grep -q 'not generated' 2/*.mod && diff -r 1 2", tmp_path).status == 0


def test_rules_are_generated_only_as_far_as_needed(tmp_path):
    flags = ["-D", "N=9", "--format", "json"]
    coarse, fine = (
        run_of(invoke("total", "run", GROUPS, *flags, "--precision", r, folder=tmp_path)) for r in (0.5, 1e-4)
    )
    assert_holds(coarse["points"][0], FIVE_GROUPS, 0.5)
    assert_holds(fine["points"][0], FIVE_GROUPS, 1e-4)
    assert coarse["states"] < fine["states"] < 10_000


def test_a_requirement_is_pursued_below_the_precision(total):
    text = tied_triads(10)
    [point] = run_of(total(text, "--precision", "0.2", "--format", "json"))["points"]
    assert point["upper"] > 1.001 * point["lower"]
    value = toolchain.run(text=text, precision=2e-5).runs[0].points[0].lower
    assert total(text, "--precision", "0.2", "--require", value * 1.0001).status == 0
    assert total(text, "--precision", "0.2", "--require", value * 0.9999).status == 3


def test_a_requirement_at_the_very_value_ends_undecided(total):
    assert total(TWO, "--require", repr(either(gone(1e-4, 1000, 2), gone(2e-4, 1000, 3)))).status == 4


def test_a_limit_that_the_user_gives_is_an_error(total):
    for text in (tied_triads(10), TWO):
        outcome = total(text, "--max-states", 6 if text == TWO else 3000)
        assert outcome.status == 1 and "states, which is the limit" in outcome.stderr


@pytest.mark.parametrize(
    ("target", "value", "cause"),
    [
        ("toolchain.pipeline.precise_run.DEFAULT_MAX_STATES", 3000, "the limit of 3,000 states"),
        ("toolchain.core.memory.free_bytes", lambda: 20e6, "the limit of this machine's memory"),
    ],
)
def test_at_its_own_limits_the_run_gives_the_best_bounds_so_far(total, monkeypatch, target, value, cause):
    [whole] = run_of(total(tied_triads(11), "--format", "json"))["points"]
    monkeypatch.setattr(target, value)
    outcome = total(tied_triads(11), "--format", "json")
    [point] = run_of(outcome)["points"]
    assert 0 < point["lower"] < whole["lower"] and whole["upper"] * 1.001 < point["upper"] < 1 and point["guaranteed"]
    assert outcome.stderr == f"a.yaml: note: the bounds miss the precision of 0.1%: generation has stopped at {cause}\n"


def test_a_round_that_runs_out_of_memory_is_taken_back(total, monkeypatch, tmp_path):
    from toolchain.assist.growing.growing_model import GrowingModel

    def expand(model, states, original=GrowingModel.expand):
        original(model, states)
        if model.size > 2500:
            raise MemoryError

    monkeypatch.setattr(GrowingModel, "expand", expand)
    outcome = total(tied_triads(11), "--format", "json", "--keep", "kept")
    assert "memory" in outcome.stderr and run_of(outcome)["states"] < 2500
    again = run_of(invoke("sure", "kept/system.mod", "--format", "json", folder=tmp_path))
    assert again["points"][0]["upper"] == run_of(outcome)["points"][0]["upper"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce ulimit")
def test_the_free_memory_heeds_ulimit(tmp_path):
    code = "from toolchain.core.memory import free_bytes; print(free_bytes())"
    assert 100e6 < int(shell(f"ulimit -v 500000; python -c '{code}'", tmp_path).stdout) < 512e6


def test_two_moments_are_named_as_the_cause(total):
    text = TWO.replace("FAN}", 'FAN, degrade: 3-2-1, degrade_rate: "<50, 200>"}').replace("EXH(fan)", "MAJ(fan)")
    outcome = total(text)
    assert outcome.status == 0 and outcome.stdout.count("***") == 1
    assert "miss the precision of 0.1%: in fan, a mean and a deviation do not settle a recovery" in outcome.stdout


def test_the_users_own_pruning_is_named_and_its_advice_helps(total):
    rules = "LIMIT = 2; SPACE = (N: 0..4); START = (0); DEATHIF N = 4; PRUNEIF N > LIMIT; TRANTO N++ BY 1E-2;"
    assert 'from the prune state "N > LIMIT"; prune later' in total(rules, name="a.ast").stdout
    assert "***" not in total(rules, "-D", "LIMIT=3", name="a.ast").stdout


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ("options: {prune_after: 9}\n", []),
        ("", ["--method", "exact"]),
        ("", ["-D", "LIST=3"]),
        ("", ["--export", "a.drn"]),
    ],
)
def test_these_still_mean_one_model_of_the_whole(total, tmp_path, options, flags):
    run = run_of(total(TWO + options, *flags, "--format", "json"))
    model = toolchain.generate(text=toolchain.translate(text=TWO + options)).text()
    same = run_of(invoke("sure", "-", *flags, "--format", "json", folder=tmp_path, stdin=model))
    assert "subsystems" not in run and run["points"] == same["points"]


def test_so_does_a_condition_on_the_count_of_faults(total):
    [point] = run_of(total(TWO.replace("EXH(fan)", "NCF >= 2"), "--precision", "1e-6", "--format", "json"))["points"]
    lives = [math.exp(-1000 * rate) for rate in (1e-4, 1e-4, 2e-4, 2e-4, 2e-4)]
    assert_holds(point, 1 - math.prod(lives) * (1 + sum(1 / life - 1 for life in lives)), 1e-6, slack=1e-10)


@pytest.mark.parametrize("extra", ['"START = 3;"', "ONEDEATH OFF;", "LIST = 3;", '"INITIAL_PROBS(2: 0.5, 3: 0.5);"'])
def test_so_do_rules_that_need_nasas_own_states(total, tmp_path, extra):
    rules = f"{extra} SPACE = (A: 0..1, B: 0..1); START = (0, 0); DEATHIF A + B = 2;"
    rules += "IF A = 0 TRANTO A = 1 BY 0.01; IF B = 0 TRANTO B = 1 BY 0.01;"
    same = run_of(invoke("sure", "-", "--format", "json", folder=tmp_path, stdin=toolchain.generate(text=rules).text()))
    assert run_of(total(rules, "--format", "json", name="a.ast"))["points"] == same["points"]


def test_sure_takes_a_precision_and_keeps_nasas_digits_without(tmp_path):
    def solved(*flags):
        return invoke(
            "sure", "-", "--format", "json", *flags, folder=tmp_path, stdin="TIME = 8760; 1,2 = 2E-5; 2,3 = 1E-5;"
        )

    assert run_of(solved())["method"] == "paths"
    assert_holds(run_of(solved("--precision", "1e-9"))["points"][0], PAIR, 1e-9)
    assert "double precision allows no closer ones" in solved("--precision", "1e-16").stderr
    assert "--method paths gives no closer ones" in solved("--precision", "1e-3", "--method", "paths").stderr


@pytest.mark.parametrize("value", ["0", "1", "-1e-3", "nan", "tight", "100%"])
def test_a_precision_lies_between_0_and_1(total, value):
    assert total(TWO, f"--precision={value}").status == 2


def test_a_system_is_explained_from_its_subsystems(total):
    why = run_of(total(TWO, "--explain", "--format", "json"))["explanation"]

    def failure(pump=1e-4, fan=2e-4, time=1000):
        return 1 - (1 - (-mpmath.expm1(-pump * time)) ** 2) * (1 - (-mpmath.expm1(-fan * time)) ** 3)

    slopes = {effect["constant"]: effect["sensitivity"] for effect in why["sensitivities"]}
    for name, key, value in (("L_P_PUMP", "pump", 1e-4), ("FAN", "fan", 2e-4), ("TIME", "time", 1000)):
        slope = mpmath.diff(lambda x, key=key, value=value: mpmath.log(failure(**{key: value * mpmath.exp(x)})), 0)
        assert close(slopes[name], float(slope), 1e-4)
    mean = mpmath.quad(lambda time: 1 - failure(time=time), [0, 1e4, 1e5, 1e6])
    assert close(why["mean_time_to_failure"]["value"], float(mean), 2e-4)
    assert [path["steps"][-1]["label"] for path in why["paths"]] == ["EXH(pump)", "EXH(fan)"]
    assert close(why["paths"][0]["share"], gone(1e-4, 1000, 2) / float(failure()), 0.01)


def test_a_way_to_fail_has_a_path_in_each_subsystem_that_takes_part(total):
    [way] = run_of(total(NODES, "--explain", "--format", "json"))["explanation"]["paths"]
    assert [step["rate"] for step in way["steps"]] == [2e-3, 1e-3] * 3 and close(way["share"], 1, 1e-6)
    assert list(way["steps"][-1]["variables"].values()) == [0, 2] * 3


def test_a_system_has_a_plot_a_diagram_and_a_report(total, tmp_path):
    assert total(TWO, "--plot", "p.svg", "--diagram", "d.svg", "--report", "r.html", "--precision", "1e-5").status == 0
    assert "This is pump. Of the 2 subsystems" in (tmp_path / "d.svg").read_text()
    report = (tmp_path / "r.html").read_text()
    assert "2 independent subsystems, 7 states" in report and "--precision 1e-05" in report and "NW_fan" in report


def test_the_plot_of_a_system_is_solved_at_earlier_times(tmp_path):
    from toolchain.analysis.plot_curves import run_band
    from toolchain.pipeline.outcome import Listener
    from toolchain.pipeline.request import DescriptionText, Request
    from toolchain.pipeline.run import run

    band = run_band(run(Request(DescriptionText(NODES)), Listener()).results[0], "")
    assert len(band.values) == 13
    for time, lower, upper in zip(band.values, band.lower, band.upper, strict=True):
        assert_holds({"lower": lower, "upper": upper}, at_least(3, 30, gone(1e-3, time, 2)))


def test_kept_files_hold_the_defines_of_rules(tmp_path):
    flags = ["-D", "N=7", "-D", "LAMBDA=1E-4 TO* 1E-3 BY 10", "--format", "json"]
    first = run_of(invoke("total", "run", GROUPS, *flags, "--keep", "kept", folder=tmp_path))
    [model] = (tmp_path / "kept").glob("1-*.mod")
    written = model.read_bytes()
    model.unlink()
    assert invoke("assist", model.with_suffix(".ast"), folder=tmp_path).status == 0 and model.read_bytes() == written
    assert run_of(invoke("sure", "kept/system.mod", "--format", "json", folder=tmp_path))["points"] == first["points"]


def test_one_whole_model_is_kept_too(total, tmp_path):
    first = run_of(total(TWO + "options: {prune_after: 3}", "--keep", "kept", "--format", "json"))
    assert toolchain.generate(tmp_path / "kept/1-model.ast").text() == (tmp_path / "kept/1-model.mod").read_text()
    assert run_of(invoke("sure", "kept/system.mod", "--format", "json", folder=tmp_path))["points"] == first["points"]


def test_keep_replaces_only_its_own_files(total, tmp_path):
    for _ in range(2):
        assert total(TWO, "--keep", "kept").status == 0
    before = {path: path.read_bytes() for path in (tmp_path / "kept").iterdir()}
    assert len(before) == 5
    for name in ("system.mod", "2-fan.ast"):
        (mine := tmp_path / "kept" / name).write_text("(* my own work *)")
        outcome = total(TWO, "-D", "TIME=5", "--keep", "kept")
        assert outcome.status == 1 and f"{name}: error: --keep would replace this file" in outcome.stderr
        assert mine.read_text() == "(* my own work *)"
        mine.write_bytes(before[mine])
        assert {path: path.read_bytes() for path in (tmp_path / "kept").iterdir()} == before


def test_keep_leaves_nothing_after_an_error(total, tmp_path):
    assert "cannot make this folder" in total(TWO, "--keep", "a.yaml").stderr
    assert total(TWO.replace("time: 1000\n", ""), "--strict", "--keep", "kept").status == 1
    assert not (tmp_path / "kept").exists()


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_has_a_target_for_this_route(tmp_path):
    (tmp_path / "a.yaml").write_text(NODES)
    shutil.copy(GROUPS, tmp_path / "b.ast")
    invoke("total", "convert", "a.yaml", "c/", folder=tmp_path)
    (tmp_path / "Makefile").write_text(
        "TOTAL_MODELS = a b c\nall: summary.run.csv a.run.json\ninclude $(shell total makefile)\n"
    )

    def commands(settings):
        done = shell(f"env -u MAKEFLAGS -u MAKELEVEL make {settings}", tmp_path)
        assert done.status == 0, done.stderr
        return [line for line in done.stdout.splitlines() if line.startswith("total")]

    assert [line.split()[2] for line in commands("")] == ["a.yaml", "b.ast", "c", "a.yaml"]
    assert len((tmp_path / "summary.run.csv").read_text().splitlines()) == 4 and commands("") == []
    assert commands("b.PRECISION=1e-4") == ["total run b.ast --format csv -o b.run.csv --precision 1e-4"]


def test_from_python():
    [run] = toolchain.run(text=NODES, defines={"TIME": 50}, precision=1e-7, require=1e-9, explain=True).runs
    [point] = run.points
    assert_holds({"lower": point.lower, "upper": point.upper}, at_least(3, 30, gone(1e-3, 50, 2)), 1e-7)
    assert (point.verdict, run.subsystems, run.states) == ("not met", 30, 3)
    assert {effect["constant"] for effect in run.explanation["sensitivities"]} == {"TIME", "L_P_NODE"}
    assert toolchain.run(GROUPS).runs[0].explanation is None
    for wrong in ({"precision": 0}, {"require": 2}):
        with pytest.raises(ValueError, match="must"):
            toolchain.run(text=NODES, **wrong)
    with pytest.raises(toolchain.ToolchainError, match=r"<text>:1"):
        toolchain.run(text="time: soon")


def test_the_rows_hold_on_a_grid_of_times_for_any_method(total, monkeypatch):
    text = tied_triads(3).replace(
        "failure_conditions: [", "  - {name: x, count: 1, failure_rate: 1e-4}\nfailure_conditions: [EXH(x), "
    )
    [whole] = run_of(total(text + "options: {prune_after: 50}", "--method", "exact", "--format", "json"))["points"]
    for dense_states, grid_work, precision in ((800, 0, 0.01), (0, 3e6, 0.01), (0, 1000, 0.1), (0, 0, 0.2)):
        monkeypatch.setattr("toolchain.solvers.combining.occupation._DENSE_STATES", dense_states)
        monkeypatch.setattr("toolchain.solvers.combining.occupation._GRID_WORK", grid_work)
        [point] = run_of(total(text, "--format", "json"))["points"]
        for row, wanted in zip(point["death_states"], whole["death_states"], strict=True):
            assert_holds(row, wanted["lower"], precision, slack=1e-8)


def test_a_subsystem_that_cannot_fail_is_no_reason_to_warn(total):
    tables = TWO.replace(
        "failure_conditions: [",
        "variables: [{name: n, max: 9}]\ndependencies: [FAIL(fan) -> n++]\nfailure_conditions: [",
    )
    assert total(tables.replace("EXH(fan)", "n = 5"), "--strict").status == 0
    never = tables.replace("EXH(fan)", "n = 5").replace("EXH(pump)", "WORKING(pump) + FAILED(pump) = 1")
    assert "so the system cannot fail" in total(never).stderr


def test_a_kept_subsystem_alone_warns_that_its_events_are_left_out(total, tmp_path):
    total(NODES, "--keep", "kept")
    for command in (("total", "run", "kept/1-node_1.ast"), ("sure", "kept/1-node_1.mod")):
        assert "warning: the events of this model count only in COMBINE" in invoke(*command, folder=tmp_path).stderr
    assert invoke("sure", "kept/system.mod", "--strict", folder=tmp_path).status == 0
    assert "--method paths gives no closer" in invoke("sure", "kept/system", "--method=paths", folder=tmp_path).stdout


def test_a_kept_file_can_be_kept_again(total, tmp_path):
    rules = "L = 1E-3; M = 1; SPACE = (X: 0..1); START = (0); DEATHIF X = 1; TRANTO X = 1 BY L*M;"
    total(rules, "-D", "L=1e-2", "-D", "M=3", "--keep", "one", name="k.ast")
    assert invoke("total", "run", "one/1-k.ast", "-D", "M=2", "--keep", "two", folder=tmp_path).status == 0
    [point] = toolchain.solve(text=toolchain.generate(tmp_path / "two/1-1_k.ast").text()).runs[0].points
    assert close(point.upper, gone(2e-2, 10, 1), 1e-9)


def test_a_move_between_like_copies_is_no_loop_to_warn_of(total):
    rules = """SPACE = (X: ARRAY[1..2] OF 0..2); START = (2 OF 0); DEATHIF SUM(X) = 4;
        FOR I IN [1..2]
            IF SUM(X) = 0 TRANTO X[I] = 1 BY 1E-2;
            IF X[I] = 1 TRANTO X[I] = 0, X[3 - I] = 1 BY 1;
        ENDFOR;
        IF SUM(X) = 0 TRANTO X[1] = 2, X[2] = 2 BY 1E-6;"""
    assert "like copies merged" in total(rules, "--strict", name="a.ast").stdout
    assert "is a loop to itself" in total(rules.replace("X[I] = 0, X[3 - I] = 1", "X[I] = 1"), name="a.ast").stderr


def test_a_rate_beyond_exact_and_states_is_left_to_paths(total):
    [point] = run_of(total(TWO, "-D", "L_P_pump=1e300", "--format", "json"))["points"]
    assert point["upper"] == 1 and point["lower"] > 0.999
