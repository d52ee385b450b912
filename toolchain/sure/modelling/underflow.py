"""Detects numbers in a model that are too small for a double, and tiny negative ones, and whether they matter."""

import sys
from collections.abc import Iterable

import numpy as np

from toolchain.core import arithmetic, reals
from toolchain.solvers.chain import Chain
from toolchain.sure.modelling.formulas import Formulas, Node, NoValue, Valuation

UNDERFLOW = "a number in the model is below 2.2E-308, where digits are lost, and the result may rest on it"

_NEGLIGIBLE = 1e-280


def any_underflows(nodes: Iterable[Node], values: Valuation) -> bool:
    outcomes = map(values.outcome, nodes)
    return any(not isinstance(outcome, NoValue) and reals.underflows(outcome) for outcome in outcomes)


def can_underflow_matter(chain: Chain) -> bool:
    """Whether underflow may move the result by over 1E-280, or have closed the only way to fail."""
    from toolchain.solvers.reachable import ReachableStates

    laws = chain.laws
    means = np.concatenate([laws.mean, () if chain.holding is None else chain.holding.mean])
    fastest = max(float(laws.rate.max()), 1 / float(means.min(where=means > 0, initial=np.inf)))
    # Each transition, at each of the steps that the mission has time for, can move this much probability.
    shift = sys.float_info.min * len(chain.graph.source) * (1 + chain.time) * (1 + fastest)
    if shift > _NEGLIGIBLE:
        return True
    reachable = ReachableStates(chain).as_chain()
    return chain.time > 0 and len(reachable.states) == reachable.live


def is_negative_by_rounding(formulas: Formulas, root: Node, values: Valuation) -> bool:
    """Whether a negative value is not so in doubles, as with 1 - 0.7 - 0.30000000000000004, which a program wrote."""
    if root in values.followers:
        return False
    doubles: dict[Node, arithmetic.Number] = {}
    for node in formulas.behind(root):
        name, operands = formulas.parts(node)
        if isinstance(value := values[node], NoValue):
            continue
        if name == "if":
            value = doubles[operands[1 if values[operands[0]] else 2]]
        elif name == "define":
            value = doubles[operands[0]]
        elif name == "negate":
            value = -doubles[operands[0]]
        elif name in arithmetic.OPERATORS or name in arithmetic.FUNCTIONS:
            try:
                value = arithmetic.apply(name, *(doubles[operand] for operand in operands))
            except arithmetic.NoValueError:
                return False
        doubles[node] = value
    return doubles[root] >= 0
