"""Decides the IFs around a SURE statement."""

import re
from typing import NamedTuple

from toolchain.core.diagnostics import error
from toolchain.sure.modelling.formulas import Node
from toolchain.sure.reading import syntax
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.run_dependencies import NO_RUNS, RunDependencies, RunNumbers

_GUARDABLE = (
    syntax.Constant
    | syntax.Transition
    | syntax.HoldingTime
    | syntax.PruneStates
    | syntax.InitialProbabilities
    | syntax.Show
)


class Conditions(NamedTuple):
    guard: Node | None = None  # those that depend on the variable
    runs: RunNumbers = NO_RUNS  # whose results they use


def unwrap(
    statement: syntax.Statement, source: Excerpt, dependencies: RunDependencies
) -> tuple[syntax.Statement | None, Conditions]:
    """Decides the IFs around a statement. Those that depend on the variable become its guard."""
    scope, guard, runs = dependencies.model.scope, None, NO_RUNS
    while isinstance(statement, syntax.Conditional):
        condition = scope.bind(statement.condition, source, lazy=guard is not None)
        runs |= dependencies.behind([statement.condition])
        if guard is not None:
            guard = scope.formulas.operation("if", guard, condition, scope.formulas.number(0))
        elif scope.formulas.varies(condition):
            guard = condition
        elif not scope.formulas.values[condition]:
            scope.defines.used.update(re.findall(r"[A-Z]\w*", source.text.upper()))
            dependencies.decide(statement, runs)
            return None, Conditions()
        statement = statement.then
    if guard is not None and not isinstance(statement, _GUARDABLE):
        raise error("this statement cannot stand under an IF that depends on the variable", source.whole)
    if isinstance(statement, syntax.Read) or statement == syntax.Command("EXIT"):
        dependencies.decide(statement, runs)
    return statement, Conditions(guard, runs)
