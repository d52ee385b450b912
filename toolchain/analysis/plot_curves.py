"""The lower and upper curves of a plot. A run without a sweep is solved again at earlier times."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from toolchain.analysis.serviced_system import ServicedSystem
from toolchain.analysis.subsystem import Subsystem
from toolchain.analysis.system_model import SystemModel
from toolchain.analysis.system_over_time import bounds_at
from toolchain.core import progress
from toolchain.results.items import Curve, Item, Listing
from toolchain.results.measure_words import handier_value, unit_words
from toolchain.results.plot.model import Band
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import SweptModel
from toolchain.solvers import CLOSE
from toolchain.solvers.chain import ChainError, Indices, Reals, Service
from toolchain.solvers.combining.series import any_of
from toolchain.solvers.methods import solve_run
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Solution, Verdict

# Without a sweep, the plot covers the last two decades of the mission.
_TIME_SHARES = [10 ** (step / 6) for step in range(-12, 0)]
_STRETCHES = 1000  # about as many as the plot is wide in pixels
_MAX_PARTS = 5


class _Point(NamedTuple):
    value: float
    lower: float
    upper: float
    is_estimate: bool


_bands: WeakKeyDictionary[RunResult, Band] = WeakKeyDictionary()


def band_of(item: Item, *, with_file: bool = False) -> Band | None:
    """The band of a run, a CALC or an ORPROB. None if it has no axis to be plotted over."""
    if isinstance(item, Listing):
        return run_band(item.result, item.name(with_file=with_file))
    curve = item.curve
    return curve_band(curve, ", ".join(filter(None, (curve.name, item.contour)))) if curve else None


def run_band(result: RunResult, name: str) -> Band:
    if result not in _bands:
        _bands[result] = _band(result)
    return replace(_bands[result], name=name)


def curve_band(curve: Curve, name: str) -> Band | None:
    if curve.combination is None:
        values = [value or 0.0 for value in curve.values]
        return Band(name, curve.variable, values, curve.lower, curve.upper, False) if curve.variable else None
    if not curve.can_plot:
        return None
    whole = replace(
        _empty_band(curve.runs[0]),
        name=name,
        requirement=curve.combination.requirement,
        is_estimate=any(solution.is_estimate for run in curve.runs for solution in run.solutions),
        is_void=any(run.void for run in curve.runs),
        lower_holds=all(run.lower_holds for run in curve.runs),
    )
    if curve.variable is None and any(map(_has_service, curve.runs)):  # Their courses have no times in common.
        runs = [(f"run {run.number}", run.solutions[0].lower, run.solutions[0].upper) for run in curve.runs]
        return _bars(whole, curve.lower[0], curve.upper[0], runs)
    bands = [run_band(run, name) for run in curve.runs]
    count = min(len(band.values) for band in bands)  # of a run that has no earlier times, 1
    return replace(
        whole,
        values=bands[0].values[-count:],
        lower=any_of([band.lower[-count:] for band in bands]),
        upper=any_of([band.upper[-count:] for band in bands]),
        is_estimate=any(band.is_estimate for band in bands),
    )


def _empty_band(result: RunResult) -> Band:
    """All that a band says of a run but its figures."""
    model, variable = result.model, result.model.variable or "TIME"
    may_name = [result.why_no_sil(point) is None for point in range(len(result.solutions))]
    return Band(
        "",
        variable,
        (),
        (),
        (),
        is_estimate=any(solution.is_estimate for solution in result.solutions),
        is_void=result.void is not None,
        lower_holds=result.lower_holds,
        measure=model.measure,
        unit=unit_words(model),
        variable_unit=model.unit_of(variable),
        # A system that is mostly down lies above the bands of PFDavg, but may lie in a good band of PFH.
        shows_sil=model.measure.has_sil and (all(may_name) if model.measure.is_frequency else any(may_name)),
        has_tests=any(service.schedules for service in _services(model)),
        requirement=result.requirement,
        missions=[problem.chain.time for problem in model.problems],
    )


def _band(result: RunResult) -> Band:
    model, empty = result.model, _empty_band(result)
    if model.variable is not None:
        points = [_point(value or 0.0, each) for value, each in zip(model.values, result.solutions, strict=True)]
    elif _has_service(result):
        return _course(result, empty)
    else:
        points = _over_time(result)
    return replace(
        empty,
        values=[point.value for point in points],
        lower=[point.lower for point in points],
        upper=[_shown(point.lower, point.upper) for point in points],
        is_estimate=any(point.is_estimate for point in points),
        edge=_edge(result),
    )


def _shown(lower: float, upper: float) -> float:
    """The upper bound to draw. The allowance for underflow alone would stretch the axis over 300 decades."""
    return upper if upper > UNDERFLOW_FLOOR else lower


def _has_service(result: RunResult) -> bool:
    """Whether the run has tests, states that are down or another measure, which the plain methods do not solve."""
    return bool(_services(result.model))


def _services(model: SweptModel) -> list[Service]:
    owners: Sequence[SweptModel | Subsystem] = [model]
    if isinstance(model, SystemModel):
        owners = model.distinct
    elif isinstance(model, ServicedSystem):
        owners = list(map(model.model_of, model.firsts))
    return [service for each in owners if (service := each.problems[0].chain.service)]


def _edge(result: RunResult) -> tuple[float, str] | None:
    """The last point that meets the requirement, if all those that do lie at one end of the sweep."""
    model = result.model
    if not result.decisions or (model.is_plain and not _has_service(result)):
        return None
    points = zip(model.values, result.decisions, strict=True)
    met, others = list[float](), list[float]()
    for value, decision in points:
        (met if decision.verdict is Verdict.MET else others).append(value or 0.0)
    if not met or not others or not (max(met) < min(others) or min(met) > max(others)):
        return None
    value, word = (max(met), "up to") if max(met) < min(others) else (min(met), "from")
    text = handier_value(model, value) or f"{value:.6g} {model.unit_of(model.variable) or ''}".rstrip()
    return value, f"met at the points {word} {text}"


def _course(result: RunResult, empty: Band) -> Band:
    from toolchain.analysis.over_time import course_of

    [solution], measure = result.solutions, result.model.measure
    progress.report("following the mission, for the plot")
    if (course := course_of(result)) is None or course.times[-1] <= 0:
        deaths = solution.deaths
        names = zip(result.model.labels(0, deaths.states), result.model.numbers(0, deaths.states), strict=True)
        kind = "condition" if result.lists_conditions else "state"
        parts = zip((label or f"{kind} {n}" for label, n in names), deaths.lower, deaths.upper, strict=True)
        return _bars(empty, solution.lower, solution.upper, list(parts))
    times, lower, upper = np.array([course.times, course.lower, course.upper])
    kept = _outline(lower, upper)
    return replace(
        empty,
        form="course",
        values=times[kept].tolist(),
        lower=lower[kept].tolist(),
        upper=list(map(_shown, lower[kept].tolist(), upper[kept].tolist())),
        average=(solution.lower, _shown(solution.lower, solution.upper)) if measure.is_mean else None,
    )


def _outline(lower: Reals, upper: Reals) -> Indices:
    """The points to draw of a long curve: its ends, and the lowest and the highest of each short stretch."""
    count = len(lower)
    if count <= 4 * _STRETCHES:
        return np.arange(count, dtype=np.int32)
    length = -(-count // _STRETCHES)
    stretches = np.minimum(np.arange(_STRETCHES * length), count - 1).reshape(_STRETCHES, length)
    rows = np.arange(_STRETCHES)
    lowest, highest = stretches[rows, lower[stretches].argmin(axis=1)], stretches[rows, upper[stretches].argmax(axis=1)]
    return np.unique(np.concatenate([[0, count - 1], lowest, highest])).astype(np.int32)


def _bars(empty: Band, lower: float, upper: float, parts: list[tuple[str, float, float]]) -> Band:
    """The whole, and beside it the largest of its parts, unless there is only one."""
    largest = sorted(parts, key=lambda part: -part[2])[:_MAX_PARTS] if len(parts) > 1 else []
    bars = [("the system", lower, upper), *largest]
    return replace(
        empty,
        form="bars",
        variable="in the long run" if empty.measure.is_long_run else "for the mission",
        variable_unit=None,
        values=range(len(bars)),
        bar_names=[name for name, _, _ in bars],
        lower=[float(low) for _, low, _ in bars],
        upper=[float(_shown(low, high)) for _, low, high in bars],
    )


def _point(value: float, solution: Solution) -> _Point:
    return _Point(value, solution.lower, solution.upper, solution.is_estimate)


def _over_time(result: RunResult) -> list[_Point]:
    """The solutions of the same chain at earlier times. A rate that is written in terms of TIME keeps its value."""
    [problem], [last] = result.model.problems, result.solutions
    end = problem.chain.time
    times = [share * end for share in _TIME_SHARES if share * end > 0]
    settings = replace(problem.settings, operational=False, list_paths=False)
    problems = [replace(problem, chain=replace(problem.chain, time=time), settings=settings) for time in times]
    progress.report("solving at earlier times, for the plot")
    try:
        if times and isinstance(result.model, SystemModel):
            lower, upper = (side.tolist() for side in bounds_at(result.model, 0, times))
            earlier = [_Point(*each, last.is_estimate) for each in zip(times, lower, upper, strict=True)]
        else:
            earlier = list(map(_point, times, solve_run(problems, result.method, CLOSE))) if times else []
    except ChainError:
        earlier = []
    return [*earlier, _point(end, last)]
