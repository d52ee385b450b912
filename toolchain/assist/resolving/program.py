"""A resolved program: loops unrolled, functions inlined, names and types checked."""

from dataclasses import dataclass
from typing import NamedTuple

from toolchain.assist.reading import syntax
from toolchain.assist.resolving.expression_graph import ExpressionGraph
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.scope import Scope
from toolchain.assist.resolving.terms import Template, Term
from toolchain.core.annotations import Annotation
from toolchain.core.diagnostics import Place
from toolchain.core.measures import UNRELIABILITY, Measure
from toolchain.core.source import Span

OFF, ON, FULL = range(3)


class Options(NamedTuple):
    comment: int = ON
    echo: int = OFF
    modstats: int = ON
    onedeath: int = ON
    trim: int = OFF


class Variable(NamedTuple):
    """One number or truth value in the state, such as `BAD[2]`."""

    name: str
    low: int
    high: int
    boolean: bool


@dataclass(frozen=True)
class Update:
    span: Span
    target: Node  # the variable's offset in the state; a literal, unless an index reads the state
    value: Node  # fails outside the variable's range
    stands: Node  # false where a later assignment of the same rule replaces it
    step: int | None  # n, if this is `X = X + n`


class Rule(NamedTuple):
    written: syntax.Rule
    indices: tuple[tuple[str, int], ...]  # of the loops around it
    guard: Node
    updates: tuple[Update, ...]
    fast: bool
    rate: Template
    rate_terms: tuple[Term, ...]  # the numbers in it; a slow rate is one

    @property
    def nodes(self) -> list[Node]:
        """All that it works out from the state, but for the targets of its updates."""
        return [self.guard, *self.rate.slots, *(update.value for update in self.updates)]

    @property
    def chance(self) -> Node | None:
        """What follows WITH in a rule AT ONCE."""
        return self.rate_terms[0].value if self.written.pace == "once" and self.rate_terms else None


class ProofTest(NamedTuple):
    """A TEST, with the rules that act when it comes."""

    written: syntax.Schedule
    statement: str  # as SURE reads it
    rules: tuple[Rule, ...] = ()

    @property
    def name(self) -> str:
        return self.written.name.word


class Test(NamedTuple):
    """One repetition of a DEATHIF, DOWNIF, PRUNEIF or ASSERT. `holds` includes the conditions of its blocks."""

    written: syntax.Test
    indices: tuple[tuple[str, int], ...]
    holds: Node


class Program(NamedTuple):
    """All that the search and the writer need of an ASSIST program: its variables, start, rules and tests."""

    script: syntax.Script
    scope: Scope
    options: Options
    preamble: tuple[str, ...]  # constants and quoted text, as SURE statements
    annotations: tuple[Annotation, ...]  # those that go on to SURE
    variables: tuple[Variable, ...]
    start: tuple[int, ...]
    start_span: Span
    rules: tuple[Rule, ...]  # those with a rate, the fast ones first
    deaths: tuple[Test, ...]
    prunes: tuple[Test, ...]
    assertions: tuple[Test, ...]
    events: dict[int, Node]  # what the comments `event` name, by number
    downs: tuple[Test, ...] = ()
    proof_tests: tuple[ProofTest, ...] = ()
    at_once: tuple[Rule, ...] = ()
    measure: Measure = UNRELIABILITY

    @property
    def is_serviced(self) -> bool:
        """Whether it has a TEST, a DOWNIF or a measure other than unreliability."""
        return bool(self.proof_tests or self.downs) or self.measure.goes_on

    @property
    def untimed_rules(self) -> tuple[Rule, ...]:
        """The rules AT a test and AT ONCE."""
        return (*(rule for test in self.proof_tests for rule in test.rules), *self.at_once)

    @property
    def expressions(self) -> ExpressionGraph:
        return self.scope.expressions

    @property
    def dead(self) -> Node:
        return self.expressions.gate("OR", [test.holds for test in self.deaths])

    @property
    def definitions(self) -> dict[str, tuple[str, Span]]:
        """What each name is, and where it is defined."""
        return self.scope.definitions

    @property
    def places(self) -> dict[str, Place]:
        return {name: span.place for name, (_, span) in self.definitions.items()}

    @property
    def fixed(self) -> list[str]:
        """The constants whose values have been built into the model so far."""
        return [name for name in self.definitions if name in self.scope.folding.constants]
