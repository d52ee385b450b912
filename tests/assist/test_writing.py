"""The lines that are put together in bulk must be those that Python would format one by one."""

import random

import numpy as np
import pytest

from tests.assist.listing import listed
from toolchain.assist.writing import transition_lines
from toolchain.assist.writing.bulk_text import Texts, beside, joined, numerals
from toolchain.core import threads

COUNTER = """
SPACE = (X: -300..30000, SAME: 5..5, ODD: BOOLEAN, Y: -2..1);
START = (-300, 5, FALSE, -2);
DEATHIF Y = 1;
IF X < 300 TRANTO X++, ODD = NOT ODD BY X + 301;
TRANTO Y++ BY 1;
"""


@pytest.mark.parametrize("count", [1, 10, 11, 100, 101, 12_345])
def test_numerals(count):
    assert numerals(count).tolist() == [str(number).encode() for number in range(count)]


@pytest.mark.parametrize("seed", range(20))
def test_parts_of_any_lengths_stand_side_by_side(seed):
    chance = random.Random(seed)
    widths, count = [chance.choice([1, 3, 40]) for _ in range(chance.randint(1, 4))], chance.randint(1, 30)
    rows = [[bytes(chance.choices(b"abcdef", k=chance.randint(1, width))) for width in widths] for _ in range(count)]
    parts = [Texts.of(column) for column in zip(*rows, strict=True)]
    assert beside(parts).take(np.arange(count)).strings.tolist() == [b"".join(row) for row in rows]
    assert joined(parts) == joined([beside(parts)]) == b"".join(b"".join(row) for row in rows)


def test_comments_give_the_values_of_wide_negative_and_constant_variables():
    def shown(x, y):
        return f"{x},5,{'FT'[x % 2]},{y}" + " DEATH" * (y == 1)

    states = [(x, y) for x in range(-300, 301) for y in range(-2, 1)]
    expected = [(shown(x, y), shown(x + 1, y)) for x, y in states if x < 300]
    expected += [(shown(x, y), shown(x, y + 1)) for x, y in states]
    assert sorted(listed(COUNTER).steps) == sorted(expected)


@pytest.mark.parametrize("cores", [1, 2])
def test_small_blocks_give_the_same_file(cores, monkeypatch):
    whole = listed(COUNTER).text
    monkeypatch.setattr(threads, "_cores", lambda: cores)
    monkeypatch.setattr(transition_lines, "BLOCK_BYTES", 3000)
    assert listed(COUNTER).text == whole
