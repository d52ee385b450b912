"""The states, arrows and caption of a model's diagram."""

from typing import Literal, NamedTuple

import numpy as np

from toolchain.core.wording import counted
from toolchain.results.diagram.model import Arrow, Diagram, Node, Role
from toolchain.results.explanation import values_text
from toolchain.results.styles import DiagramStyle
from toolchain.results.swept_model import ParametricModel
from toolchain.solvers.chain import Indices, Kind

_FEW_VARIABLES = 4
_MAX_COMMENTS = 20  # that are looked up for one state


Choice = Literal["whole", "likeliest", "nearest"]
"""How the states to show were chosen: all of them, by the likeliest paths to failure, or by distance from the start."""


class ShownPart(NamedTuple):
    """The states and transitions that a diagram shows, as indices into the chain."""

    choice: Choice
    states: list[int]  # the most important first
    transitions: Indices
    starts: Indices
    share: float | None  # of the probability of failure, carried by the paths that stay in the part, if it is known


class DiagramBuilder:
    """Turns a part of a model into nodes, arrows and a caption that says what is left out."""

    def __init__(self, model: ParametricModel, point: int, part: ShownPart) -> None:
        self._model, self._point, self._part = model, point, part
        self._chain = model.problems[point].chain
        self._graph = self._chain.graph
        self._states, self._transitions = part.states, part.transitions
        self._notes: list[str] = []

    def diagram(self, title: str, style: DiagramStyle) -> Diagram:
        model, is_whole = self._model, self._part.choice == "whole"
        if not is_whole:
            self._note_part()
        if model.variable and (not is_whole or not model.has_one_graph or self._chain.holding):
            self._notes.append(f"This is the model {model.details(self._point)[0]}.")
        nodes = self._nodes()
        return Diagram(title, nodes, self._arrows(), tuple(self._notes), style)

    def _note_part(self) -> None:
        graph, shown = self._graph, len(self._states)
        which = (
            "on or beside the likeliest ways to fail" if self._part.choice == "likeliest" else "nearest to the start"
        )
        self._notes.append(f"These are the {shown} states {which}.")
        if (share := self._part.share) is not None:
            amount = "over 99.9%" if share > 0.999 else "under 0.1%" if share < 0.001 else f"about {share:.1%}"
            self._notes.append(f"Paths that stay among them carry {amount} of the probability of failure.")
        prunes = len(np.setdiff1d(graph.prune_states, self._states))
        self._notes.append(
            f"Left out: {graph.size - shown:,} of the {graph.size:,} states"
            + (f" ({counted(prunes, 'prune state')} among them)" if prunes else "")
            + f" and {len(graph.source) - len(self._transitions):,} of the {len(graph.source):,} transitions,"
            " so a state may have more exits than it shows."
        )

    def _arrows(self) -> tuple[Arrow, ...]:
        graph, rank = self._graph, {state: index for index, state in enumerate(self._states)}
        laws: dict[tuple[int, int, bool], list[str]] = {}
        for transition in sorted(self._transitions.tolist(), key=lambda t: rank[int(graph.dest[t])]):
            law = graph.law[transition]
            source, dest = graph.numbers[[graph.source[transition], graph.dest[transition]]].tolist()
            is_fast = bool(self._chain.laws.kind[law] != Kind.SLOW)
            laws.setdefault((source, dest, is_fast), []).append(self._model.law_texts[law])
        return tuple(Arrow(*ends, tuple(texts)) for ends, texts in laws.items())

    def _nodes(self) -> tuple[Node, ...]:
        graph, starts = self._graph, self._part.starts
        numbers = graph.numbers[self._states]
        labels = self._model.labels(self._point, np.array(self._states, dtype=np.int32))
        values = {state: self._values(state) for state in self._states}
        usual = values.get(int(starts[0]), {}) if len(starts) == 1 else {}
        if len(usual) > _FEW_VARIABLES:
            self._notes.append(f"A state shows the variables that differ from the start, where {values_text(usual)}.")
        else:
            usual = {}
        if self._model.state_variables and not any(values.values()):
            self._notes.append("The file does not show the states' variables; assist -D COMMENT=ON writes them.")
        nodes = []
        for state, number, label in zip(self._states, numbers.tolist(), labels, strict=True):
            role: Role = "prune" if state in graph.prune_states else "death" if graph.absorbing[state] else "live"
            own = [values_text({name: value}) for name, value in values[state].items() if usual.get(name) != value]
            texts = [label] if label and role != "live" else [*filter(None, [label]), *own, *self._holding_time(state)]
            nodes.append(Node(number, role, bool(state in starts), tuple(texts)))
        return tuple(nodes)

    def _holding_time(self, state: int) -> list[str]:
        """The lines that give a state's holding time. In Lee's mode, the times of recoveries belong to the state."""
        if (held := self._chain.holding) is None:
            return []
        rows = np.flatnonzero(held.states == state)
        return [f"@ <{held.mean[row]:G}, {held.quantile[row]:G}, {held.probability[row]:G}>" for row in rows]

    def _values(self, state: int) -> dict[str, str]:
        """A state's values by variable. A death state that stands for many states of the system has none."""
        comments: list[str] = []
        for end, column in enumerate((self._graph.source, self._graph.dest)):
            touching = self._transitions[column[self._transitions] == state][:_MAX_COMMENTS].tolist()
            comments += filter(None, (self._model.comments(self._point, t)[end] for t in touching))
        is_known = comments and (len(set(comments)) == 1 or not self._graph.absorbing[state])
        return self._model.state_values(comments[0]) if is_known else {}
