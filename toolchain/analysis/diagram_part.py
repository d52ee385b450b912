"""Chooses the part of a model that a diagram shows, and works out how much of the probability it carries."""

from dataclasses import replace

import numpy as np

from toolchain.analysis.likeliest_paths import likeliest_paths
from toolchain.analysis.serviced_system import ServicedSystem
from toolchain.analysis.system_model import SystemModel
from toolchain.core import progress
from toolchain.results.diagram.builder import Choice, DiagramBuilder, ShownPart
from toolchain.results.diagram.model import Diagram
from toolchain.results.run_result import RunResult, highest_point
from toolchain.results.styles import DiagramStyle
from toolchain.results.swept_model import ParametricModel
from toolchain.solvers.chain import Chain, ChainError, Graph, HoldingTimes, Indices, Kind, StateBounds
from toolchain.solvers.methods import solve_run, width
from toolchain.solvers.reachable import search
from toolchain.solvers.solution import Problem, Solution

MAX_DRAWN_STATES, MAX_DRAWN_ARROWS = 40, 70
"""A model up to this size is drawn whole."""

# A part is kept small enough to read on a page.
_PART_STATES, _PART_ARROWS = 18, 30
_MAX_PATHS = 60
_WIDEST = 0.05  # of the bounds from which a share is worked out
_ENOUGH = 0.99  # of the probability of those ways


def diagram_of(title: str, model: ParametricModel, solutions: list[Solution], style: DiagramStyle) -> Diagram:
    """The diagram at the point with the highest upper bound. A model that is not run yet has no solutions."""
    progress.report("drawing the model")
    point = highest_point(solutions)
    part = _shown_part(model.problems[point].chain, solutions[point] if solutions else None)
    return DiagramBuilder(model, point, part).diagram(title, style)


def diagram_of_run(title: str, result: RunResult, style: DiagramStyle) -> Diagram:
    """The diagram of a run. That of a system shows the subsystem that is likeliest to take part in a failure."""
    if not isinstance(system := result.model, SystemModel | ServicedSystem):
        return diagram_of(title, result.parametric_model, result.solutions, style)
    point = highest_point(result.solutions)
    index, solution = _foremost(system, point) if isinstance(system, SystemModel) else (system.foremost(point), None)
    model = system.model_of(index)
    diagram = DiagramBuilder(model, point, _shown_part(model.problems[point].chain, solution)).diagram(title, style)
    name, count = system.names[index], len(system.names)
    if count == 1 and isinstance(system, ServicedSystem):
        return diagram
    which = f"This is {name}. Of the {count:,} subsystems, it is the likeliest to take part in a failure."
    return replace(diagram, notes=(which, *diagram.notes))


def _foremost(system: SystemModel, point: int) -> tuple[int, Solution | None]:
    """The subsystem to draw, and its solution if it was solved as it stands."""
    combined = system.combined
    cluster, _ = max(zip(combined.clusters, combined.failures, strict=True), key=lambda pair: pair[1].upper[point])
    index = max(cluster.subsystems, key=lambda index: combined.occupations[index].upper[1:, point].sum())
    solved = system.subsystems[index].solved
    return index, solved.solutions[0][point] if solved.passages[0].is_whole else None


def _shown_part(chain: Chain, solution: Solution | None) -> ShownPart:
    graph = chain.graph
    if _is_small(graph):
        states = list(range(graph.size))
        return ShownPart("whole", states, _transitions_within(graph, states), _starts_of(chain), None)
    if chain.service is not None:
        from toolchain.analysis.diagram_of_service import wanted_parts

        first, *others = wanted_parts(chain, MAX_DRAWN_STATES)
        states = _grown(graph, first, others)
        return ShownPart("occupied", states, _transitions_within(graph, states), _starts_of(chain), None)
    likeliest = _likeliest_part(chain)
    states = likeliest or _nearest_part(chain)
    share = _share_within(chain, states, solution) if solution else None
    choice: Choice = "likeliest" if likeliest else "nearest"
    return ShownPart(choice, states, _transitions_within(graph, states), _starts_of(chain), share)


def _is_small(graph: Graph) -> bool:
    return graph.size <= MAX_DRAWN_STATES and _arrow_count(graph.source, graph.dest) <= MAX_DRAWN_ARROWS


def _likeliest_part(chain: Chain) -> list[int]:
    """The states on the likeliest ways to fail, the likeliest first, and their recoveries. There may be none."""
    if chain.holding is not None:
        return []
    try:
        chain_paths = likeliest_paths(chain, _MAX_PATHS)
    except ChainError:
        return []
    graph, paths = chain.graph, list[list[int]]()
    wanted = _ENOUGH * sum(chain_path.probability for chain_path in chain_paths)
    for chain_path in chain_paths:
        if wanted > 0:
            paths.append([chain_path.start, *graph.dest[list(chain_path.transitions)].tolist()])
        wanted -= chain_path.probability
    states = _grown(graph, paths[0][:MAX_DRAWN_STATES], paths[1:]) if paths else []
    # A race is understood only if the recovery that usually wins it is shown too.
    exits = np.flatnonzero(np.isin(graph.source, states))
    recovered = graph.dest[exits[chain.laws.kind[graph.law[exits]] != Kind.SLOW]]
    return _grown(graph, states, [[state] for state in recovered[:MAX_DRAWN_STATES].tolist()])


def _grown(graph: Graph, states: list[int], additions: list[list[int]]) -> list[int]:
    """The states with one addition after another, for as long as the diagram has room."""
    near = _transitions_within(graph, states + [state for addition in additions for state in addition])
    source, dest = graph.source[near], graph.dest[near]
    for addition in additions:
        more = list(dict.fromkeys(states + addition))
        inside = np.isin(source, more) & np.isin(dest, more)
        if len(more) > _PART_STATES or _arrow_count(source[inside], dest[inside]) > _PART_ARROWS:
            break
        states = more
    return states


def _nearest_part(chain: Chain) -> list[int]:
    graph = chain.graph
    states: list[int] = search(graph.source, graph.dest, graph.size, _starts_of(chain))[:_PART_STATES].tolist()
    return states


def _starts_of(chain: Chain) -> Indices:
    return chain.initial.states[chain.initial.upper > 0]


def _transitions_within(graph: Graph, states: list[int]) -> Indices:
    is_inside = np.zeros(graph.size, dtype=bool)
    is_inside[states] = True
    return np.flatnonzero(is_inside[graph.source] & is_inside[graph.dest]).astype(np.int32)


def _share_within(chain: Chain, states: list[int], whole: Solution) -> float | None:
    """The share of the probability of failure that never leaves `states`, or None if it cannot be told."""
    # Bounds by paths are too far apart for a ratio, but Lee's mode has no others.
    method = "states" if chain.holding is None else "paths"
    try:
        [part] = solve_run([Problem(_cut_down(chain, states))], method)
        if whole.method != method:
            [whole] = solve_run([Problem(chain)], method)
    except ChainError:
        return None
    inside, total = (solution.lower + solution.upper - solution.pruned for solution in (part, whole))
    return min(inside / total, 1.0) if total > 0 and max(width(part), width(whole)) <= _WIDEST else None


def _cut_down(chain: Chain, states: list[int]) -> Chain:
    """The chain on these states alone. All other states become one prune state."""
    graph, outside = chain.graph, len(states)
    index = np.full(graph.size, outside, dtype=np.int32)
    index[states] = np.arange(outside)
    kept = (index < outside)[graph.source]
    prunes = np.union1d(index[graph.prune_states], [outside]).astype(np.int32)
    part = Graph(np.arange(outside + 1), index[graph.source[kept]], index[graph.dest[kept]], graph.law[kept], prunes)
    start, held = chain.initial, chain.holding
    inside = index[start.states] < outside
    initial = StateBounds(index[start.states[inside]], start.lower[inside], start.upper[inside])
    if held is not None:
        inside = index[held.states] < outside
        held = HoldingTimes(
            index[held.states[inside]], held.mean[inside], held.quantile[inside], held.probability[inside]
        )
    return replace(chain, graph=part, initial=initial, holding=held)


def _arrow_count(source: Indices, dest: Indices) -> int:
    return len(np.unique(source.astype(np.int64) << 32 | dest))
