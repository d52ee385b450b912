"""The resolved, typed form of an expression: a graph in which equal parts are one node."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from toolchain.assist.resolving.values import Value
from toolchain.core.graphs import reachable
from toolchain.core.intervals import Bound, Interval
from toolchain.core.source import Span


class Kind(Enum):
    BOOLEAN = "Boolean"
    WHOLE = "whole"
    REAL = "real"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Node:
    """One operation, after names are resolved, functions inlined and constants folded.

    | `op` | `args` | `value` |
    | literal | | the number or truth value |
    | column | | the offset of a state variable in the state |
    | AND, OR | the inputs of one chain as written; parentheses or a function end a chain | |
    | NOT, negate, an operator, a comparison or a function of the language | its operands | |
    | table | the elements of an array | |
    | pick | a table, and an offset into it | |
    | whole | a real that must be a whole number | |
    | within | a number that must lie in `low..high` | |
    | finite, fractional | a real | |
    | failure | | why there is no value, such as a constant index outside its array |
    | opaque | the parts of a rate that only SURE can evaluate | |

    Every value lies in `low..high`. `undefined_when` is true in the states where the node has no value, and is None
    if there are none. `span` and `subject` are for the message in that case.
    """

    serial: int  # above that of each of its args
    op: str
    kind: Kind
    args: tuple["Node", ...]
    value: Value | str
    low: Bound
    high: Bound
    undefined_when: "Node | None" = None
    span: Span | None = None
    subject: str = ""

    @property
    def is_literal(self) -> bool:
        return self.op == "literal"

    @property
    def bounds(self) -> Interval:
        return self.low, self.high

    @property
    def number(self) -> Value:
        """The value of a literal."""
        assert not isinstance(self.value, str)
        return self.value

    @property
    def offset(self) -> int:
        """The offset in the state of the variable that a column node reads."""
        assert isinstance(self.value, int)
        return self.value


def in_order(roots: Iterable[Node]) -> list[Node]:
    """The roots and all the nodes that they read, each after its operands."""
    return sorted(reachable(roots, lambda node: node.args), key=lambda node: node.serial)


def outside(subject: str, value: Bound, low: Bound, high: Bound) -> str:
    """The message of a `within` node, whose subject has a `{}` for the value."""
    return f"{subject.format(value)}, outside its range {low}..{high}"
