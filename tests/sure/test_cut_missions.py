"""A mission that is cut into phases, held to the same mission whole, in which no recovery starts afresh."""

import json
import math
import os
import random
import re

import pytest

from tests.phase_types import StagedModel, moments, random_mixture
from tests.support import invoke

CASES = int(os.environ.get("ENCLOSURE_CASES", "12"))
DEATHS = (10, 11)


def survival(mixture, time):
    return sum(w * (r * time) ** k / math.factorial(k) * math.exp(-r * time) for w, n, r in mixture for k in range(n))


def recovery_text(form, state, branches):
    if form == "moments":
        return " ".join(f"{state},{to} = <{{}}, {{}}, {p}>;".format(*moments(mixture)) for p, mixture, to in branches)
    [(_, mixture, dest)] = branches
    if form == "lee":  # Its mean is that of the times within the quantile, by Simpson's rule.
        quantile, n = 12 * moments(mixture)[0], 2000
        area = sum((2 + 2 * (i % 2) - (i in (0, n))) * survival(mixture, i * quantile / n) for i in range(n + 1))
        late = survival(mixture, quantile)
        mean = quantile * (area / 3 / n - late) / (1 - late)
        return f"{state},{dest} = <1>; @{state} = <{mean}, {quantile}, {1 - late}>;"
    if len(mixture) == 1:
        return f"{state},{dest} = ERLANG({mixture[0][1]}, {mixture[0][2]});"
    (_, _, first), (rare, _, second) = mixture
    return f"{state},{dest} = CDF(T: 1 - (1 - {rare})*EXP(-{first}*T) - {rare}*EXP(-{second}*T));"


def random_mission(seed, form):
    """The text of each phase, and each state's probability at its end. In odd seeds, the rates change between them."""
    draw = random.Random(seed)
    model, time = StagedModel([1, 2, 3, 4, *DEATHS]), 10 ** draw.uniform(0, 2)
    for state in (2, 4)[: draw.randint(1, 2)]:
        shares = draw.choice([[1.0], [0.875, 0.125]]) if form == "moments" else [1.0]
        dests = draw.sample([1, 3, 3, 4, 11] if state == 2 else [1, 3, 11], len(shares))
        means = (time * 10 ** draw.uniform(-5, -1) for _ in shares)
        model.recoveries[state] = [
            (p, random_mixture(draw, next(means)), to) for p, to in zip(shares, dests, strict=True)
        ]
    pairs = [(1, 2), (2, draw.choice([10, 10, 4])), (3, draw.choice([4, 11])), (4, 10)]
    rates = [10 ** draw.uniform(-4, 0) / time for _ in pairs]
    racing = (
        [(2, 1, 10 ** draw.uniform(2.5, 4) / time, False)] if form == "distributions" and draw.random() < 0.3 else []
    )
    start, phases, texts = draw.choice([1, 1, 1, 2]), [], []
    for number in range(draw.choice([2, 3, 3])):
        scales = [draw.choice([0, 1e-3, 1, 1, 30]) if seed % 2 else 1 for _ in pairs]
        exits = [(*pair, rate * scale, False) for pair, rate, scale in zip(pairs, rates, scales, strict=True)]
        racing = [(2, 1, rate * draw.choice([1, 0.01] if seed % 2 else [1]), False) for _, _, rate, _ in racing]
        phases.append((time * 10 ** draw.uniform(-2, 0), exits + racing))
        lines = ["LEE;"] if form == "lee" else []
        lines += [f"{source},{dest} = {rate};" for source, dest, rate, _ in exits]
        lines += [f"2,1 = FAST {rate};" for _, _, rate, _ in racing]
        lines += [recovery_text(form, state, branches) for state, branches in model.recoveries.items()]
        lines += [f"READ phase{number - 1}.ini;" if number else f"START = {start};"]
        texts.append("\n".join([*lines, f"TIME = {phases[-1][0]}; TRUNC = 3; PRUNE = 1E-14;"]))
    return texts, list(model.solve(start, phases))


def solved(folder, name, text, *flags):
    (folder / f"{name}.mod").write_text(text)
    outcome = invoke("sure", name, "--format", "json", *flags, folder=folder)
    assert outcome.status == 0, f"{outcome.stderr}\n{text}"
    return json.loads(outcome.stdout)["runs"][0]["points"][0]


def encloses(point, truth):
    rows = [(row, truth[row["state"]]) for row in point["death_states"] + point.get("operational_states", [])]
    rows.append((point, sum(truth[state] for state in DEATHS)))
    return all(row["lower"] <= value * (1 + 1e-9) and value <= row["upper"] * (1 + 1e-9) for row, value in rows)


@pytest.mark.parametrize(
    ("form", "method", "last_method"),
    [
        ("moments", "paths", "states"),
        ("distributions", "exact", "exact"),
        ("distributions", "paths", "states"),
        ("lee", "paths", "paths"),
    ],
)
def test_each_phase_encloses_the_whole_mission_so_far(form, method, last_method, tmp_path):
    for seed in range(CASES):
        texts, truths = random_mission(seed, form)
        for number, (text, truth) in enumerate(zip(texts, truths, strict=True)):
            point = solved(tmp_path, f"phase{number}", text + "LIST = 3;", "--method", method)
            assert point["guaranteed"] and encloses(point, truth), (seed, number)
        assert encloses(solved(tmp_path, "last", text, "--method", last_method), truth), seed
        # Release 1 wrote no special comments into the file.
        ini = tmp_path / f"phase{number - 1}.ini"
        ini.write_text(re.sub(r"\(\*@.*?\*\)", "", ini.read_text(), flags=re.DOTALL))
        assert encloses(solved(tmp_path, "last", text, "--method", last_method), truth), seed


@pytest.mark.parametrize(
    "law", ["<2.7E-4, 1.3E-3>", "ERLANG(3, 1E4)", "CDF(T: 1 - 0.99*EXP(-1E4*T) - 0.01*EXP(-50*T))"]
)
def test_cutting_a_mission_with_brief_recoveries_costs_little_width(law, tmp_path):
    model = f"1,2 = 3E-4; 2,3 = 2E-4; 2,4 = {law}; 4,5 = 1E-6;"
    whole = solved(tmp_path, "whole", f"{model} TIME = 30;", "--method", "states")
    solved(tmp_path, "first", f"{model} TIME = 10; LIST = 3;")
    solved(tmp_path, "second", f"{model} TIME = 10; LIST = 3; READ first.ini;")
    cut = solved(tmp_path, "third", f"{model} TIME = 10; READ second.ini;")
    assert 0.97 * whole["upper"] < cut["lower"] <= whole["upper"]
    assert whole["lower"] <= cut["upper"] < 1.01 * whole["lower"]


def test_a_recovery_under_way_lasts_for_its_residual_time(tmp_path):
    """It is entered at 3e-4 an hour, and what is left of it exposes the system for (mean² + sd²)/2 in all."""
    recovery = "2,4 = <2.7E-4, 1.3E-3>; 4,3 = 0;"
    solved(tmp_path, "first", f"1,2 = 3E-4; 2,3 = 0; {recovery} LIST = 3;")
    second = f"1,2 = 0; 2,3 = 2E-4; {recovery} TIME = 1; READ first.ini;"
    value = 3e-4 * math.exp(-3e-3) * 2e-4 * (2.7e-4**2 + 1.3e-3**2) / 2
    for method in ("auto", "paths", "states"):
        point = solved(tmp_path, "second", second, "--method", method)
        assert point["guaranteed"] and point["lower"] <= value <= point["upper"] < 1.1 * value
    outcome = invoke("sure", "second", "--method", "paths", "--require", "1e-14", folder=tmp_path)
    assert outcome.status == 4 and "4.37400E-15" in outcome.stdout  # 3e-4 × 2e-4 × mean², as NASA's SURE has it


def test_a_recovery_whose_law_changes_may_keep_the_old_one(tmp_path):
    """It takes 5 exactly, so half of what entered in the first phase is still under way, and for 2.5 on average."""
    solved(tmp_path, "first", "1,2 = 1E-6; 2,4 = <5, 0>; 4,3 = 0; LIST = 3;")
    point = solved(tmp_path, "second", "1,2 = 0; 2,3 = 1E-6; 2,4 = <1E-3, 0>; 4,3 = 0; READ first.ini;")
    assert point["guaranteed"] and point["lower"] <= 5e-6 * 1e-9 and point["upper"] >= 5e-6 * 2.5e-6


def test_initial_probabilities_in_a_model_start_its_recoveries(tmp_path):
    point = solved(tmp_path, "own", "2,3 = 1E-4; 2,4 = <1E-3, 0>; 4,3 = 0; INITIAL_PROBS(2: 1);", "--method", "states")
    assert 0.999e-7 < point["lower"] < point["upper"] < 1.001e-7
