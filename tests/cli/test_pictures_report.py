"""`--report`."""

import hashlib
import html
import math
import re
import shlex
import shutil
from itertools import combinations

import pytest

from tests.support import ROOT, invoke

EXAMPLES = sorted((ROOT / "examples").glob("*.yaml"))
FLIGHT = ROOT / "examples/flight-computer.yaml"
HOSTILE = "<img src=x onerror=alert(1)> $\\x$ &lt;"
TEXT_BOXES = """svg => [...svg.querySelectorAll('text')].map(text => {
    const box = text.getBoundingClientRect(), whole = svg.getBoundingClientRect();
    return [box.left, box.top, box.right, box.bottom, box.left >= whole.left && box.right <= whole.right];
})"""


def words(path):
    body = re.sub(r"<(svg|head)\b.*?</\1>", "", path.read_text(), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def report_of(folder, model, *flags, stdin=""):
    (folder / "m.mod").write_text(model)
    outcome = invoke("sure", "m.mod", "--report", "r.html", *flags, folder=folder, stdin=stdin)
    assert outcome.status != 1, outcome.stderr
    return words(folder / "r.html")


def checksum(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize("method", ["paths", "states", "exact"])
def test_bounds_are_rounded_outwards(tmp_path, method):
    # To nearest, 1 - exp(-0.1) = 0.09516258 would round up, and 1 - exp(-0.2) = 0.18126925 down.
    text = report_of(tmp_path, "QTCALC = 1; 1,2 = 1E-2; RUN; QTCALC = 1; 1,2 = 2E-2; RUN; ORPROB;", "--method", method)
    found = re.findall(r"(\S+) ≤ P\(failure\) ≤ (\S+)", text)
    for (lower, upper), exponent in zip(found, (0.1, 0.2, 0.3), strict=True):
        assert float(lower) <= -math.expm1(-exponent) <= float(upper) < 1.001 * float(lower)


def test_shares_follow_the_labels(tmp_path):
    model = "(*@ label 2..3: pump *) (*@ label 4: valve *) PRUNESTATES = (5);"
    text = report_of(tmp_path, model + "1,2 = 1E-9; 1,3 = 4E-9; 1,4 = 3E-9; 1,5 = 2E-9;")
    assert re.search(r"pump \S+ \S+ 50.0% valve \S+ \S+ 30.0% prune state 5 \(pruned\) 0.00000E\+00 \S+ 20.0%", text)


def test_an_estimate_is_called_one(tmp_path):
    text = report_of(tmp_path, "1,2 = 3E-4; 2,3 = 2E-4; 2,4 = <3E-4, 1E-3>; 4,5 = 1E-4; RUN; ORPROB;", "--method=exact")
    assert text.count("This is an estimate, not a bound") == 2 and "≤" not in text
    assert "an estimate, not bounds" in (tmp_path / "r.html").read_text()


def test_a_void_bound_is_called_void(tmp_path):
    text = report_of(tmp_path, "(*@ void: pruning is off the books *) 1,2 = 1E-4;", "--require", "0.5")
    assert "Requirement undecided" in text and "is void: pruning is off the books" in text
    assert "P(failure) ≤" not in text and "VOID: the upper bound" in (tmp_path / "r.html").read_text()


def test_a_sweep_is_judged_at_every_point(tmp_path):
    text = report_of(tmp_path, "L = 1E-2 TO* 1E-4 BY 0.1; 1,2 = L;", "--require", "0.05")
    assert "Requirement not met Required: at most 0.05. It is not met at 1, and met at 2 of the 3 points" in text
    assert "This is at L = 1.00000E-02" in text


def test_every_input_has_its_checksum_and_every_setting_is_named(tmp_path):
    (tmp_path / "part.mod").write_bytes("1,2 = A*B;\r\n".encode("utf-16"))
    (tmp_path / "m.MEG").write_text("1 0 0\n")
    text = report_of(tmp_path, "INPUT A, B; GET m; READ part;", "-D", "A=2", stdin="1E-5\n")
    assert all(f"{name} {checksum(tmp_path / name)}" in text for name in ("m.mod", "part.mod", "m.MEG"))
    assert "1,2 = A*B;" in text and "A=2; B=1E-5" in text


def test_a_huge_model_shows_its_head(tmp_path):
    text = report_of(tmp_path, "".join(f"0,{n} = 1E-9;\n" for n in range(1, 1200)))
    assert "too long to show" in text and "0,150 =" in text and "0,151 =" not in text and "1,179 more" in text
    assert checksum(tmp_path / "m.mod") in text


def test_the_command_reproduces_the_report_with_all_its_warnings(tmp_path):
    (tmp_path / "s.yaml").write_text(
        "components:\n- {name: cpu, count: 3, failure_rate: 1e-2, degrade: by-one, degrade_rate: '<0.5, 0.5>'}\n"
        "- {name: idle, count: 1, failure_rate: 1e-4}\nfailure_conditions: [MAJ(cpu), WORKING(cpu) > 7]\n"
    )
    flags = ["-D", "TIME=1 TO 3 BY 1", "--method", "exact", "--require", "1e-3", "--explain", "-q"]
    outcome = invoke("total", "run", "s.yaml", *flags, "--report", "r.html", folder=tmp_path)
    text = words(tmp_path / "r.html")
    warnings = re.findall(r".*warning: .*", outcome.stderr)
    assert len({warning.split(": ")[0] for warning in warnings}) >= 2
    assert all(" ".join(warning.split()) in text for warning in warnings)
    invoke(*shlex.split(re.search(r"total run .*? report.html", text)[0]), folder=tmp_path)
    assert (tmp_path / "report.html").read_bytes() == (tmp_path / "r.html").read_bytes()


@pytest.mark.parametrize("form", ["f.xlsx", "tables/"])
def test_a_workbook_or_folder_is_shown_as_tables(tmp_path, form):
    invoke("total", "convert", FLIGHT, form, folder=tmp_path)
    invoke("total", "run", form, "--report", "r.html", folder=tmp_path)
    text, path = words(tmp_path / "r.html"), tmp_path / form
    assert "name processors memories bus count 3 3 4" in text and "REM(processors) -> REM(memories[=])" in text
    assert all(checksum(file) in text for file in (path.iterdir() if path.is_dir() else [path]))
    assert "TRANSIENT = 3;" in text and "faults so far" in text


def test_standard_input_has_a_checksum(tmp_path):
    invoke("total", "run", "-", "--report", "r.html", folder=tmp_path, stdin=FLIGHT.read_text())
    assert f"<stdin> {checksum(FLIGHT)}" in words(tmp_path / "r.html")


def test_a_users_text_stays_text_in_the_browser(tmp_path, page):
    (tmp_path / "s.yaml").write_text(FLIGHT.read_text().replace("Flight computer", f"'{HOSTILE}'"))
    invoke("total", "run", "s.yaml", "--report", "r.html", folder=tmp_path)
    page.goto((tmp_path / "r.html").as_uri())
    assert page.inner_text("h1") == HOSTILE and page.locator("img, script").count() == 0


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_the_report_opens_alone_and_no_labels_overlap(tmp_path, page, example):
    shutil.copy(example, tmp_path)
    assert invoke("total", "run", example.name, "--require", "1", "--report", "r.html", folder=tmp_path).status == 0
    page.goto((tmp_path / "r.html").as_uri())

    assert page.errors == [] and page.addresses == [(tmp_path / "r.html").as_uri()]
    assert page.inner_text(".verdict") == "Requirement met"
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    for picture in (".plot svg", ".diagram svg"):
        boxes = page.locator(picture).evaluate(TEXT_BOXES)
        assert len(boxes) > 5 and all(is_inside for *_, is_inside in boxes)
        for a, b in combinations(boxes, 2):  # A line's box includes a little leading.
            assert min(a[2], b[2]) <= max(a[0], b[0]) or min(a[3], b[3]) - max(a[1], b[1]) < 1.5
