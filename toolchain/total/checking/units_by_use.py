"""Finds the units of constants such as `4380` and `2*T`, whose bare numbers leave that to the cells that use them."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from toolchain.core.units import UNITS
from toolchain.total.checking.dimensions import PURE, RATE, TIME, Converter, Dimension
from toolchain.total.syntax import Node, is_per_unit

Use = tuple[Converter, Node, Fraction | int]
"""A part of a cell, and the power of time that it must have there."""


def units_by_use(uses: Iterable[Use], definitions: Mapping[str, Converter]) -> dict[str, str]:
    """The unit of each constant on which all the uses that decide it agree."""
    pending, powers = list(uses), dict[str, set[Fraction | int]]()
    while pending:
        converter, node, power = pending.pop()
        if node.kind != "name":
            pending += ((converter, part, own) for part, own in _parts(converter, node, power))
        elif power in (TIME, PURE, RATE) and power not in (found := powers.setdefault(node.word, set())):
            found.add(power)
            pending.append((definitions[node.word], definitions[node.word].parsed.root, power))
    return {name: Dimension(min(found)).unit for name, found in powers.items() if len(found) == 1}


def _parts(converter: Converter, node: Node, power: Fraction | int) -> Iterator[tuple[Node, Fraction | int]]:
    if node.kind in ("sum", "prefix", "range"):
        yield from ((part, power) for part in node.parts[: 2 if node.word == "TO*" else None])
    elif node.kind == "product" and {*node.operators} <= {"*", "/"}:
        rest = power
        known: list[tuple[Node, Fraction | int]] = []
        bare: list[tuple[Node, int]] = []
        for operator, part in zip(("*", *node.operators), node.parts, strict=True):
            sign = 1 if operator == "*" else -1
            if is_per_unit(operator, part, converter.declared):
                rest += UNITS[part.text.lower()].power
            elif (own := converter.convert(part)[1].power) is not None:
                rest -= sign * own
                known.append((part, own))
            elif part.text != "1":
                bare.append((part, sign))
        if not rest:
            yield from (*known, *((part, PURE) for part, _ in bare))
        elif len(bare) == 1 and not any(converter.convert(part)[1].may_cancel for part, _ in known):
            yield bare[0][0], bare[0][1] * rest
