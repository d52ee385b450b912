"""Checking the rows of dependencies and failure conditions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from toolchain.core.diagnostics import did_you_mean, error, warning
from toolchain.total.checking.conditions import Resolver
from toolchain.total.checking.scope import Scope
from toolchain.total.syntax import Node, parse
from toolchain.total.system import RAISED, Dependency, Effect, FailureCondition, Group, Origin, Variable, wrapped
from toolchain.total.tables import Cell, unknown

_CAUSES = ("FAIL", "PERM", "TRANS", "REM", "REC")


def check_failure_condition(cell: Cell, origin: Origin, scope: Scope) -> list[FailureCondition]:
    """Checks a failure condition, and gives one for each copy that its row stands for."""
    parsed = parse(cell, "condition")
    ends = [node.start + len(node.text) for node, _ in scope.unnumbered(parsed.root)]
    pieces = [cell.text[start:end] for start, end in zip([0, *ends], [*ends, None], strict=True)]
    return [
        FailureCondition(f".{copy + 1}".join(pieces), Resolver(scope, parsed, copy).condition(parsed.root), origin)
        for copy in range(scope.copies(parsed, parsed.root))
    ]


def check_dependency(cell: Cell, origin: Origin, scope: Scope) -> list[Dependency]:
    parsed = parse(cell, "dependency")
    condition, cause, *effects = parsed.root.parts
    if cause.word not in _CAUSES:
        raise unknown("cause", cause.text, _CAUSES, parsed.place(cause))
    part = cause.parts[0]

    def for_copy(copy: int) -> Dependency:
        group = scope.group(parsed, part, part.text, copy)
        if cause.word == "REC" and group.is_instant:
            message = f"{group.stem} has no recovery to be a cause, since its spare_rate is instant"
            raise parsed.error(message, cause, f"write FAIL({part.text}), or give spare_rate as a rate")
        index = Resolver(scope, parsed, copy).index(part, group)
        assert not isinstance(index, str)
        resolver = Resolver(scope, parsed, copy, has_cause=True)
        checked = tuple(_effect(resolver, node) for node in effects)
        return Dependency(resolver.condition(condition), cause.word, group, index, checked, origin)

    return [for_copy(copy) for copy in range(scope.copies(parsed, parsed.root))]


def _effect(resolver: Resolver, node: Node) -> Effect:
    scope, parsed, target = resolver.scope, resolver.parsed, node.parts[0]
    scope.count_term(parsed)
    place = parsed.place(node)
    if node.kind == "call":
        if node.word not in RAISED:
            raise unknown("effect", node.text, RAISED, place)
        group = scope.group(parsed, target, target.text, resolver.copy)
        return Effect(node.word, group, resolver.index(target, group, every=True), place)
    if (variable := scope.variable(target.text)) is None:
        hint = did_you_mean(target.text, (other.name for other in scope.variables.values() if other))
        raise parsed.error(f"unknown variable '{target.text[:60]}'", target, hint)
    effect = Effect(node.text, variable, resolver.index(target, variable, every=True), place)
    if node.kind == "assignment":
        return replace(effect, value=_assigned(resolver, variable, node.parts[1]))
    return replace(effect, action="=", value=node.text == "++") if variable.boolean else effect


def _assigned(resolver: Resolver, variable: Variable, node: Node) -> int:
    parsed, quantities = resolver.parsed, resolver.scope.quantities
    word = node.word if node.kind == "name" and not node.parts else ""
    if word in ("MIN", "MAX"):
        end = variable.low if word == "MIN" else variable.high
        if word in quantities.constants and quantities.whole(parsed, node, "this value") != end:
            message = f"{node.text} could mean the constant, or the end of the range of {variable.name}"
            raise parsed.error(message, node, "give the constant another name")
        return bool(end) if variable.boolean else end
    if variable.boolean and node.kind == "number" and node.text in ("0", "1"):
        return node.text == "1"
    if variable.boolean != (word in ("TRUE", "FALSE")):
        wanted = "true, false, 1 or 0" if variable.boolean else "a number, min or max"
        raise parsed.error(f"{variable.name} can be set only to {wanted}", node)
    if variable.boolean:
        return word == "TRUE"
    value = quantities.whole(parsed, node, "this value")
    kept = min(max(value, variable.low), variable.high)
    if kept != value:
        message = f"{value} is outside the range of {variable.name}, so it is set to {kept}"
        resolver.scope.warn(warning(message, parsed.place(node)))
    return kept


def refuse_random_circles(dependencies: Sequence[Dependency]) -> None:
    by_cause: dict[tuple[str, object], list[Dependency]] = defaultdict(list)
    for row in dependencies:
        by_cause[row.cause, row.group].append(row)

    def fired_by(row: Dependency, effect: Effect) -> Iterator[Dependency]:
        index = effect.index
        if index == "=" and row.index and isinstance(effect.target, Group):
            index = wrapped(row.index, effect.target.count)
        for cause in RAISED.get(effect.action, ()):
            for other in by_cause.get((cause, effect.target), ()):
                if other.index is None or not isinstance(index, int) or other.index == index:
                    yield other

    for row in dependencies:
        for effect in (effect for effect in row.effects if effect.random):
            before: dict[Dependency, Dependency] = dict.fromkeys(fired_by(row, effect), row)
            pending = list(before)
            while pending and row not in before:
                last = pending.pop()
                new = {other: last for own in last.effects for other in fired_by(last, own) if other not in before}
                before |= new
                pending += new
            if row in before:
                circle = [row]
                while before[circle[0]] is not row:
                    circle.insert(0, before[circle[0]])
                raise error(
                    "this random target lies on a circle of dependencies",
                    effect.place,
                    details=[" -> ".join(str(step.origin) for step in [row, *circle])],
                    hint="name the part, with an index, [=] or [*]",
                )
