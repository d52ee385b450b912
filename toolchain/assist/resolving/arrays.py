"""Elements, rows and columns of arrays, whether their indices are constant or read the state."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from toolchain.assist.reading.syntax import Expr
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.scope import CONSTANT, Array, Scope
from toolchain.assist.resolving.terms import Term, compose


def make_array(scope: Scope, name: str, dimensions: tuple[range, ...], elements: Sequence[Term]) -> Array:
    table = compose(scope.expressions.table([element.value for element in elements]), tuple(elements))
    return Array(name, dimensions, tuple(elements), table)


def checked_index(scope: Scope, array: Array, dimension: range, index: Term, written: Expr) -> Node:
    node = scope.folding.fold(scope.require(scope.known(index), written.span, boolean=False))
    return scope.expressions.within(
        node, dimension[0], dimension[-1], f"the index of {array.name} is {{}}", written.span
    )


def offset_of(scope: Scope, array: Array, indices: Sequence[Node], written: Expr, first: int = 0) -> Node:
    """The offset of an element in its array, counted from `first`."""
    expressions, span = scope.expressions, written.span
    offset = expressions.calculate("-", (indices[0], expressions.literal(array.dimensions[0].start)), span)
    for index, dimension in zip(indices[1:], array.dimensions[1:], strict=True):
        row = expressions.calculate("*", (offset, expressions.literal(len(dimension))), span)
        offset = expressions.calculate(
            "+", (row, expressions.calculate("-", (index, expressions.literal(dimension.start)), span)), span
        )
    return expressions.calculate("+", (offset, expressions.literal(first)), span) if first else offset


def select(scope: Scope, array: Array, indices: Sequence[Node | None], written: Expr) -> list[Term]:
    """The elements at these indices, where None stands for every index of its dimension."""
    choices = [
        [index] if index else [scope.expressions.literal(value) for value in dimension]
        for index, dimension in zip(indices, array.dimensions, strict=True)
    ]
    return [_element(scope, array, chosen, written) for chosen in product(*choices)]


def _element(scope: Scope, array: Array, indices: Sequence[Node], written: Expr) -> Term:
    offset = offset_of(scope, array, indices, written)
    if offset.is_literal:
        return array.elements[int(offset.low)]
    value = scope.expressions.pick(array.table.value, offset)
    if scope.role(array.name) != CONSTANT:
        return Term(value)
    parts: list[str | Term] = [array.name]
    for index in indices:
        parts += ("_", Term(index))
    term = compose(value, (array.table,), *parts)
    return replace(term, value=scope.expressions.opaque([offset])) if term.unknown else term
