"""The rates f_i, each of which bounds the total rate of the failure bags of size i in every state."""

from collections import defaultdict
from collections.abc import Sequence

from toolchain.assist.distance.bags import Bag
from toolchain.assist.distance.rate_ceilings import Ceilings, scaled
from toolchain.assist.exploring.explore import Exploration
from toolchain.assist.exploring.outflow import largest_excess
from toolchain.assist.reading import syntax
from toolchain.assist.resolving.constants import sure_text
from toolchain.assist.resolving.expressions import Context, Resolver
from toolchain.assist.resolving.program import Program
from toolchain.assist.resolving.space import counted
from toolchain.assist.resolving.terms import Term
from toolchain.core.diagnostics import Errors, error


def derived_rates(program: Program, bags: Sequence[Bag]) -> dict[int, str]:
    """The text of each f_i that is not 0."""
    ceilings, errors = Ceilings(program.scope), Errors()
    sums: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for bag in bags:
        with errors.gather():
            number, factor = ceilings.of(bag)
            if number:
                sums[bag.size][factor] += number
    errors.raise_any()
    return {size: "+".join(scaled(number, factor) for factor, number in sums[size].items()) for size in sorted(sums)}


class StatedRates:
    """Those of FAILURE_RATES. They can be checked only for the values that the constants have here."""

    def __init__(self, program: Program, statement: syntax.Listing, bags: Sequence[Bag]) -> None:
        self._scope, self._items, self._bags = program.scope, statement.items, bags
        self._terms: list[Term] = []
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
                        f"this rule fails {bag.size:,} components at once, but FAILURE_RATES on line "
                        f"{statement.span.line} gives only {counted(len(statement.items), 'rate')}",
                        bag.rule.written.span.place,
                    )
        errors.raise_any()

    def use(self) -> dict[int, str]:
        """The text of each f_i that is not 0. From now on, the constants in them and in the rules are fixed."""
        for term in (*self._terms, *(bag.rule.rate_terms[0] for bag in self._bags)):
            self._scope.folding.fold(term)
        pairs = enumerate(zip(self._terms, self._items, strict=True), 1)
        return {size: sure_text(self._scope, term, item.span).text for size, (term, item) in pairs if term.value.low}

    def check(self, found: Exploration) -> None:
        errors, keys = Errors(), found.states.keys
        for size in sorted({bag.size for bag in self._bags}):
            rules, bound = [bag.rule for bag in self._bags if bag.size == size], self._terms[size - 1].value.low
            if excess := largest_excess(found.program, found.packing, keys, rules, bound):
                state = found.packing.describe(keys[:, [excess.state]])
                failure = error(
                    f"FAILURE_RATES gives {bound:.10g} for the rules that fail {counted(size, 'component')}, "
                    f"but their rates add up to {excess.rate:.10g}",
                    self._items[size - 1].span.place,
                    details=[f"in state {state}, {found.whereabouts(excess.state)}"],
                    hint="raise it, or leave FAILURE_RATES out to have the bounds derived",
                )
                errors.add(failure)
        errors.raise_any()


def _known(term: Term) -> Term:
    if term.unknown:
        message = f"FAILURE_RATES cannot be checked without the value of {term.unknown.span.text}"
        hint = "define it as a constant before it is used, or leave FAILURE_RATES out to have the bounds derived"
        raise error(message, term.unknown.span.place, hint=hint)
    return term
