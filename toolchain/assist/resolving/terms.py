"""An expression in its two roles: a value for ASSIST, and text for SURE."""

from dataclasses import dataclass
from enum import IntEnum

from toolchain.assist.reading.syntax import Expr
from toolchain.assist.resolving.nodes import Kind, Node
from toolchain.assist.resolving.numerals import number_text

_NO_CANCELLATION = {"", "*", "/", "(", ")", "FAST ", "<", ",", ">"}


class Binding(IntEnum):
    """How tightly a text holds together when SURE reads it."""

    SUM = 1
    PRODUCT = 2
    SIGN = 3
    POWER = 4
    ATOM = 5


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Term:
    value: Node
    inputs: tuple["Term", ...] = ()  # what the value was worked out from
    parts: tuple["str | Term", ...] = ()  # its text; without any, it is written as a number
    binding: Binding = Binding.ATOM
    size: int = 1  # about the length of its text
    constant: str = ""  # its name, if it is a constant
    unknown: Expr | None = None  # the first name in it that only SURE can know


def compose(value: Node, inputs: tuple[Term, ...], *parts: str | Term, binding: Binding = Binding.ATOM) -> Term:
    size = sum([len(part) if isinstance(part, str) else part.size for part in parts]) or 1
    return Term(value, inputs, parts, binding, size, unknown=first_unknown(inputs))


def first_unknown(terms: tuple[Term, ...]) -> Expr | None:
    for term in terms:
        if term.unknown:
            return term.unknown
    return None


def enclosed(term: Term, needed: Binding = Binding.ATOM) -> Term:
    """The term, in parentheses unless it holds together as tightly as is needed."""
    return term if term.binding >= needed else compose(term.value, (term,), "(", term, ")")


@dataclass(frozen=True)
class Template:
    """A rate's text, with a `{}` for each number that depends on the state."""

    text: str
    slots: tuple[Node, ...] = ()
    exact: frozenset[Node] = frozenset()  # the slots of which no digit may be lost


class Folding:
    """Keeps track of the constants whose values are built into the model."""

    def __init__(self) -> None:
        self.constants: set[str] = set()
        self._seen: set[Term] = set()

    def fold(self, term: Term) -> Node:
        waiting = [term]
        while waiting:
            if (part := waiting.pop()) not in self._seen:
                self._seen.add(part)
                waiting += part.inputs
                if part.constant:
                    self.constants.add(part.constant)
        return term.value

    def template(self, term: Term, *, is_rate: bool = False) -> Template:
        """The template of a rate. A number in it may be rounded only where it is a plain factor."""
        pieces: list[str] = []
        slots: dict[Node, int] = {}
        exact: set[Node] = set()
        waiting: list[tuple[str | Term, bool]] = [(term, is_rate)]
        while waiting:
            part, is_factor = waiting.pop()
            if isinstance(part, str):
                pieces.append(part)
            elif part.parts:
                is_factor = is_factor and all(isinstance(p, Term) or p in _NO_CANCELLATION for p in part.parts)
                waiting += [(inner, is_factor) for inner in reversed(part.parts)]
            elif (node := self.fold(part)).is_literal:
                pieces.append(number_text(node.number, may_round=is_factor))
            else:
                pieces.append(f"{{{slots.setdefault(node, len(slots))}}}")
                if not is_factor and node.kind is Kind.REAL:
                    exact.add(node)
        return Template("".join(pieces), tuple(slots), frozenset(exact))
