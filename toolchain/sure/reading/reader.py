"""Cuts a document into batches of plain transitions, other statements and special comments."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolchain.core import progress
from toolchain.core.annotations import Annotation, parse_annotation
from toolchain.core.diagnostics import error
from toolchain.sure.reading.bulk import read_columns
from toolchain.sure.reading.document import Document, Excerpt, excerpt
from toolchain.sure.reading.generated_lines import read_lines
from toolchain.sure.reading.tokens import Offsets, TokenLayout, lay_out

MAX_STATEMENT_BYTES = 4 << 20

Integers = NDArray[np.signedinteger[Any]]


@dataclass(frozen=True, eq=False)
class Block:
    """A part of a document in which statements can be found again."""

    document: Document
    start: int
    end: int

    def statement(self, index: int) -> Excerpt:
        data, extents = self._contents
        start, end = extents[index].tolist()
        return excerpt(self.document, self.start + start, data[start:end])

    @cached_property
    def _contents(self) -> tuple[bytes, Offsets]:
        data = self.document.read(self.start, self.end)
        layout = lay_out(data)
        return data, np.column_stack((layout.token_starts[layout.firsts], layout.token_ends[layout.semicolons]))


@dataclass(frozen=True, eq=False)
class TransitionBatch:
    """Consecutive statements of the form `source, dest = text;`. The texts are not parsed yet."""

    source: Integers
    dest: Integers
    text: Integers  # indices into `texts`
    texts: list[bytes]
    block: Block
    first: int  # the index in `block` of the first statement
    end: int  # the offset in the document after the last


class SpecialComment(NamedTuple):
    annotation: Annotation
    where: Excerpt


Piece = TransitionBatch | SpecialComment | Excerpt


def pieces(document: Document) -> Iterator[Piece]:
    """The pieces of a document, in the order written. Only the last statement may lack its semicolon."""
    data, offset = b"", 0
    for block in document.blocks():
        data += block
        if lines := read_lines(data):
            columns, end, rest = lines
            whole = Block(document, offset, offset + rest)
            yield TransitionBatch(columns.source, columns.dest, columns.text, columns.texts, whole, 0, offset + end)
        else:
            layout = lay_out(data)
            rest = layout.rest
            yield from _complete_pieces(data, layout, Block(document, offset, offset + rest))
        data, offset = data[rest:], offset + rest
        if len(data) > MAX_STATEMENT_BYTES:
            message = f"this statement or comment is longer than {MAX_STATEMENT_BYTES >> 20} MB, which is the limit"
            raise error(message, document.place(offset, offset + 1))
        progress.report(f"reading {document.name}: {offset >> 20:,} MB")
    if data:
        yield from _unfinished(data, document, offset)


def _complete_pieces(data: bytes, layout: TokenLayout, block: Block) -> Iterator[Piece]:
    columns, count = read_columns(layout), len(layout.firsts)
    comments = deque(layout.special_comments)
    done = 0
    for other in [*np.flatnonzero(columns.text < 0).tolist(), count]:
        if done < other:
            rows, end = slice(done, other), block.start + layout.extent(other - 1)[1]
            yield TransitionBatch(
                columns.source[rows], columns.dest[rows], columns.text[rows], columns.texts, block, done, end
            )
        start, end = layout.extent(other) if other < count else (len(data), len(data))
        while comments and comments[0][0] < end:
            yield from _special_comment(data, *comments.popleft(), block.document, block.start)
        if other < count:
            yield excerpt(block.document, block.start + start, data[start:end])
        done = other + 1


def _unfinished(data: bytes, document: Document, offset: int) -> Iterator[Piece]:
    layout = lay_out(data + b";")
    if layout.unclosed is not None:
        closing, start = "}" if data[layout.unclosed] == ord("{") else "*)", offset + layout.unclosed
        raise error("this comment never ends", document.place(start, start + 1), hint=f"close it with {closing}")
    for start, end in layout.special_comments:
        yield from _special_comment(data, start, end, document, offset)
    yield excerpt(document, offset, data[: layout.token_ends[-2]])


def _special_comment(data: bytes, start: int, end: int, document: Document, offset: int) -> Iterator[SpecialComment]:
    where = excerpt(document, offset + start, data[start:end])
    if (annotation := parse_annotation(where.text)) is not None:
        yield SpecialComment(annotation, where)
