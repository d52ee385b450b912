"""Tests, rules AT ONCE and down states, against brute force and formulas. UNTIMED_CASES makes it a long run."""

import math
import os
import random
import re
from fractions import Fraction

import numpy as np
import pytest

from tests.assist.listing import Listing, listed
from tests.assist.serviced_programs import ByModel, ByRules, RandomProgram, history
from tests.support import close
from toolchain import ToolchainError, generate, solve
from toolchain.assist.api import list_cuts, list_names, resolve_program, start_generation
from toolchain.assist.exploring import at_once, successors
from toolchain.assist.symmetry.families import find_families
from toolchain.assist.writing import service_statements
from toolchain.core.source import Source

MERGE = "\n(*@ merge: copies *)"
MOMENTS = [None, None, ("T", "U"), None, ("U",), None, ("T",)]


def resolved(text):
    return resolve_program(Source("test.ast", text), {}, lambda _: None)


def warnings_of(text):
    return [warning.message for warning in generate(text=text).warnings]


@pytest.mark.parametrize("seed", range(int(os.environ.get("UNTIMED_CASES", 10))))
def test_a_model_does_what_its_rules_say(seed):
    program = RandomProgram.drawn(random.Random(seed))
    ends = len(program.deaths) + len(program.prunes)
    expected = history(ByRules(program), MOMENTS, ends)
    for text in (program.text, program.text + MERGE):
        assert history(ByModel(generate(text=text).text()), MOMENTS, ends) == expected


def test_the_size_of_a_batch_changes_nothing(monkeypatch):
    text = (SPARES + "TEST T EVERY 1; TRANTO NF = NF + NW, NW = 0 AT T;").format(parts=2, spares=4, good=3)
    expected = generate(text=text).text()
    monkeypatch.setattr(successors, "_MAX_WORDS", 2)
    assert generate(text=text).text() == expected


LANES = """
    SPACE = (A: ARRAY[1..3] OF 0..2, B: ARRAY[1..3] OF 0..2, S: 0..2); START = (7 OF 2);
    TEST T EVERY 1; TEST U EVERY 2; DOWNIF SUM(A) < 3;
    FOR I IN [1..3] IF A[I] > 0 TRANTO A[I]-- BY 1; ENDFOR;
"""
DRAW = "IF A[I] = 0 AND B[I] > 0 TRANTO A[I]++, B[I]-- AT ONCE WITH B[I]/2;"
REST = "IF A[I] = 0 AND B[I] > 0 TRANTO B[I]-- AT ONCE;"


def each(*rules):
    return "".join(f"FOR I IN [1..3] {rule} ENDFOR;" for rule in rules)


@pytest.mark.parametrize(
    ("more", "copies"),
    [
        (each("TRANTO B[I] = A[I] AT T; TRANTO A[I] = 2 AT T;"), [3]),
        (each("TRANTO B[I] = A[I] AT T;", "TRANTO A[I] = 2 AT T;"), [3]),
        (each("IF S > 0 TRANTO A[I] = 2 AT T;") + "TRANTO S = 1 AT T;", [3]),
        (each("IF S > 0 AND A[I] = 0 TRANTO A[I] = 2, S-- AT T;"), []),
        (each("IF SUM(A) < 4 TRANTO A[I] = 2 AT T;"), []),
        ("TRANTO A[1] = 2 AT U; TRANTO A[2] = 2 AT T; TRANTO A[3] = 2 AT T;", [2]),
        (each(DRAW + REST), [3]),
        (each(DRAW, REST), []),
        (each(REST, "IF A[I] = 0 TRANTO A[I] = 2 AT ONCE;"), [3]),
        (each("IF A[I] = 0 AND S > 0 TRANTO A[I]++, S-- AT ONCE;"), []),
        (each("IF A[I] = 0 TRANTO A[I] = 1 AT ONCE WITH 1/I; IF A[I] = 0 TRANTO A[I] = 2 AT ONCE;"), []),
        (each("DOWNIF A[I] = 0;"), [3]),
        ("DOWNIF A[1] = 0; DOWNIF A[2] = 0; DOWNIF A[3] = 0;", []),
        ("TRANTO A[1] = 0 BY 1 UNCOUNTED; TRANTO A[2] = 0 BY 1; TRANTO A[3] = 0 BY 1;", [2]),
    ],
)
def test_copies_are_merged_only_where_order_plays_no_part(more, copies):
    families = find_families(resolved(LANES + more))
    assert [len(family.copies) for family in families if min(family.copies[0]) < 3] == copies  # those that move an A


SPARES = """
    SPACE = (NW: 0..{parts}, NF: 0..{parts}, NS: 0..{spares}, GOOD: 0..{spares});
    START = ({parts}, 0, {spares}, {good});
    PRUNEIF NS < {spares} - 2;
    IF NW > 0 TRANTO NF = NF + NW, NW = 0 BY 1;
    IF NF > 0 AND NS > 0 TRANTO NW++, NF--, NS--, GOOD-- AT ONCE WITH GOOD/NS;
    IF NF > 0 AND NS > 0 TRANTO NS-- AT ONCE;
"""


@pytest.mark.parametrize(("parts", "spares", "good"), [(3, 9, 5), (30, 90, 50)])
def test_draws_until_enough_good_spares_are_found(parts, spares, good):
    model = listed(SPARES.format(parts=parts, spares=spares, good=good))
    found = {int(step[1].split(",")[2]): rate for step, rate in zip(model.steps, model.rates, strict=True)}
    assert len(found) == len(model.rates) == spares - good + 1
    for left, rate in found.items():
        ways = math.comb(spares - left - 1, parts - 1) * math.comb(left, good - parts)
        assert close(eval(rate), Fraction(ways, math.comb(spares, good)), 1e-15)


@pytest.mark.parametrize("spares", [9_999, 10_000, 10_007])
def test_a_chain_of_ten_thousand_steps(spares):
    used = min(spares, 10_000)
    model = listed(SPARES.format(parts=10_000, spares=spares, good=spares))
    assert model.steps[0][1] == f"{used},{10_000 - used},{spares - used},{spares - used} PRUNE"


COUNTER = "SPACE = (X: 0..999, Y: 0..9); START = (0, 0); DEATHIF Y = 9; IF X = 0 TRANTO X = 1 BY 1;"


def test_a_leap_stops_where_an_earlier_rule_comes_to_hold():
    rules = "IF X = 500 AND Y = 0 TRANTO Y = 9 AT ONCE; IF X > 0 AND X < 900 AND Y = 0 TRANTO X++ AT ONCE;"
    assert listed(COUNTER + rules).steps == [("0,0", "500,9 DEATH")]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("IF X > 0 TRANTO X++ AT ONCE;", r"X would become 1000.*\(X=999, Y=0\)"),
        ("IF X > 0 AND 1/(700 - X) > 0 TRANTO X++ AT ONCE;", r"division by zero.*\(X=700, Y=0\)"),
        ("IF X > 0 AND X < 90 TRANTO X++ AT ONCE; IF X = 90 TRANTO X = 80 AT ONCE;", r"circle.*\(X=(8\d|90), Y=0\)"),
        ("IF X = 1 TRANTO Y = 1 - Y AT ONCE WITH 1/2; IF X = 1 TRANTO X = 2 AT ONCE;", r"circle.*\(X=1, "),
        ("IF X > 0 AND X < 900 TRANTO X = X + 1 + Y AT ONCE;", "more than 200 rules AT ONCE"),
        ("IF X = 1 TRANTO X = 2 AT ONCE WITH Y;", r"probability of 1 is left over.*\(X=1, Y=0\)"),
        ("IF X = 1 TRANTO X = 2 AT ONCE WITH -0.5;", "is -1/2, outside"),
        ("IF 1/X > 1 TRANTO X = 2 AT ONCE;", "division by zero.*which is START"),
    ],
)
def test_a_chain_that_goes_wrong_names_its_state(rules, expected, monkeypatch):
    monkeypatch.setattr(at_once, "MAX_CHAIN", 200)
    with pytest.raises(ToolchainError) as refused:
        generate(text=COUNTER + rules)
    [found] = refused.value.diagnostics
    assert re.search(expected, " ".join([found.message, *found.details]))


def test_a_draw_shares_out_fast_and_general_recoveries():
    model = listed("""
        SPACE = (X: 0..5); START = (0); DEATHIF X = 5;
        IF X = 0 TRANTO X = 1 BY 1E-4; IF X = 1 TRANTO X = 3 BY <1, 2>;
        IF X = 4 TRANTO X = 3 BY FAST 1 + 2; IF X = 4 TRANTO X = 3 BY <1, 2, 0.5>;
        IF X = 3 TRANTO X = 4 AT ONCE WITH 0.25; IF X = 3 TRANTO X = 5 AT ONCE;
    """)
    general = [("general", [1, 2, share]) for share in (0.25, 0.75, 0.125, 0.375)]
    fast = [("fast", [0.75]), ("fast", [2.25])]
    assert [law[2:] for law in model.valued()[1:]] == [*general[:2], *fast, *general[2:]]


def test_trimming_follows_what_happens_at_once_after_a_recovery():
    text = """
        TRIM ON WITH 1; SPACE = (F: 0..3, X: 0..2); START = (0, 0); DEATHIF X = 2;
        IF F < 3 TRANTO F++ BY 1E-4; IF F = 1 TRANTO F = 0 BY FAST 1E3; IF F > 1 TRANTO F = 0, X = 1 BY FAST 1E3;
        IF X = 1 TRANTO X = {} AT ONCE;"""
    assert listed(text.format(0)).note("void") is None
    assert "fast transitions alone" in listed(text.format(2)).note("void")


def test_instant_spares_in_a_short_mission_give_the_erlang_distribution():
    text = """TIME = 10; SPACE = (W: 0..1, S: 0..2); START = (1, 2); DEATHIF W = 0;
        TRANTO W-- BY 0.1; IF W = 0 AND S > 0 TRANTO W++, S-- AT ONCE;"""
    [point] = solve(text=generate(text=text).text(), method="exact").runs[0].points
    assert close(point.upper, 1 - 2.5 / math.e, 1e-6)


def test_no_test_acts_twice_on_a_dead_state():
    text = "SPACE = (N: 0..2); START = (0); TEST T EVERY 1; DEATHIF N = 2; TRANTO N++ AT T;"
    assert listed(text).transitions == [(2, 3, "AT T"), (3, 4, "AT T"), (4, 1, "AT ONCE")]
    assert warnings_of(text) == []


def test_a_later_test_of_the_same_moment_undoes_a_death():
    model = ByModel(
        listed("""SPACE = (N: 0..2); START = (0); TEST T EVERY 1; TEST U EVERY 1; DEATHIF N = 2;
            TRANTO N = 2 AT T; IF N = 2 TRANTO N = 1 AT U; IF N = 1 TRANTO N = 0 BY 1;""").text
    )
    assert model.after_tests(2, "T") == {1: 1}
    [state] = model.after_tests(2, "TU")
    assert model.exits(state) == [(2, 1, False)]


def test_a_marked_state_may_need_a_word_of_its_own():
    text = """SPACE = (A: 0..2**32 - 1, B: 0..2**32 - 1); START = (0, 2**32 - 1); TEST T EVERY 1;
        DEATHIF A = 7; TRANTO A = 7 AT T;"""
    assert listed(text).steps == [("0,4294967295", "7,4294967295"), ("7,4294967295", "7,4294967295 DEATH")]


def test_down_states_need_no_exit_and_may_include_the_start():
    text = "SPACE = (N: 0..2); START = (0); FOR I IN [0, 2] IF N < 9 THEN DOWNIF N = I; ENDIF; ENDFOR;"
    assert 'DOWN 1 "N = I": 1, 3;' in listed(text + "IF N < 2 TRANTO N++ BY 1;").text
    assert warnings_of(text + "IF N < 2 TRANTO N++ BY 1; IF N = 2 TRANTO N = 2 BY 1;") == []
    alone = listed(text + "MEASURE UNAVAILABILITY; IF N = 1 TRANTO N++ BY 1;").text
    assert close(solve(text=alone).runs[0].points[0].lower, 1, 1e-6)


def test_a_long_list_of_down_states_is_cut_into_statements(monkeypatch):
    monkeypatch.setattr(service_statements, "_PER_STATEMENT", 40)
    text = listed("SPACE = (N: 0..299); START = (0); DOWNIF N MOD 3 > 0; IF N < 299 TRANTO N++ BY 1;").text
    assert text.count("DOWN 1") == 3
    assert max(map(len, text.splitlines())) <= 80
    model = ByModel(text)
    assert [n for n in range(302) if model.downs(n)] == [n + 1 for n in range(300) if n % 3]


def test_growth_in_the_order_of_finding_follows_any_other():
    program = RandomProgram.drawn(random.Random(3))
    generation = start_generation(resolved(program.text), [np.array([0]), np.array([2])], 0)
    generation.grow_nearest(9)
    assert np.flatnonzero(~generation.model.is_open).tolist() == list(range(9))
    generation.grow_nearest(10**6)
    file, ends = generation.file()[0], len(program.deaths) + len(program.prunes)
    text, arrays = b"".join(file.blocks()).decode(), file.arrays()
    assert history(ByModel(text), MOMENTS, ends) == history(ByRules(program), MOMENTS, ends)
    rows = zip(arrays.source, arrays.dest, arrays.text, strict=True)
    assert [(source, dest, arrays.texts[law]) for source, dest, law in rows] == Listing(text).transitions
    assert re.findall(r"^(?:TEST|DOWN)[^;]*;", arrays.statements.decode(), re.MULTILINE) == re.findall(
        r"^(?:TEST|DOWN)[^;]*;", text, re.MULTILINE
    )


@pytest.mark.parametrize("measure", ["UNRELIABILITY", "UNAVAILABILITY", "PFDAVG", "PFH"])
def test_every_part_of_a_model_bounds_the_whole(measure):
    text = f"""
        MEASURE {measure}; TIME = 3.5; PRUNERATE = 0.3; TEST T EVERY 1; TEST U EVERY 2;
        SPACE = (V: 0..2, S: 0..1); START = (0, 1); DOWNIF V = 2; TRANTO V = MIN(V + 1, 1) BY 0.3;
        IF V = 1 TRANTO V = 2 AT T; IF S = 0 TRANTO V = 0, S = 1 AT U;
        IF V = 2 AND S = 1 TRANTO V = 0, S = 0 AT ONCE;"""
    [whole] = solve(text=generate(text=text).text()).runs[0].points
    for size in (1, 2, 3, 4, 5):
        generation = start_generation(resolved(text), [np.array([0])], 0)
        generation.grow_nearest(size)
        [part] = solve(text=b"".join(generation.file()[0].blocks()).decode()).runs[0].points
        assert part.lower <= whole.upper
        assert whole.lower <= part.upper


def test_the_new_words_are_still_names():
    model = listed("""
        TEST = 1; MEASURE (* of it *) = 2; DOWNIF = 3; UNCOUNTED = 4; EVERY = 1; FROM = 1; LONG = 1; ONCE = 1;
        COMMENT TEST; SPACE = (AT: 0..1); START = (0); DEATHIF AT = ONCE;
        IF AT < TEST TRANTO AT = AT + LONG BY UNCOUNTED; TRANTO AT++ BY MEASURE*DOWNIF*EVERY*FROM;""")
    assert [numbers for *_, numbers in model.valued()] == [[4], [6]]


def test_a_test_has_a_name_of_its_own_and_a_time_that_sure_may_set():
    text = """SPACE = (T: 0..1); START = (0); DOWNIF T = 1; MEASURE pfdavg;
        TRANTO T = 1 BY 1; TRANTO T = 0 AT T;
        TEST T EVERY 2*GAP FROM 0;"""
    assert "PRUNERATE = 1;\nMEASURE PFDAVG;\nTEST T EVERY 2*GAP FROM 0;" in listed(text, PRUNERATE=1).text
    program = resolved(text)
    assert (program.is_serviced, program.measure.name) == (True, "PFDavg")
    assert list_names(program).splitlines()[-1].split() == ["T", "test", "3", "2"]
    with pytest.raises(ToolchainError, match="--cuts cannot be used"):
        list_cuts(program)
