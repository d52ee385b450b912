"""The rates f_i, each of which bounds the total rate of the failure bags of size i in every state."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from toolchain.assist.distance.bags import Bag
from toolchain.assist.distance.rate_bounds import RateBounder, scaled
from toolchain.assist.distance.rate_proofs import stays_below
from toolchain.assist.exploring.exit_rates import largest_excess
from toolchain.assist.exploring.explore import Explorer
from toolchain.assist.exploring.policies import policies_of
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.reading import syntax
from toolchain.assist.resolving.constants import sure_text
from toolchain.assist.resolving.expressions import Context, Resolver
from toolchain.assist.resolving.program import Program
from toolchain.assist.resolving.terms import Term
from toolchain.core.diagnostics import Diagnostic, Errors, ToolchainError, error, warning
from toolchain.core.wording import counted

_MAX_SEARCHED = 200_000
_RAISE = "raise it, or leave FAILURE_RATES out to have the bounds derived"
_EXCEEDED = "FAILURE_RATES does not hold in a state that --max-failures leaves out"
_UNPROVEN = "FAILURE_RATES cannot be checked in the states that --max-failures leaves out"


def derived_rates(program: Program, bags: Sequence[Bag]) -> dict[int, str]:
    """The text of each f_i that is not 0."""
    bounder, errors = RateBounder(program.scope), Errors()
    sums: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for bag in bags:
        with errors.gather():
            number, factor = bounder.of(bag)
            if number:
                sums[bag.size][factor] += number
    errors.raise_any()
    return {size: "+".join(scaled(number, factor) for factor, number in sums[size].items()) for size in sorted(sums)}


class StatedRates:
    """The rates that FAILURE_RATES states. They can be checked only for the values that the constants have here."""

    def __init__(self, program: Program, statement: syntax.Enumeration, bags: Sequence[Bag]) -> None:
        self._scope, self._items, self._bags = program.scope, statement.items, bags
        self._terms: list[Term] = []
        self._by_size = {size: [b for b in bags if b.size == size] for size in sorted({bag.size for bag in bags})}
        errors, resolver = Errors(), Resolver(program.scope)
        for item in statement.items:
            with errors.gather():
                self._terms.append(_known(resolver.number(item, Context(in_rate=True))))
                if program.scope.fixed_value(self._terms[-1].value, item.span) < 0:
                    raise error("a rate cannot be negative", item.span.place)
        for bag in bags:
            with errors.gather():
                _known(bag.rule.rate_terms[0])
                if bag.size > len(statement.items):
                    raise error(
                        f"this rule fails {bag.size:,} components at once, but FAILURE_RATES "
                        f"{statement.span.cite()} gives only {counted(len(statement.items), 'rate')}",
                        bag.rule.written.span.place,
                    )
        errors.raise_any()

    def use(self) -> dict[int, str]:
        """The text of each f_i that is not 0. From now on, the constants in them and in the rules are fixed."""
        for term in (*self._terms, *(bag.rule.rate_terms[0] for bag in self._bags)):
            self._scope.folding.fold(term)
        pairs = enumerate(zip(self._terms, self._items, strict=True), 1)
        return {size: sure_text(self._scope, term, item.span).text for size, (term, item) in pairs if term.value.low}

    def check(self, graph: StateGraph) -> None:
        errors = Errors()
        for size in self._by_size:
            if exceeded := self._exceeded(graph, size):
                errors.add(ToolchainError(exceeded))
        errors.raise_any()

    def check_left_out(self, graph: StateGraph) -> dict[str, Diagnostic]:
        """The reason why the upper bound is void, unless the rates can be shown to hold beyond the generated states."""
        open_sizes = [size for size, bags in self._by_size.items() if not stays_below(bags, self._limit(size))]
        if not open_sizes:
            return {}
        whole, is_complete = Explorer(graph.program, policies_of(graph.program)), False
        with suppress(ToolchainError):
            whole.run(_MAX_SEARCHED)
            is_complete = True
        for size in open_sizes:
            if exceeded := self._exceeded(whole.graph, size):
                message = f"the upper bound is void: in a state that is left out, {exceeded.message}"
                return {_EXCEEDED: replace(exceeded, severity="warning", message=message)}
        if is_complete:
            return {}
        message = "the upper bound is void: this rate of FAILURE_RATES cannot be shown to hold in the states left out"
        return {_UNPROVEN: warning(message, self._items[open_sizes[0] - 1].span.place, hint=_RAISE)}

    def _limit(self, size: int) -> float:
        return float(self._terms[size - 1].value.high)

    def _exceeded(self, graph: StateGraph, size: int) -> Diagnostic | None:
        keys, rules = graph.states.keys, [bag.rule for bag in self._by_size[size]]
        if not (excess := largest_excess(graph.program, graph.packing, keys, rules, self._limit(size))):
            return None
        state = graph.packing.describe(keys[:, [excess.state]])
        return error(
            f"FAILURE_RATES gives {self._limit(size):.10g} for the rules that fail {counted(size, 'component')}, "
            f"but their rates add up to {excess.rate:.10g}",
            self._items[size - 1].span.place,
            details=[f"in state {state}, {graph.trace(excess.state)}"],
            hint=_RAISE,
        ).diagnostics[0]


def _known(term: Term) -> Term:
    if term.unknown:
        message = f"FAILURE_RATES cannot be checked without the value of {term.unknown.span.text}"
        hint = "define it as a constant before it is used, or leave FAILURE_RATES out to have the bounds derived"
        raise error(message, term.unknown.span.place, hint=hint)
    return term
