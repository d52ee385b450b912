"""The one remark on bounds that are wider than the precision that was asked for: what keeps them so."""

from collections.abc import Sequence

from toolchain.core.annotations import NOT_GENERATED, RACE_LABEL, TRIMMED_PATHS
from toolchain.results.swept_model import SweptModel
from toolchain.solvers.advice import width
from toolchain.solvers.markov import is_markov
from toolchain.solvers.precision import is_within
from toolchain.solvers.solution import Problem, Remark, Solution

_EXPLAINED = ("wide-by-clocks", "wide-bounds", "fast-cycle")
ROUNDING = 1e-6  # a width that an exact solution owes to doubles, and not to rates that lie far apart


def shortfall(precision: float, cause: str, *, by_pruning: bool = False) -> Remark:
    asked = f"{100 * precision:.6g}%" if precision >= 1e-4 else f"{precision:.6g}"
    message = f"the bounds miss the precision of {asked}: {cause}"
    return Remark("precision-missed", message, "<prune states>" if by_pruning else "")


def on_one_model(
    model: SweptModel, point: int, solution: Solution, precision: float, named_method: str, limit: str | None
) -> list[Remark]:
    """The remark, if one is due. `limit` says what has stopped the generation of states, if anything has."""
    if is_within(solution, precision) or any(remark.code in _EXPLAINED for remark in solution.remarks):
        return []
    prunes, gap = solution.prunes, solution.upper - solution.lower
    if len(prunes.states) and float(prunes.upper.sum()) >= gap / 2:
        largest = int(prunes.upper.argmax())
        [label] = model.labels(point, prunes.states[[largest]])
        advice = model.advice_on_pruning(point, int(prunes.states[largest]), float(prunes.upper[largest]))
        return [shortfall(precision, pruning_cause(model.problems[point], label, advice, limit), by_pruning=True)]
    return [shortfall(precision, method_cause([model.problems[point]], [solution], named_method))]


def pruning_cause(problem: Problem, label: str | None, advice: str, limit: str | None) -> str:
    if label == NOT_GENERATED and limit:
        return f"generation has stopped at {limit}"
    if label in (RACE_LABEL, TRIMMED_PATHS) and not is_markov(problem.chain):
        return f"a mean and a deviation do not settle a recovery during which a second fault arrives; {advice}"
    return f"""most of that is from {f'the prune state "{label}"' if label else "prune states"}; {advice}"""


def method_cause(problems: Sequence[Problem], solutions: Sequence[Solution], named_method: str) -> str:
    """Why no method gives closer bounds for the widest of these."""
    if named_method != "auto":
        return f"--method {named_method} gives no closer ones"
    problem, solution = max(zip(problems, solutions, strict=True), key=lambda pair: width(pair[1]))
    start = problem.chain.initial
    if (start.upper - start.lower > width(solution) / 2 * start.upper).any():
        return "those of the initial probabilities are"
    if not is_markov(problem.chain):
        return "a mean and a deviation do not settle a recovery more closely"
    if solution.method == "paths":
        return "only --method paths serves this model, or the lists that it asks for"
    if not solution.is_exact:
        return "the model is too large and too stiff to solve exactly"
    return "double precision allows no closer ones" if width(solution) < ROUNDING else "the model has a very fast cycle"
