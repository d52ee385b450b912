"""Input that is huge, damaged, or saved in an unusual way."""

import re

import pytest

from tests.assist.listing import listed
from toolchain.assist.api import generate
from toolchain.core.diagnostics import ToolchainError

HEAD = "SPACE = (A: 0..1); START = (0); DEATHIF A = 1;"
RULE = "TRANTO A++ BY 1;"
PAST_A_LIMIT = {
    "power": (f"{HEAD} TRANTO A++ BY 9**9**9**9;", "1.8E308"),
    "power of the state": (f"{HEAD} IF (A + 9)**9**9**2 > 0 {RULE}", "1.8E308"),
    "factorial": (f"{HEAD} TRANTO A++ BY FACT(1E9 + A);", "1.8E308"),
    "combinations": ("X = COMB(1E9, 5E8);", "1.8E308"),
    "digits": (f"X = {'9' * 100_000};", "1.8E308"),
    "parentheses": (f"X = {'(' * 200_000}1{')' * 200_000};", "100 deep"),
    "signs": (f"X = {'- ' * 200_000}1;", "100 deep"),
    "blocks": (f"{HEAD} {'IF TRUE THEN ' * 101}{RULE}{' ENDIF;' * 101}", "100 deep"),
    "functions": (
        "FUNCTION F0 = 1;" + "".join(f"FUNCTION F{n + 1} = F{n};" for n in range(1001)) + "X = F1001;",
        "1,000 operations deep",
    ),
    "doubling": (
        "FUNCTION F0(X) = X;"
        + "".join(f"FUNCTION F{n + 1}(X) = F{n}(X + 1) + F{n}(2*X);" for n in range(40))
        + "Y = F40(1);",
        "1,000,000 terms",
    ),
    "table": ("T = [100000 OF [100000 OF 1]];", "100,000 elements"),
    "state": ("SPACE = (D: ARRAY[1..2000000000, 1..2000000000]);", "10,000 variables"),
    "start": ("SPACE = (A); START = (2000000000 OF 0);", "10,000 values"),
    "empty loop": (f"{HEAD} FOR I = 1, 2000000000; ENDFOR;", "100,000 statements"),
    "nested loops": (f"{HEAD} FOR I IN [1..1000] FOR J IN [1..1000] {RULE} ENDFOR; ENDFOR;", "100,000 statements"),
}


@pytest.mark.parametrize(("text", "limit"), PAST_A_LIMIT.values(), ids=PAST_A_LIMIT)
def test_input_past_a_limit_is_refused_by_name(text, limit):
    with pytest.raises(ToolchainError, match=rf"^<text>:1:\d+: error: .*{re.escape(limit)}"):
        generate(text=text)


def test_a_sum_of_5000_terms_works():
    ones = "+".join(["1"] * 5000)
    listing = listed(f"X = {ones}; {HEAD} IF A+{ones} = X TRANTO A++ BY A+{ones};")
    assert listing.rates == [f"0+{ones}"]


def test_calls_that_are_reused_do_not_count_as_an_exponential_expansion():
    functions = "".join(f"FUNCTION F{n + 1}(X) = F{n}(X) + F{n}(X);" for n in range(40))
    assert listed(f"FUNCTION F0(X) = X; {functions} {HEAD} IF F40(A + 1) = 2**40 {RULE}").rates == ["1"]


def test_max_states_allows_just_that_many():
    text = "SPACE = (A); START = (0); DEATHIF A = 9; TRANTO A++ BY 1;"
    assert generate(text=text, max_states=10).states == 10
    with pytest.raises(ToolchainError, match="more than 9 states"):
        generate(text=text, max_states=9)


PROGRAM = f'(* Zuverlässigkeit *)\n"TIME = 5;"\nL = 1E-4;\n{HEAD}\nTRANTO A = 2 - 1 BY L;\n'
SPELLINGS = {
    "byte-order mark": PROGRAM.encode("utf-8-sig"),
    "UTF-16": PROGRAM.encode("utf-16"),
    "UTF-16 without a mark": PROGRAM.encode("utf-16-be"),
    "Windows-1252": PROGRAM.encode("cp1252"),
    "CRLF": PROGRAM.replace("\n", "\r\n").encode(),
    "CR": PROGRAM.replace("\n", "\r").encode(),
    "lower case": PROGRAM.lower().encode(),
    "tabs": PROGRAM.replace(" ", "\t").encode(),
    "no-break spaces": PROGRAM.replace(" ", "\u00a0").encode(),
    "typographic minus": PROGRAM.replace("-", "\u2212").encode(),
    "typographic quotes": PROGRAM.replace('"', "\u201c", 1).replace('"', "\u201d").encode(),
    "Ctrl-Z": PROGRAM.encode() + b"\x1a",
}


@pytest.mark.parametrize("data", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_same_model(data, tmp_path):
    (tmp_path / "saved.ast").write_bytes(data)
    assert generate(tmp_path / "saved.ast").text().upper().split() == generate(text=PROGRAM).text().upper().split()
