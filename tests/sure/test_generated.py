"""Files that assist wrote: cut short, edited by hand, or given other constants."""

import math

import pytest

from tests.support import close
from tests.sure.models import failure, points, refusal
from toolchain import solve

HEAD = "(*@ generated assist: format 1 *)\n"
END = "(*@ end *)"
MODEL = f"""{HEAD}(*@ fixed assist: N *)
(*@ label 1: ALL(cpu) *)
PAIRS = 1;
N = 2*PAIRS;
LAMBDA = 1E-3;
2(* 2 *), 3(* 1 *) = N*LAMBDA;
3(* 1 *), 1(* 0 DEATH *) = LAMBDA;
{END}"""


def both_fail(exposure):
    return math.expm1(-exposure) ** 2


def test_a_whole_file_is_solved_and_its_death_states_are_named():
    [point] = points(MODEL)
    assert close(point.upper, both_fail(1e-2), 1e-9)
    assert [(state.state, state.label) for state in point.death_states] == [(1, "ALL(cpu)")]


def test_a_file_cut_anywhere_is_refused():
    for length in range(len(MODEL)):
        assert ("cut short" if length >= len(HEAD) else "error") in refusal(MODEL[:length])


@pytest.mark.parametrize("tail", ["RUN;", "EXIT;", MODEL])
def test_nothing_that_follows_hides_the_cut(tail):
    assert "cut short" in refusal(MODEL.partition("3(* 1 *), 1")[0] + tail)


def test_a_cut_file_is_refused_through_read(tmp_path):
    (tmp_path / "cut.mod").write_text(MODEL.removesuffix(END))
    assert "cut short" in refusal(f'READ "{tmp_path}/cut"; {END} RUN;')


@pytest.mark.parametrize(
    ("edited", "expected"),
    [
        (MODEL.replace("1E-3", "2E-3"), both_fail(2e-2)),
        (MODEL + "\nTIME = 30; RUN;", both_fail(3e-2)),
        (MODEL + "\nN = 2;", both_fail(1e-2)),
        (MODEL.replace("3(* 1 *), 1(* 0 DEATH *) = LAMBDA;", "3,1 = LAMBDA/2; 3,9 = LAMBDA/2;"), both_fail(1e-2)),
        (MODEL.removeprefix(HEAD).partition("3(* 1 *), 1")[0], -math.expm1(-2e-2)),
    ],
    ids=["a rate", "commands added", "the same value again", "transitions", "the tail and the first line removed"],
)
def test_a_file_edited_by_hand_works(edited, expected):
    assert close(failure(edited), expected, 1e-9)


@pytest.mark.parametrize("name", ["N", "PAIRS"])
@pytest.mark.parametrize("value", ["3", "2 TO 4"])
def test_what_is_built_into_the_states_cannot_change(name, value):
    assert f"{name} cannot be changed or swept" in refusal(MODEL, **{name: value})
    assert f"{name} cannot be changed or swept" in refusal(f"{MODEL} {name} = {value};")


def test_other_constants_can():
    assert close(failure(MODEL, LAMBDA=2e-3), both_fail(2e-2), 1e-9)


def test_a_rate_that_outgrows_trimomega_voids_the_upper_bound():
    model = (
        "L = 1E-4; TRIMOMEGA = 3E-4; 3,4 = 3*L; 4,1 = 2*L; 4,5 = L; 4,3 = FAST 1E4;5,2 = TRIMOMEGA; PRUNESTATES = 2;"
    )
    guaranteed = [solve(text=model, defines={"L": rate}).runs[0].points[0].guaranteed for rate in ("1E-4", "1.1E-4")]
    assert guaranteed == [True, False]
