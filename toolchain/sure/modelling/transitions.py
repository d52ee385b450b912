"""The transitions of a model as arrays, and the way back from each to the statement that entered it."""

from bisect import bisect_right
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from toolchain.solvers.chain import Flags, Indices
from toolchain.sure.modelling.formulas import Node
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.reading.reader import Block

StateNumbers = NDArray[np.signedinteger[Any]]


class Origin(NamedTuple):
    """The place in the text of some consecutive transitions."""

    where: Excerpt | Block
    first: int = 0  # the index in the block of the first one's statement
    guard: Node | None = None


class TransitionOrigins:
    def __init__(self) -> None:
        self.count = 0
        self._starts: list[int] = []
        self._origins: list[Origin] = []
        self.guarded: dict[int, Node] = {}  # by transition

    def add(self, origin: Origin, count: int) -> None:
        self._starts.append(self.count)
        self._origins.append(origin)
        if origin.guard is not None:
            self.guarded[self.count] = origin.guard
        self.count += count

    def statement(self, transition: int) -> Excerpt:
        index = bisect_right(self._starts, transition) - 1
        where, first = self._origins[index].where, self._origins[index].first
        return where.statement(first + transition - self._starts[index]) if isinstance(where, Block) else where

    def all_but(self, absent: list[int]) -> Flags:
        flags = np.ones(self.count, dtype=bool)
        flags[absent] = False
        return flags


class Transitions:
    def __init__(self) -> None:
        self.origins = TransitionOrigins()
        self._parts: list[tuple[StateNumbers, StateNumbers, Indices]] = []

    def __len__(self) -> int:
        return self.origins.count

    def add(self, source: ArrayLike, dest: ArrayLike, law: ArrayLike, origin: Origin) -> None:
        laws = np.asarray(law, dtype=np.int32)
        self._parts.append((_narrow(source), _narrow(dest), laws))
        self.origins.add(origin, len(laws))

    def columns(self) -> tuple[StateNumbers, StateNumbers, Indices]:
        """The numbers of each transition's source and destination, and its law."""
        if not self._parts:
            return (np.zeros(0, dtype=np.int32),) * 3
        if len(self._parts) > 1:
            source, dest, law = map(np.concatenate, zip(*self._parts, strict=True))
            self._parts = [(source, dest, law)]
        return self._parts[0]


def _narrow(numbers: ArrayLike) -> StateNumbers:
    wide = np.asarray(numbers, dtype=np.int64)
    return wide.astype(np.int32 if wide.max() < 2**31 else np.int64)
