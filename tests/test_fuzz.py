"""Damaged golden inputs give a result or a placed error, and never a crash. FUZZ_CASES makes it a long run."""

import math
import os
import random
import re

import pytest

from tests.support import ROOT
from toolchain import ToolchainError, generate, solve, translate
from toolchain.core.measures import MEASURES, Quantity

CASES = int(os.environ.get("FUZZ_CASES", 300))
PIECE = re.compile(r"\s+|[\w.]+|.", re.DOTALL)
NUMBERS = ["0", "-1", "1E308", "1E-320", "2000000000", "0.5", "NaN", "inf", "1/0"]
SIGNS = [*";,=<>()[]{}*-@#:\"'&!|%^", "(*", "*)", "**", "..", "\n", "\t", "\x00", "é", "−"]
WORDS = {
    "total": ["TO", "none", "never", "3-1", "2-0", "repeat", "NOT", "AND", "null", "true", "->", "[*]", "[=]", "- "],
    "assist": [
        *("IF", "THEN", "ELSE", "FOR", "FAST", "NOT", "TRUE", "OF", "ARRAY", "++", "ONEDEATH OFF;", "TRIM ON;"),
        *("DOWNIF", "AT ONCE", "AT T", "WITH", "UNCOUNTED", "TEST T EVERY 1;", "MEASURE PFH;", "LONG RUN", "FROM"),
    ],
    "sure": [
        *["FAST", "LEE;", "RUN;", "TO", "CLEAR;", "LIST=3;", "TIME=0;", "IF", "ERLANG(2, 1)", "CDF(T: 1-EXP(-T))"],
        *["MEASURE PFH;", "MEASURE PFDAVG;", "MEASURE UNAVAILABILITY LONG RUN;", "TEST PUMP EVERY 3;", "DOWN 1: 2..3;"],
        *["AT", "AT PUMP", "AT ONCE", "UNCOUNTED", "FROM", "DOWN", "TEST", "PRUNERATE=1;", "PRUNESTATES=3;"],
    ],
}


def mutant(text, words, chance):
    pieces = PIECE.findall(text) or [""]
    extras = [*words, *NUMBERS, *SIGNS]
    for _ in range(chance.randint(1, 3)):
        [place] = chance.choices(range(len(pieces)), [1 + 4 * p[:1].isalpha() + 20 * p[:1].isdigit() for p in pieces])
        # A word for a word, or a number for a number, keeps the syntax and so reaches the later checks.
        kind = (pieces[place][:1].isalpha(), pieces[place][:1].isdigit())
        alike = [piece for piece in pieces + extras if (piece[:1].isalpha(), piece[:1].isdigit()) == kind]
        pieces[place] = chance.choice(["", pieces[place] * 2, chance.choice(extras), *chance.choices(alike, k=5)])
    return "".join(pieces)


def run_sure(text):
    for run in solve(text=text).runs:
        most = math.inf if MEASURES[run.measure] is Quantity.FAILURE_FREQUENCY else 1
        assert all(0 <= point.lower <= point.upper <= most for point in run.points)


def run_assist(text):
    assert generate(text=text, max_states=300).text().endswith("(*@ end *)\n")


def run_total(text):
    rules = translate(text=text)
    try:
        run_assist(rules)
    except ToolchainError as failure:
        # Only exploring can find these. Any other error means that the translator wrote wrong ASSIST.
        if not re.search("more than 300 states|outside its range|start state|too large", str(failure)):
            raise AssertionError(failure) from None


@pytest.mark.parametrize(
    ("stage", "suffix", "run"), [("total", "yaml", run_total), ("assist", "ast", run_assist), ("sure", "mod", run_sure)]
)
def test_damaged_input(stage, suffix, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Inputs that reach a limit are slow on purpose, and so are the paper's sweeps.
    paths = sorted((ROOT / "golden" / stage).rglob(f"*.{suffix}"))
    paths = [path for path in paths if "too-" not in path.name and path.parent.name != "paper"]
    texts = [path.read_text() for path in paths for _ in range(1 if path.parent.name == "errors" else 10)]
    accepted = 0
    for seed in range(CASES):
        chance = random.Random(seed)
        text = mutant(chance.choice(texts), WORDS[stage], chance)
        try:
            run(text)
            accepted += 1
        except ToolchainError as refused:
            assert any(found.severity == "error" and found.place for found in refused.diagnostics), text
        except Exception as crash:
            raise AssertionError(f"seed {seed}:\n{text}") from crash
    assert CASES / 20 < accepted < CASES * 19 / 20
