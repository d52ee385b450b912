"""Detects constants in which a model is not differentiable, since they decide an IF or a whole number."""

from toolchain.core import reals
from toolchain.core.arithmetic import COMPARISONS, WORD_OPERATORS, NoValueError
from toolchain.core.real_terms import Real
from toolchain.sure.modelling.formulas import Formulas, Node, NoValue, Valuation


def has_jumped(formulas: Formulas, before: Valuation, after: Valuation) -> bool:
    """Whether a stepwise value differs between two valuations. `after` is `before` with a `Change`."""
    for node in after.followers:
        try:
            steps = zip(_steps(formulas, node, before), _steps(formulas, node, after), strict=False)
            if any(reals.apply("<>", old, new) == reals.ONE for old, new in steps):
                return True
        except NoValueError:
            return True
    return False


def _steps(formulas: Formulas, node: Node, values: Valuation) -> list[Real]:
    """The truth values, quotients and counts that a node rests on directly."""
    name, operands = formulas.parts(node)
    known = [outcome for outcome in map(values.outcome, operands) if not isinstance(outcome, NoValue)]
    if name == "ERLANG":
        return known[:1]
    if len(known) < len(operands):
        return []
    if name in reals.COUNTING:
        return known
    if name in COMPARISONS:
        return [reals.apply(name, *known)]
    if name in WORD_OPERATORS:
        return [reals.apply("DIV", reals.apply("-", known[0], reals.ONE) if name == "CYC" else known[0], known[1])]
    return known[1:] if name == "**" and reals.nearest(known[0]) < 0 else []
