"""The first and last line of an .ini file, and its comments on void bounds."""

import pytest

from tests.support import invoke
from toolchain.results.voids import ESTIMATED_START, Void

HEAD, BODY, END = "(*@ generated sure: format 1 *)\n", "INITIAL_PROBS(1: 1);\n", "(*@ end *)\n"


def next_phase(folder, ini, *flags, model="1,2 = 1E-4; READ a.ini;"):
    (folder / "a.ini").write_text(ini)
    return invoke("sure", "-", *flags, folder=folder, stdin=model)


def test_the_model_that_reads_it_is_still_checked_as_hand_written(tmp_path):
    outcome = next_phase(tmp_path, HEAD + BODY + END, model="1,2 = 1E-4; 1,2 = 1E-4; READ a.ini;")
    assert outcome.status == 0 and "already entered" in outcome.stderr


@pytest.mark.parametrize(
    ("ini", "said"),
    [(HEAD + BODY, "is cut short"), (HEAD + BODY[:9], "is cut short"), (HEAD.replace("1", "2") + END, "has format 2")],
)
def test_one_that_is_cut_short_or_newer_is_refused(ini, said, tmp_path):
    outcome = next_phase(tmp_path, ini)
    assert outcome.status == 1 and outcome.stderr.startswith(f"a.ini:1:1: error: this .ini file {said}")


@pytest.mark.parametrize(("tail", "status"), [(END, 0), ("", 1)])
def test_one_that_is_pasted_into_a_generated_model_does_not_end_that(tail, status, tmp_path):
    model = f"(*@ generated assist: format 1 *) 1,2 = 1E-4; {HEAD}{BODY}{END} 2,3 = 1E-4; {tail}"
    assert next_phase(tmp_path, "", model=model).status == status


@pytest.mark.parametrize(
    ("comment", "status"),
    [(Void("why"), 3), (Void("why", lower_holds=False), 4), (f"(*@ void: trimmed; {ESTIMATED_START} *)", 4)],
)
def test_a_requirement_can_be_missed_only_while_the_lower_bound_holds(comment, status, tmp_path):
    assert next_phase(tmp_path, f"{comment}\n{BODY}", "--require", "1e-9").status == status
