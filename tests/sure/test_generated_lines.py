"""The short way for lines as `assist` writes them must give what the general reader gives, or decline."""

import io
import random
from unittest import mock

import numpy as np
import pytest

from toolchain.assist.api import generate
from toolchain.core.diagnostics import ToolchainError
from toolchain.sure.reading import bulk, document, reader
from toolchain.sure.reading.generated_lines import read_lines

TEXTS = ["A", "2*A", "FAST 1E-4", "<1, 2,0.5>", "(20-1)*LAMBDA*(1+SKEW*(2-1))", "2**3"]
NOISE = [*"(){}*;,= \n\t09Aé", "(*", "*)", "(* ", "(*@ end *)", "(*)", "{;}", ";\n", ", ", " = ", "123456789", ""]


def lines(chance, count, *, comments):
    def state():
        number = chance.randrange(10 ** chance.randint(1, 8))
        return f"{number}(* {chance.choice(['1,T', '-3,0 DEATH', ''])} *)" if comments else str(number)

    return "".join(f"{state()}, {state()} = {chance.choice(TEXTS)};\n" for _ in range(count))


def read(data, block_bytes, as_stream):
    """All that the reader gives, up to its error."""
    found = []
    with mock.patch.object(document, "BLOCK_BYTES", block_bytes):
        try:
            for piece in reader.pieces(document.Document("model", io.BytesIO(data) if as_stream else data)):
                if isinstance(piece, reader.TransitionBatch):
                    columns = [column.tolist() for column in (piece.source, piece.dest, piece.text)]
                    found.append((columns, piece.texts, piece.block.start, piece.block.end, piece.first, piece.end))
                else:
                    where = piece.where if isinstance(piece, reader.SpecialComment) else piece
                    found.append((where.offset, where.text))
        except ToolchainError as failure:
            found.append(str(failure))
    return found


@pytest.mark.parametrize("seed", range(8))
def test_damaged_lines_read_as_by_the_general_reader(seed):
    chance = random.Random(seed)
    for _ in range(60):
        text = lines(chance, 12, comments=seed % 2)
        for _ in range(chance.randrange(4)):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice(NOISE) + text[at + chance.randrange(3) :]
        case = text.encode(), chance.choice([40, 90, 1000]), chance.random() < 0.5
        found = read(*case)
        with mock.patch.object(reader, "read_lines", lambda _: None):
            assert found == read(*case), case


@pytest.mark.parametrize("block_bytes", [10, 25, 1000])
@pytest.mark.parametrize(
    "odd",
    ["(*\n" + "1, 2 = A;\n" * 9 + "*)", "IF A THEN\n", "1, 2 = ;\n", "1, 2 =  A ;\n", "1, 2 = A(* ;\n1, 2 = *);\n"],
)
def test_what_only_looks_like_such_lines(odd, block_bytes):
    case = ("3, 4 = B;\n" * 5 + odd + "3, 4 = B;\n" * 5).encode(), block_bytes, True
    found = read(*case)
    with mock.patch.object(reader, "read_lines", lambda _: None):
        assert found == read(*case)


@pytest.mark.parametrize("comment", ["ON", "OFF"])
def test_what_assist_writes_takes_the_short_way(comment):
    rules = f"COMMENT {comment}; SPACE = (N: 0..99); START = (0); DEATHIF N = 99; TRANTO N++ BY (N+1)*1E-3;"
    written = [line for line in generate(text=rules).text().splitlines(keepends=True) if line[0].isdigit()]
    columns = read_lines("".join(written).encode()).columns
    assert columns.source.tolist() == list(range(2, 101)) and columns.dest.tolist() == [*range(3, 101), 1]


def test_hashes_that_begin_alike_have_their_own_ranks():
    ranks, count = bulk._ranks(np.array([7, 2**63, 5, 7, 2**63 + 1, 6], np.uint64))
    assert (ranks.tolist(), count) == ([2, 3, 0, 2, 4, 1], 5)
