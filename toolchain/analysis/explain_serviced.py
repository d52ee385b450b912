"""Works out what `--explain` shows for a system that is tested, or that can be down and work again."""

import math
from dataclasses import replace

import numpy as np

from toolchain.analysis import serviced_ways
from toolchain.analysis.likeliest_paths import failure_path
from toolchain.analysis.sensitivity import effects_in_system
from toolchain.analysis.serviced_system import ServicedSystem, as_system
from toolchain.core import progress
from toolchain.core.structure_function import holds
from toolchain.results.explanation import Effect, Explanation, FailurePath
from toolchain.results.run_result import RunResult
from toolchain.solvers import DEFAULT_PRECISION
from toolchain.solvers.advice import WIDE
from toolchain.solvers.chain import TooCostlyError
from toolchain.solvers.service.system import FLOOR, SystemSolver

_FAIR_SHARE = 0.9


def explain_serviced(result: RunResult, point: int, most_ways: int, least_share: float) -> Explanation:
    return _Explainer(as_system(result), point).explanation(most_ways, least_share)


class _Explainer:
    """Like the other explanations, it leaves out what is pruned."""

    def __init__(self, system: ServicedSystem, point: int) -> None:
        self._system, self._point, self._notes = system, point, list[str]()
        self._solver = SystemSolver(system.parts(point), system.conditions, DEFAULT_PRECISION / 10)

    def explanation(self, most_ways: int, least_share: float) -> Explanation:
        paths, effects = list[FailurePath](), list[Effect]()
        try:
            self._solver.solve()
            lower, upper = self._solver.again({})
            if upper >= FLOOR:
                is_rough = upper - lower > WIDE * upper
                self._notes += ["the bounds are over 1% apart, so the shares and sensitivities are rough"] * is_rough
                effects = self._effects((lower, upper), is_rough)
                progress.report("looking for the likeliest ways to fail")
                paths = self._ways((lower + upper) / 2, most_ways, least_share)
        except TooCostlyError:
            self._notes.append("more of an explanation would cost too much")
        service = self._system.problems[self._point].chain.service
        reason = f"it is not computed for a system with {'tests' if service and service.schedules else 'DOWN states'}"
        reason = "it is computed only under the measure unreliability" if self._system.measure.goes_on else reason
        return Explanation(self._point, tuple(paths), tuple(effects), None, reason, None, tuple(self._notes))

    def _effects(self, bounds: tuple[float, float], is_rough: bool) -> list[Effect]:
        models = {first: self._system.model_of(first) for first in self._system.firsts}
        return effects_in_system(models, self._point, bounds, self._solver.again, self._notes, is_rough=is_rough)

    def _ways(self, total: float, most: int, least_share: float) -> list[FailurePath]:
        """The ways in which one subsystem fails the system while the others are as they started."""
        system, point, parts = self._system, self._point, self._system.parts(self._point)
        ways = []
        for first in system.firsts:
            part, copies = parts[first], [index for index, own in enumerate(system.first_of) if own == first]
            labels = [self._condition(first, status) for status in part.sets]
            is_failed = np.array([label is not None for label in labels] + [False])[part.status]
            for path in serviced_ways.serviced_ways(part.chain, most, is_failed) if is_failed.any() else ():
                status = int(part.status[part.chain.graph.dest[path.transitions[-1]]])
                count = sum(self._condition(index, part.sets[status]) is not None for index in copies)
                shown = failure_path(
                    system.model_of(first), point, replace(path, probability=count * path.probability), total
                )
                *steps, last = shown.steps
                ways.append(
                    replace(shown, steps=(*steps, replace(last, state=replace(last.state, label=labels[status]))))
                )
        # Subsystems that are down at one time would count twice.
        scale = total / max(math.fsum(way.probability for way in ways), total)
        ways = [
            replace(way, probability=scale * way.probability, share=min(scale * way.probability / total, 1))
            for way in ways
        ]
        ways.sort(key=lambda way: -way.probability)
        self._notes += [serviced_ways.NOTE] * bool(ways)
        if len(parts) > 1:
            self._notes += ["each subsystem numbers its own states"] * bool(ways)
            if sum(way.share for way in ways) < _FAIR_SHARE:
                self._notes.append("the ways in which several subsystems fail the system together are not shown")
        return [way for way in ways[:most] if way.probability >= least_share * ways[0].probability]

    def _condition(self, index: int, status: frozenset[int]) -> str | None:
        """The label of the first condition that holds if one subsystem has this status, and no event of another."""
        each = self._system.conditions
        return next(
            (c.label for c in each if holds(c.formula, lambda e: e.subsystem == index and e.number in status)), None
        )
