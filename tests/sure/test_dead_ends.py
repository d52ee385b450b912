"""States that the system can neither leave nor fail from."""

import pytest

from toolchain import generate, solve

START = "1,2 = 1E-9; 1,3 = 1E-4;\n"


def warnings(model):
    return [(found.place.line, found.message) for found in solve(text=model).warnings]


@pytest.mark.parametrize(
    "exits", ["3,3 = 1;", "3,3 = FAST 1E3;", "3,3 = <1E-3, 1E-3>;", "3,3 = ERLANG(2, 1);", "X = 0 TO 1 BY 1; 3,3 = X;"]
)
def test_a_state_with_only_loops(exits):
    assert warnings(START + exits)[0] == (2, "state 3 leads only to itself, so it is no failure")


@pytest.mark.parametrize("size", [2, 300])
def test_states_that_only_lead_to_each_other(size):
    ring = START + "".join(f"{3 + step},{3 + (step + 1) % size} = 1E-2;" for step in range(size))
    [(line, message)] = warnings(ring)
    assert line == 2 and f"state 3 and {size - 1} more lead only to each other" in message
    assert not warnings(ring + "4,2 = 0;") and not warnings(ring + "4,2 = 1E-9;")


@pytest.mark.parametrize("exits", ["3,3 = 0;", "3,3 = 1 - 1;", "3,3 = 1; 3,2 = 0;", "3,3 = 1; 3,2 = 1E-4;"])
def test_an_exit_of_rate_0_or_a_way_out_gets_no_warning(exits):
    assert not warnings(START + exits)


def test_a_loop_that_comes_from_a_rule():
    rules = """SPACE = (N: 0..2); START = (0); DEATHIF N = 2;
    IF N = 0 TRANTO N = 2 BY 1E-9; IF N < 2 TRANTO N = 1 BY 1E-4;"""
    [(_, message)] = warnings(generate(text=rules).text())
    assert "leads only to itself" in message
