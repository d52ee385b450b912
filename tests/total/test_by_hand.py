"""Mixed features against formulas and small chains, which owe nothing to the translator or to part_by_part.py."""

from math import exp

import mpmath
import pytest

from tests.support import close
from tests.total.pipeline import point
from tests.total.test_translation import described, lost_vote

RATE, BETA, COVERAGE, TIME = 0.02, 0.1, 0.9, 10
CPU = {"name": "cpu", "count": 2, "failure_rate": RATE}
UNPRUNED = {"prune_after": "none"}


def chain(*moves):
    """The probability of "dead" at the end. A move is (from, to, rate), and the first one leaves the start."""
    states = list(dict.fromkeys(state for move in moves for state in move[:2]))
    rates = mpmath.zeros(len(states))
    for source, target, rate in moves:
        rates[states.index(source), states.index(target)] += rate
        rates[states.index(source), states.index(source)] -= rate
    return float(mpmath.expm(rates * TIME)[0, states.index("dead")])


def copies_with_common_causes():
    triad = CPU | {"count": 3, "repeat": 3, "common_cause": BETA}
    lost = 1 - exp(-BETA * RATE * TIME) * (1 - lost_vote((1 - BETA) * RATE))
    return described(triad, fails=["COUNT(MAJ(cpu)) >= 2"], options=UNPRUNED), 3 * lost**2 - 2 * lost**3


def coverage_with_a_common_cause():
    alone = 2 * (1 - BETA) * RATE
    value = chain((2, 1, COVERAGE * alone), (2, "dead", (1 - COVERAGE) * alone + BETA * RATE), (1, "dead", RATE))
    return described(CPU | {"coverage": COVERAGE, "common_cause": BETA}, fails=["NW_cpu = 0"]), value


def an_index_that_wraps_round():
    parts = CPU | {"count": 5}, {"name": "bus", "count": 2, "failure_rate": 0.001}
    yaml = described(*parts, fails=["FA_bus[1]"], dependencies=["PERM(cpu) -> FAIL(bus[=])"], options=UNPRUNED)
    return yaml, 1 - exp(-(0.001 + 3 * RATE) * TIME)


def copies_on_a_pool_with_a_spare_that_fails_unseen():
    """A state is the spare's condition and the number of failed parts."""
    pool = {"name": "shelf", "count": 1, "failure_rate": 0.05, "detection": 0.8}
    value = chain(
        *(((spare, 0), (spare, 1), 2 * RATE) for spare in ("good", "bad", "gone")),
        *(((spare, 1), "dead", RATE) for spare in ("good", "bad", "gone")),
        *((("good", n), (spare, n), share * 0.05) for n in (0, 1) for spare, share in (("gone", 0.8), ("bad", 0.2))),
        (("good", 1), ("gone", 0), 3),
        (("bad", 1), ("gone", 1), 3),
    )
    copies = CPU | {"count": 1, "repeat": 2, "pools": "shelf", "spare_rate": 3}
    return described(copies, fails=["COUNT(EXH(cpu)) = 2"], pools=[pool], options=UNPRUNED), value


def an_intermittent_fault_that_outlasts_its_removal():
    """The pair goes at the first removal, or fails when both faults are active."""
    pair = {"name": "cpu", "count": 2, "intermittent_rate": RATE, "benign_rate": 5, "active_rate": 2}
    value = chain(
        ("gg", "ag", 2 * RATE), ("ag", "bg", 5), ("ag", "dead", RATE + 1), ("bg", "ag", 2), ("bg", "ab", RATE),
        ("ab", "bb", 5), ("ab", "dead", 2 + 1), ("bb", "ab", 2 * 2),
    )  # fmt: skip
    return described(pair | {"degrade": "2-0", "degrade_rate": 1}, fails=["EXH(cpu)"]), value


def a_counter_that_a_whole_group_steps_once():
    parts = CPU | {"count": 3, "failure_rate": 0}, CPU | {"name": "supply", "count": 1}, CPU | {"name": "fan"}
    rows = ["FAIL(supply) -> FAIL(cpu[*])", "FAIL(cpu) -> n++", "IF n = 1 THEN FAIL(fan) -> n = max"]
    yaml = described(*parts, fails=["n >= 2"], dependencies=rows, variables=[{"name": "n", "max": 3}])
    before = [((0, fans), (0, fans - 1), fans * RATE) for fans in (2, 1)]
    after = [move for fans in (2, 1) for move in (((0, fans), (1, fans), RATE), ((1, fans), "dead", fans * RATE))]
    return yaml, chain(*before, *after)


@pytest.mark.parametrize(
    "case",
    [
        copies_with_common_causes,
        coverage_with_a_common_cause,
        an_index_that_wraps_round,
        copies_on_a_pool_with_a_spare_that_fails_unseen,
        an_intermittent_fault_that_outlasts_its_removal,
        a_counter_that_a_whole_group_steps_once,
    ],
)
def test_the_exact_value(case):
    yaml, value = case()
    found = point(yaml)
    assert close(found.lower, value, 1e-9) and close(found.upper, value, 1e-9)
