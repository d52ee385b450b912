"""Like copies are merged only where that changes no probability, in total or for any DEATHIF."""

import itertools
import random
from collections import Counter
from fractions import Fraction

import pytest

from tests.support import close
from toolchain import generate, solve, translate
from toolchain.assist.api import resolve_program
from toolchain.assist.symmetry.death_shares import death_rows, shares
from toolchain.assist.symmetry.families import find_families
from toolchain.core.source import Source

MERGE = "\n(*@ merge: copies *)"


def program(deaths="DEATHIF SUM(A) + SUM(B) < 6;", more="", start="4 OF 2, 4 OF 1", rate="A[I]*L"):
    """Four lanes, each with a pair A and a single part B. The loss of B takes a part of A with it."""
    return f"""
        L = 0.02; M = 0.02; TIME = 10;
        SPACE = (A: ARRAY[1..4] OF 0..2, B: ARRAY[1..4] OF 0..1);
        START = ({start});
        {deaths}
        FOR I IN [1..4]
            IF A[I] > 0 TRANTO A[I]-- BY {rate};
            IF B[I] > 0 TRANTO B[I]--, A[I] = MAX(A[I] - 1, 0) BY L/2;
        ENDFOR;
        {more}"""


def each_lane(*conditions, by_lane=False):
    pairs = (
        itertools.product(range(1, 5), conditions)
        if by_lane
        else (p[::-1] for p in itertools.product(conditions, range(1, 5)))
    )
    return " ".join(f"DEATHIF {condition.format(lane)};" for lane, condition in pairs)


EVERY_LANE = "TRANTO " + ", ".join(f"A[{k}] = MAX(A[{k}] - 1, 0)" for k in range(1, 5)) + " BY L/3;"
INTERRUPTED = each_lane("A[{}] = 0").replace("DEATHIF A[3]", "DEATHIF SUM(A) < 4; DEATHIF A[3]")
REPAIRS = "IF B[1] = 0 TRANTO B[1] = 1 BY L; IF B[2] = 0 TRANTO B[2] = 1 BY M;"
IN_TURNS = "FOR I IN [1..4] {0} A[I] = 0; {0} SUM(A) < 7 AND B[I] = 0; ENDFOR;"
RING = "FOR I IN [1..4] IF A[I] = 1 AND A[1 + I MOD 4] = 2 TRANTO A[I] = 2 BY 1; ENDFOR;"

# With the numbers of copies in the families that should be found.
PROGRAMS = {
    "alike": (program(), [4]),
    "a test in a loop": (program("FOR I IN [1..4] DEATHIF A[I] + B[I] = 0; ENDFOR;"), [4]),
    "two tests take turns in a loop": (program(IN_TURNS.format("DEATHIF"), EVERY_LANE), [4]),
    "so do two that prune": (program(more=IN_TURNS.format("PRUNEIF")), []),
    "a row for each lane": (program(each_lane("A[{}] = 0"), EVERY_LANE), [4]),
    "two rows for each": (program(each_lane("A[{0}] + B[{0}] <= 1", "A[{}] = 0"), EVERY_LANE), [4]),
    "listed lane by lane": (program(each_lane("A[{0}] + B[{0}] <= 1", "A[{}] = 0", by_lane=True), EVERY_LANE), [4]),
    "a common row between": (program(INTERRUPTED, EVERY_LANE), [4]),
    "a row written twice": (program(each_lane("A[{}] = 0") + "DEATHIF A[1] = 0;", EVERY_LANE), [3]),
    "one starts worn": (program(start="1, 3 OF 2, 4 OF 1"), [3]),
    "one has a row": (program("DEATHIF A[2] = 0; DEATHIF SUM(B) = 0;"), [3]),
    "one has a rule": (program(more="IF A[3] = 1 TRANTO A[3] = 2 BY 1;"), [3]),
    "one rule is doubled": (program(more="IF A[3] > 0 TRANTO A[3]-- BY A[3]*L;"), [3]),
    "one is pruned": (program(more="PRUNEIF A[4] = 0;"), [3]),
    "two pairs": (program("DEATHIF A[1] + A[2] = 0 OR B[3] + B[4] = 0;"), [2, 2]),
    "pairs of pairs": (program("DEATHIF A[1] + A[2] = 0; DEATHIF A[3] + A[4] = 0;", EVERY_LANE), [2, 2, 2]),
    "a difference": (program("DEATHIF A[1] - A[2] = 2; DEATHIF SUM(B) = 0;"), [2]),
    "rates that differ": (program(rate="A[I]*L*I"), []),
    "an equal rate by another name": (program(more=REPAIRS), [2]),
    "a ring": (program(more=RING), [2]),
    "recoveries": (program(more="FOR I IN [1..4] IF A[I] = 1 TRANTO A[I] = 2 BY FAST 50; ENDFOR;"), [4]),
}


def families(text):
    return sorted(
        len(family.copies) for family in find_families(resolve_program(Source("a", text), {}, lambda _: None))
    )


def assert_same_probabilities(text):
    plain, merged = generate(text=text), generate(text=text + MERGE)
    [expected], [found] = (solve(text=model.text(), method="exact").runs[0].points for model in (plain, merged))
    assert close(found.lower, expected.lower, 1e-9) and close(found.upper, expected.upper, 1e-9)
    assert [row.state for row in found.death_states] == [row.state for row in expected.death_states]
    for row, wanted in zip(found.death_states, expected.death_states, strict=True):
        assert close(row.lower, wanted.lower, 1e-9), row.label
    return plain.states, merged.states


@pytest.mark.parametrize("name", PROGRAMS)
def test_merging_finds_the_true_copies_and_changes_no_probability(name):
    text, sizes = PROGRAMS[name]
    assert families(text) == sizes
    plain, merged = assert_same_probabilities(text)
    assert merged < plain if sizes else merged == plain


def test_lanes_within_copies_are_merged_on_both_levels():
    rules = translate(
        text="""
        time: 5
        pools: [{name: shelf, count: 1}]
        components:
          - {name: cpu, repeat: 3, count: 2, failure_rate: 0.02, pools: [shelf], spare_rate: 5}
          - {name: memory, repeat: 3, count: 2, failure_rate: 0.01}
        dependencies: ["FAIL(cpu) -> FAIL(memory[=])"]
        failure_conditions: [EXH(cpu), EXH(memory)]
        options: {prune_after: none}"""
    )
    assert families(rules) == [2, 2, 2, 3]
    plain, merged = assert_same_probabilities(rules)
    assert merged < plain / 10


def test_copies_of_more_than_a_word_are_sorted():
    text = """
        SPACE = (X: ARRAY[1..3, 1..3] OF 0..2000000000);
        START = (9 OF 0);
        DEATHIF SUM(X) >= 5;
        FOR I IN [1..3] FOR J IN [1..3]
            IF X[I, J] < 2 TRANTO X[I, J]++ BY J*(1 + X[I, 1])/100;
        ENDFOR; ENDFOR;"""
    assert families(text) == [3]
    plain, merged = assert_same_probabilities(text)
    assert merged < plain / 4


def test_a_measured_recovery_into_a_failure_is_shared_by_its_probability():
    text = """
        SPACE = (A: ARRAY[1..3] OF 0..2); START = (3 OF 0);
        DEATHIF A[1] = 2; DEATHIF A[2] = 2; DEATHIF A[3] = 2;
        FOR I IN [1..3]
            IF SUM(A) = 0 TRANTO A[I] = 1 BY 1E-3;
            IF A[I] = 1 TRANTO A[I] = 2 BY <1E-4, 1E-4>;
        ENDFOR;"""
    merged = generate(text=text + MERGE).text()
    assert merged.count("<1E-4,1E-4,1/3>") == 3
    for row in solve(text=merged, method="states").runs[0].points[0].death_states:
        assert row.lower < (1 - 2.718281828459045**-0.03) / 3 * (1 - 1e-6) < row.upper < 1.001 * row.lower


def test_the_shares_are_those_of_a_count_over_every_order():
    draw = random.Random(4)
    checked = 0
    for _ in range(300):
        copies, count = draw.randint(2, 4), draw.randint(1, 3)
        tests = [(row, copy) for row in range(count) for copy in range(copies)]
        tests = draw.choice([tests, sorted(tests, key=lambda test: test[::-1]), draw.sample(tests, len(tests))])
        tests.insert(draw.randrange(len(tests) + 1), ("common", None))
        number = {test: index for index, test in enumerate(tests)}
        swaps = [
            {number[row, a]: number[row, b] for row in range(count) for a, b in ((0, k), (k, 0))}
            for k in range(1, copies)
        ]
        if (rows := death_rows(range(len(tests)), swaps)) is None:
            continue
        holds = [draw.random() < 0.35 for _ in tests]
        orders = list(itertools.permutations(range(copies)))
        firsts = Counter(
            next(
                (k for k, (row, copy) in enumerate(tests) if holds[k if copy is None else number[row, order[copy]]]),
                None,
            )
            for order in orders
        )
        assert shares(holds, [rows]) == {k: Fraction(n, len(orders)) for k, n in firsts.items() if k is not None}
        checked += 1
    assert checked > 200
