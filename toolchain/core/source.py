"""Source text, and places in it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from toolchain.core.diagnostics import Place


@dataclass(frozen=True, eq=False)
class Source:
    """Decoded text whose lines end in LF, and the name that messages call it by."""

    name: str
    text: str

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def line_of(self, offset: int) -> int:
        return bisect_right(self._line_starts, min(offset, len(self.text)))

    def cite(self, lines: Sequence[int | str], preposition: str = "on") -> str:
        """Names some lines in a message, as in "on lines 3, 7". A string among them stands for those left out."""
        return f"{preposition} {'line' if len(lines) == 1 else 'lines'} {', '.join(map(str, lines))}"

    def place(self, start: int, end: int | None = None) -> Place:
        """The place of `text[start:end]`."""
        start = min(start, len(self.text))
        line = self.line_of(start)
        first, last = self._line_starts[line - 1], self._line_starts[line] - 1
        width = 1 if end is None else max(1, min(end, last) - start)
        return Place(self.name, line, start - first + 1, self.text[first:last], width)


@dataclass(frozen=True, slots=True)
class Span:
    """A range of source text. It is cheap to keep on every node, since `place` is worked out only for a message."""

    source: Source
    start: int
    end: int

    @property
    def place(self) -> Place:
        return self.source.place(self.start, self.end)

    @property
    def line(self) -> int:
        return self.source.line_of(self.start)

    def cite(self, preposition: str = "on") -> str:
        """Names its line in a message, as in "on line 3"."""
        return self.source.cite([self.line], preposition)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]


def place_in_bytes(name: str, data: bytes, start: int, end: int | None = None) -> Place:
    """The place of `data[start:end]`, in UTF-8 too large to decode whole."""
    first = data.rfind(b"\n", 0, start) + 1
    last = data.find(b"\n", start)
    last = len(data) if last < 0 else last

    def text(a: int, b: int) -> str:
        return data[a:b].decode(errors="replace")

    width = 1 if end is None else max(1, len(text(start, min(end, last))))
    return Place(name, data.count(b"\n", 0, start) + 1, len(text(first, start)) + 1, text(first, last), width)
