"""The true value of an expression: a fraction, or else an operation from which any number of digits can be had."""

from typing import Any

from toolchain.core.ratios import Ratio

_LONG = 1 << 1200  # a denominator


class RealTerm:
    """One operation on true values. `balls.settle` fills in its double and its sign."""

    __slots__ = ("ball", "bits", "is_delicate", "name", "operands", "sign", "value")

    def __init__(self, name: str, operands: tuple["Real", ...]) -> None:
        self.name, self.operands = name, operands
        self.value = 0.0
        self.sign: int | None = None  # None if it is too near 0 to tell
        self.ball: Any = None
        self.bits = 0  # the precision of the ball
        # Some number in it is so small or so long that it could hide below the highest precision.
        self.is_delicate: bool = False
        for operand in operands:
            if operand.is_delicate if isinstance(operand, RealTerm) else operand[1] > _LONG:
                self.is_delicate = True

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        """The state without its ball, which cannot be pickled and is worked out again when it is needed."""
        return None, {name: getattr(self, name) for name in self.__slots__} | {"ball": None, "bits": 0}


Real = Ratio | RealTerm
