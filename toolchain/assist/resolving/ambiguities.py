"""Warnings about text that is right, but probably means something other than its writer thinks."""

from collections.abc import Iterator

from toolchain.assist.resolving.scope import Scope
from toolchain.assist.resolving.terms import Term
from toolchain.core.diagnostics import Diagnostic, warning

_LONGEST_SHOWN = 40


def ambiguities(scope: Scope) -> Iterator[Diagnostic]:
    for (base, power), exponents in scope.signed_powers.items():
        if all(_stays_odd(scope, exponent) for exponent in exponents):
            continue
        source = power.span.source
        number = _shown(base.operands[0].span.text, "X")
        exponent = _shown(source.text[power.operands[power.operands.index(base) + 1].span.start : power.span.end], "N")
        yield warning(
            f"outside a rate, the sign binds first, so this is (-{number})**{exponent}",
            source.place(base.span.start, power.span.end),
            hint=f"write -({number}**{exponent}) to negate the power, or (-{number})**{exponent} to keep this meaning",
        )
    for value in scope.joined_assignments:
        yield warning(
            "this is one assignment: what follows AND is a comparison, and changes nothing",
            value.span.place,
            hint="put a comma between assignments, or the comparison in parentheses",
        )


def _stays_odd(scope: Scope, exponent: Term) -> bool:
    """Whether an exponent is odd whatever constants `sure` changes, so that both readings of a minus sign agree."""
    node = exponent.value
    return node.is_literal and node.low % 2 == node.high % 2 == 1 and scope.is_built_in(exponent)


def _shown(text: str, otherwise: str) -> str:
    return " ".join(text.split()) if len(text) <= _LONGEST_SHOWN else otherwise
