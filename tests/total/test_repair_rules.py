"""Standby, latent faults, tests and repair against formulas, through all three stages."""

import re
from itertools import product
from math import comb, exp, expm1, factorial, perm

import pytest

from tests.support import close
from tests.total.pipeline import point, points
from tests.total.test_by_hand import chain
from tests.total.test_translation import code_of, described
from toolchain import ToolchainError, translate
from toolchain.total.api import split_description
from toolchain.total.formats.storage import description_from_yaml

RATE, REPAIR, TIME = 0.02, 0.5, 10
CPU = {"name": "cpu", "count": 1, "failure_rate": RATE}
BUS = CPU | {"name": "bus"}
INSTANT = {"spare_rate": "instant"}
HIDDEN = {"diagnostic_coverage": 0}
UNPRUNED = {"prune_after": "none"}
DOWN = {"measure": "unavailability"}
LONG_RUN = DOWN | {"time": "long run"}
LOST = ["EXH(cpu)"]


def failed(span, rate=RATE):
    return -expm1(-rate * span)


def warm_spares_that_fail_unnoticed():
    idle = 0.005
    cpu = CPU | INSTANT | {"spares": 2, "spare_failure_rate": idle, "spare_detection": "never"}
    value = chain((3, 2, RATE + 2 * idle), (2, 1, RATE + idle), (1, "dead", RATE))
    return described(cpu, fails=LOST, options=UNPRUNED), value


def the_first_row_gets_the_last_spare():
    parts = [part | INSTANT | {"pools": "shelf"} for part in ({"name": "bus", "count": 1}, CPU)]
    tables = {"pools": [{"name": "shelf", "count": 1}], "dependencies": ["FAIL(cpu) -> FAIL(bus)"]}
    return described(*parts, fails=["WORKING(bus) = 1 AND EXH(cpu)"], **tables), failed(TIME)


def the_lowest_index_gets_the_last_spare():
    cpu = CPU | INSTANT | {"count": 2, "spares": 1, "common_cause": 1}
    return described(cpu, fails=["FAILED(cpu[1])"]), chain((0, 1, RATE), (1, "dead", RATE))


def degradation_once_the_instant_spares_are_gone():
    cpu = CPU | INSTANT | {"count": 2, "spares": 1, "degrade": "3-2-1", "degrade_rate": REPAIR}
    value = chain((0, 1, 2 * RATE), (1, 2, 2 * RATE), (2, 3, REPAIR), (2, "dead", RATE), (3, "dead", RATE))
    return described(cpu, fails=LOST), value


def a_latent_fault_gets_no_spare_and_no_repair():
    cpu = CPU | INSTANT | HIDDEN | {"spares": 1, "repair_rate": REPAIR}
    return described(cpu, fails=["PERMANENT(cpu) = 1"], **DOWN), failed(TIME)


def both_betas(condition="LATENT(cpu) = 2"):
    share, beta, beta_noticed = 0.6, 0.1, 0.3
    cpu = CPU | {"count": 2, "diagnostic_coverage": share, "common_cause": beta, "common_cause_detected": beta_noticed}
    noticed, latent = share * RATE, (1 - share) * RATE
    value = chain(
        (0, 1, 2 * (1 - beta) * latent),
        (0, "dead", beta * latent),
        (0, "noticed", (2 - beta_noticed) * noticed),
        (1, "dead", latent),
        (1, "noticed", noticed),
    )
    return described(cpu, fails=[condition]), value


def both_betas_on_parts_that_are_told_apart():
    return both_betas("LATENT(cpu[1]) AND LATENT(cpu[2])")


def a_dependency_leaves_a_latent_part_as_it_is():
    tables = {"dependencies": ["FAIL(bus) -> FAIL(cpu[*])"], **DOWN}
    return described(CPU | HIDDEN | {"count": 2}, BUS, fails=["LATENT(cpu[2])"], **tables), failed(TIME, 2 * RATE) / 2


def coverage_of_latent_arrivals():
    cpu = CPU | {"diagnostic_coverage": 0.5, "coverage": 0.9}
    return described(cpu, fails=["REMOVED(cpu) = 1"]), 0.1 * failed(TIME)


def staggered_overhauls():
    cpu = CPU | HIDDEN | {"test_interval": 4}
    parts = cpu, cpu | {"name": "bus", "first_test": 1}
    return described(*parts, fails=["EXH(cpu) AND EXH(bus)"], **DOWN), failed(2) * failed(1)


def the_average_between_overhauls():
    cpu = CPU | HIDDEN | {"test_interval": 2.5}
    return described(cpu, fails=LOST, measure="PFDavg"), 1 - failed(2.5) / (2.5 * RATE)


def a_test_that_misses_some_faults():
    cpu = CPU | HIDDEN | {"test_interval": 6, "test_coverage": 0.75}
    return described(cpu, fails=LOST, **DOWN), failed(6) / 4 + (1 - failed(6) / 4) * failed(4)


def what_a_test_reveals_waits_for_repair():
    cpu = CPU | HIDDEN | {"test_interval": 6, "repair_rate": REPAIR}
    works_again = REPAIR / (REPAIR - RATE) * (exp(-4 * RATE) - exp(-4 * REPAIR))
    return described(cpu, fails=LOST, **DOWN), 1 - exp(-RATE * TIME) - failed(6) * works_again


def an_overhaul_restocks_the_spares():
    cpu = CPU | INSTANT | {"spares": 1, "test_interval": 5}
    return described(cpu, fails=LOST), 1 - (exp(-5 * RATE) * (1 + 5 * RATE)) ** 2


def a_test_reveals_a_failed_spare():
    cpu = {"name": "cpu", "count": 1, "spares": 1, "spare_failure_rate": RATE, "spare_detection": "never"}
    cpu |= INSTANT | {"repair_rate": REPAIR, "test_interval": 6}
    return described(cpu, fails=["SPARES(cpu) = 0"], measure="failure_frequency"), failed(6) / TIME


def a_repaired_pair():
    cpu = CPU | {"count": 2, "repair_rate": 50}
    return described(cpu, fails=LOST), chain((2, 1, 2 * RATE), (1, 2, 50), (1, "dead", RATE))


def two_repairers_for_four_parts():
    cpu = CPU | {"count": 4, "repair_rate": REPAIR, "repairers": 2}
    weights = [perm(4, k) * (RATE / REPAIR) ** k / 2 ** max(k - 1, 0) for k in range(5)]
    return described(cpu, fails=LOST, **LONG_RUN), weights[4] / sum(weights)


def a_crew_that_shares_itself_evenly():
    cpu = CPU | {"count": 2, "repair_rate": REPAIR, "repairers": "shift"}
    bus = BUS | {"count": 3, "repair_rate": 0.1, "repairers": "shift"}
    # Processor sharing has a product form.
    weights = {
        (a, b): factorial(a + b) * comb(2, a) * comb(3, b) * (RATE / REPAIR) ** a * (RATE / 0.1) ** b
        for a, b in product(range(3), range(4))
    }
    value = sum(weight for (a, _), weight in weights.items() if a == 2) / sum(weights.values())
    return described(cpu, bus, fails=LOST, crews=[{"name": "shift", "count": 1}], **LONG_RUN), value


def a_pool_that_is_restocked():
    shelf = {"name": "shelf", "count": 2, "failure_rate": RATE, "detection": "full", "repair_rate": REPAIR}
    cpu = {"name": "cpu", "count": 1, "pools": "shelf"} | INSTANT
    return described(cpu, fails=["SPARES(shelf) = 0"], pools=[shelf], **LONG_RUN), (RATE / (RATE + REPAIR)) ** 2


def a_removed_part_is_repaired():
    parts = {"name": "cpu", "count": 1, "repair_rate": 0.1}, BUS | {"repair_rate": REPAIR}
    value = chain((0, 1, RATE), (1, "dead", 0.1), (1, 2, REPAIR), (2, 1, RATE), (2, 0, 0.1))
    tables = {"dependencies": ["FAIL(bus) -> REM(cpu)"]}
    return described(*parts, fails=["EXH(bus) AND WORKING(cpu) = 1"], **tables), value


def a_trip_leaves_out_the_noticed_faults():
    cpu = CPU | {"diagnostic_coverage": 0.9, "repair_rate": REPAIR}
    tables = {"measure": "PFH", "options": {"trip_on_detection": True}}
    value = chain((0, 1, 0.9 * RATE), (1, 0, REPAIR), (0, "dead", 0.1 * RATE)) / TIME
    return described(cpu, fails=LOST, **tables), value


def a_state_with_no_exit_that_is_not_down():
    return described(CPU, BUS, fails=["EXH(cpu) AND WORKING(bus) = 1"], **DOWN), failed(TIME) * exp(-RATE * TIME)


def names_that_the_new_statements_use():
    words = ["TEST", "AT", "ONCE", "DOWN", "DOWNIF", "MEASURE", "EVERY", "FROM", "UNCOUNTED", "PRUNERATE"]
    parts = [
        {"name": word, "count": 1, "failure_rate": word, "spares": 1, "test_interval": 5, "first_test": 5} | INSTANT
        for word in words[:3]
    ]
    parts[0]["failure_rate"] = f"({' + '.join(words)}) / 10"
    tables = {"constants": dict.fromkeys(words, RATE), "measure": "failure_frequency"}
    return described(*parts, fails=["EXH(ONCE)"], **tables), (1 - exp(-5 * RATE) * (1 + 5 * RATE)) / 5


CASES = [
    warm_spares_that_fail_unnoticed,
    the_first_row_gets_the_last_spare,
    the_lowest_index_gets_the_last_spare,
    degradation_once_the_instant_spares_are_gone,
    a_latent_fault_gets_no_spare_and_no_repair,
    both_betas,
    both_betas_on_parts_that_are_told_apart,
    a_dependency_leaves_a_latent_part_as_it_is,
    coverage_of_latent_arrivals,
    staggered_overhauls,
    the_average_between_overhauls,
    a_test_that_misses_some_faults,
    what_a_test_reveals_waits_for_repair,
    an_overhaul_restocks_the_spares,
    a_test_reveals_a_failed_spare,
    a_repaired_pair,
    two_repairers_for_four_parts,
    a_crew_that_shares_itself_evenly,
    a_pool_that_is_restocked,
    a_removed_part_is_repaired,
    a_trip_leaves_out_the_noticed_faults,
    a_state_with_no_exit_that_is_not_down,
    names_that_the_new_statements_use,
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
def test_the_bounds_agree_with_a_formula(case):
    yaml, value = case()
    found = point(yaml)
    assert found.lower <= value * (1 + 1e-12) and value * (1 - 1e-12) <= found.upper
    assert close(found.lower, value, 1e-3) and close(found.upper, value, 1e-3)


def test_a_coverage_of_1_can_still_be_changed_in_the_model():
    yaml = described(CPU | {"diagnostic_coverage": 1}, fails=["LATENT(cpu) = 1"])
    assert close(point(yaml, defines={"DC_cpu": 0.75}).upper, failed(TIME) / 4, 1e-6)


def test_a_sweep_of_the_test_interval():
    yaml = described(CPU | HIDDEN | {"test_interval": "3 TO 7 BY 4"}, fails=LOST, **DOWN)
    often, seldom = points(yaml)
    assert close(often.upper, failed(1), 1e-3) and close(seldom.upper, failed(3), 1e-3)


def test_the_limit_on_what_is_out_of_service_holds_at_one_time():
    cpu = CPU | {"count": 3, "repair_rate": REPAIR}
    found = point(described(cpu, fails=LOST, options={"prune_after": 1}))
    assert found.lower == 0
    assert close(found.upper, chain((3, 2, 3 * RATE), (2, 3, REPAIR), (2, "dead", 2 * RATE)), 1e-6)


@pytest.mark.parametrize("are_counted", [True, False])
def test_failed_spares_count_towards_the_limit_only_if_asked(are_counted):
    cpu = CPU | INSTANT | {"spares": 2, "spare_failure_rate": 0.1, "spare_detection": "full", "test_interval": TIME}
    options = {"prune_after": 0, "count_spare_failures": are_counted}
    found = point(described(cpu, fails=["REMOVED(cpu) = 1"], options=options))
    assert close(found.upper, failed(TIME, RATE + 0.2 * are_counted), 1e-6)


def test_the_rate_of_a_pruned_state_covers_faults_recoveries_and_repairs():
    cpu = CPU | {"count": 3, "spares": 2, "spare_rate": 60, "repair_rate": REPAIR, "repairers": 4}
    text = code_of(translate(text=described(cpu, measure="failure_frequency")))
    assert re.findall("PRUNERATE = (.*);", text) == ["3 * L_P_cpu + 3 * R_S_cpu + 4 * R_R_cpu"]


def test_parts_are_told_apart_where_their_index_picks_the_one_that_gets_a_spare():
    passing = {"transient_rate": 1, "disappearance_rate": 1, "intermittent_rate": 1, "benign_rate": 1, "active_rate": 1}
    cpu = CPU | INSTANT | passing | {"count": 2, "spares": 1}
    assert "ARRAY" not in translate(text=described(cpu))
    assert "ARRAY" in translate(text=described(cpu | {"repair_rate": REPAIR}))


def split(yaml):
    return split_description(description_from_yaml(yaml, "<text>", print), {}, print).split()


@pytest.mark.parametrize(
    ("repairers", "names"), [("short", ["cpu+bus"]), ("ample", ["cpu", "bus"]), (1, ["cpu", "bus"])]
)
def test_a_crew_ties_its_users_if_a_job_may_have_to_wait(repairers, names):
    parts = [part | {"count": 2, "repair_rate": REPAIR, "repairers": repairers} for part in (CPU, BUS)]
    crews = [{"name": "short", "count": 3}, {"name": "ample", "count": 4}]
    assert split(described(*parts, fails=["EXH(cpu) OR EXH(bus)"], crews=crews)).names == names


def test_a_measured_recovery_is_refused_only_in_one_model_with_repair():
    cpu = CPU | {"count": 3, "degrade": "3-2-1", "degrade_rate": "<1e-3, 1e-4>"}
    yaml = described(cpu, BUS | {"count": 2, "repair_rate": REPAIR}, fails=["MAJ(cpu)", "EXH(bus)"])
    assert split(yaml).names == ["cpu", "bus"]
    with pytest.raises(ToolchainError, match="cannot be in one model with repair"):
        translate(text=yaml)
