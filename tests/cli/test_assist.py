"""The `assist` command: its files, its inputs and NASA's flags."""

import pytest

from tests.support import ROOT, invoke, shell

GOLDEN = ROOT / "golden" / "assist"
TRIAD, MODEL = (GOLDEN / "triad.ast").read_text(), (GOLDEN / "triad.out").read_text()
ASKING = 'INPUT "Parts?": N, L; SPACE = (A: 0..N); START = (N); DEATHIF A = 0; TRANTO A-- BY A*L;'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "triad.ast").write_text(TRIAD)
    return tmp_path


@pytest.mark.parametrize(
    ("saved", "typed", "made"),
    [("a.ast", "a", "a.mod"), ("à b.ast", "à b.ast", "à b.mod"), ("OLD.AST", "OLD.AST", "OLD.mod")],
)
def test_the_model_is_written_beside_the_program(saved, typed, made, tmp_path):
    (tmp_path / saved).write_text(TRIAD)
    outcome = invoke("assist", typed, folder=tmp_path)
    assert (outcome.status, outcome.stdout, outcome.stderr) == (0, "", "")
    assert (tmp_path / made).read_text() == MODEL


def test_standard_input_goes_to_standard_output(tmp_path):
    assert invoke("assist", "-", folder=tmp_path, stdin=TRIAD).stdout == MODEL


def test_an_error_leaves_the_older_model(folder):
    (folder / "triad.mod").write_text("older")
    (folder / "triad.ast").write_text(TRIAD.replace("NF >= NW", "NF >= NWW"))
    outcome = invoke("assist", "triad", folder=folder)
    assert outcome.status == 1
    assert outcome.stderr.startswith("triad.ast:6:15: error: NWW is not defined")
    assert (folder / "triad.mod").read_text() == "older"


def test_the_input_is_never_overwritten(folder):
    assert invoke("assist", "triad", "-o", "./triad.ast", folder=folder).status == 1
    assert (folder / "triad.ast").read_text() == TRIAD


@pytest.mark.parametrize(("flags", "stdin"), [([], "2\n1E-4\n"), (["-D", "n=2"], "1E-4"), (["-DN=2", "-DL=1E-4"], "")])
def test_inputs_come_from_defines_and_then_from_a_pipe(flags, stdin, tmp_path):
    (tmp_path / "asking.ast").write_text(ASKING)
    outcome = invoke("assist", "asking", "-o", "-", *flags, folder=tmp_path, stdin=stdin)
    assert "\nN = 2;\nL = 1E-4;\n" in outcome.stdout


def test_pipe_writes_to_standard_output_and_runs(folder):
    assert invoke("assist", "triad", "-PIPE", folder=folder).stdout == MODEL + "RUN; EXIT;\n"
    assert not (folder / "triad.mod").exists()


def test_auto_ends_the_file_with_a_run(folder):
    invoke("assist", "triad", "-auto", folder=folder)
    assert (folder / "triad.mod").read_text() == MODEL + "RUN triad.dat; EXIT;\n"


@pytest.mark.parametrize("flags", [["-NoStats"], ["-D", "MODSTATS=OFF"]])
def test_the_counts_can_be_left_out_but_not_the_end(flags, folder):
    text = invoke("assist", "triad", "-o", "-", *flags, folder=folder).stdout
    assert text == MODEL[: MODEL.index("(* NUMBER")] + "(*@ end *)\n"


def test_other_flags_of_nasa_are_ignored(folder):
    flags = ["-bat", "-WID=132", "-bc=1009", "-o=50", "-DEBUG", "-lel=40"]
    assert invoke("assist", "triad", *flags, folder=folder).status == 0
    assert (folder / "triad.mod").read_text() == MODEL


@pytest.mark.parametrize("flag", ["-xref", "-MAP"])
def test_the_cross_reference(flag, folder):
    lines = [" ".join(line.split()) for line in invoke("assist", "triad", flag, folder=folder).stdout.splitlines()]
    assert {"N constant 2 3, 4", "NF state variable 3 6, 7, 8", "TIME constant 2 -"} <= set(lines)


@pytest.mark.parametrize("flags", [["--max-state", "5"], ["--max-states", "0"], ["-D", "N"]])
def test_a_wrong_command_line_has_status_2(flags, folder):
    assert invoke("assist", "triad", *flags, folder=folder).status == 2


def test_sure_refuses_to_change_what_shaped_the_states(folder):
    invoke("assist", "triad", folder=folder)
    refused = invoke("sure", "triad", "-D", "N=4", folder=folder)
    assert refused.status == 1
    assert "assist -D N=4" in refused.stderr
    assert invoke("sure", "triad", "-D", "LAMBDA=1E-5", folder=folder).status == 0


@pytest.mark.parametrize(("arguments", "absent"), [("--help", "numpy"), ("triad", "scipy")])
def test_heavy_libraries_are_not_loaded_without_need(arguments, absent, folder):
    imports = shell(f"PYTHONPROFILEIMPORTTIME=1 assist {arguments}", folder).stderr
    assert "click" in imports
    assert absent not in imports


def test_a_define_with_a_small_d_is_not_ignored_silently(tmp_path):
    text = "N = 1; SPACE = (A); START = (0); DEATHIF A = N; TRANTO A++ BY 1;"
    outcome = invoke("assist", "-", "-dN=2", "-bc=1009", folder=tmp_path, stdin=text)
    assert (outcome.status, outcome.stderr.count("warning")) == (0, 1)
    assert "-D N=2" in outcome.stderr


def test_the_trimming_of_generated_rules_cannot_be_changed(folder):
    rules = "(*@ generated total2assist: format 1 *)" + (folder / "triad.ast").read_text()
    refused = invoke("assist", "-", "-D", "TRIM=OFF", folder=folder, stdin=rules)
    assert (refused.status, refused.stdout) == (1, "")
    assert "set trim in the tables" in refused.stderr
