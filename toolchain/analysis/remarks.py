"""Words the remarks that need the model as well as the solution: on void bounds, and on what to do about pruning."""

from collections.abc import Iterable, Iterator, Sequence

from toolchain.results.swept_model import SweptModel
from toolchain.results.voids import Void, lower_bound_holds, reason_of
from toolchain.solvers.solution import Remark, RemarkCode, Settings, Solution

_NOTABLE_SHARE = 0.01


def remarks_on(
    model: SweptModel,
    solutions: Sequence[Solution],
    voids: Sequence[Void],
    precision: float | None = None,
    named_method: str = "auto",
    limit: str | None = None,
) -> list[tuple[Remark, ...]]:
    """For each point, the solver's remarks and then the model's. Under a `precision`, one tells why it is missed."""

    def on_width(point: int, solution: Solution) -> Iterable[Remark]:
        if precision is None:
            return _on_pruning(model, point, solution)
        from toolchain.analysis.shortfall import on_one_model

        return on_one_model(model, point, solution, precision, named_method, limit)

    return [
        (
            *solution.remarks,
            *on_voids(voids),
            *on_width(point, solution),
            *_on_missing_lists(model.problems[point].settings, solution),
        )
        for point, solution in enumerate(solutions)
    ]


def on_voids(voids: Sequence[Void]) -> Iterator[Remark]:
    if reasons := reason_of(voids):
        what = "the upper bound does not hold" if lower_bound_holds(voids) else "neither bound holds"
        yield Remark("void", f"{what}: {reasons}", ".. VOID", is_warning=True)


def _on_pruning(model: SweptModel, point: int, solution: Solution) -> Iterator[Remark]:
    if not solution.pruned > _NOTABLE_SHARE * solution.upper:
        return
    prunes = solution.prunes
    if float(prunes.upper.sum()) >= solution.pruned / 2:
        largest = int(prunes.upper.argmax())
        advice = model.advice_on_pruning(point, int(prunes.states[largest]), float(prunes.upper[largest]))
        message = f"prune states make up over {_NOTABLE_SHARE:.0%} of the upper bound; {advice}"
        [label] = model.labels(point, prunes.states[[largest]])
        if label and len(prunes.states) > 1:
            message += f' (most of it is from "{label}")'
        yield Remark("prune-states-matter", message, "<prune states>")
    elif solution.statistics:
        same_advice: RemarkCode | None  # the solver's own warning to that effect
        if solution.statistics.truncated_probability > solution.statistics.pruned_probability:
            advice, same_advice = "raise TRUNC", "trunc-too-small"
        elif model.problems[point].settings.prune is None:
            advice, same_advice = "raise WARNDIG", None
        else:
            advice, same_advice = "lower PRUNE", "pruning-too-severe"
        if not any(remark.code == same_advice for remark in solution.remarks):
            message = f"pruned paths make up over {_NOTABLE_SHARE:.0%} of the upper bound; {advice}"
            yield Remark("pruned-paths-matter", message)


def _on_missing_lists(settings: Settings, solution: Solution) -> Iterator[Remark]:
    if settings.operational and solution.operational is None:
        message = f"--method {solution.method} lists no operational states and writes no .ini file; paths does"
        yield Remark("no-operational-states", message)
    if settings.list_paths and solution.method != "paths":
        yield Remark("no-paths-listed", f"--method {solution.method} lists no paths; --method paths does")
