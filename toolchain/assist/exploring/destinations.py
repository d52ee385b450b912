"""The extension point for state-space reduction: a policy decides whether a successor is generated or merged.

A destination gets a state of its own, unless a policy sends the transition to an aggregate state, which stands for
many. Death, pruning, trimming and failure distance are the policies. The search and the writer know them only by this.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from toolchain.assist.exploring.packing import Column, Keys
from toolchain.assist.exploring.state_graph import StateGraph
from toolchain.assist.exploring.successors import Moves
from toolchain.core.annotations import Annotation
from toolchain.core.diagnostics import Diagnostic

OWN_STATE = 0
"""The target of a transition that no policy has redirected. No state has this number."""


class Audit(NamedTuple):
    """What a policy has found in checking its assumptions against the finished graph."""

    voids: Mapping[str, Diagnostic] = {}  # each reason why the upper bound does not hold, with its warning
    annotations: Sequence[Annotation] = ()  # what is left for SURE to check
    left_out: Keys | None = None  # states that were not generated, if they are known
    hides_rules: bool = False  # unknown states were left out, in which any rule may fire


class DestinationPolicy(ABC):
    """One reason not to generate a state. It owns the aggregate `states`, whose numbers come before the start state."""

    states: range
    prune_states: Sequence[int] = ()  # those of `states` that count in the upper bound only
    reads_aggregated = False  # its audit needs `StateGraph.aggregated`

    @abstractmethod
    def redirect(self, graph: StateGraph, moves: Moves, classes: Column, targets: Column) -> None:
        """Writes an aggregate state into `targets` for each move that it takes. A later policy overrides an earlier."""

    @abstractmethod
    def labels(self, graph: StateGraph) -> Iterable[tuple[Column | Sequence[int], str]]:
        """The numbers of states that have a label, with that label."""

    @abstractmethod
    def aggregates(self) -> Iterable[tuple[range, str, str]]:
        """The states that it redirects to, with what the closing comments and a transition's comment call them."""

    def exits(self, graph: StateGraph) -> Iterable[tuple[int, int, str]]:
        """The transitions out of its states: source, destination and rate."""
        return ()

    def audit(self, graph: StateGraph, max_states: int) -> Audit:
        """Checks what the policy assumes. Raises `ToolchainError` if no bound can be given at all."""
        return Audit()

    def advice(self) -> Iterable[str]:
        """The settings that SURE should tell the user to raise, if these states make the bounds wide."""
        return ()

    def statistics(self, graph: StateGraph) -> Iterable[str]:
        """Further lines for the closing comments."""
        return ()


def next_number(policies: Sequence[DestinationPolicy]) -> int:
    """The number of the first state after those that the policies own."""
    return policies[-1].states.stop if policies else 1
