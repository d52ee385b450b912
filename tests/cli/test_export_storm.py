"""Storm loads every export, knows both labels, and finds the value that a formula gives."""

import math
import re

import mpmath
import pytest

from tests.support import close, invoke

stormpy = pytest.importorskip("stormpy")

HALF = -math.expm1(-20) / 2
# Each model, with the probabilities of `failed` and of `pruned` after ten hours.
CORNERS = {
    "only pruned": ("PRUNESTATES = (3); 1,2 = 1E-3; 2,3 = 1E-2;", 0, (math.expm1(-0.1) - 10 * math.expm1(-0.01)) / 9),
    "nothing pruned": ("1,2 = 0.1;", -math.expm1(-1), 0),
    "both labels": ("PRUNESTATES = 3; 1,2 = 1; 1,3 = 1;", HALF, HALF),
    "neither label": ("1,2 = 1; 2,1 = 1;", 0, 0),
    "a dead start": ("1,2 = 1; START = 2;", 1, 0),
    "a pruned start": ("1,2 = 1; START = 2; PRUNESTATES = 2;", 0, 1),
    "one state": ("1,1 = 1;", 0, 0),
    "only a zero rate": ("1,2 = 0;", 0, 0),
    "a state with only a zero rate": ("1,2 = 1; 1,3 = 1; 2,3 = 0;", HALF, 0),
    "a state with only a loop": ("1,2 = 1; 1,3 = 1; 2,2 = 5;", HALF, 0),
}


def exported(folder, model, name):
    assert invoke("sure", "-", "--export", name, folder=folder, stdin=model).status == 0
    return folder / name


def load(path):
    if path.suffix == ".drn":
        return stormpy.build_model_from_drn(str(path))
    # Storm's own explicit format is PRISM's with other headers, and with labels by name.
    counts, *transitions = path.read_text().splitlines()
    assert counts == f"{len({line.split()[0] for line in transitions})} {len(transitions)}"
    declared, *labelled = path.with_suffix(".lab").read_text().splitlines()
    names = dict(re.findall(r'(\d+)="(\w+)"', declared))
    lines = [" ".join([state[:-1], *map(names.get, labels)]) for state, *labels in map(str.split, labelled)]
    (rates := path.with_name("storm.tra")).write_text("\n".join(["ctmc", *transitions, ""]))
    (labels := path.with_name("storm.lab")).write_text(
        "\n".join(["#DECLARATION", " ".join(names.values()), "#END", *lines, ""])
    )
    return stormpy.build_model_from_explicit(str(rates), str(labels))


def answer(chain, question):
    [start] = chain.initial_states
    return stormpy.model_checking(chain, stormpy.parse_properties(question)[0]).get_value(start)


@pytest.mark.parametrize("name", ["m.drn", "m.tra"])
@pytest.mark.parametrize(("model", "failed", "pruned"), CORNERS.values(), ids=CORNERS)
def test_both_labels_can_be_asked_for(tmp_path, name, model, failed, pruned):
    chain = load(exported(tmp_path, model, name))
    assert close(answer(chain, 'P=? [F<=10 "failed"]'), failed, 1e-6)
    assert close(answer(chain, 'P=? [F<=10 "pruned"]'), pruned, 1e-6)


def test_the_first_line_asks_for_both_ends_of_a_pruned_model(tmp_path):
    path = exported(tmp_path, CORNERS["both labels"][0], "m.drn")
    least, most = (answer(load(path), question) for question in re.findall(r"P=\? \[.*?\]", path.read_text()))
    assert close(least, HALF, 1e-6) and close(most, 2 * HALF, 1e-6)


@pytest.mark.parametrize(("faults", "rate"), [(1, 1e-13), (2, 1.5e-7), (4, 1e-5), (40, 0.1), (2, 1e-100)])
def test_storm_keeps_the_digits_of_a_small_probability(tmp_path, faults, rate):
    """The manual recommends it for this, from 1e-12 down to 1e-198."""
    model = "".join(f"{state},{state + 1} = {rate:E};" for state in range(1, faults + 1))
    truth = float(mpmath.gammainc(faults, 0, 10 * rate, regularized=True))
    assert close(answer(load(exported(tmp_path, model, "m.drn")), 'P=? [F<=10 "failed"]'), truth, 1e-9)
