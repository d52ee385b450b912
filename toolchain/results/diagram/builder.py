"""The states, arrows and caption of a model's diagram."""

from typing import Literal, NamedTuple

import numpy as np

from toolchain.core.wording import counted
from toolchain.results.diagram.model import Arrow, Diagram, Node, Role, Timing
from toolchain.results.explanation import values_text
from toolchain.results.styles import DiagramStyle
from toolchain.results.swept_model import ParametricModel
from toolchain.solvers.chain import Indices, Kind

_FEW_VARIABLES = 4
_MAX_COMMENTS = 20  # that are looked up for one state
_REPAIR_RATIO = 10  # to the fastest rate out of the start


Choice = Literal["whole", "likeliest", "nearest", "occupied"]
"""How the states were chosen: all, by the likeliest paths to failure, by distance, or by their own likelihood too."""

_CHOSEN = {
    "likeliest": "on or beside the likeliest ways to fail",
    "nearest": "nearest to the start",
    "occupied": "that are likeliest, or on a way to the likeliest failures",
}
_TIMINGS: dict[int, Timing] = {Kind.TEST: "test", Kind.AT_ONCE: "at-once"}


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
        self._conditions: dict[int, list[str]] = {}  # that hold in each state that is down
        for number, states in self._chain.service.down.items() if self._chain.service else ():
            for state in np.intersect1d(states, self._states).tolist():
                self._conditions.setdefault(state, []).append(model.down_labels[number])

    def diagram(self, title: str, style: DiagramStyle) -> Diagram:
        model, is_whole = self._model, self._part.choice == "whole"
        if not is_whole:
            self._note_part()
        if model.variable and (not is_whole or not model.has_one_graph or self._chain.holding):
            self._notes.append(f"This is the model {model.details(self._point)[0]}.")
        nodes, arrows, service = self._nodes(), self._arrows(), self._chain.service
        if service and not service.measure.goes_on and {a.source for a in arrows} & _numbers_of(nodes, "down"):
            self._notes.append("Unreliability counts the first failure, so the exits of a down state play no part.")
        if _numbers_of(nodes, "passing"):
            self._notes.append("A passing state is left as soon as the tests of one moment are over.")
        return Diagram(title, nodes, arrows, tuple(self._notes), style, service is not None)

    def _note_part(self) -> None:
        graph, shown = self._graph, len(self._states)
        self._notes.append(f"These are the {shown} states {_CHOSEN[self._part.choice]}.")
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
        laws: dict[tuple[int, int, bool, Timing], list[str]] = {}
        repairs = self._repairs()
        for transition in sorted(self._transitions.tolist(), key=lambda t: rank[int(graph.dest[t])]):
            law = graph.law[transition]
            source, dest = graph.numbers[[graph.source[transition], graph.dest[transition]]].tolist()
            kind, text = int(self._chain.laws.kind[law]), self._model.law_texts[law]
            if source == dest and graph.source[transition] in self._conditions and not self._can_move(law):
                continue  # It only keeps a state that is down from being a death state.
            is_fast = kind != Kind.SLOW or (graph.source[transition], graph.dest[transition]) in repairs
            laws.setdefault((source, dest, is_fast, _TIMINGS.get(kind, "rate")), []).append(text)
        return tuple(Arrow(*key[:3], tuple(texts), key[3]) for key, texts in laws.items())

    def _repairs(self) -> set[tuple[int, int]]:
        """The pairs of states whose rate is drawn as a fast one, since under a service nothing need mark a repair.

        It is faster than the rate that it undoes, or far faster than any out of the start.
        """
        if self._chain.service is None:
            return set()
        graph, rates = self._graph, dict[tuple[int, int], float]()
        for transition in self._transitions.tolist():
            ends = int(graph.source[transition]), int(graph.dest[transition])
            rates[ends] = rates.get(ends, 0) + float(self._chain.laws.rate[graph.law[transition]])
        far = _REPAIR_RATIO * max((rate for ends, rate in rates.items() if ends[0] in self._part.starts), default=0)
        return {ends for ends, rate in rates.items() if 0 < rates.get(ends[::-1], 0) < rate or 0 < far < rate}

    def _can_move(self, law: int) -> bool:
        return bool(self._chain.laws.rate[law] or self._chain.laws.probability[law])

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
            role = self._role(state)
            own = [values_text({name: value}) for name, value in values[state].items() if usual.get(name) != value]
            names = dict.fromkeys(filter(None, [label, *self._conditions.get(state, ())]))
            texts = [label] if label and graph.absorbing[state] else [*names, *own, *self._holding_time(state)]
            nodes.append(Node(number, role, bool(state in starts), tuple(texts)))
        return tuple(nodes)

    def _role(self, state: int) -> Role:
        graph = self._graph
        if graph.absorbing[state]:
            return "prune" if state in graph.prune_states else "death"
        if self._chain.service and (self._chain.laws.kind[graph.law[graph.source == state]] == Kind.AT_ONCE).any():
            return "passing"
        return "down" if state in self._conditions else "live"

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


def _numbers_of(nodes: tuple[Node, ...], role: Role) -> set[int]:
    return {node.number for node in nodes if node.role == role}
