"""Puts the values of some states into a rate's text."""

from collections.abc import Mapping

import numpy as np

from toolchain.assist.exploring.distinct_rows import at, distinct
from toolchain.assist.exploring.packing import Column
from toolchain.assist.exploring.real_columns import Operand, RealColumn, true_values
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.numerals import number_text
from toolchain.assist.resolving.terms import Template


def filled(template: Template, columns: Mapping[Node, Operand], states: Column) -> tuple[list[str], Column]:
    """The different texts, and which of them each state has. Each slot must have a value in these states."""
    if not template.slots:
        return [template.text], np.zeros(1, np.intp)
    codes, numerals = list[Column](), list[list[str] | None]()
    for slot in template.slots:
        if isinstance(column := columns[slot], RealColumn):
            numbers, which = true_values(column, states)
            codes.append(which)
            numerals.append([number_text(number or 0, may_round=slot not in template.exact) for number in numbers])
        else:
            codes.append(at(column, states))
            numerals.append(None)
    rows, which = distinct(codes)
    values = (
        (texts[code] if texts else number_text(code) for texts, code in zip(numerals, row, strict=True)) for row in rows
    )
    return [template.text.format(*row) for row in values], which
