"""Each example's answer, against a formula or a chain written out here, and in each of the three forms."""

import json
from math import expm1

import mpmath
import pytest

from tests.support import ROOT, close, invoke

EXAMPLES = ROOT / "examples"


def lost_by(time, start, moves):
    """The probability of having left for None, where `moves(*state)` gives each rate with its destination."""
    states, rates = [None, start], []
    for source, state in enumerate(states):
        for rate, target in moves(*state) if state else ():
            if rate:
                states += [target] * (target not in states)
                rates.append((source, states.index(target), mpmath.mpf(rate)))
    with mpmath.workdps(40):
        generator = mpmath.zeros(len(states))
        for source, target, rate in rates:
            generator[source, target] += rate
            generator[source, source] -= rate
        return float(mpmath.expm(generator * time)[1, 0])


def voted(working, failed, *rest):
    return (working, failed, *rest) if working > failed else None


def failed_by(exposure):
    return -expm1(-exposure)


def either(*chances):
    return 0 if not chances else chances[0] + (1 - chances[0]) * either(*chances[1:])


def two_of_three(q):
    return 3 * q**2 - 2 * q**3


def triad_with_spares(_):
    def moves(working, failed, good, bad):
        yield working * 1e-4, voted(working - 1, failed + 1, good, bad)
        yield good * 1e-5, (working, failed, good - 1, bad + 1)
        if good + bad:
            yield failed * 3600 * good / (good + bad), (working + 1, failed - 1, good - 1, bad)
            yield failed * 3600 * bad / (good + bad), (working, failed, good, bad - 1)
        else:
            yield failed * 3600, (working, failed - 1, 0, 0)

    return lost_by(10, (3, 0, 2, 0), moves)


def quad_with_transients(removal):
    def moves(working, failed, passing):
        yield working * 1e-4, voted(working - 1, failed + 1, passing)
        yield working * 1e-3, voted(working - 1, failed + 1, passing + 1)
        yield passing * 1e-4, (working, failed, passing - 1)
        yield passing * 3600, (working + 1, failed - 1, passing - 1)
        yield passing * removal, (working, failed - 1, passing - 1)
        yield (failed - passing) * removal, (working, failed - 1, passing)

    return lost_by(10, (4, 0, 0), moves)


def triads_on_one_pool(_):
    def moves(wounded, spares):
        yield (3 - wounded) * 3e-4, (wounded + 1, spares)
        yield wounded * 2e-4, None
        yield wounded * 3600 * (spares > 0), (wounded - 1, spares - 1)

    return lost_by(10, (0, 2), moves)


def sift(_):
    """One distribution with the given mean and deviation: mostly at once, and now and then slow."""
    mean, deviation = 2.7e-4, 1.3e-3
    slow = (mean**2 + deviation**2) / (2 * mean)

    def moves(working, failed):
        if failed:
            yield working * 5e-4, None
            yield 1 / slow, (working, 0)
        elif working == 2:
            yield working * 5e-4, None
        else:
            yield working * 5e-4 * mean / slow, (working - 1, 1)
            yield working * 5e-4 * (1 - mean / slow), (working - 1, 0)

    return lost_by(10, (6, 0), moves)


def shared_power_supply(_):
    channel, supply = failed_by(1e-3), failed_by(2e-5)
    return either(supply, channel**2 + 2 * channel * (1 - channel) * either(channel, supply))


def safety_loop(_):
    sensor, valve = 5e-7 * 8760, 2e-6 * 8760
    together = failed_by(0.05 * sensor + 0.1 * valve + 1e-8 * 8760)
    return either(together, two_of_three(failed_by(0.95 * sensor)), failed_by(0.9 * valve) ** 2)


def duplex_coverage(missed):
    q = failed_by(1e-3)
    return q**2 + 2 * q * (1 - q) * missed


def intermittent_faults(_):
    def moves(working, failed, hiding):
        yield (working - hiding) * 1e-4, voted(working - 1, failed + 1, hiding)
        yield hiding * 1, voted(working - 1, failed + 1, hiding - 1)
        yield failed * 36000, (working + 1, failed - 1, hiding + 1)
        yield failed * 3600, (working, failed - 1, hiding)

    return lost_by(10, (3, 0, 0), moves)


def flight_computer(_):
    return 2.72417822e-2  # by an independent, part-by-part solution, to nine digits


def points(name, folder):
    outcome = invoke("total", "run", name, "--format", "json", "--quiet", folder=folder)
    assert (outcome.status, outcome.stderr) == (0, "")
    return json.loads(outcome.stdout)["runs"][0]["points"]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_answer_in_each_form(path, tmp_path):
    found = points(path, tmp_path)
    for point in found:
        expected = globals()[path.stem.replace("-", "_")](point["value"])
        assert point["lower"] * (1 - 1e-8) <= expected <= point["upper"] * (1 + 1e-8)
        assert close(point["lower"], point["upper"], 0.1)
    for form in ("copy.xlsx", "tables"):
        assert invoke("total", "convert", path, form, folder=tmp_path).status == 0
        assert points(form, tmp_path) == found
