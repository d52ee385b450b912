"""Which earlier runs a model rests on, by `#L1` and `#U1`, be it directly, through constants or through an IF."""

from collections.abc import Iterable, Iterator

import numpy as np

from toolchain.core.measures import PRUNERATE
from toolchain.sure.modelling.model import Model
from toolchain.sure.reading import syntax
from toolchain.sure.reading.parser import parse_law
from toolchain.sure.reading.reader import TransitionBatch

RunNumbers = frozenset[int]
"""Their numbers, from 1."""

NO_RUNS: RunNumbers = frozenset()

# The other special constants steer the solver, whose bounds hold whatever they are.
_PART_OF_THE_MODEL = ("TIME", "START")


def run_number(result: str) -> float:
    """The number of the run in a name such as `#L2`. It is a float, since it may have any number of digits."""
    return float(result.lstrip("#LU"))


class RunDependencies:
    """Follows the statements of one model, each after it has been carried out."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._scope = model.scope
        self._names: dict[str, RunNumbers] = {}
        self._transitions = self._rest = NO_RUNS
        self._following: set[str] = set()  # the names whose -D is being looked into

    @property
    def runs(self) -> RunNumbers:
        variable = [self._scope.sweep.name] if self._scope.sweep else []
        # A new range applies to what was entered before it too.
        names = [*_PART_OF_THE_MODEL, *(name for name in variable if name in self._scope.used)]
        names += [PRUNERATE] if self.model.service.measure.is_frequency else []
        return self._transitions.union(self._rest, *map(self._of_name, names))

    def behind(self, expressions: Iterable[syntax.Expression]) -> RunNumbers:
        runs = NO_RUNS
        for step in (step for expression in expressions for step in expression.steps):
            if step.kind == "name":
                runs |= self._of_name(step.text)
            elif step.kind == "result" and run_number(step.text) < 2**31:
                runs |= {int(run_number(step.text))}
        return runs

    def enter(self, statement: syntax.Statement, *, is_guarded: bool = False) -> None:
        """Notes the runs that a statement reads.

        A guarded definition leaves the earlier one standing at some points.
        """
        runs = self.behind(_expressions(statement))
        if isinstance(statement, syntax.Definition):
            name = statement.name.text
            if name in self._scope.defines.given:
                self._of_name(name)
            else:
                self._names[name] = runs | self._of_name(name) if is_guarded else runs
        elif isinstance(statement, syntax.Clear):
            self._transitions = NO_RUNS
        else:
            self._add(statement, runs)

    def enter_batch(self, batch: TransitionBatch) -> None:
        is_fresh = not any(map(self._of_name, [*self._names, *self._scope.defines.given]))
        for text in (batch.texts[index] for index in np.unique(batch.text).tolist()):
            if (b"#" in text or not is_fresh) and (parsed := parse_law(text.decode(errors="replace"))):
                self._transitions |= self.behind(parsed[0].parts)

    def decide(self, statement: syntax.Statement, runs: RunNumbers) -> None:
        """Notes that these runs decided whether a statement is carried out, which matters whichever way it went."""
        while isinstance(statement, syntax.Conditional):
            statement = statement.then
        if isinstance(statement, syntax.Definition | syntax.Input):
            words = statement.names if isinstance(statement, syntax.Input) else (statement.name,)
            for name in {word.text for word in words} - self._scope.defines.given.keys():
                self._names[name] = runs | self._of_name(name)
        elif isinstance(statement, syntax.Run) or statement == syntax.Command("EXIT"):
            self._rest |= runs if len(self.model.transitions) else NO_RUNS  # it decides where the model ends
        else:
            self._add(statement, runs)

    def _add(self, statement: syntax.Statement, runs: RunNumbers) -> None:
        match statement:
            case syntax.Transition() | syntax.HoldingTime():
                self._transitions |= runs
            case syntax.PruneStates() | syntax.InitialProbabilities() | syntax.Read() | syntax.Clear():
                self._rest |= runs
            case syntax.Measure() | syntax.Test() | syntax.Down():
                self._rest |= runs

    def _of_name(self, name: str) -> RunNumbers:
        given = self._scope.defines.given
        if name in given and name not in self._following:
            self._following.add(name)
            self._names[name] = self._names.get(name, NO_RUNS) | self.behind(_expressions(given[name][0]))
            self._following.remove(name)
        return self._names.get(name, NO_RUNS)


def _expressions(statement: syntax.Statement) -> Iterator[syntax.Expression]:
    match statement:
        case syntax.Constant(_, value):
            yield value
        case syntax.Variable():
            yield from filter(None, (statement.first, statement.last, statement.step))
        case syntax.Transition():
            yield from statement.law.parts
        case syntax.HoldingTime():
            yield from statement.parts
        case syntax.Test():
            yield from filter(None, (statement.interval, statement.first))
        case syntax.InitialProbabilities(entries):
            yield from (bound for _, lower, upper in entries for bound in (lower, upper))
