"""The symbol table: what each name stands for."""

from dataclasses import dataclass

from toolchain.assist.limits import MAX_TERMS, LimitError, past_limit
from toolchain.assist.reading.syntax import Expr, Function
from toolchain.assist.reading.syntax_hints import KEYWORDS, keyword_for_value
from toolchain.assist.resolving.expression_graph import ExpressionGraph
from toolchain.assist.resolving.nodes import Kind, Node, in_order
from toolchain.assist.resolving.terms import Folding, Term
from toolchain.core.diagnostics import ToolchainError, did_you_mean, error
from toolchain.core.intervals import Bound
from toolchain.core.source import Span


@dataclass(frozen=True, eq=False)
class Array:
    name: str
    dimensions: tuple[range, ...]
    elements: tuple[Term, ...]  # row by row
    table: Term


Meaning = Term | Array | Function

CONSTANT = "constant"
STATE_VARIABLE = "state variable"


class AlreadyReportedError(ToolchainError):
    """A statement cannot be checked because of an error in another. It adds no message."""


class Scope:
    """The names defined so far, with the expression graph and the errors that all resolvers share."""

    def __init__(self) -> None:
        self.expressions = ExpressionGraph()
        self.folding = Folding()
        self.meanings: dict[str, Meaning] = {}
        self.definitions: dict[str, tuple[str, Span]] = {}
        self.spoiled: set[str] = set()  # names whose definitions are wrong
        self.quoted: set[str] = set()  # names in quoted text
        self.passed: dict[str, Expr] = {}  # names that are left for SURE to define
        self.stems: dict[str, Expr] = {}  # those to which ^ joins a value of the state
        self.least_terms: dict[str, int] = {}  # of one expansion of each function
        self.signed_powers: dict[tuple[Expr, Expr], set[Term]] = {}  # the exponents of each -X in a -X**2
        self.joined_assignments: dict[Expr, None] = {}  # right sides like that of B = TRUE AND C = FALSE
        self._terms = 0

    def define(self, name: str, span: Span, role: str, meaning: Meaning) -> None:
        if name in self.definitions:
            earlier, where = self.definitions[name]
            raise error(f"{name} is already defined, as the {earlier} {where.cite()}", span.place)
        self.meanings[name] = meaning
        self.definitions[name] = (role, span)

    def role(self, name: str) -> str | None:
        return self.definitions[name][0] if name in self.definitions else None

    def undefined(self, name: Expr, *others: str) -> ToolchainError:
        if name.word in self.spoiled:
            return AlreadyReportedError()
        if name.word in KEYWORDS and name.word not in self.quoted:
            return keyword_for_value(
                name.word, name.span.source.place(name.span.start, name.span.start + len(name.word))
            )
        if name.form == "time":
            return error(f"a value is needed here, but {name.word} is the time in this CDF", name.span.place)
        if name.form == "join":
            return error("a name that ^ makes from the state can stand only in a rate", name.span.place)
        place = name.span.source.place(name.span.start, name.span.start + len(name.word))
        if name.word in self.quoted:
            hint = "ASSIST does not read quoted text: define it outside the quotes, or use it only in rates"
            return error(f"the value of {name.word} is needed here, but only SURE knows it", place, hint=hint)
        advice = self.power_hint(name) or did_you_mean(name.word, [*self.meanings, *others])
        return error(f"{name.word} is not defined", place, hint=advice or "define it before it is used")

    def power_hint(self, name: Expr) -> str | None:
        """The hint for an undefined name that was written like `LAMBDA^2`, where LAMBDA has a value."""
        stem, joined, _ = name.span.text.upper().partition("^")
        mistaken = joined and stem.strip() in {*self.meanings, *self.quoted}
        return "^ joins a name and a number; write ** for a power" if mistaken else None

    def require(self, term: Term, span: Span, *, boolean: bool) -> Term:
        if (term.value.kind is Kind.BOOLEAN) == boolean:
            return term
        if term.unknown:
            raise self.undefined(term.unknown)
        if boolean:
            raise error("this is a number, but a condition is needed here", span.place, hint="compare it, as in X > 0")
        hint = "COUNT(condition) is 1 where it holds, and 0 elsewhere"
        raise error("this is a condition, but a number is needed here", span.place, hint=hint)

    def known(self, term: Term) -> Term:
        if term.unknown:
            raise self.undefined(term.unknown)
        return term

    def fixed_value(self, node: Node, span: Span) -> Bound:
        """The value of something that must not depend on the state."""
        if node.is_literal:
            return node.low
        failed = next((part for part in in_order([node]) if part.op in ("failure", "column")), node)
        if failed.op == "failure" and failed.span:
            raise error(str(failed.value), failed.span.place)
        hint = "IMPLICIT gives a name to an expression over state variables"
        raise error("this reads a state variable, but a constant is needed here", span.place, hint=hint)

    def is_built_in(self, term: Term) -> bool:
        """Whether SURE will refuse to change each constant behind the term."""
        behind = Folding()
        behind.fold(term)
        return behind.constants <= self.folding.constants

    def spend(self, terms: int, span: Span, ahead: int = 0) -> None:
        self._terms += terms
        if self._terms + ahead > MAX_TERMS:
            hint = "this counts every repetition of a FOR and every use of a function or an array"
            raise LimitError(past_limit("the program expands to", MAX_TERMS, "terms", span, hint))
