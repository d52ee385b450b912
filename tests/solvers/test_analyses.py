"""The likeliest paths, sensitivities and the mean time to failure, against formulas."""

import math

import pytest

from tests.solvers.chains import chain, fast, general
from tests.solvers.test_states import TRIAD
from tests.support import close
from toolchain.analysis import mean_time
from toolchain.analysis.death_probability import Deaths
from toolchain.analysis.likeliest_paths import likeliest_paths
from toolchain.analysis.mean_time import mean_time_to_failure
from toolchain.analysis.sensitivity import sensitivity


def test_the_ways_of_a_model_without_loops_sum_to_its_probability():
    ways = likeliest_paths(chain(TRIAD), 5)
    assert [way.transitions for way in ways] == [(0, 2, 3, 5, 6), (0, 1), (0, 2, 3, 4)]
    assert close(sum(way.probability for way in ways), 1.55728700791e-9, 1e-9)


def test_ways_are_ranked_by_probability_and_end_in_death_states_only():
    # By the product of rate × time alone, the three steps (1e-3) would beat the one (5e-4).
    model = chain([(1, 2, 1e-2), (2, 3, 1e-2), (3, 4, 1e-2), (1, 5, 5e-5), (1, 5, 1e-9), (1, 6, 1e-3)], prune=[6])
    ways = likeliest_paths(model, 2)
    total = 1e-2 + 5e-5 + 1e-9 + 1e-3
    assert [way.transitions for way in ways] == [(3,), (0, 1, 2)]
    assert close(ways[0].probability, -5e-5 / total * math.expm1(-10 * total), 1e-10)


def test_a_model_that_cannot_fail_has_no_ways():
    assert likeliest_paths(chain([(1, 2, 1), (2, 1, 1), (2, 3, 0)]), 5) == []


def test_sensitivity_to_a_rate():
    found = sensitivity(Deaths(chain([(1, 2, 0.05)])).subject, lambda step: [chain([(1, 2, 0.05 * (1 + step))])])
    assert close(found.value, 0.5 / math.expm1(0.5), 1e-4)


@pytest.mark.parametrize("coverage", [0.99, 1 - 1e-8])
def test_sensitivity_to_a_coverage_near_1(coverage):
    def scaled(step):
        miss = 1 - coverage - coverage * step
        return None if miss < 0 else chain([(1, 2, 1e-4 * miss), (1, 3, 1e-4 * (1 - miss)), (3, 2, 0)])

    assert close(
        sensitivity(Deaths(scaled(0)).subject, lambda step: (each := scaled(step)) and [each]).value,
        -coverage / (1 - coverage),
        1e-4,
    )


@pytest.fixture(params=[1000, 0], ids=["elimination", "closure"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(mean_time, "_MAX_DENSE", request.param)


def test_mean_time_of_a_repairable_pair(either_way):
    a, repair = 1e-4, 10
    found = mean_time_to_failure(chain([(1, 2, 2 * a), (2, 1, fast(repair)), (2, 3, a), (2, 2, 7)]))
    assert close(found.value, (3 * a + repair) / (2 * a * a), 1e-7)


def test_mean_time_with_a_fixed_recovery(either_way):
    a, b, d = 1e-3, 1e-2, 0.5
    dies = -math.expm1(-b * d)
    found = mean_time_to_failure(chain([(1, 2, a), (2, 1, general(d, 0)), (2, 3, b)]))
    assert close(found.value, (1 / a + dies / b) / dies, 1e-7)


def test_mean_time_survives_an_exit_of_1e_minus_18():
    found = mean_time_to_failure(chain([(1, 2, 1e-9), (2, 1, fast(1e9)), (2, 3, 1e-9)]))
    assert close(found.value, 1e27, 1e-9)


def test_mean_time_is_not_defined_past_a_prune_state_or_a_trap(either_way):
    pruned = mean_time_to_failure(chain([(1, 2, 1e-3), (1, 3, 1e-3)], prune=[3]))
    assert pruned.value is None
    assert close(pruned.at_least, 500, 1e-9)
    assert "state 3" in mean_time_to_failure(chain([(1, 2, 1e-3), (1, 3, 1e-3), (3, 2, 0)])).reason
