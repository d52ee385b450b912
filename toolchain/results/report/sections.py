"""What the report says of each run and each ORPROB."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from toolchain.results import rounding
from toolchain.results.combination import Combination
from toolchain.results.diagram.model import Diagram
from toolchain.results.explanation import Explanation
from toolchain.results.items import Listing
from toolchain.results.measure_words import mean_time_text, requirement_text, time_text
from toolchain.results.plot.model import Band, Plot
from toolchain.results.report.page import BoundsRow, Details, Section, Share
from toolchain.results.report.wording import definition_of, method_of, pruning_of, words_for
from toolchain.results.run_result import RunResult, highest_point
from toolchain.results.swept_model import SweptModel
from toolchain.results.text.measure_notes import measure_notes, sil_tag
from toolchain.results.text.verdicts import Judged, caution, overall_verdict, reason, verdicts_of
from toolchain.solvers.chain import Kind, StateBounds
from toolchain.solvers.solution import Verdict

_MAX_CONDITIONS = 20
_METHODS = {
    "paths": "The method paths bounds each path to a death state, and adds what it cuts short to the upper bound.",
    "states": "The method states carries bounds from state to state, and allows for its own rounding.",
    "exact": "The method exact solves the model as a Markov chain, and allows for rounding and for what it omits.",
    "closed-form": "The method closed-form evaluates a formula in t.",
}


def section_name(listing: Listing, *, with_file: bool) -> str:
    name = listing.name(with_file=with_file)
    return name if name.startswith(listing.result.file) else name[0].upper() + name[1:]


def run_section(result: RunResult, name: str, explanation: Explanation, diagram: Diagram, band: Band) -> Section:
    model, point = result.model, highest_point(result.solutions)
    chain = model.problems[point].chain
    lower, upper = [solution.lower for solution in result.solutions], [solution.upper for solution in result.solutions]
    points = _points(result, model.values, lower, upper)
    points = [replace(row, sil=sil_tag(result, index)) for index, row in enumerate(points)]
    size = f"{chain.graph.size:,} states, {len(chain.graph.source):,} transitions"
    mission = "In the long run" if model.measure.is_long_run else f"Mission time {time_text(model, chain.time)}"
    unjudged = "a part of a system that is judged as a whole" if result.is_part else "no requirement was given"
    return Section(
        name=name,
        words=words_for(model, point, band, lists_conditions=result.lists_conditions),
        facts=f"{mission} · method {result.method} · {result.route or size}"
        + (f" · {unjudged}" if result.requirement is None else ""),
        notes=[*definition_of(model.measure), *measure_notes(result)],
        verdict=overall_verdict(result).value if result.decisions else None,
        verdict_text=_verdict_text(result, model.variable),
        is_estimate=band.is_estimate,
        void=result.void,
        lower_holds=result.lower_holds,
        headline=points[point],
        variable=model.variable,
        points=points,
        plot=Plot("", (band,), result.requirement),
        details=Details(
            _shares(result, point),
            explanation,
            _mean_time(model, explanation),
            diagram,
            list(_assumptions(result, point, has_tests=band.has_tests)),
        ),
        has_tests=band.has_tests,
    )


def orprob_section(orprob: Combination, name: str, band: Band | None) -> Section:
    points = _points(orprob, orprob.values, orprob.lower, orprob.upper)
    point, fails = int(np.argmax(orprob.upper)), "is down" if orprob.model.measure.goes_on else "fails"
    return Section(
        name=name,
        words=words_for(orprob.model, point, band, lists_conditions=False),
        facts=f"That any of the {len(orprob.runs)} systems run before it {fails}, if they fail independently",
        notes=definition_of(orprob.model.measure),
        verdict=overall_verdict(orprob).value if orprob.decisions else None,
        verdict_text=_verdict_text(orprob, orprob.variable),
        is_estimate=any(solution.is_estimate for run in orprob.runs for solution in run.solutions),
        void="; ".join(run.void for run in orprob.runs if run.void) or None,
        lower_holds=all(run.lower_holds for run in orprob.runs),
        headline=points[point],
        variable=orprob.variable,
        points=points,
        plot=Plot("", (band,), orprob.requirement) if band else None,
        details=None,
    )


def _points(judged: Judged, values: list[float | None], lower: list[float], upper: list[float]) -> list[BoundsRow]:
    verdicts = [verdict.value for verdict in verdicts_of(judged)] or [""] * len(values)
    return [_bounds(*point) for point in zip(map(_value, values), lower, upper, verdicts, strict=True)]


def _value(value: float | None) -> str:
    return "" if value is None else rounding.nearest(value)


def _bounds(name: str, lower: float, upper: float, remark: str = "") -> BoundsRow:
    return BoundsRow(name, rounding.down(lower), rounding.up(upper), remark)


def _verdict_text(judged: Judged, variable: str | None) -> str:
    if not (verdicts := verdicts_of(judged)):
        return ""
    assert judged.requirement is not None
    sentences = [f"required: at most {requirement_text(judged.requirement, judged.model)}"]
    if variable is None:
        sentences.append(reason(judged, 0))
    else:
        counts = {kind: verdicts.count(kind) for kind in (overall_verdict(judged), *Verdict)}
        tally = ", and ".join(f"{kind.value} at {count}" for kind, count in counts.items() if count)
        sentences.append(f"it is {tally} of the {len(verdicts)} points of the sweep")
    if variable is not None and isinstance(judged, RunResult):
        others = sorted({decision.solution.method for decision in judged.decisions or ()} - {judged.method})
        if others:
            sentences.append(f"some verdicts rest on the bounds of --method {' and '.join(others)}")
    if judged.warnings:
        sentences.append(caution(judged))
    return " ".join(f"{sentence[0].upper()}{sentence[1:]}." for sentence in sentences)


def _shares(result: RunResult, point: int) -> list[Share]:
    solution = result.solutions[point]
    kind = "condition" if result.lists_conditions else "death state"
    rows = [(*row, "") for row in _conditions(result, point, solution.deaths, kind)]
    rows += [
        (name, 0.0, upper, "pruned") for name, _, upper in _conditions(result, point, solution.prunes, "prune state")
    ]
    if (cut_short := solution.pruned - float(solution.prunes.upper.sum())) > 1e-9 * solution.upper:
        rows.append(
            (
                "what the subsystems prune" if _is_split(result) else "what the method cut short",
                0.0,
                cut_short,
                "pruned",
            )
        )
    total = sum(upper for _, _, upper, _ in rows) or 1.0
    most = math.inf if result.model.measure.is_frequency else 1
    return [Share(_bounds(name, lower, min(upper, most), remark), upper / total) for name, lower, upper, remark in rows]


def _conditions(result: RunResult, point: int, bounds: StateBounds, kind: str) -> list[tuple[str, float, float]]:
    """The bounds summed over the states with the same label. The largest come first, and the smallest share a row."""
    pairs = zip(result.model.labels(point, bounds.states), result.model.numbers(point, bounds.states), strict=True)
    indices: dict[str, int] = {}
    group = np.array([indices.setdefault(label or f"{kind} {n}", len(indices)) for label, n in pairs], dtype=int)
    lower, upper = (np.bincount(group, bound, len(indices)) for bound in (bounds.lower, bounds.upper))
    names, order = list(indices), np.argsort(-upper, kind="stable")
    rows = [(names[index], float(lower[index]), float(upper[index])) for index in order[:_MAX_CONDITIONS].tolist()]
    if len(rest := order[_MAX_CONDITIONS:]):
        rows.append((f"{len(rest):,} more", float(lower[rest].sum()), float(upper[rest].sum())))
    return rows


def _mean_time(model: SweptModel, explanation: Explanation) -> str:
    if explanation.mean_time is not None:
        return f"The mean time to failure is about {mean_time_text(model, rounding.nearest(explanation.mean_time, 4))}."
    least = explanation.mean_time_at_least
    floor = f" It is at least {mean_time_text(model, rounding.down(least, 4))}." if least else ""
    return f"No mean time to failure is given: {explanation.no_mean_time}.{floor}"


def _is_split(result: RunResult) -> bool:
    return result.route is not None and result.route.subsystems > 1


def _assumptions(result: RunResult, point: int, *, has_tests: bool) -> Iterator[str]:
    chain, solution = result.model.problems[point].chain, result.solutions[point]
    starts = chain.graph.numbers[chain.initial.states[chain.initial.upper > 0]]
    if _is_split(result):
        yield "The subsystems fail independently of each other: nothing that one does changes a rate of another."
    elif len(starts) == 1:
        yield f"The mission starts in state {starts[0]}."
    else:
        yield f"The mission starts in one of {len(starts):,} states, with the probabilities that INITIAL_PROBS gives."
    if result.model.is_in_hours:
        yield "Times are in hours and rates per hour. A year is 8,760 hours, and a month 730."
    yield from result.model.assumptions
    if result.lists_conditions or has_tests:
        yield from method_of(result.model, has_tests=has_tests)
    elif result.method in _METHODS:
        yield _METHODS[result.method]
    if chain.holding is not None:
        yield "Recoveries are known by the mean and a quantile of each holding time (Lee's method)."
    elif (chain.laws.kind == Kind.GENERAL).any() and not solution.is_estimate and result.method != "closed-form":
        yield "A recovery given as <mean, deviation> is known by those two figures alone."
    if len(solution.prunes.states) or ((_is_split(result) or result.lists_conditions) and solution.pruned):
        yield pruning_of(result.model.measure)
