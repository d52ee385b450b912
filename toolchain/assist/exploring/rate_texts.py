"""Puts the values of some states into a rate's text."""

from collections.abc import Mapping

import numpy as np

from toolchain.assist.exploring.distinct_rows import at, distinct
from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.exploring.real_columns import Operand, RealColumn, true_values
from toolchain.assist.resolving.nodes import Node
from toolchain.assist.resolving.numerals import number_text
from toolchain.assist.resolving.program import Program
from toolchain.assist.resolving.terms import Template

AT_ONCE = "AT ONCE"


class RateTexts:
    """Makes a rate's text once for each different set of the values that it reads in a batch."""

    def __init__(self, program: Program, packing: Packing) -> None:
        numbers: dict[Template, int] = {}
        untimed = [*(Template(f"AT {test.name}") for test in program.proof_tests), Template(AT_ONCE)]
        rates = [*(rule.rate for rule in program.rules), *(untimed if program.proof_tests else ())]
        of_rule = [numbers.setdefault(rate, len(numbers)) for rate in rates]
        self._templates = list(numbers)
        self._of_rule = np.array(of_rule, np.min_scalar_type(len(numbers)))
        self._slots = list(dict.fromkeys(slot for template in numbers for slot in template.slots))
        self._plan = Plan(self._slots, packing)
        self.batch = self._plan.batch
        self.width = max((len(template.text) for template in numbers), default=0)

    def __call__(self, keys: Keys, sources: Column, rules: Column) -> tuple[list[str], Column]:
        """The texts of the transitions that these rules make from these states, and which of them each has."""
        with np.errstate(all="ignore"):
            columns = dict(zip(self._slots, self._plan.unrounded(keys), strict=True))
        templates = self._of_rule[rules]
        order = templates.argsort(kind="stable")
        counts = np.bincount(templates)
        ends = counts.cumsum()
        which, texts = np.empty(len(rules), np.intp), list[str]()
        for number in counts.nonzero()[0]:
            template, moves = self._templates[number], order[ends[number] - counts[number] : ends[number]]
            own, kinds = filled(template, columns, sources[moves])
            which[moves] = kinds + len(texts)
            texts += own
        return texts, which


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
