"""The probability of the death states in a chain and in its perturbed copies, for sensitivity analysis."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from toolchain.analysis.sensitivity import Subject
from toolchain.solvers.advice import WIDE, width
from toolchain.solvers.chain import Chain, Flags, Graph, TooCostlyError, with_idle_law
from toolchain.solvers.clocks import interruptions
from toolchain.solvers.markov import is_markov
from toolchain.solvers.methods import by_exact, by_paths, solve_run
from toolchain.solvers.solution import UNDERFLOW_FLOOR, Problem, Settings, Solution

# What `exact` may cost for each of the many solutions, in seconds, where the bounds by states are wider than this.
_EXACT_SECONDS = ((WIDE, None), (1e-5, 2.0), (1e-9, 0.1))
_PRECISION = 1e-7  # at which a settled flow moves no digit of a sensitivity
_PATH_STEPS = 20_000
_SETTINGS = Settings(qtcalc=1, warndig=8)


class Deaths:
    """Solves chains that differ from the first in their numbers alone."""

    def __init__(self, chain: Chain, *, is_long: bool = False) -> None:
        """A mission `is_long` if `exact` has served it by stopping early, so that `states` need not be tried first."""
        self._graph = _without_prune_states(chain.graph, len(chain.laws.kind))
        problems = [self._problem(chain)]
        method = "paths" if chain.holding is not None else "exact" if is_long and is_markov(chain) else "states"
        [best] = solve_run(problems, method, _PRECISION)
        with suppress(TooCostlyError):
            limits = [most for least, most in _EXACT_SECONDS if width(best) > least]
            if method == "states" and is_markov(chain) and limits:
                best = min(best, *by_exact(problems, limits[0], _PRECISION), key=width)
            elif best.method == "states" and width(best) > WIDE:
                best = min(best, *by_paths(problems, _PATH_STEPS), key=width)
        self.chain, self.first = chain, best
        self.can_fail = best.upper >= UNDERFLOW_FLOOR
        self.probability = (best.lower + best.upper) / 2 if self.can_fail else 0.0
        self.is_rough = width(best) > WIDE or best.is_estimate
        self.is_unknown = self.can_fail and best.lower < best.upper / 10

    @cached_property
    def restarts(self) -> Flags | None:
        """The transitions during which a recovery's clock runs on, if restarting it there would change the result."""
        if (interrupted := interruptions(self.chain)) is None:
            return None
        afresh = self.solve(replace(self.chain, clocks_run_on=False))
        shift = max(abs(afresh.lower - self.first.lower), abs(afresh.upper - self.first.upper))
        return interrupted.transitions if self.first.is_estimate or shift > WIDE * self.first.upper else None

    @property
    def subject(self) -> Subject:
        def bounds(chains: Sequence[Chain]) -> tuple[float, float]:
            solution = self.solve(chains[0])
            return solution.lower, solution.upper

        return Subject([self.chain], (self.first.lower, self.first.upper), bounds)

    def solve(self, chain: Chain) -> Solution:
        return solve_run([self._problem(chain)], self.first.method, _PRECISION)[0]

    def _problem(self, chain: Chain) -> Problem:
        if len(chain.graph.prune_states):
            chain = replace(chain, graph=self._graph, laws=with_idle_law(chain.laws))
        return Problem(chain, _SETTINGS)


def _without_prune_states(graph: Graph, idle_law: int) -> Graph:
    """The graph with an exit of rate 0 added to each prune state.

    A solver's tolerances are then shares of the probability of the death states alone.
    """
    states = graph.prune_states
    if not len(states):
        return graph
    law = np.append(graph.law, np.full_like(states, idle_law))
    return Graph(graph.numbers, np.append(graph.source, states), np.append(graph.dest, states), law, states[:0])
