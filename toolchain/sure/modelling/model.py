"""A model as it is entered, up to its RUN."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from toolchain.core.diagnostics import ToolchainError, error
from toolchain.core.dialect import COMMENT
from toolchain.core.source import Source, Span
from toolchain.solvers.chain import Kind
from toolchain.sure.modelling.annotations import Annotations
from toolchain.sure.modelling.formulas import OF_TIME, Node, NoValue, Valuation
from toolchain.sure.modelling.scope import DISTRIBUTIONS, Scope
from toolchain.sure.modelling.service_statements import ServiceStatements
from toolchain.sure.modelling.transitions import Origin, Transitions
from toolchain.sure.reading import syntax
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.reading.parser import parse_law, state_number
from toolchain.sure.reading.reader import TransitionBatch

_NOWHERE = Source("", "")
_AT_ONCE_RATE = 1e30


class BoundLaw(NamedTuple):
    kind: Kind
    nodes: tuple[Node, Node, Node, Node]  # rate, mean, deviation, probability
    text: str
    is_distribution: bool  # then it counts as FAST, and stands in the place of the rate
    test: str = ""  # its name
    is_uncounted: bool = False

    def rough_rate(self, values: Valuation, time: float) -> float:
        """Its rate if it were exponential. A distribution counts as one that ends within the mission."""
        rate, mean, _, probability = (0.0 if isinstance(v := values[n], NoValue) else float(v) for n in self.nodes)
        rate = probability / max(mean, 1e-100) if self.kind is Kind.GENERAL else rate
        rate = probability * _AT_ONCE_RATE if self.kind is Kind.AT_ONCE else rate
        return min(max(1 / max(time, 1e-100) if self.is_distribution else rate, 0), 1e200)


class StateEntry(NamedTuple):
    """What a statement says of one state."""

    state: int
    nodes: tuple[Node, ...]
    span: Span
    guard: Node | None


class Model:
    """Collects the transitions, holding times and initial probabilities of a model, still as formulas."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.annotations = Annotations()
        self.transitions = Transitions()
        self.laws: list[BoundLaw] = []
        self.service = ServiceStatements()
        self.lee: Excerpt | None = None  # the statement LEE
        self.holding_times: dict[int, list[StateEntry]] = {}
        self.prune_states: list[StateEntry] = []
        self.initial: list[list[StateEntry]] = []  # the last list whose guard holds stands
        self._rows: dict[tuple[Kind, tuple[Node, ...], str, bool], int] = {}
        self._rows_by_text: dict[bytes, int] = {}
        self._revision = 0

    def add_batch(self, batch: TransitionBatch) -> Iterator[Excerpt]:
        """Enters the transitions. Yields, each in its turn, the statements that the parser must look at."""
        if self._revision != self.scope.revision:
            self._rows_by_text, self._revision = {}, self.scope.revision
        present = np.flatnonzero(np.bincount(batch.text))
        known, texts = self._rows_by_text, [batch.texts[index] for index in present.tolist()]
        rows = np.zeros(present[-1] + 1, dtype=np.int32)
        rows[present] = [known[text] if text in known else self._row_of_text(text) for text in texts]
        law = rows[batch.text]
        wrong = np.flatnonzero(law < 0).tolist()
        for start, end in zip([0, *(index + 1 for index in wrong)], [*wrong, len(law)], strict=True):
            if start < end:
                origin = Origin(batch.block, batch.first + start)
                self.transitions.add(batch.source[start:end], batch.dest[start:end], law[start:end], origin)
            if end < len(law):
                yield batch.block.statement(batch.first + end)

    def add_transition(self, statement: syntax.Transition, source: Excerpt, guard: Node | None) -> None:
        states = [[state_number(word, source)] for word in (statement.source, statement.dest)]
        law = statement.law
        row = self._row(law, source, COMMENT.sub(" ", source.text[law.start : law.end]), lazy=guard is not None)
        self.transitions.add(states[0], states[1], [row], Origin(source, guard=guard))

    def add_holding_time(self, statement: syntax.HoldingTime, source: Excerpt, guard: Node | None) -> None:
        if not self.lee:
            raise error("a holding time belongs to Lee's method", source.whole, hint="put LEE; before it")
        if len(statement.parts) != 3:
            raise error("a holding time has three parts: <mean, quantile, probability>", source.whole)
        entry = self._entry(statement.state, statement.parts, source, guard)
        entries = self.holding_times.setdefault(entry.state, [])
        if entries and guard is None:
            raise error(f"the holding time of state {entry.state} is already entered", entry.span.place)
        entries.append(entry)

    def add_prune_states(self, statement: syntax.PruneStates, source: Excerpt, guard: Node | None) -> None:
        self.prune_states += [self._entry(word, (), source, guard) for word in statement.states]

    def set_initial(self, statement: syntax.InitialProbabilities, source: Excerpt, guard: Node | None) -> None:
        entries: dict[int, StateEntry] = {}
        for state, *bounds in statement.entries:
            entry = self._entry(state, tuple(bounds), source, guard)
            if entries.setdefault(entry.state, entry) is not entry:
                raise error(f"state {entry.state} is given two initial probabilities", entry.span.place)
        self.initial.append(list(entries.values()))

    def use_lee(self, source: Excerpt) -> None:
        if any(law.kind in (Kind.FAST, Kind.GENERAL) for law in self.laws):
            raise error("LEE must come before the first fast transition", source.whole)
        self.lee = source

    def clear_transitions(self) -> None:
        self.transitions, self.holding_times = Transitions(), {}
        self.laws, self._rows, self._rows_by_text = [], {}, {}

    def idle_row(self) -> int:
        """The row of the rate 0, which is added if need be. A loop with it keeps a state from being a death state."""
        return self._row_of_text(b"0")

    def law_of(self, text: str) -> BoundLaw | None:
        """The law that a right side gives, or None if it is wrong."""
        row = self._row_of_text(text.encode())
        return self.laws[row] if row >= 0 else None

    def _entry(
        self, state: syntax.Word, parts: tuple[syntax.Expression, ...], source: Excerpt, guard: Node | None
    ) -> StateEntry:
        nodes = tuple(self.scope.bind(part, source, lazy=guard is not None) for part in parts)
        return StateEntry(state_number(state, source), nodes, Span(source, state.start, state.end), guard)

    def _row_of_text(self, data: bytes) -> int:
        text = data.decode(errors="replace")
        if (parsed := parse_law(text)) is None:
            return -1
        try:
            row = self._rows_by_text[data] = self._row(parsed[0], _NOWHERE, text, numbers=iter(parsed[1]))
        except ToolchainError:
            return -1
        return row

    def _row(
        self, law: syntax.Law, source: Source, text: str, *, lazy: bool = False, numbers: Iterator[str] | None = None
    ) -> int:
        kind = self._kind(law, source)
        is_distribution = kind is Kind.DISTRIBUTION
        bind = self._bind_distribution if is_distribution else self.scope.bind
        parts = [bind(part, source, lazy=lazy, numbers=numbers) for part in law.parts]
        zero = self.scope.formulas.number(0)
        if kind is Kind.GENERAL:
            nodes = (zero, parts[0], parts[1], parts[2] if len(parts) == 3 else self.scope.formulas.number(1))
        elif kind in (Kind.LEE, Kind.TEST, Kind.AT_ONCE):
            nodes = (zero, zero, zero, parts[0] if parts else self.scope.formulas.number(1))
        else:
            nodes = (parts[0], zero, zero, zero)
        if (key := (kind, nodes, law.test, law.is_uncounted)) not in self._rows:
            kind, text = Kind.FAST if is_distribution else kind, " ".join(text.split())
            self.laws.append(BoundLaw(kind, nodes, text, is_distribution, law.test, law.is_uncounted))
            self._rows[key] = len(self.laws) - 1
        return self._rows[key]

    def _bind_distribution(
        self, expression: syntax.Expression, source: Source, *, lazy: bool, numbers: Iterator[str] | None
    ) -> Node:
        first, *_, call = steps = expression.steps
        place, formulas = source.place(call.start, call.end), self.scope.formulas
        if call.text == "CDF":
            if first.kind != "time" or call.arity != 2:
                raise error("CDF must name its time first, as in CDF(T: 1 - EXP(-2*T))", place)
            body = syntax.Expression(steps[1:-1])
            return self.scope.bind(body, source, lazy=lazy, numbers=numbers, time=first.text)
        if call.arity != 2:
            raise error("ERLANG takes two arguments, as in ERLANG(stages, rate)", place)
        # The first argument ends where, for the last time, just one value is waiting.
        waiting = list(accumulate(1 - step.arity for step in steps[:-1]))
        cut = len(waiting) - waiting[::-1].index(1)
        arguments = (syntax.Expression(steps[:cut]), syntax.Expression(steps[cut:-1]))
        nodes = [self.scope.bind(argument, source, lazy=lazy, numbers=numbers) for argument in arguments]
        return formulas.operation("ERLANG", *nodes, formulas.number(OF_TIME))

    def _kind(self, law: syntax.Law, source: Source) -> Kind:
        if law.form in ("at test", "at once"):
            return Kind.TEST if law.test else Kind.AT_ONCE
        last = law.parts[0].steps[-1]
        is_distribution = last.kind == "call" and last.text in DISTRIBUTIONS and law.form != "bracketed"
        if law.form == "slow" and not is_distribution:
            return Kind.SLOW
        if self.lee:
            if law.form == "bracketed" and len(law.parts) == 1:
                return Kind.LEE
            message = "after LEE, a fast transition is written <probability>"
            hint = "its time goes into @STATE = <mean, quantile, probability>;"
        elif is_distribution:
            return Kind.DISTRIBUTION
        elif law.form == "fast":
            return Kind.FAST
        elif len(law.parts) in (2, 3):
            return Kind.GENERAL
        else:
            message = "a recovery is written <mean, deviation> or <mean, deviation, probability>"
            hint = "<probability> alone needs LEE; before it" if len(law.parts) == 1 else ""
        raise error(message, source.place(law.start, law.end), hint=hint)
