"""Warns of states that the system can neither leave nor fail from: most often, failures that do not count."""

from collections.abc import Iterator

import numpy as np

from toolchain.core.annotations import MERGE
from toolchain.core.diagnostics import Diagnostic, warning
from toolchain.solvers.chain import Chain, Flags, Graph, Kind
from toolchain.solvers.reachable import search
from toolchain.sure.modelling.evaluated_model import EvaluatedModel
from toolchain.sure.modelling.structure import Structure


def dead_ends(model: EvaluatedModel) -> Iterator[Diagnostic]:
    """The warnings, each kind at the first point that has it.

    A state with an exit of rate 0 is meant to be safe for good, and gets none.
    """
    seen: set[tuple[Structure, bytes]] = set()
    checks = [_loops] if model.annotations.generated else [_loops, _closed_cycles]
    if MERGE in model.annotations.others:  # A loop may stand for a move between like copies. `assist` can tell.
        checks.remove(_loops)
    for structure, problem in zip(model.structures, model.problems, strict=True):
        is_zero = _is_zero(problem.chain)
        if (structure, is_zero.tobytes()) not in seen:
            seen.add((structure, is_zero.tobytes()))
            for check in list(checks):
                if (diagnostic := check(structure, is_zero)) is not None:
                    checks.remove(check)
                    yield diagnostic


def _is_zero(chain: Chain) -> Flags:
    """Marks the laws that are a rate of 0."""
    laws = chain.laws
    flags: Flags = (laws.kind <= Kind.FAST) & (laws.rate == 0)
    return flags


def _only_loops(graph: Graph, is_zero: Flags) -> Flags:
    is_loop = graph.source == graph.dest
    flags = np.zeros(graph.size, dtype=bool)
    if is_loop.any():
        flags[graph.source[is_loop]] = True
        flags[graph.source[~is_loop | is_zero[graph.law]]] = False
    return flags


def _loops(structure: Structure, is_zero: Flags) -> Diagnostic | None:
    states = np.flatnonzero(_only_loops(structure.graph, is_zero) & ~structure.is_down)
    if not len(states):
        return None
    others = f" (as do {len(states) - 1:,} more)" if len(states) > 1 else ""
    message = f"state {structure.graph.numbers[states[0]]} leads only to itself{others}, so it is no failure"
    hint = "if it is a failure, remove the loop: a death state has no exits. If it is safe for good, use the rate 0"
    return warning(message, structure.first_exit(states[0]).whole, hint=hint)


def _closed_cycles(structure: Structure, is_zero: Flags) -> Diagnostic | None:
    graph = structure.graph
    if not (ends := graph.absorbing | structure.is_down).any():  # that has a warning of its own
        return None
    ends |= _only_loops(graph, is_zero)
    ends[graph.source[is_zero[graph.law]]] = True
    states = np.flatnonzero(~_leading_to(graph, ends))
    if not len(states):
        return None
    message = f"state {graph.numbers[states[0]]} and {len(states) - 1:,} more lead only to each other"
    hint = "if they are failures, remove their exits. If they are safe for good, give one an exit of rate 0"
    if structure.down:
        hint = "if they are failures, list them under DOWN. If they are safe for good, give one an exit of rate 0"
    return warning(f"{message}, so none of them is a failure", structure.first_exit(states[0]).whole, hint=hint)


def _leading_to(graph: Graph, ends: Flags) -> Flags:
    flags = ends.copy()
    flags[search(graph.dest, graph.source, graph.size, np.flatnonzero(ends).astype(np.int32))] = True
    return flags
