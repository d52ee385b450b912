"""Transitions that come as arrays and not as text. A message or an explanation still finds each one's statement."""

from collections.abc import Callable
from dataclasses import dataclass

from toolchain.core.model_arrays import ModelArrays
from toolchain.sure.reading.document import Document, Excerpt, excerpt
from toolchain.sure.reading.reader import Block, TransitionBatch


@dataclass(frozen=True, eq=False)
class _Lines(Block):
    line: Callable[[int], bytes]
    document_of: Callable[[bytes], Document]

    def statement(self, index: int) -> Excerpt:
        return excerpt(self.document_of(data := self.line(index)), 0, data)


def batch_of(arrays: ModelArrays, document_of: Callable[[bytes], Document]) -> TransitionBatch:
    lines = _Lines(document_of(b""), 0, 0, arrays.line, document_of)
    return TransitionBatch(arrays.source, arrays.dest, arrays.text, [t.encode() for t in arrays.texts], lines, 0, 0)
