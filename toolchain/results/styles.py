"""What the graphics commands can set. Every run holds these, and only a run that draws imports the rest."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

Positions = Mapping[int, tuple[float, float]]
"""By state number: x to the right and y upward."""


@dataclass(frozen=True)
class DiagramStyle:
    """What GREEK and GET had said when a model was run."""

    greek: int = 1  # 0 leaves names as they are, and -1 leaves arrows bare
    positions: Positions = field(default_factory=dict)


class Scales(NamedTuple):
    """Whether each axis is logarithmic. None leaves it to the values."""

    x: bool | None = None
    y: bool | None = None
