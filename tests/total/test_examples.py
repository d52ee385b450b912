"""Each example's answer, against a formula or a chain written out here, and in each of the three forms."""

import json
import re
from fractions import Fraction
from itertools import product
from math import exp, expm1, perm

import mpmath
import pytest
from ruamel.yaml import YAML

import toolchain
from tests.support import ROOT, close, invoke
from tests.total import plain_chain

EXAMPLES = ROOT / "examples"
YEAR, FIT = 8760, 1e-9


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


def safety_function(_):
    """A group's state is how many of its parts have a noticed fault, and how many a latent one."""
    # count, parts needed, rate, diagnostic coverage, beta, beta for noticed faults, mttr
    groups = [
        (3, 2, 800 * FIT, 0.85, 0.05, 0.02, 8),
        (1, 1, 400 * FIT, 0.99, 0, 0, 8),
        (2, 1, 1500 * FIT, 0, 0.1, 0, 24),
    ]
    each = [[(noticed, latent) for noticed in range(n + 1) for latent in range(n + 1 - noticed)] for n, *_ in groups]
    numbers = {state: number for number, state in enumerate(product(*each))}

    def moves(noticed, latent, count, _, rate, coverage, beta, beta_noticed, mttr):
        yield noticed / mttr, (noticed - 1, latent)
        if good := count - noticed - latent:
            yield good * rate * coverage * (1 - beta_noticed), (noticed + 1, latent)
            yield good * rate * (1 - coverage) * (1 - beta), (noticed, latent + 1)
            yield rate * coverage * beta_noticed, (noticed + good, latent)
            yield rate * (1 - coverage) * beta, (noticed, latent + good)

    rates = [
        (rate, source, numbers[*state[:k], after, *state[k + 1 :]])
        for state, source in numbers.items()
        for k, group in enumerate(groups)
        for rate, after in moves(*state[k], *group)
        if rate
    ]
    revealed = [(1, source, numbers[tuple((sum(faults), 0) for faults in state)]) for state, source in numbers.items()]
    flow, test = plain_chain.matrix(rates, len(numbers)), plain_chain.matrix(revealed, len(numbers))
    calendar = [(Fraction(year * YEAR), "proof") for year in range(1, 15)]
    _, mean, _ = plain_chain.mission(flow, {"proof": test}, calendar, 15 * YEAR)
    return sum(
        mean[number]
        for state, number in numbers.items()
        if any(count - sum(faults) < needed for faults, (count, needed, *_) in zip(state, groups, strict=True))
    )


def raid_6(_):
    def moves(failed):
        yield (10 - failed) * 0.015 / YEAR, (failed + 1,) if failed < 2 else None
        yield (failed > 0) / 36, (failed - 1,)

    return lost_by(5 * YEAR, (0,), moves)


def satellite(_):
    def spent(needed, spares, rate):
        """A dead spare is as good as none, so only the good ones are counted."""

        def moves(good):
            yield (needed + 0.1 * good) * rate, (good - 1,) if good else None

        return lost_by(15 * YEAR, (spares,), moves)

    return either(spent(1, 1, 1200 * FIT), spent(4, 2, 900 * FIT))


def backup_power(_):
    """A repairer who is shared evenly gives a product form, with the factorial of the number of jobs."""
    weights = {
        (modules, generator): perm(4, modules) * (24 / 50000) ** modules * ((modules + 1) * 48 / YEAR) ** generator
        for modules, generator in product(range(5), range(2))
    }
    mains = 2 / (2 + YEAR / 3)
    down = sum(weight * (1 if modules > 1 else generator * mains) for (modules, generator), weight in weights.items())
    return down / sum(weights.values())


def avionics_monitor(_):
    """The monitor first fails in some flight, and the command lane in that flight or a later one."""
    return sum(exp(-1e-6 * 4 * k) * failed_by(1e-6 * 4) * failed_by(4e-6 * (400 - 4 * k)) for k in range(100))


def points(name, folder):
    outcome = invoke("total", "run", name, "--format", "json", "--quiet", "--strict", folder=folder)
    assert outcome.status == 0
    assert re.fullmatch(r"(REQUIREMENT \S+ MET: .*\n)?", outcome.stderr)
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


@pytest.mark.parametrize(
    ("needed", "count", "coverage", "beta", "exact", "standard"),
    [
        (1, 1, 0.6, 0, "8.73263e-03", 8.8e-3),
        (1, 2, 0.6, 0.02, "2.72674e-04", 2.8e-4),
        (2, 3, 0.9, 0.1, "2.36336e-04", 2.4e-4),
        (1, 3, 0.99, 0.02, "4.51150e-06", 4.8e-6),
    ],
)
def test_voted_groups_lie_just_below_table_b3_of_iec_61508_6(needed, count, coverage, beta, exact, standard):
    """The table's figures are from a public transcription, and the exact ones from an independent solution."""
    shared = f"common_cause: {beta}, common_cause_detected: {beta / 2}," if beta else ""
    text = f"""
    time: 8760 h
    measure: PFDavg
    components:
      - {{name: channel, count: {count}, failure_rate: 5e-6/h, diagnostic_coverage: {coverage}, {shared}
         mttr: 8 h, test_interval: 8760 h}}
    failure_conditions: [{needed}oo{count}(channel)]
    """
    results = toolchain.run(text=text, precision=1e-7)
    [point] = results.runs[0].points
    assert point.guaranteed and not results.warnings
    assert f"{point.lower:.5e}" == exact == f"{point.upper:.5e}"
    assert point.upper < standard


@pytest.mark.parametrize("guide", sorted((ROOT / "docs" / "guides").glob("*.md")), ids=lambda path: path.stem)
def test_a_guide_shows_the_tables_of_its_example(guide):
    page, load = guide.read_text(encoding="utf-8"), YAML(typ="safe").load
    example = load(EXAMPLES / re.search(r"examples/([\w-]+\.yaml)", page)[1])
    del example["format"], example["name"]
    assert load(re.search(r"```yaml.*?\n(.*?)```", page, re.DOTALL)[1]) == example
