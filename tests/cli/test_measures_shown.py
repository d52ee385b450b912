"""How listings, documents, plots and the report show each measure."""

import csv
import json
import math

import pytest

import toolchain
from tests.support import close, invoke
from toolchain.analysis.plot_curves import run_band
from toolchain.core.measures import Measure, Requirement
from toolchain.editor.results import page_results
from toolchain.pipeline.outcome import Listener
from toolchain.pipeline.request import ModelText, Request
from toolchain.pipeline.run import run
from toolchain.results.measure_words import hours_text
from toolchain.results.sil import sil_band

# One part, whose faults stay hidden until a test.
TESTED = """(*@ unit TIME, TI: h *) (*@ unit L: /h *) (*@ assume: The test finds every fault. *)
MEASURE PFDAVG; TIME = 26280; TI = 8760; L = 1E-7; TEST PROOF EVERY TI;
1,2 = L; 2,1 = AT PROOF; DOWN 1 "stuck": 2;
"""
INTERVALS = "TI=876 TO* 8760 BY 10"


def repaired(measure, rate="1E-3", mark=""):
    """One part with two ways to fail, each at half the rate. It is mended at the rate 0.1."""
    return f"""(*@ unit TIME: h *) MEASURE {measure}; L = {rate};
    1,2 = L/2; 1,3 = L/2 {mark}; 2,1 = 0.1; 3,1 = 0.1; DOWN 1 "open": 2; DOWN 2 "short": 3;"""


def sure(folder, model, *flags):
    return invoke("sure", "-", *flags, folder=folder, stdin=model)


def only_run(outcome):
    [found] = json.loads(outcome.stdout)["runs"]
    return found


def result_of(model, defines=None, requirement=None):
    [result] = run(Request(ModelText(model), defines, requirement=requirement), Listener()).results
    return result


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("PFDavg", (1e-1, 9.9e-2, 1e-2, 9.9e-3, 1e-3, 1e-4, 9.9e-5, 0)),
        ("PFH", (1e-5, 9.9e-6, 1e-6, 9.9e-7, 1e-7, 1e-8, 9.9e-9, 0)),
    ],
)
def test_a_band_holds_its_lower_edge_and_not_its_upper(name, figures):
    bands = [sil_band(Measure(name), figure) for figure in figures]
    assert [band and band.level for band in bands] == [None, 1, 1, 2, 2, 3, 4, 4]


def test_a_round_time_is_also_given_in_a_handier_unit():
    texts = [hours_text(hours) for hours in (87600, 13140, 4380, 336, 24, 1000, 0.5, 0)]
    assert texts == [
        "87600 h (10 years)", "13140 h (1.5 years)", "4380 h (6 months)", "336 h (2 weeks)", "24 h (1 day)", "1000 h",
        "0.5 h (30 min)", "0 h",
    ]  # fmt: skip


def test_each_point_of_a_sweep_has_its_band_in_every_document(tmp_path):
    """PFDavg is about L·TI/2, which is 4.4e-5 and 4.4e-4."""
    found = only_run(sure(tmp_path, TESTED, "-D", INTERVALS, "--format=json"))
    assert [found[key] for key in ("measure", "unit", "time_unit", "variable_unit")] == ["PFDavg", None, "h", "h"]
    assert [point["sil"] for point in found["points"]] == [4, 3]
    rows = list(csv.DictReader(sure(tmp_path, TESTED, "-D", INTERVALS, "--format=csv").stdout.splitlines()))
    assert [(row["measure"], row["sil"]) for row in rows] == [("PFDavg", "4"), ("PFDavg", "3")]
    assert list(rows[0])[10] == "verdict"
    [public] = toolchain.solve(text=TESTED, defines=dict([INTERVALS.split("=")])).runs
    assert [point.sil for point in public.points] == [4, 3] and public.assumptions == ("The test finds every fault.",)
    pane = page_results(result_of(TESTED, dict([INTERVALS.split("=")])))
    assert (pane["title"], pane["variable"]) == ("PFDavg up to time 26280 h (3 years)", "TI [h]")
    assert [point["sil"] for point in pane["points"]] == ["SIL 4", "SIL 3"]


@pytest.mark.parametrize(
    "model",
    [
        f"(*@ void: a test *) {TESTED}",
        'MEASURE PFH; TIME = 1E8; 1,2 = 1E-3; DOWN 1 "lost": 2;',  # fails once, which is 1e-8 an hour
    ],
)
def test_no_band_is_named_for_a_figure_that_flatters(tmp_path, model):
    outcome = sure(tmp_path, model)
    assert "No SIL is named" in outcome.stdout and "band" not in outcome.stdout
    result = result_of(model)
    assert result.sil(0) is None and not run_band(result, "").shows_sil


@pytest.mark.parametrize(("mark", "share"), [("", 1), ("UNCOUNTED", 0.5)])
def test_a_long_run_frequency_has_no_time_and_says_what_it_counts(tmp_path, mark, share):
    model = repaired("FAILURE_FREQUENCY LONG RUN", mark=mark)
    found = only_run(sure(tmp_path, model, "--format=json"))
    [point] = found["points"]
    assert (found["unit"], found["counts_every_failure"], point["time"]) == ("/h", not mark, None)
    assert close(point["upper"], share * 1e-3 * 0.1 / 0.101, 1e-3) and "sil" not in point
    assert toolchain.solve(text=model).runs[0].points[0].time == math.inf
    assert ("Not every failure is counted" if mark else "Every failure is counted") in sure(tmp_path, model).stdout


@pytest.mark.parametrize(("required", "status"), [("2", 3), ("3", 0), ("3/h", 0)])
def test_a_frequency_may_be_required_to_be_above_one(tmp_path, required, status):
    """It is 3·30/33."""
    model = '(*@ unit L: /h *) MEASURE FAILURE_FREQUENCY LONG RUN; L = 3; 1,2 = L; 2,1 = 30; DOWN 1 "off": 2;'
    assert sure(tmp_path, model, "--require", required).status == status


def test_orprob_combines_unavailabilities(tmp_path):
    part = repaired("UNAVAILABILITY LONG RUN")
    [orprob] = json.loads(sure(tmp_path, f"{part} RUN; {part} RUN; ORPROB;", "--format=json").stdout)["orprob"]
    assert orprob["measure"] == "unavailability"
    assert close(orprob["points"][0]["upper"], 1 - (0.1 / 0.101) ** 2, 1e-3)


def test_the_sawtooth_rises_to_each_test_and_has_its_average():
    band, exposure = run_band(result_of(TESTED), ""), 1e-7 * 8760
    before, after = (upper for time, upper in zip(band.values, band.upper, strict=True) if close(time, 8760, 1e-9))
    assert close(before, -math.expm1(-exposure), 1e-3) and after < 1e-6 * before
    assert close(band.average[1], 1 + math.expm1(-exposure) / exposure, 1e-3) and band.shows_sil


def test_a_sweep_marks_the_longest_interval_that_meets_the_requirement():
    """L·TI/2 passes 2.5e-4 at 5,000 h."""
    result = result_of(TESTED, {"TI": "2190 TO 8760 BY 2190"}, Requirement(2.5e-4))
    assert run_band(result, "").edge == (4380, "met at the points up to 6 months")


def test_the_long_run_is_drawn_as_the_whole_and_its_parts():
    band = run_band(result_of(repaired("UNAVAILABILITY LONG RUN")), "")
    assert (band.bar_names[0], sorted(band.bar_names[1:])) == ("the system", ["open", "short"])
    assert all(close(upper, share / 101, 1e-3) for upper, share in zip(band.upper, (1, 0.5, 0.5), strict=True))


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (
            TESTED,
            ("≤ PFDavg ≤", "SIL 3 band", "makes no SIL", "The test finds every fault.", "TIME [years]", ">SIL 3<"),
        ),
        (repaired("PFH LONG RUN", "1E-7"), ("</b> per hour", "Every failure is counted", "In the long run", ">SIL 3<")),
    ],
    ids=["PFDavg", "PFH"],
)
def test_the_report_speaks_of_its_measure(tmp_path, model, words):
    assert sure(tmp_path, model, "--report=r.html").status == 0
    page = (tmp_path / "r.html").read_text()
    assert [word for word in words if word not in page] == []
    assert "P(failure)" not in page and "Probability of failure over" not in page
