"""The names and spellings of the TOTAL manual, against formulas and small chains."""

from math import exp

import pytest

from tests.support import close
from tests.total.pipeline import point
from tests.total.test_by_hand import chain
from tests.total.test_translation import described, lost_vote, warnings_of
from toolchain.core.diagnostics import ToolchainError
from toolchain.total.api import translate

TIME, OWN, SHARED, SEEN = 10, 0.03, 0.05, 0.8
POOLS = [{"name": "p", "count": 1, "failure_rate": SHARED, "detection": "full"}]
STOCKED = {"name": "c", "count": 3, "failure_rate": 0, "spares": 2, "pools": "p", "spare_rate": 1}
STOCKED |= {"spare_failure_rate": OWN, "spare_detection": SEEN}
TRIAD = {"name": "c", "count": 3, "failure_rate": 0.01}
FAILS, POOL_FAILS = 1 - exp(-OWN * TIME), 1 - exp(-SHARED * TIME)


def value(*components, fails, **tables):
    return point(described(*components, fails=[fails], **tables)).upper


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("NWS_c = 0", FAILS**2),
        ("NFS_c = NSI_c", FAILS**2),
        ("NFD_c = 2", (SEEN * FAILS) ** 2),
        ("NFU_c = 2", ((1 - SEEN) * FAILS) ** 2),
        ("NUC_c = 0", (SEEN * FAILS) ** 2),
        ("TUC_c = 0", (SEEN * FAILS) ** 2 * POOL_FAILS),
        ("TS_c = 0", (SEEN * FAILS) ** 2 * POOL_FAILS),
        ("NFS_c + NFS_p = TSI_c", FAILS**2 * POOL_FAILS),
        ("NWS_p < NSI_p", POOL_FAILS),
        ("NFD_p > NFU_p AND NS_p = 1 AND NS_c = 2", POOL_FAILS),
        ("NCF = NTOT - NI_c AND NCFMX = 6 AND Prune_After = 4", FAILS**2 * POOL_FAILS),
    ],
)
def test_spares_that_fail_on_the_shelf(condition, expected):
    assert close(value(STOCKED, fails=condition, pools=POOLS), expected, 1e-9)


def test_a_spare_leaves_the_count_when_it_is_used_but_not_when_it_fails():
    unit = TRIAD | {"count": 1, "spares": 1, "spare_rate": 2, "spare_failure_rate": OWN, "spare_detection": "full"}
    used = chain(("up", "down", 0.01), ("down", "dead", 2), ("up", "lost", OWN), ("down", "lost", OWN))
    assert close(value(unit, fails="NS_c = 0"), used, 1e-9)
    assert close(value(unit, fails="TRASH_CAN_SIZE = 1"), used, 1e-9)


def test_the_trash_holds_removed_parts():
    pair = TRIAD | {"count": 2, "degrade": "2-0", "degrade_rate": 3}
    both_go = chain((2, 1, 0.02), (1, 0, 0.01), (1, "dead", 3), (0, "dead", 6))
    assert close(value(pair, fails="TRASH_CAN_SIZE = 2"), both_go, 1e-9)


@pytest.mark.parametrize("condition", ["NWOT_c < 2", "COUNT(WOT_c) < 2", "COUNT(WOT_c(1), WOT_c[2], WOT_c(3)) < 2"])
def test_a_transient_fault_does_not_count_against_working_or_transient(condition):
    triad = TRIAD | {"transient_rate": 0.1, "disappearance_rate": 1}
    assert close(value(triad, fails=condition, options={"prune_after": "none"}), lost_vote(0.01), 1e-9)


@pytest.mark.parametrize(
    ("columns", "condition"),
    [
        ({}, "COUNT(W_c) < 2"),
        ({}, "COUNT(FP_c, FT_c, NOT A_c(1)) >= 2"),
        ({}, "COUNT(FA_c(1) = 1, 0 = W_c(2), FAILED(c[3]) <> 0) >= 2"),
        ({"count": 1, "repeat": 3}, "COUNT(FA_c) >= 2"),
        ({"count": 1, "repeat": 3}, "COUNT(FA_c(1)) >= 2"),
    ],
)
def test_spellings_of_a_lost_vote(columns, condition):
    assert close(value(TRIAD | columns, fails=condition), lost_vote(0.01), 1e-9)


@pytest.mark.parametrize(("start", "effect", "condition"), [(False, "b = 1", "b = 1"), (True, "b = 0", "b <> 1")])
def test_one_and_zero_for_a_boolean(start, effect, condition):
    tables = {"variables": [{"name": "b", "start": start}], "dependencies": [f"FAIL(c) -> {effect}"]}
    assert close(value(TRIAD, fails=condition, **tables), 1 - exp(-0.03 * TIME), 1e-9)


@pytest.mark.parametrize("name", ["NWS_c", "NFD_c", "TS_c", "PRW_c", "NTOT", "NCF"])
def test_the_users_own_names_come_first(name):
    assert close(value(TRIAD, fails=f"FAILED(c) >= {name}", constants={name: 2}), lost_vote(0.01), 1e-9)
    tables = {"variables": [{"name": name, "max": 2}], "dependencies": [f"FAIL(c) -> {name}++"]}
    assert close(value(TRIAD, fails=f"{name} = 2", **tables), lost_vote(0.01), 1e-9)


@pytest.mark.parametrize("condition", ["PRW_c < 1/2", "NCF > 2", "EXH(c) = 0", "W_c < 2"])
def test_what_has_no_plain_meaning_is_refused(condition):
    with pytest.raises(ToolchainError):
        translate(text=described(TRIAD, fails=[condition], options={"prune_after": "none"}))


@pytest.mark.parametrize(
    ("columns", "differs"),
    [
        ({}, True),
        ({"pools": None}, True),
        ({"spare_detection": "never"}, True),
        ({"pools": None, "spare_detection": "never"}, False),
        ({"pools": None, "spare_failure_rate": 0}, False),
    ],
)
def test_total_spares_get_a_warning_where_the_manual_counts_more(columns, differs):
    found = warnings_of(described(STOCKED | columns, fails=["TS_c = 0"], pools=POOLS))
    assert any("known to have failed" in message for message in found) == differs
