"""Holds the array path to the plain interpreter."""

from collections import Counter

import pytest

from tests.assist.listing import Listing
from tests.assist.plain_interpreter import MAX_STATES, Interpreter, RefusedError
from tests.assist.random_programs import CONSTANTS, random_program
from tests.support import close
from toolchain.assist.generation import build
from toolchain.core.diagnostics import ToolchainError
from toolchain.core.source import Source

PROGRAMS = 100


def generated(program, batch):
    return build(Source("random.ast", str(program)), {}, warn=lambda _: None, max_states=MAX_STATES, batch=batch)


def assert_same(found, expected):
    assert [transition[:3] for transition in found] == [transition[:3] for transition in expected]
    for (*_, numbers), (*_, wanted) in zip(found, expected, strict=True):
        assert all(close(a, b, 1e-12) for a, b in zip(numbers, wanted, strict=True))


def compare(seed):
    """Says what kind of case it was."""
    program = random_program(seed)
    batch = (None, 3, 7)[seed % 3]
    try:
        expected = Interpreter(program, CONSTANTS)
    except RefusedError as reason:
        with pytest.raises(ToolchainError, match=r"in state|more than \d+ states"):
            generated(program, batch)
        return [f"refused: {reason}"]
    model = generated(program, batch)
    listing = Listing(b"".join(model.blocks()).decode())
    assert model.states == expected.start - 1 + len(expected.states)
    assert model.transitions == len(expected.transitions)
    assert_same(listing.valued(), expected.transitions)
    assert [(source, reached.split()[0]) for source, reached in listing.steps if source] == expected.steps

    # Whatever is not listed as fixed, SURE may change in the finished file.
    fixed = (listing.note("fixed assist") or "").split(", ")
    changed = {name: value + 1 for name, value in CONSTANTS.items() if name not in fixed}
    if len(expected.states) < 60:
        assert_same(listing.valued(**changed), Interpreter(program, CONSTANTS | changed).transitions)
    kinds = {"wide": model.graph.packing.width > 1, "large": len(expected.states) > 50, "trimmed": program.trim}
    return ["accepted", *(kind for kind, applies in kinds.items() if applies)]


def test_the_array_path_gives_what_the_plain_interpreter_gives():
    kinds = Counter()
    for seed in range(PROGRAMS):
        try:
            kinds.update(compare(seed))
        except BaseException as failure:
            failure.add_note(f"seed {seed}: {random_program(seed)}")
            raise
    assert kinds["accepted"] > PROGRAMS / 2
    assert {"wide", "large", "trimmed", "refused: index", "refused: range", "refused: division by zero"} <= set(kinds)
