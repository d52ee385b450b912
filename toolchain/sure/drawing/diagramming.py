"""The states, arrows and caption of a model's diagram."""

import numpy as np

from toolchain.solvers.chain import Kind
from toolchain.solvers.solution import Solution
from toolchain.sure.drawing import diagram_parts
from toolchain.sure.modelling.study import Study
from toolchain.views.diagram import Arrow, Node, Role
from toolchain.views.explanation import values_text

_FEW_VARIABLES = 4
_MOST_COMMENTS = 20  # that are looked up for one state


class Drafter:
    def __init__(self, study: Study, point: int, solution: Solution | None) -> None:
        self._study, self._point = study, point
        self._chain = study.problems[point].chain
        self._graph = self._chain.graph
        self.notes: list[str] = []
        is_whole = diagram_parts.is_small(self._graph)
        likeliest = [] if is_whole else diagram_parts.likeliest_part(self._chain)
        self._states = (
            list(range(self._graph.size)) if is_whole else likeliest or diagram_parts.nearest_part(self._chain)
        )
        self._transitions = diagram_parts.transitions_within(self._graph, self._states)
        if not is_whole:
            self._note_part(
                "on or beside the likeliest ways to fail" if likeliest else "nearest to the start", solution
            )
        if study.variable and (not is_whole or len(set(study.structures)) > 1 or self._chain.holding):
            self.notes.append(f"This is the model {study.details(point)[0]}.")
        self.nodes, self.arrows = self._nodes(), self._arrows()

    def _note_part(self, which: str, solution: Solution | None) -> None:
        graph, shown = self._graph, len(self._states)
        self.notes.append(f"These are the {shown} states {which}.")
        if solution and (share := diagram_parts.share_within(self._chain, self._states, solution)) is not None:
            amount = "over 99.9%" if share > 0.999 else "under 0.1%" if share < 0.001 else f"about {share:.1%}"
            self.notes.append(f"Paths that stay among them carry {amount} of the probability of failure.")
        prunes = len(np.setdiff1d(graph.prune_states, self._states))
        self.notes.append(
            f"Left out: {graph.size - shown:,} of the {graph.size:,} states"
            + f" ({prunes:,} prune state{'s' * (prunes > 1)} among them)" * bool(prunes)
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
            laws.setdefault((source, dest, is_fast), []).append(self._study.law_texts[law])
        return tuple(Arrow(*ends, tuple(texts)) for ends, texts in laws.items())

    def _nodes(self) -> tuple[Node, ...]:
        graph, starts = self._graph, diagram_parts.starts_of(self._chain)
        numbers = graph.numbers[self._states]
        labels = self._study.markings.labels(numbers)
        values = {state: self._values(state) for state in self._states}
        usual = values.get(int(starts[0]), {}) if len(starts) == 1 else {}
        if len(usual) > _FEW_VARIABLES:
            self.notes.append(f"A state shows the variables that differ from the start, where {values_text(usual)}.")
        else:
            usual = {}
        if self._study.markings.variables and not any(values.values()):
            self.notes.append("The file does not show the states' variables; assist -D COMMENT=ON writes them.")
        nodes = []
        for state, number, label in zip(self._states, numbers.tolist(), labels, strict=True):
            role: Role = "prune" if state in graph.prune_states else "death" if graph.absorbing[state] else "live"
            own = [values_text({name: value}) for name, value in values[state].items() if usual.get(name) != value]
            texts = [label] if label and role != "live" else [*filter(None, [label]), *own, *self._holding_time(state)]
            nodes.append(Node(number, role, bool(state in starts), tuple(texts)))
        return tuple(nodes)

    def _holding_time(self, state: int) -> list[str]:
        """In Lee's mode, the times of a state's recoveries belong to the state."""
        if (held := self._chain.holding) is None:
            return []
        rows = np.flatnonzero(held.states == state)
        return [f"@ <{held.mean[row]:G}, {held.quantile[row]:G}, {held.probability[row]:G}>" for row in rows]

    def _values(self, state: int) -> dict[str, str]:
        """A death state may stand for many states of the system, and then has no values of its own."""
        comments: list[str] = []
        for end, column in enumerate((self._graph.source, self._graph.dest)):
            touching = self._transitions[column[self._transitions] == state][:_MOST_COMMENTS].tolist()
            comments += filter(None, (self._study.comments(self._point, t)[end] for t in touching))
        is_known = comments and (len(set(comments)) == 1 or not self._graph.absorbing[state])
        return self._study.markings.state_values(comments[0]) if is_known else {}
