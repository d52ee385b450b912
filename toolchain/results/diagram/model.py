"""What a diagram shows: a model, or a part of one."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from toolchain.results.labels import greek, limited, wrapped
from toolchain.results.styles import DiagramStyle

Role = Literal["live", "death", "prune", "down", "passing"]
Timing = Literal["rate", "test", "at-once"]

_LABEL_WIDTH = 26
_MAX_LINES = 8


@dataclass(frozen=True)
class Node:
    number: int
    role: Role
    is_start: bool = False
    texts: tuple[str, ...] = ()  # its label, or its variables

    def lines(self) -> list[str]:
        head = ("start " if self.is_start else "") + (f"{self.role} " if self.role != "live" else "") + str(self.number)
        return [head, *limited([line for text in self.texts for line in wrapped(text, _LABEL_WIDTH, 4)], _MAX_LINES)]


@dataclass(frozen=True)
class Arrow:
    """All the slow, or all the fast, transitions from one state to another. Those at a test count as fast."""

    source: int
    dest: int
    is_fast: bool
    laws: tuple[str, ...]  # as they were written
    timing: Timing = "rate"

    @property
    def joint(self) -> str:
        """What stands between two of its laws. Rates and probabilities add up, and tests do not."""
        return "or " if self.timing == "test" else "+ "


@dataclass(frozen=True)
class Diagram:
    title: str
    nodes: tuple[Node, ...]  # the most important first
    arrows: tuple[Arrow, ...]  # likewise
    notes: tuple[str, ...] = ()
    style: DiagramStyle = field(default_factory=DiagramStyle)
    has_service: bool = False  # so a slow transition may be a repair as well as a fault

    def label(self, arrow: Arrow) -> list[str]:
        if self.style.greek < 0:
            return []
        terms = [law + (f" (×{count})" if count > 1 else "") for law, count in Counter(arrow.laws).items()]
        texts = [
            (arrow.joint if index > 0 else "") + (greek(term) if self.style.greek and arrow.timing != "test" else term)
            for index, term in enumerate(terms)
        ]
        return limited([line for text in texts for line in wrapped(text, _LABEL_WIDTH, _MAX_LINES)], _MAX_LINES)
