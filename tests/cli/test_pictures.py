"""`--plot`, `--diagram` and the graphics commands."""

import math
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import toolchain
from tests.support import close, invoke, shell
from toolchain.analysis.plot_curves import band_of
from toolchain.sure.options import Options
from toolchain.sure.reading.document import Document
from toolchain.sure.session import Session

TRIAD = "LAMBDA = 1E-4; 1,2 = 3*LAMBDA; 2,3 = 2*LAMBDA; 2,4 = <3E-4, 1E-3>; 4,5 = LAMBDA;"
HOSTILE = '<b>&amp; $\\x$ "q" \\N'


def sure(folder, model, *flags):
    (folder / "m.mod").write_text(model)
    return invoke("sure", "m.mod", *flags, folder=folder)


def texts(path):
    found = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(text.itertext()) for text in found]


def last_band(model):
    session = Session(Options(), lambda _: None)
    session.run_file(Document("m", model.encode()))
    return band_of(session.transcript().items[-1])


@pytest.mark.parametrize(
    ("model", "rate"), [("TIME = 100; 1,2 = 1/TIME;", 0.01), ("1,2 = 1E-3; RUN; 1,2 = 2E-3; RUN; ORPROB;", 3e-3)]
)
def test_the_band_over_time_holds_the_true_value(model, rate):
    band = last_band(model)
    assert len(band.values) == 13 and close(band.values[0], band.values[-1] / 100, 1e-12)
    for time, lower, upper in zip(band.values, band.lower, band.upper, strict=True):
        assert lower * (1 - 1e-12) <= -math.expm1(-rate * time) <= upper * (1 + 1e-12) < 1.2 * lower


def test_time_0_does_not_stretch_the_axis(tmp_path):
    sure(tmp_path, "TIME = 0 TO 100 BY 20;" + TRIAD, "--method", "states", "--plot", "p.svg")
    assert not re.search(r"e-\d\d", " ".join(texts(tmp_path / "p.svg")))


def test_every_format_has_the_same_bytes_each_time(tmp_path):
    (tmp_path / "m.mod").write_text(TRIAD + "DISP; RUN; PLOT;")
    (tmp_path / "matplotlibrc").write_text("lines.linewidth: 9\n")
    shell("PYTHONHASHSEED=1 sure m.mod --plot a.pdf --diagram a.svg --report a.html; mv m-plot.svg a.plot", tmp_path)
    invoke("sure", "m.mod", "--plot", "b.pdf", "--diagram", "b.svg", "--report", "b.html", folder=tmp_path)
    (tmp_path / "m-plot.svg").rename(tmp_path / "b.plot")
    for name in ("a.png", "b.png"):
        sure(tmp_path, TRIAD, "--plot", name)
    for suffix in ("pdf", "svg", "html", "plot", "png"):
        data = (tmp_path / f"a.{suffix}").read_bytes()
        assert data == (tmp_path / f"b.{suffix}").read_bytes()
        assert not re.search(rb"CreationDate|dc:date|tIME", data)


def test_matplotlib_is_loaded_only_for_a_plot(tmp_path):
    (tmp_path / "m.mod").write_text(TRIAD + "DISP;")
    imported = shell("PYTHONPROFILEIMPORTTIME=1 sure m.mod --diagram d.svg", tmp_path).stderr
    assert "jinja2" in imported and "matplotlib" not in imported
    (tmp_path / "m.mod").write_text(TRIAD)
    assert not re.search("jinja2|scipy", shell("PYTHONPROFILEIMPORTTIME=1 sure m.mod", tmp_path).stderr)


def test_a_diagram_tells_the_kinds_apart(tmp_path):
    model = "(*@ variables: NW, NF *) PRUNESTATES = (4); 1(* 3,0 *),2(* 2,1 *) = 3*LAMBDA; 2,3 = 1E-4; 2,3 = 1E-4;"
    sure(tmp_path, "LAMBDA = 1E-4;" + model + "2,4 = FAST 1E4;", "--diagram", "d.svg")
    groups = ElementTree.parse(tmp_path / "d.svg").iterfind(".//*[@class]")
    found = [(group.get("class"), *(text.text for text in group.iterfind("{*}text"))) for group in groups]
    assert found[:-1] == [
        ("arrow slow", "3*λ"),
        ("arrow slow", "1E-4 (×2)"),
        ("arrow fast", "FAST 1E4"),
        ("state live", "start 1", "NW=3", "NF=0"),
        ("state live", "2", "NW=2", "NF=1"),
        ("state death", "death 3"),
        ("state prune", "prune 4"),
    ]


@pytest.mark.parametrize(("greek", "labels"), [(0, ["3*LAMBDA"]), (1, ["3*λ"]), (-1, [])])
def test_greek(tmp_path, greek, labels):
    sure(tmp_path, f"GREEK = {greek}; DISP;" + TRIAD)
    assert [text for text in texts(tmp_path / "m-diagram.svg") if text.startswith("3*")] == labels


def test_a_large_model_shows_its_likeliest_part_and_its_true_share(tmp_path):
    # Each exit's share is that of its rate. The 17 fastest have 44 + … + 60 = 884 of 1830.
    sure(tmp_path, "".join(f"0,{n} = {n}E-6;" for n in range(1, 61)), "--diagram", "d.svg")
    shown = " ".join(texts(tmp_path / "d.svg"))
    assert sorted(map(int, re.findall(r"death (\d+)", shown))) == list(range(44, 61))
    assert f"about {884 / 1830:.1%} of" in shown and "43 of the 61 states and 43 of the 60 transitions" in shown


@pytest.mark.parametrize("head", ["LEE; @0 = <1E-4, 2E-4, 1>; 0,1 = <1>;", "0,1 = 0;"], ids=["lee", "never fails"])
def test_with_no_likeliest_ways_the_nearest_states_are_shown(tmp_path, head):
    sure(tmp_path, head + "".join(f"{n},{n + 1} = 1E-1;" for n in range(1, 60)), "--diagram", "d.svg")
    assert "These are the 18 states nearest to the start." in texts(tmp_path / "d.svg")


def test_a_users_text_stays_text(tmp_path):
    name = "_$a^$<i>&.mod"
    (tmp_path / name).write_text(f"(*@ label 2: {HOSTILE} *) 1,2 = 1E-4;")
    sure(tmp_path, TRIAD, name, "--plot", "p.svg", "--diagram", "d.svg")
    assert name in texts(tmp_path / "p.svg")
    assert {name, HOSTILE} <= set(texts(tmp_path / "d.svg"))


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_reads_the_labels_as_text(tmp_path):
    sure(tmp_path, f"(*@ label 3: {HOSTILE} *)" + TRIAD, "--diagram", "d.dot")
    subprocess.run(["dot", "-Tsvg", "d.dot", "-o", "d.svg"], cwd=tmp_path, check=True)
    assert {HOSTILE, "3*λ", "<3E-4, 1E-3>"} <= {text.replace("\xa0", " ") for text in texts(tmp_path / "d.svg")}


def test_plot_commands_gather_and_number_their_files(tmp_path):
    runs = "".join(f"BETA = {beta}; TIME = 1 TO 9 BY 4; 1,2 = BETA; RUN; PLOT+ YLOG;" for beta in (0.001, 0.002))
    outcome = sure(tmp_path, f"PLOTINIT BETA; {runs} X = 0 TO 6; CALC SIN(X); PLOT XLEN = 5;", "--require", "0.5")
    assert outcome.status == 0 and "the option XLEN is skipped" in outcome.stderr
    assert {"BETA = 0.001", "BETA = 0.002", "requirement 5e-1"} <= set(texts(tmp_path / "m-plot.svg"))
    assert {"SIN(X)", "X", "value"} <= set(texts(tmp_path / "m-plot-2.svg"))


def test_disp_after_the_last_run_draws_that(tmp_path):
    sure(tmp_path, "1,2 = 1E-4; RUN; 7,8 = 1E-4; RUN; DISP;")
    assert "start 7" in texts(tmp_path / "m-diagram.svg") and not (tmp_path / "m-diagram-2.svg").exists()


def test_at_the_prompt_disp_draws_a_model_that_is_not_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = Session(Options(), lambda _: None, lambda *_: None)
    for line in (TRIAD, "DISP;"):
        session.feed(Document("<prompt>", line.encode()))
    session.files.write(lambda _: None)
    assert "death 5" in texts(tmp_path / "sure-diagram.svg")


def test_the_library_and_a_wrong_file_write_no_picture(tmp_path):
    assert sure(tmp_path, TRIAD + "DISP; SAVE m; RUN; PLOT; 1,2 = NOTHING;", "--report", "r.html").status == 1
    (tmp_path / "m.mod").write_text(TRIAD + "DISP; SAVE m; RUN; PLOT;")
    toolchain.solve(tmp_path / "m.mod")
    assert [path.name for path in tmp_path.iterdir()] == ["m.mod"]


@pytest.mark.parametrize(
    ("model", "flags", "message"),
    [
        (TRIAD, "--plot old.svg --diagram ./old.svg", "two outputs have this name"),
        (TRIAD, "--plot old.svg -o old.svg", "two outputs have this name"),
        (TRIAD + "RUN old.svg;", "--plot old.svg", "names old.svg as an output too"),
        ("READ old.svg;", "--diagram old.svg", "would overwrite this input"),
        (TRIAD, "--diagram old.svg --report missing/r.html", "its folder does not exist"),
        ("X = 1 TO 2; CALC X;", "--plot old.svg --report r.html", "--report needs a model"),
        ("CALC 1;", "--plot old.svg", "--plot needs a run"),
    ],
)
def test_a_refusal_leaves_older_files_alone(tmp_path, model, flags, message):
    (tmp_path / "old.svg").write_text(TRIAD)
    outcome = sure(tmp_path, model, *flags.split())
    assert outcome.status == 1 and message in outcome.stderr
    assert (tmp_path / "old.svg").read_text() == TRIAD and len(list(tmp_path.iterdir())) == 2


def test_a_graphics_command_replaces_no_input_or_output(tmp_path):
    (tmp_path / "m.MEG").write_text("1 5 5\n")
    outcome = sure(tmp_path, "GET m; SAVE m;" + TRIAD + "RUN; PLOT;", "--diagram", "m-plot.svg")
    assert outcome.status == 0 and outcome.stderr.count("is not written") == 2
    assert (tmp_path / "m.MEG").read_text() == "1 5 5\n" and "start 1" in texts(tmp_path / "m-plot.svg")


def test_an_empty_file_of_positions_gets_a_warning(tmp_path):
    (tmp_path / "m.MEG").touch()
    assert "warning: m.MEG holds no positions" in sure(tmp_path, "GET m;" + TRIAD).stderr


def test_clear_forgets_the_positions_that_it_names(tmp_path):
    (tmp_path / "m.MEG").write_text("1 0 9\n2 0 5\n3 0 1\n")
    sure(tmp_path, "GET m; CLEAR* 3; 1,2 = 1E-4; 2,3 = 1E-4; SAVE n;")
    assert (tmp_path / "n.MEG").read_text().split()[5:] == [
        "1",
        "0.00",
        "2.00",
        "2",
        "0.00",
        "0.00",
        "3",
        "2.00",
        "0.00",
    ]
