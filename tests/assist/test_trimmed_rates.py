"""`sure` holds the rates of the trimmed states to TRIMOMEGA, whatever becomes of the constants after `assist` ran."""

import math
import re
from collections import Counter
from itertools import product
from random import Random

import numpy as np
import pytest
from scipy.linalg import expm

from tests.support import ROOT
from toolchain import generate, solve, translate
from toolchain.assist.exploring import rate_sums, trimming_check

_MODEL = """{head} SPACE = (F: 0..2, D: 0..1); START = (0, 0); DEATHIF D = 1;
IF F < 2 TRANTO F++ BY L; IF F = 1 TRANTO F = 0 BY FAST 10; IF F = 2 TRANTO D = 1 BY {rate};"""
_HEAD = "L = 1E-4; L2 = 1E-6; TRIM ON WITH 5*L;"


def guaranteed(text, **defines):
    return all(point.guaranteed for run in solve(text=text, defines=defines).runs for point in run.points)


def trimmed(rate="100*L2", head=_HEAD):
    made = generate(text=_MODEL.format(head=head, rate=rate))
    assert not made.warnings
    return made.text()


def as_release_1(text):
    return re.sub(r"\(\*@ trimmed.*?\*\)", "", text, flags=re.DOTALL)


@pytest.mark.parametrize(
    ("head", "rate", "defines", "holds"),
    [
        (_HEAD, "100*L2", {}, True),
        (_HEAD, "100*L2", {"L2": "5E-6"}, True),
        (_HEAD, "100*L2", {"L2": "5.00001E-6"}, False),
        (_HEAD, "100*L2", {"L2": "1E-7 TO* 1E-6 BY 10"}, True),
        (_HEAD, "100*L2", {"L2": "1E-7 TO* 1E-5 BY 10"}, False),
        (_HEAD, "100*L2", {"L": "1E-6"}, False),
        (_HEAD, "300*L2", {"TRIMOMEGA": "2E-4"}, False),
        (_HEAD, "100*L2", {"L2": "1E-3", "TRIMOMEGA": "0.1"}, True),
        (_HEAD, "100*L2", {"L2": "100", "AUTOFAST": "1"}, False),
        (_HEAD, "100*L2", {"L2": "-1"}, False),
        (_HEAD, "1E-10/L2", {"L2": "0"}, False),
        (_HEAD, "(1 - F)*(L2 - L)", {}, True),
        (_HEAD, "(1 - F)*(L2 - L)", {"L2": "-1"}, False),
        (_HEAD + "Z = 0;", "Z", {"Z": "1"}, False),
        (_HEAD + "N = 3;", "N*L", {"N": "6"}, False),
        (_HEAD + '"L2 = 1E-3;"', "100*L2", {}, False),
        (_HEAD + "R2 = 1E-4;", "R^F", {}, True),
        (_HEAD + "R2 = 1E-3;", "R^F", {}, False),
        (_HEAD + "R = [1E-3, 1E-4];", "R[F]", {"R_2": "1E-3"}, False),
        (_HEAD, "OPEN", {}, False),
        (_HEAD, "OPEN", {"OPEN": "1E-4"}, True),
        (_HEAD, "OPEN", {"OPEN": "1E-3"}, False),
        ('"L = 1E-4;" TRIM ON WITH 5*L;', "2**F*L", {}, True),
        ('"L = 1E-4;" TRIM ON WITH 5*L;', "3**F*L", {}, False),
        ('L = 1E-4; "TRIMOMEGA = 5*L;" TRIM ON;', "6*L", {}, False),
    ],
)
def test_a_rate_that_only_a_trimmed_state_has(head, rate, defines, holds):
    assert guaranteed(trimmed(rate, head), **defines) == holds


@pytest.mark.parametrize(("later", "holds"), [("L2 = 1E-9;", False), ("TRIMOMEGA = 1;", False), ("TIME = 3;", True)])
def test_a_definition_after_the_transitions_does_not_mend_them(later, holds):
    text = trimmed(head=_HEAD + ('"L2 = 1E-3;"' if not holds else ""))
    assert guaranteed(text + later) == holds


def test_a_later_trimomega_does_not_mend_a_model_written_by_hand():
    model = "TRIMOMEGA = 2E-4; 3,4 = 3E-4; 4,1 = 2E-4; 4,5 = 1E-4; 4,3 = FAST 1E4; 5,2 = TRIMOMEGA; PRUNESTATES = 2;"
    assert not guaranteed(model + "TRIMOMEGA = 1;")


def test_a_stored_model_without_the_rates_is_guaranteed_only_if_the_tables_wrote_trimomega():
    assert not guaranteed(as_release_1(trimmed()))
    tables = (ROOT / "golden/total/trimmed-sweep.yaml").read_text()
    text = generate(text=translate(text=tables)).text()
    assert text != as_release_1(text)
    for version in (text, as_release_1(text)):
        omega = [point.guaranteed for point in solve(text=version, defines={"TRIMOMEGA": "1E-9"}).runs[0].points]
        assert not any(omega)
        for defines in ({}, {"L_S_CPU": "1E-2"}, {"LAMBDA": "1E-6", "DET_CPU": "0 TO 1 BY 0.25"}):
            assert not any("trimming" in str(found) for found in solve(text=version, defines=defines).warnings)
    assert "trimming" in str(solve(text=as_release_1(text), defines={"TRIMOMEGA": "1"}).warnings)


def test_rates_too_many_to_write_void_the_bound(monkeypatch):
    monkeypatch.setattr(trimming_check, "MAX_TRIMMED_TEXT", 3)
    made = generate(text=_MODEL.format(head=_HEAD, rate="100*L2"))
    assert "too many to check" in made.warnings[0].message and not guaranteed(made.text())


class System:
    """Two groups, with faults pending (P, Q) and removed (R), and rates that may grow with either."""

    RATES = ("A", "B", "(3 - P)*A", "(1 + Q)*B/2", "A*C**P", "A + (B - A)*Q/2", "C*(P + Q)*B", "A*EXP(C*(Q - R))")

    def __init__(self, random):
        self.slow = [
            (f"{name} < 2", {name: 1}, random.choice(self.RATES)) for name in "PQ" for _ in range(random.randint(1, 2))
        ]
        self.slow.append((f"P + Q >= {random.randint(1, 3)}", {"D": 1}, random.choice(self.RATES)))
        self.slow.append(("R > 0", {"D": 1}, random.choice(self.RATES)))
        self.slow.append(("P + Q >= 2", {"D": 1}, random.choice(["A*C**8", "B*C**(4*(P + Q))", "P*A*EXP(2*C - 2)"])))
        self.fast = [("P > 0 and R < 2", {"P": -1, "R": 1}, "50"), ("Q > 0", {"Q": -1}, "20*C")]
        self.level = random.choice(["ON", "FULL"])
        self.omega = f"{random.choice([4, 8, 20])}*(A + B)"

    @property
    def text(self):
        lines = ['"A = 1E-3; B = 2E-3; C = 1;" TIME = 10;', f"TRIM {self.level} WITH {self.omega};"]
        lines.append("SPACE = (P: 0..2, Q: 0..2, R: 0..2, D: 0..1); START = (4 OF 0); DEATHIF D = 1; PRUNEIF Q = 2;")
        for rules, pace in ((self.slow, ""), (self.fast, "FAST")):
            for guard, steps, rate in rules:
                changes = ", ".join(f"{name} = {name} + {step}" for name, step in steps.items())
                lines.append(f"IF {guard} TRANTO {changes} BY {pace} {rate};")
        return "\n".join(lines)

    def solved(self, constants):
        """The probability of death in the whole model, and the largest sum of slow rates."""
        states = list(product(range(3), range(3), range(3), range(2)))
        generator, largest = np.zeros((len(states), len(states))), 0
        for row, state in enumerate(states):
            names = dict(zip("PQRD", state, strict=True))
            values = names | constants | {"EXP": math.exp}
            for rules in () if names["D"] else (self.slow, self.fast):
                moves = [(steps, eval(rate, values)) for guard, steps, rate in rules if eval(guard, values)]
                largest = max(largest, sum(rate for _, rate in moves) if rules is self.slow else 0)
                for steps, rate in moves:
                    generator[row, states.index(tuple(names[name] + steps.get(name, 0) for name in names))] += rate
                    generator[row, row] -= rate
        return expm(10 * generator)[0, 1::2].sum(), largest


@pytest.mark.parametrize("most_sums", [200, 1])
def test_what_is_guaranteed_encloses_the_whole_model(most_sums, monkeypatch):
    monkeypatch.setattr(rate_sums, "_MAX_SUMS", most_sums)
    outcomes = Counter()
    for seed in range(14):
        random = Random(seed)
        system = System(random)
        text = generate(text=system.text).text()
        for _ in range(4):
            constants = {"A": 10 ** random.uniform(-4, -2), "B": 10 ** random.uniform(-4, -2)}
            constants["C"] = 10 ** random.uniform(-0.5, 0.8)
            [point] = solve(text=text, defines=constants, method="exact").runs[0].points
            truth, largest = system.solved(constants)
            assert point.lower <= truth * (1 + 1e-7)
            assert not point.guaranteed or truth <= point.upper * (1 + 1e-7), seed
            if most_sums > 1 and largest < eval(system.omega, constants):
                assert point.guaranteed, seed
            outcomes[point.guaranteed, bool(truth <= point.upper)] += 1
    assert outcomes[True, True] > 15 and outcomes[False, False] > 0, outcomes
