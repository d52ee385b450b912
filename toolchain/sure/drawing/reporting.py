"""What the report says of each run and each ORPROB."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from toolchain.solvers.chain import Kind, StateBounds
from toolchain.solvers.verdict import Verdict
from toolchain.sure.combination import Combination
from toolchain.sure.drawing.pictures import diagram_of, has_several_files, run_name
from toolchain.sure.drawing.plotting import curve_band, run_band
from toolchain.sure.outputs import Answer, Listing
from toolchain.sure.printing import rounding
from toolchain.sure.printing.verdicts import Judged, caution, reason, verdicts_of, worst
from toolchain.sure.queries import Curve
from toolchain.sure.record import Record, highest_point
from toolchain.views.explanation import Explanation
from toolchain.views.plot import Plot
from toolchain.views.report import Bounds, Details, Result, Share

_MOST_CONDITIONS = 20
_METHODS = {
    "paths": "The method paths bounds each path to a death state, and adds what it cuts short to the upper bound.",
    "states": "The method states carries bounds from state to state, and allows for its own rounding.",
    "exact": "The method exact solves the model as a Markov chain, to the precision of its arithmetic.",
    "closed-form": "The method closed-form evaluates a formula in t.",
}


def results_of(items: Sequence[Listing | Answer], explain: Callable[[Record], Explanation]) -> Iterator[Result]:
    for item in items:
        if isinstance(item, Listing):
            name = run_name(item, with_file=has_several_files(items))
            yield _run(item, name if name.startswith(item.record.file) else name[0].upper() + name[1:], explain)
        elif item.curve and item.judged:
            yield _combination(item.curve, item.judged)


def _run(listing: Listing, name: str, explain: Callable[[Record], Explanation]) -> Result:
    record, study = listing.record, listing.record.study
    point, explanation = highest_point(record.solutions), explain(record)
    chain = study.problems[point].chain
    lower, upper = [found.lower for found in record.solutions], [found.upper for found in record.solutions]
    points = _points(record, study.values, lower, upper)
    diagram = diagram_of(name, study, record.solutions, listing.look)
    band = run_band(record, name)
    return Result(
        name=name,
        facts=f"Mission time {chain.time:.12g} · method {record.method} · {chain.graph.size:,} states, "
        f"{len(chain.graph.source):,} transitions" + " · no requirement was given" * (record.requirement is None),
        verdict=worst([record]).value if record.decisions else None,
        verdict_text=_verdict_text(record, study.variable),
        is_estimate=band.is_estimate,
        void=record.void,
        lower_holds=record.lower_holds,
        headline=points[point],
        variable=study.variable,
        points=points,
        plot=Plot("", (band,), record.requirement),
        details=Details(
            _shares(record, point),
            explanation,
            _mean_time(explanation),
            diagram,
            list(_assumptions(record, point)),
        ),
    )


def _combination(curve: Curve, found: Combination) -> Result:
    points, band = _points(found, found.values, found.lower, found.upper), curve_band(curve, curve.name)
    return Result(
        name=curve.name,
        facts=f"That any of the {len(found.runs)} systems run before it fails, if they fail independently",
        verdict=worst([found]).value if found.decisions else None,
        verdict_text=_verdict_text(found, found.variable),
        is_estimate=any(solution.is_estimate for run in found.runs for solution in run.solutions),
        void="; ".join(run.void for run in found.runs if run.void) or None,
        lower_holds=all(run.lower_holds for run in found.runs),
        headline=points[int(np.argmax(found.upper))],
        variable=found.variable,
        points=points,
        plot=Plot("", (band,), found.requirement) if band else None,
        details=None,
    )


def _points(result: Judged, values: list[float | None], lower: list[float], upper: list[float]) -> list[Bounds]:
    verdicts = [verdict.value for verdict in verdicts_of(result)] or [""] * len(values)
    return [_bounds(*point) for point in zip(map(_value, values), lower, upper, verdicts, strict=True)]


def _value(value: float | None) -> str:
    return "" if value is None else rounding.nearest(value)


def _bounds(name: str, lower: float, upper: float, remark: str = "") -> Bounds:
    return Bounds(name, rounding.down(lower), rounding.up(upper), remark)


def _verdict_text(result: Judged, variable: str | None) -> str:
    if not (verdicts := verdicts_of(result)):
        return ""
    sentences = [f"required: at most {result.requirement:.15G}"]
    if variable is None:
        sentences.append(reason(result, 0))
    else:
        counts = {kind: verdicts.count(kind) for kind in (worst([result]), *Verdict)}
        found = ", and ".join(f"{kind.value} at {count}" for kind, count in counts.items() if count)
        sentences.append(f"it is {found} of the {len(verdicts)} points of the sweep")
    if variable is not None and isinstance(result, Record):
        others = sorted({decision.solution.method for decision in result.decisions or ()} - {result.method})
        if others:
            sentences.append(f"some verdicts rest on the bounds of --method {' and '.join(others)}")
    if result.warnings:
        sentences.append(caution(result))
    return " ".join(f"{sentence[0].upper()}{sentence[1:]}." for sentence in sentences)


def _shares(record: Record, point: int) -> list[Share]:
    solution = record.solutions[point]
    rows = [(*row, "") for row in _conditions(record, point, solution.deaths, "death")]
    rows += [(name, 0.0, upper, "pruned") for name, _, upper in _conditions(record, point, solution.prunes, "prune")]
    if (cut_short := solution.pruned - float(solution.prunes.upper.sum())) > 1e-9 * solution.upper:
        rows.append(("what the method cut short", 0.0, cut_short, "pruned"))
    total = sum(upper for _, _, upper, _ in rows) or 1.0
    return [Share(_bounds(name, lower, min(upper, 1), remark), upper / total) for name, lower, upper, remark in rows]


def _conditions(record: Record, point: int, found: StateBounds, kind: str) -> list[tuple[str, float, float]]:
    """States with the same label count together. The largest come first, and the smallest share a row."""
    pairs = zip(record.labels(point, found.states), record.numbers(point, found.states), strict=True)
    indices: dict[str, int] = {}
    group = np.array([indices.setdefault(label or f"{kind} state {n}", len(indices)) for label, n in pairs], dtype=int)
    lower, upper = (np.bincount(group, bound, len(indices)) for bound in (found.lower, found.upper))
    names, order = list(indices), np.argsort(-upper, kind="stable")
    rows = [(names[index], float(lower[index]), float(upper[index])) for index in order[:_MOST_CONDITIONS].tolist()]
    if len(rest := order[_MOST_CONDITIONS:]):
        rows.append((f"{len(rest):,} more", float(lower[rest].sum()), float(upper[rest].sum())))
    return rows


def _mean_time(explanation: Explanation) -> str:
    if explanation.mean_time is not None:
        return f"The mean time to failure is about {rounding.nearest(explanation.mean_time, 4)}."
    least = explanation.mean_time_at_least
    floor = f" It is at least {rounding.down(least, 4)}." if least else ""
    return f"No mean time to failure is given: {explanation.no_mean_time}.{floor}"


def _assumptions(record: Record, point: int) -> Iterator[str]:
    chain, solution = record.study.problems[point].chain, record.solutions[point]
    starts = chain.graph.numbers[chain.initial.states[chain.initial.upper > 0]]
    if len(starts) == 1:
        yield f"The mission starts in state {starts[0]}."
    else:
        yield f"The mission starts in one of {len(starts):,} states, with the probabilities that INITIAL_PROBS gives."
    if record.method in _METHODS:
        yield _METHODS[record.method]
    if chain.holding is not None:
        yield "Recoveries are known by the mean and a quantile of each holding time (Lee's method)."
    elif (chain.laws.kind == Kind.GENERAL).any() and not solution.is_estimate and record.method != "closed-form":
        yield "A recovery given as <mean, deviation> is known by those two figures alone."
    if len(solution.prunes.states):
        yield "The model stops at its prune states. The upper bound counts them as failures, and the lower does not."
