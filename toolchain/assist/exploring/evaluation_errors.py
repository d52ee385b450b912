"""Says why an expression has no value in one state."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.packing import Keys, Packing
from toolchain.assist.exploring.real_columns import true_values
from toolchain.assist.resolving.nodes import Node, in_order, outside
from toolchain.assist.resolving.program import Rule, Test
from toolchain.assist.resolving.values import Value, calculate, nearest, not_whole
from toolchain.core.arithmetic import NoValueError
from toolchain.core.diagnostics import ToolchainError, error
from toolchain.core.source import Span


class Check(NamedTuple):
    """The demand that `node` has a value in the states where `when` holds."""

    owner: Rule | Test
    when: Node
    node: Node


class EvaluationError(Exception):
    """One of the `checks` fails in the state at `position` in a batch."""

    def __init__(self, position: int, checks: list[Check]) -> None:
        self.position, self.checks = position, checks


class UntimedError(Exception):
    """A test or a rule AT ONCE goes wrong in the state `key`, on the way from the state at `position` in a batch.

    `report` makes the error, given the words that say where it is. `rule` is the timed rule on that way, if any.
    """

    def __init__(self, position: int, key: Keys, report: Callable[[str], ToolchainError]) -> None:
        self.position, self.key, self.report = position, key, report
        self.rule: int | None = None

    @classmethod
    def of(cls, failure: EvaluationError, position: int, keys: Keys, packing: Packing) -> "UntimedError":
        key = keys[:, [failure.position]]
        return cls(position, key, lambda where: explain(failure.checks, key, packing, where))


def explain(checks: list[Check], key: Keys, packing: Packing, where: str) -> ToolchainError:
    checks = [check for check in checks if check.node.undefined_when]
    nodes = [node for node in in_order(check.node for check in checks) if node.op not in ("opaque", "table")]
    undefined_tests = [node.undefined_when for node in in_order(check.node for check in checks) if node.undefined_when]
    roots = list(dict.fromkeys([*nodes, *undefined_tests, *(check.when for check in checks)]))
    columns = dict(zip(roots, Plan(roots, packing).unrounded(key), strict=True))

    def value(node: Node) -> Value:
        return true_values(columns[node], np.zeros(1, np.intp))[0][0] or 0

    def fails(node: Node) -> bool:
        return node.undefined_when is not None and bool(value(node.undefined_when))

    check = next(check for check in checks if value(check.when) and fails(check.node))
    culprit, written = check.node, check.owner.written.span
    while failing := next((arg for arg in culprit.args if fails(arg)), None):
        culprit = failing
    message, hint = _reason(culprit, [value(arg) for arg in culprit.args], packing)
    span = culprit.span or written
    return error(message, span.place, details=[*_statement(check.owner, span), where], hint=hint)


def loop_indices(owner: Rule | Test) -> str:
    return ", ".join(f"{name} = {value}" for name, value in owner.indices)


def _statement(owner: Rule | Test, culprit: Span) -> list[str]:
    written = owner.written.span
    inside = written.start <= culprit.start < written.end
    keyword = "rule" if isinstance(owner, Rule) else owner.written.keyword
    if owner.indices:
        return [f"in the {keyword} {written.cite()}, with {loop_indices(owner)}"]
    return [] if inside else [f"in the {keyword} {written.cite()}"]


def _reason(node: Node, operands: list[Value], packing: Packing) -> tuple[str, str | None]:
    match node.op:
        case "failure":
            return str(node.value), None
        case "whole":
            return not_whole(operands[0]), "DIV divides to a whole number" if node.args[0].op == "/" else None
        case "within":
            value = nearest(operands[0])
            return outside(node.subject, value, node.low, node.high), _range_hint(node, value, packing)
    try:
        calculate(node.op, *operands)
    except NoValueError as failure:
        return str(failure), None
    return "this value is too large", None


def _range_hint(node: Node, value: float, packing: Packing) -> str | None:
    """The hint for a step that leaves a variable's range: the condition that would keep it within."""
    change = node.args[0]
    if change.op not in ("+", "-") or change.args[0].op != "column" or not change.args[1].is_literal:
        return None
    name = packing.variables[change.args[0].offset].name
    step = change.args[1].low * (1 if change.op == "+" else -1)
    bound = f"> {node.low - step - 1}" if value < node.low else f"< {node.high - step + 1}"
    return f"add {name} {bound} to the condition"
