"""Resolves what follows BY into text for SURE, and what follows AT ONCE WITH."""

import re
from dataclasses import replace

from toolchain.assist.reading import syntax
from toolchain.assist.reading.syntax import Expr
from toolchain.assist.resolving.constants import sure_text
from toolchain.assist.resolving.expressions import Context, Resolver, check_arity
from toolchain.assist.resolving.operations import separated
from toolchain.assist.resolving.terms import Template, Term, compose
from toolchain.core.diagnostics import error

_BRACKETS = {"slow": ("", ""), "fast": ("FAST ", ""), "general": ("<", ">")}
UNCOUNTED = " UNCOUNTED"
_TIME = "@"  # stands for a CDF's own variable until its name is settled
_SLOT = r"\{\d+\}"


def is_distribution(resolver: Resolver, rule: syntax.Rule) -> bool:
    return rule.pace == "slow" and resolver.is_distribution(rule.rate[0])


def resolve_rate(resolver: Resolver, rule: syntax.Rule, context: Context) -> tuple[Template, tuple[Term, ...]]:
    """The text of a rule's rate, and the numbers in it."""
    first, context = rule.rate[0], replace(context, in_rate=True)
    if rule.uncounted and (rule.pace == "general" or is_distribution(resolver, rule)):
        hint = "a frequency needs exponential rates: write BY rate or BY FAST rate"
        raise error("UNCOUNTED cannot follow a distribution", rule.uncounted.place, hint=hint)
    if not is_distribution(resolver, rule):
        rate, terms = _written(resolver, rule.rate, context, *_BRACKETS[rule.pace])
        return replace(rate, text=rate.text + UNCOUNTED) if rule.uncounted else rate, terms
    if first.form == "call":
        check_arity(first, 2)
        return _written(resolver, first.operands, context, "ERLANG(", ")")
    if first.word != "CDF":
        raise error("only CDF takes a name and a colon", first.span.place, hint="write CDF(T: expression)")
    time, body = first.operands
    own = Term(resolver.scope.expressions.opaque(()), parts=(_TIME,), unknown=replace(time, form="time"))
    inside = replace(context, local={**context.local, time.word: own})
    rate, terms = _written(resolver, (body,), inside, f"CDF({_TIME}: ", ")")
    return replace(rate, text=rate.text.replace(_TIME, _unused(time.word, rate.text))), terms


def resolve_chance(resolver: Resolver, rule: syntax.Rule, context: Context) -> tuple[Template, tuple[Term, ...]]:
    """The probability of a rule AT ONCE, if it has one, in the form of a rate that has no text."""
    nodes = tuple(resolver.value(chance, context, boolean=False) for chance in rule.rate)
    return Template("", nodes), tuple(map(Term, nodes))


def _written(
    resolver: Resolver, numbers: tuple[Expr, ...], context: Context, opening: str, closing: str
) -> tuple[Template, tuple[Term, ...]]:
    terms = tuple(resolver.number(number, context) for number in numbers)
    whole = compose(terms[0].value, terms, opening, *separated(terms), closing)
    return sure_text(resolver.scope, whole, numbers[0].span, is_rate=True), terms


def _unused(name: str, text: str) -> str:
    """A name for a CDF's variable that the text does not use.

    The body of a function may bring in a constant of the same name, which the variable must not hide.
    """
    others = {re.sub(_SLOT, r"\\d+", word) for word in re.findall(rf"\b[A-Z](?:\w|{_SLOT})*", text)}
    while any(re.fullmatch(other, name) for other in others):
        name += "_"
    return name
