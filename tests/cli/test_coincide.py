"""`coincide`, against the two examples of Sjogren's paper and against product models solved by mpmath."""

import json
import math
from random import Random

import pytest

from tests.support import ROOT, close, invoke
from tests.sure.references import as_text, by_mpmath, in_stages, random_chain, summed, with_erlangs

FIRST = ("transient-detector", "transient-faults", "--at", "2,1")
SECOND = ("duplex-nodes", "network-repair", "--at", "2,2")


def solved(*arguments, folder=ROOT / "examples"):
    outcome = invoke("coincide", *arguments, "--format", "json", folder=folder)
    assert outcome.status == 0, outcome.stderr
    return json.loads(outcome.stdout)["runs"][0]["points"]


def coincidence(point):
    [state] = [state for state in point["death_states"] if state["label"] == "coincidence"]
    return state


def middle(bounds):
    return (bounds["lower"] + bounds["upper"]) / 2


def written(folder, first, second):
    (folder / "a.mod").write_text(first)
    (folder / "b.mod").write_text(second)
    return "a", "b"


@pytest.mark.parametrize("method", ["exact", "renewal"])
def test_example_1(method):
    known = {0.5: 0.118050266270, 1: 0.225855519580, 5: 0.741025525915, 20: 0.985229361527}
    for time, expected in known.items():
        [point] = solved(*FIRST, "--method", method, "-D", f"TIME={time}")
        state = coincidence(point)
        assert f"{middle(state):.12g}" == f"{summed(state['terms'], time):.12g}" == f"{expected:.12g}"
    assert [(f"{float(t['coefficient'][0]):.11g}", f"{float(t['exponent'][0]):.12g}") for t in state["terms"]] == [
        ("0.98884551032", "0"),
        ("-1.0141441115", "-0.281819535311"),
        ("0.083788484427", "-3.56645190997"),
        ("-0.058489883196", "-5.35172855472"),
    ]
    assert f"{point['death_states'][0]['upper']:.6g}" == "0.0111089"
    assert point["guaranteed"]


def test_example_2():
    known = ["1.79371082373e-06", "1.79457999924e-05", "1.39411911911e-04", "3.08289483872e-04"]
    for point, expected in zip(solved(*SECOND, "-D", "TIME=1 TO* 1000 BY 10"), known, strict=True):
        state = coincidence(point)
        assert f"{middle(state):.11e}" == f"{summed(state['terms'], point['time']):.11e}" == expected
    assert f"{state['limit']:.11e}" == "3.09055693744e-04"
    assert point["guaranteed"]


def test_example_2_by_renewal_is_an_approximation_and_says_so():
    [point] = solved(*SECOND, "--method", "renewal")
    state = coincidence(point)
    assert f"{state['limit']:.11e}" == f"{summed(state['terms'], 1e5):.11e}" == "3.09098132908e-04"
    assert not point["guaranteed"]
    assert "an approximation, not a bound" in point["warnings"][0]


@pytest.mark.parametrize("seed", range(16))
def test_it_agrees_with_the_product_model(seed, tmp_path):
    random = Random(seed)
    models = [random_chain(random, 2), random_chain(random, random.randint(2, 3))]
    fatal = random.sample([(2, 1), (1, 2), (2, 2)], random.randint(1, 3))
    if is_staged := seed % 2:
        models[0][1] = (*models[0][1][:2], (2, 3))
    (one, start), (other, other_start) = map(in_stages, models)
    live = [{source for source, _, _ in model} for model in (one, other)]

    def joint(a, b):
        if a not in live[0] or b not in live[1]:
            return ("a.mod", a[0]) if a not in live[0] else ("b.mod", b[0])
        return ("coincidence", 0) if (a[0], b[0]) in fatal else (a, b)

    moves = [((a, b), (there, b), rate) for a, there, rate in one for b in sorted(live[1])]
    moves += [((a, b), (a, there), rate) for b, there, rate in other for a in sorted(live[0])]
    product = [(here, joint(*there), rate) for here, there, rate in moves if joint(*here) == here]
    expected = by_mpmath(product, (start, other_start), 10)

    files = written(tmp_path, *(as_text(with_erlangs(model)) for model in models))
    for method in ("exact",) if is_staged else ("exact", "renewal"):
        [point] = solved(*files, *(f"--at={b},{y}" for b, y in fatal), "--method", method, folder=tmp_path)
        for state in point["death_states"]:
            truth = expected.get((state["label"], state["state"]), 0)
            assert state["lower"] <= truth <= state["upper"] <= state["lower"] * (1 + 1e-10)


def test_a_name_need_occur_in_one_submodel_alone(tmp_path):
    files = written(tmp_path, "A = 1; 1,2 = A; 2,2 = 1; RUN;", "B = 1; TIME = 2; 1,2 = B; 2,2 = 1;")
    found = solved(*files, "--at", "2,2", "-D", "A=0.1 TO 0.2 BY 0.1", "-D", "B=3", folder=tmp_path)
    for point, rate in zip(found, (0.1, 0.2), strict=True):
        assert close(middle(point), math.expm1(-2 * rate) * math.expm1(-6), 1e-14)


def test_prune_states_count_in_the_upper_bound_alone(tmp_path):
    files = written(tmp_path, "1,2 = 1; 2,2 = 1;", "1,2 = 3; PRUNESTATES = 2;")
    [point] = solved(*files, "--at", "2,1", "-D", "TIME=0.25", folder=tmp_path)
    assert close(point["lower"], -math.expm1(-1) / 4, 1e-12)
    assert close(point["upper"], -math.expm1(-1), 1e-12)


@pytest.mark.parametrize(
    ("second", "flags", "status", "message"),
    [
        ("1,2 = 1;", "--at 1,7", 1, "b.mod: error: --at 1,7: this submodel has no state 7"),
        ("1,2 = 1;", "--at 2,1", 1, "a.mod: error: --at 2,1: state 2 has no exits"),
        ("1,2 = 1;", "--at B,Y", 2, "not the numbers of two states"),
        ("1,2 = 1;", "--at 1,1 -D NO=1", 1, "never uses NO"),
        ("1,2 = 1;", "--at 1,1 -o b.mod", 1, "overwrite"),
        ("1,2 = 1; TIME = 3;", "--at 1,1", 1, "has TIME = 3, and a.mod has TIME = 2"),
        ("B = 1 TO 2; 1,2 = B;", "--at 1,1 -D A=1TO(2)", 1, "another sweep"),
        ("1,2 = 1; RUN; 1,2 = 2;", "--at 1,1", 1, "must hold one model"),
        ("1,2 = <1, 0>;", "--at 1,1", 1, "b.mod:1:1: error: no distribution can be fitted"),
        ("", "--at 1,1", 1, "has no transitions"),
    ],
)
def test_errors(second, flags, status, message, tmp_path):
    files = written(tmp_path, "A = 1; TIME = 2; 1,2 = A;", second)
    outcome = invoke("coincide", *files, *flags.split(), folder=tmp_path)
    assert (outcome.status, outcome.stdout) == (status, "")
    assert message in outcome.stderr
