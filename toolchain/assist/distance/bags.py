"""The failure bag of each rule: the components that fail together when it fires."""

from dataclasses import dataclass
from functools import cache

from toolchain.assist.distance.constraint_propagation import Region
from toolchain.assist.resolving.nodes import Kind
from toolchain.assist.resolving.program import Program, Rule, Update
from toolchain.assist.resolving.updates import step_of
from toolchain.core.diagnostics import Errors, error


@dataclass(frozen=True)
class Bag:
    rule: Rule
    size: int
    region: Region  # takes in every live state in which the rule fires


def failure_bags(program: Program, classes: tuple[int, ...]) -> list[Bag]:
    """The bags that are not empty. Refuses a rule that is fast, or does anything but add to the FAILED variables."""
    expressions, errors, bags, failed = program.expressions, Errors(), [], frozenset(classes)
    live = Region().where(expressions.negation(program.dead)) or Region()
    where = cache(live.where)
    for rule in program.rules:
        with errors.gather():
            if rule.fast:
                hint = "make the recovery part of the failure, with a coverage factor, or use PRUNEIF instead"
                raise error("--max-failures cannot take a fast rule", rule.written.rate[0].span.place, hint=hint)
            region = where(rule.guard)
            updates = [update for update in rule.updates if update.stands is not expressions.false]
            size = sum(_added(program, update, failed, region) for update in updates)
            if size and region is not None:
                bags.append(Bag(rule, size, region))
    errors.raise_any()
    return bags


def _added(program: Program, update: Update, failed: frozenset[int], region: Region | None) -> int:
    offsets = [offset for offset in range(int(update.target.low), int(update.target.high) + 1) if offset in failed]
    if not offsets:
        return 0
    variable, span = program.variables[offsets[0]], update.span
    name = variable.name if update.target.is_literal else "an element of " + variable.name.partition("[")[0]
    value = update.value.args[0] if update.value.op == "within" else update.value
    step = step_of(value, update.target)
    if variable.boolean and value.is_literal:
        step = 1 if value.value else -1
        if (
            step > 0
            and region
            and any(region.bounds(program.expressions.column(at, Kind.BOOLEAN, 0, 1))[1] for at in offsets)
        ):
            message = f"{name} may be TRUE already, so it is not clear how many components fail"
            raise error(message, span.place, hint=f"add NOT {variable.name} to the condition")
    if step is None:
        hint = "write X++, X = X + constant, or B = TRUE"
        raise error(f"{name} counts failed components, so a rule can only add a constant to it", span.place, hint=hint)
    if step < 0:
        raise error(f"this repairs {name}, and --max-failures is for systems without repair", span.place)
    return step
