"""Files as people save them, input past the limits, and damaged input."""

import codecs
import math

import pytest

from tests.support import close, invoke
from tests.sure.models import failure
from toolchain import solve
from toolchain.sure.reading import document

MODEL = '(* Défaut *)\nREAD "part";\nLAMBDA = 1E-3;\n1,2 = 3*LAMBDA - PART;\n1,3 = LAMBDA;\nTIME = 5;\n'
SPELLINGS = {
    "byte-order mark": MODEL.encode("utf-8-sig"),
    "UTF-16": MODEL.encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + MODEL.encode("utf-16-be"),
    "UTF-16 without a mark": MODEL.encode("utf-16-le"),
    "Windows-1252": MODEL.replace("-", "–").encode("cp1252"),
    "CRLF": MODEL.replace("\n", "\r\n").encode(),
    "CR": MODEL.replace("\n", "\r").encode(),
    "lower case": MODEL.lower().encode(),
    "upper case": MODEL.upper().encode(),
    "tabs": MODEL.replace(" ", "\t").encode(),
    "no-break spaces": MODEL.replace(" ", "\u00a0").encode(),
    "typographic minus": MODEL.replace("-", "−").encode(),
    "typographic quotes": MODEL.replace('"part"', "“part”").encode(),
    "Ctrl-Z": MODEL.encode() + b"\x1a",
}


@pytest.mark.parametrize("is_large", [False, True], ids=["kept", "streamed"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling(spelling, is_large, tmp_path, monkeypatch):
    if is_large:
        monkeypatch.setattr(document, "_LARGEST_KEPT", 16)
    folder = tmp_path / "mes modèles"
    folder.mkdir()
    (folder / "part.mod").write_text("PART = 2E-3;")
    (folder / "FOO.MOD").write_bytes(SPELLINGS[spelling])
    [point] = solve(folder / "foo", method="exact").runs[0].points
    assert close(point.upper, -math.expm1(-1e-2), 1e-9)


@pytest.mark.parametrize("text", ["L = 1,000;", "1,2 = 1,5E-4;", "TIME = 10,5;"])
def test_a_comma_in_a_number_is_named(text, tmp_path):
    outcome = invoke("sure", "-", folder=tmp_path, stdin=text)
    assert outcome.status == 1 and "no commas" in outcome.stderr


PAST_A_LIMIT = {
    "power": ("1,2 = 9**9**9**9;", "1.8E308"),
    "factorial": ("1,2 = FACT(1E9);", "1.8E308"),
    "combinations": ("1,2 = COMB(2E9, 1E9);", "1.8E308"),
    "digits": ("1,2 = " + "9" * 100_000 + ";", "1.8E308"),
    "parentheses": ("1,2 = " + "(" * 200_000 + "1" + ")" * 200_000 + ";", "100 deep"),
    "brackets in a constant": ("A = " + "[" * 101 + "1" + "]" * 101 + ";", "100 deep"),
    "operators in a rate": ("1,2 = 1" + "+1" * 50_001 + ";", "50,000 operators"),
    "operators in a constant": ("A = 1" + " div 1" * 50_001 + ";", "50,000 operators"),
    "points": ("X = 1 TO 2; POINTS = 1E12;", "10,000"),
    "steps": ("X = 1 TO 2E9 BY 1;", "10,000"),
    "state": ("1,1000000000000000000 = 1;", "18 digits"),
    "statement": ("(*" + " " * (5 << 20) + "*)", "4 MB"),
    "itself": ("READ big;", "cannot READ itself"),
    "reads": ("READ empty;" * 1001, "1,000 files"),
    "not a number": ("1,2 = 0/0;", "division by zero"),
    "infinite at a point": ("X = 1 TO 1000 BY 999; 1,2 = EXP(X);", "1.8E308"),
    "negative at a point": ("X = 1 TO 3 BY 1; 1,2 = 2 - X;", "negative"),
    "binary": ("1,2 = 1;\0", "not a text file"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_limit(name, tmp_path):
    text, named = PAST_A_LIMIT[name]
    (tmp_path / "big.mod").write_text(text)
    (tmp_path / "empty.mod").write_text("")
    outcome = invoke("sure", "big", folder=tmp_path)
    assert (outcome.status, outcome.stdout) == (1, "")
    assert outcome.stderr.startswith("big.mod:1:") and named in outcome.stderr
    assert len(outcome.stderr) < 1000


def test_read_nests_20_deep(tmp_path):
    for level in range(21):
        (tmp_path / f"{level}.mod").write_text(f"READ {level + 1}.mod;")
    (tmp_path / "21.mod").write_text("1,2 = 1;")
    assert invoke("sure", "1.mod", folder=tmp_path).status == 0
    assert "more than 20 deep" in invoke("sure", "0.mod", folder=tmp_path).stderr


LONG = {
    "sum": "1,2 = " + " + ".join(["2E-7"] * 5000) + ";",
    "constants": "C0 = 0;" + "".join(f"C{i + 1} = C{i} + 5E-7;" for i in range(2000)) + "1,2 = C2000;",
    "parentheses": "1,2 = " + "(" * 100 + "1E-3" + ")" * 100 + ";",
    "signs": "1,2 = " + "-" * 4000 + "1E-3;",
    "conditions": "IF 1 = 1 THEN " * 2000 + "1,2 = 1E-3;",
    "name": f"{'N' * 5000} = 1E-3; 1,2 = {'N' * 5000};",
}


@pytest.mark.parametrize("name", LONG)
def test_long_but_ordinary_input_works(name):
    assert close(failure(LONG[name]), -math.expm1(-1e-2), 1e-9)
