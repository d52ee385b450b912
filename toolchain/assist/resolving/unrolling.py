"""Flattens IF and FOR blocks into lists of rules and tests, each with its whole condition."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from toolchain.assist.limits import MAX_UNROLLED, LimitError, past_limit
from toolchain.assist.reading import syntax
from toolchain.assist.resolving.expressions import Context
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.program import Rule, Test
from toolchain.assist.resolving.rates import is_distribution, resolve_chance, resolve_rate
from toolchain.assist.resolving.scope import CONSTANT
from toolchain.assist.resolving.space import StateSpace
from toolchain.assist.resolving.terms import Template, Term
from toolchain.assist.resolving.updates import resolve_destination
from toolchain.core.diagnostics import Errors, error
from toolchain.core.source import Span


class _Block(NamedTuple):
    guard: Node
    context: Context
    indices: tuple[tuple[str, int], ...] = ()
    repeats: int = 1


class Unroller:
    """Walks the nested blocks of a program, and collects each repetition of its rules and tests."""

    def __init__(self, space: StateSpace, errors: Errors, quote: Callable[[syntax.Text], None]) -> None:
        self.space, self.resolver, self.scope, self.expressions = (
            space,
            space.resolver,
            space.scope,
            space.scope.expressions,
        )
        self.rules: list[Rule] = []
        self.tests: list[Test] = []
        self._errors, self._quote = errors, quote
        self._quoted: set[syntax.Text] = set()
        self._numbers: dict[int, Term] = {}
        self._unrolled = 0

    def unroll(self, statement: syntax.Statement) -> None:
        self._statements([statement], _Block(self.expressions.true, Context()))

    def _statements(self, statements: Iterable[syntax.Statement], block: _Block) -> None:
        for statement in statements:
            with self._errors.gather():
                self._statement(statement, block)

    def _statement(self, statement: syntax.Statement, block: _Block) -> None:
        match statement:
            case syntax.Rule():
                self._rule(statement, block)
            case syntax.Test():
                self._test(statement, block)
            case syntax.If():
                condition = (
                    self._condition(statement.condition, block) if statement.condition else self.expressions.true
                )
                self._statements(statement.body, self._under(block, condition))
                self._statements(statement.otherwise, self._under(block, self.expressions.negation(condition)))
            case syntax.For():
                self._loop(statement, block)
            case syntax.Text():
                if statement not in self._quoted:
                    self._quoted.add(statement)
                    self._quote(statement)
            case syntax.Broken():
                self.scope.spoiled |= statement.names
            case syntax.Space() | syntax.Start() | syntax.Enumeration() | syntax.Measure() | syntax.Schedule():
                raise error("this cannot stand inside an IF or a FOR", statement.span.place)
            case _:
                self.scope.spoiled.add(statement.name.word)
                hint = "move it above the block; an assignment needs TRANTO before it"
                raise error("a definition cannot stand inside an IF or a FOR", statement.name.span.place, hint=hint)

    def _condition(self, condition: syntax.Expr, block: _Block) -> Node:
        """Resolves a block's condition. A wrong one counts as true, so that what it guards is checked too."""
        with self._errors.gather():
            return self.resolver.value(condition, block.context, boolean=True)
        return self.expressions.true

    def _under(self, block: _Block, *conditions: Node) -> _Block:
        return block._replace(guard=self.expressions.gate("AND", [block.guard, *conditions]))

    def _rule(self, rule: syntax.Rule, block: _Block) -> None:
        self._count(1, rule.span)
        guard = self._under(block, self._condition(rule.condition, block)).guard if rule.condition else block.guard
        rate: tuple[Template, tuple[Term, ...]] = Template(""), ()
        with self._errors.gather():
            rate = (resolve_rate if rule.is_timed else resolve_chance)(self.resolver, rule, block.context)
        updates = resolve_destination(self.space, rule, block.context)
        if guard is not self.expressions.false:
            fast = rule.pace in ("fast", "general") or is_distribution(self.resolver, rule)
            self.rules.append(Rule(rule, block.indices, guard, updates, fast, *rate))

    def _test(self, test: syntax.Test, block: _Block) -> None:
        self._count(1, test.span)
        condition = self._condition(test.condition, block)
        if test.keyword == "ASSERT":
            holds = self.expressions.gate("OR", [self.expressions.negation(block.guard), condition])
        else:
            holds = self._under(block, condition).guard
        self.tests.append(Test(test, block.indices, holds))

    def _loop(self, loop: syntax.For, block: _Block) -> None:
        name, expressions = loop.index.word, self.expressions
        role = "outer loop's index" if name in block.context.local else self.scope.role(name)
        if role not in (None, CONSTANT):
            raise error(f"the {role} {name} cannot be the index of this loop", loop.index.span.place)
        for bounds in loop.ranges:
            first, last = (
                expressions.whole(self.resolver.value(end, block.context, boolean=False), end.span) for end in bounds
            )
            # Bounds that read the state become a condition on each value that they might allow. The body of an
            # empty loop is read once, under a false condition, so that its mistakes are found.
            values = range(int(first.low), int(max(first.low, last.high)) + 1)
            repeats = block.repeats * len(values)
            self._count(0, loop.span, ahead=repeats)
            for value in values:
                self.scope.spend(1, loop.span)
                index = self._numbers.setdefault(value, Term(expressions.literal(value)))
                inner = _Block(
                    block.guard,
                    Context({**block.context.local, name: index}),
                    (*block.indices, (name, value)),
                    repeats,
                )
                inside = expressions.compare("<=", first, index.value), expressions.compare("<=", index.value, last)
                self._statements(loop.body, self._under(inner, *inside))

    def _count(self, statements: int, span: Span, ahead: int = 0) -> None:
        self._unrolled += statements
        if max(self._unrolled, ahead) > MAX_UNROLLED:
            hint = "a bound that reads a state variable counts with that variable's whole range"
            raise LimitError(past_limit("the loops unroll to", MAX_UNROLLED, "statements", span, hint))
