"""The course of a tested or repaired system through its mission, which a plot shows."""

from typing import NamedTuple

from toolchain.analysis.serviced_system import as_system
from toolchain.analysis.system_model import SystemModel
from toolchain.analysis.system_over_time import bounds_at
from toolchain.results.run_result import RunResult
from toolchain.solvers import DEFAULT_PRECISION
from toolchain.solvers.chain import ChainError
from toolchain.solvers.service.system import SystemSolver

_STOPS = 128


class Course(NamedTuple):
    """Bounds on the unreliability, the unavailability or the rate of failures. The moment of a test occurs twice."""

    times: list[float]
    lower: list[float]
    upper: list[float]


def course_of(result: RunResult) -> Course | None:
    """The course at the first point. There is none in the long run, or if it would cost too much."""
    model, time = result.model, result.model.problems[0].chain.time
    if model.measure.is_long_run:
        return None
    try:
        if isinstance(model, SystemModel):
            stops = [time * step / _STOPS for step in range(1, _STOPS + 1)]
            return Course([0.0, *stops], *([0.0, *side.tolist()] for side in bounds_at(model, 0, stops)))
        system = as_system(result)
        solver = SystemSolver(system.parts(0), system.conditions, DEFAULT_PRECISION)
        solver.solve()
        times, bounds = solver.course()
    except ChainError:
        return None
    return Course(times.tolist(), *bounds.tolist())
