"""The bulk reader must read any file as the grammar does."""

import io
from unittest import mock

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from toolchain.core.diagnostics import ToolchainError
from toolchain.sure.conditions import unwrap
from toolchain.sure.interpreter import Interpreter
from toolchain.sure.options import Options
from toolchain.sure.reading import bulk, document
from toolchain.sure.reading.parser import parse
from toolchain.sure.session import Session

PRELUDE = "A = 2; B1 = 3; FASTER = 5; E5 = 7;\n"
GAPS = ["", "", "", " ", " ", "\n", "\t", "(**)", "(* 1,2 = 3; *)", "(*) { *)", "{ (* ; }", "(*é\n*)", "{}", "(***)"]
STATES = st.one_of(st.integers(0, 20), st.integers(0, 10**18 - 1)).map(str) | st.sampled_from(["007", "100000000"])
ATOMS = ["1", "2.5", ".5", "3.", "1E-4", "1e+2", "12345678", "A", "b1", "FASTER", "E5"]
NOISE = [*"(){}*;,=<>.-E09 @#é\x7f", "(*", "*)", "**", "FAST", "MOD", "1234567890123456789", ""]


def joined(*parts):
    """Each part is a token, or a strategy for a list of them."""
    lists = st.tuples(*(st.just([part]) if isinstance(part, str) else part for part in parts))
    return lists.map(lambda found: [token for tokens in found for token in tokens])


def one(strategy):
    return strategy.map(lambda token: [token])


ATOM, STATE = one(st.sampled_from(ATOMS)), one(STATES)
OPERATOR = one(st.sampled_from(["+", "-", "*", "/", "**", " MOD ", " div "]))
TERM = st.one_of(ATOM, ATOM, joined("-", ATOM), joined("SQRT", "(", ATOM, ")"), joined("[", ATOM, OPERATOR, ATOM, "]"))
VALUE = TERM | joined(TERM, OPERATOR, TERM)
LAW = st.one_of(
    VALUE, joined("fast ", VALUE), joined("<", VALUE, ",", VALUE, ">"), joined("<", ATOM, ",", ATOM, ",", VALUE, ">")
)
TRANSITION = joined(STATE, ",", STATE, "=", LAW, ";")
STATEMENT = st.one_of(
    TRANSITION,
    joined(STATE, ",", STATE, "=", "A", ";"),
    joined("A", "=", VALUE, ";"),
    joined("IF A>2 THEN ", TRANSITION),
)


@st.composite
def files(draw):
    random = draw(st.randoms(use_true_random=True))
    tokens = [token for statement in draw(st.lists(STATEMENT, min_size=1, max_size=6)) for token in statement]
    text = "".join(token + random.choice(GAPS) for token in tokens)
    for _ in range(random.choice([0, 0, 1, 2])):
        at = random.randrange(len(text) + 1)
        text = text[:at] + random.choice(NOISE) + text[at + random.randrange(2) :]
    return text


def by_grammar(text):
    interpreter, source = Interpreter(Options(), lambda _: None), document.typed("model", text)
    for parsed in parse(source):
        statement, conditions = unwrap(parsed, source, interpreter.dependencies)
        if statement is not None:
            interpreter.execute(statement, source, conditions)
    return interpreter.model


def in_bulk(text, block_bytes=document.BLOCK_BYTES, as_stream=False):
    session, data = Session(Options(), lambda _: None), text.encode()
    with mock.patch.object(document, "BLOCK_BYTES", block_bytes):
        session.feed(document.Document("model", io.BytesIO(data) if as_stream else data))
    return session.interpreter.model


def reading(reader, *arguments):
    """The transitions with their values, or None if the text is refused."""
    try:
        model = reader(*arguments)
    except ToolchainError:
        return None
    laws = [(law.kind, [model.scope.formulas.values[node] for node in law.nodes]) for law in model.laws]
    return [(source, dest, laws[law]) for source, dest, law in zip(*model.transitions.columns(), strict=True)]


@settings(max_examples=300)
@given(files(), st.sampled_from([7, 64, document.BLOCK_BYTES]))
@example("1,2 = A; A = 5; 1,2 = A;", 64)
@example("1(**)2,3 = 1;", 64)
@example("1,2 = 2*(**)*3;", 64)
@example("1,2 = 1(**)E5;", 64)
@example("1,2 = 3MOD 2; 1,2 = FAST.5;", 64)
@example("1,2 = 1; (*)", 64)
def test_any_file_reads_as_by_the_grammar(text, block_bytes):
    assert reading(in_bulk, PRELUDE + text, block_bytes) == reading(by_grammar, PRELUDE + text)


MANY = "".join(f"{i}(* {i}; *), {i * 99991} = {i % 7}*1E-{i % 11};\r\n" for i in range(200))


def test_a_file_too_large_to_keep_reads_alike():
    expected = reading(by_grammar, MANY)
    assert len(expected) == 200
    assert reading(in_bulk, MANY, 100, True) == expected


def test_texts_whose_hashes_collide_stay_apart(monkeypatch):
    monkeypatch.setattr(bulk, "_hashes", lambda words: np.zeros(len(words), dtype=np.uint64))
    assert reading(in_bulk, MANY) == reading(by_grammar, MANY) is not None


def test_an_error_in_a_late_block_has_its_place():
    with pytest.raises(ToolchainError, match=r"^model:201:17: error: C is not defined"):
        in_bulk(MANY + "(* é *) 1,2 = 3*C;\n" + MANY, 100, True)
