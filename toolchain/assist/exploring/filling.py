"""Puts the values of some states into a rate's text."""

from collections.abc import Mapping

import numpy as np

from toolchain.assist.exploring.columns import at, distinct
from toolchain.assist.exploring.packing import Column
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.terms import Template, number_text


def filled(template: Template, columns: Mapping[Node, Column], states: Column) -> tuple[list[str], Column]:
    """The different texts, and which of them each state has."""
    if not template.slots:
        return [template.text], np.zeros(1, np.intp)
    rows, which = distinct([at(columns[slot], states) for slot in template.slots])
    return [template.text.format(*map(number_text, row)) for row in rows], which
