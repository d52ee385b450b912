"""Closed forms as text that CDF(...) takes, in listings and in results."""

from collections.abc import Iterator, Sequence
from decimal import Context, Decimal
from itertools import groupby
from typing import Any

import numpy as np

from toolchain.core.diagnostics import printable
from toolchain.results.run_result import RunResult
from toolchain.solvers.solution import Formula, Term


def formula_fields(formula: Formula) -> dict[str, Any]:
    """The fields that a closed form adds to a point or a state in JSON."""
    numbers = {"limit": formula.limit, "mean": formula.mean, "variance": formula.variance}
    return {
        "formula": " ".join(_summands(formula.terms)).removeprefix("+ "),
        "terms": [t._asdict() | {"coefficient": [*t.coefficient], "exponent": [*t.exponent]} for t in formula.terms],
        **{key: value if value is not None and np.isfinite(value) else None for key, value in numbers.items()},
    }


def formula_lines(result: RunResult) -> Iterator[str]:
    """The lines that print a run's formulas. Points that differ in their time alone share them."""
    model = result.model
    each = [list(_titled(result, point)) for point in range(len(result.solutions))]
    for _, group in groupby(range(len(each)), lambda point: [titled[1].terms for titled in each[point]]):
        points = list(group)
        times = [model.problems[point].chain.time for point in points]
        where = "".join(f", {detail}" for detail in model.details(points[0])) if len(points) == 1 else ""
        for index, (title, formula) in enumerate(each[points[0]]):
            first, *others = _summands(formula.terms)
            yield from ("", printable(title + where), f"  P(T) = {first.removeprefix('+ ')}")
            yield from (f"       {summand}" for summand in others)
            values = {time: each[point][index][1].digits for time, point in zip(times, points, strict=True)}
            yield from (f"  P({time:.15G}) = {digits}" for time, digits in values.items())
            numbers = {"LIMIT": formula.limit, "MEAN": formula.mean, "VARIANCE": formula.variance}
            yield "  " + "   ".join(f"{name} = {value:.12G}" for name, value in numbers.items() if value is not None)


def _titled(result: RunResult, point: int) -> Iterator[tuple[str, Formula]]:
    solution = result.solutions[point]
    if (forms := solution.closed_forms) is None:
        return
    for kind, bounds in (
        ("OPER-STATE", solution.operational),
        ("DEATHSTATE", solution.deaths),
        ("PRUNESTATE", solution.prunes),
    ):
        if bounds is not None:
            names = zip(
                result.model.numbers(point, bounds.states), result.model.labels(point, bounds.states), strict=True
            )
            for state, (number, label) in zip(bounds.states.tolist(), names, strict=True):
                yield f"{kind} {number}" + (f" ({label})" if label else ""), forms.states[state]
    yield "TOTAL", forms.total
    if forms.with_pruned is not None:
        yield "TOTAL WITH THE PRUNE STATES", forms.with_pruned


def _summands(terms: Sequence[Term]) -> list[str]:
    """The terms as text, each with its sign. A conjugate pair becomes a cosine and a sine."""
    summands = []
    for term in terms:
        (real, imaginary), (exponent, frequency) = term.coefficient, term.exponent
        factors = {0: "", 1: "*T"}.get(term.power, f"*T**{term.power}")
        if exponent != "0":
            factors += f"*EXP({exponent}*T)"
        if frequency == "0":
            summands.append(real + factors)
        elif not frequency.startswith("-"):
            for name, part, factor in (("COS", real, 2), ("SIN", imaginary, -2)):
                if part != "0":
                    doubled = Context(prec=len(part) + 1).multiply(Decimal(part), factor)
                    summands.append(f"{doubled}{factors}*{name}({frequency}*T)")
    return [f"- {text[1:]}" if text.startswith("-") else f"+ {text}" for text in summands] or ["0"]
