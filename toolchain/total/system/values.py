"""The numbers of a checked system that stay names in the generated file."""

from dataclasses import dataclass
from fractions import Fraction

from toolchain.core.arithmetic import Number
from toolchain.core.diagnostics import Place
from toolchain.total.exact_arithmetic import nearest
from toolchain.total.syntax import Node


@dataclass(eq=False)
class Constant:
    """A value that stays a name in the generated file: one of the user's constants, or a rate."""

    name: str
    expression: Node
    exact: tuple[Fraction, ...]  # one, or several across the range that it depends on
    place: Place
    defined: bool  # by -D
    unit: str = ""  # "h" or "/h", if the description has units and its value or its use makes it a time or a rate

    @property
    def values(self) -> tuple[Number, ...]:
        return tuple(map(nearest, self.exact))

    @property
    def swept(self) -> bool:
        return len(self.exact) > 1


@dataclass(frozen=True)
class GeneralRecovery:
    mean: Constant
    deviation: Constant
