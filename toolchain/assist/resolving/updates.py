"""Resolves what follows TRANTO into updates of the state."""

from dataclasses import replace

from toolchain.assist.reading import syntax
from toolchain.assist.resolving import arrays
from toolchain.assist.resolving.expressions import Context
from toolchain.assist.resolving.nodes import Kind, Node
from toolchain.assist.resolving.program import Update, Variable
from toolchain.assist.resolving.scope import STATE_VARIABLE
from toolchain.assist.resolving.space import StateSpace
from toolchain.assist.resolving.terms import Term
from toolchain.core.diagnostics import error
from toolchain.core.source import Span


def resolve_destination(space: StateSpace, rule: syntax.Rule, context: Context) -> tuple[Update, ...]:
    if isinstance(rule.destination, tuple):
        return _last_stands(space, [_assignment(space, assignment, context) for assignment in rule.destination])
    _refuse_assignments(space, rule.destination)
    entries = zip(space.variables, space.entries(rule.destination, context), strict=True)
    return tuple(
        _update(space, variable, space.scope.expressions.literal(offset), entry[0], entry[1], entry[1])
        for offset, (variable, entry) in enumerate(entries)
        if entry is not None
    )


def _refuse_assignments(space: StateSpace, state: syntax.Expr) -> None:
    """Refuses `(P = TRUE, Q = TRUE)`, which read by position would give each variable the result of a comparison."""
    for group in state.operands:
        if group.form == "parentheses" and len(group.operands) > 1:
            _refuse_assignments(space, group)
    assignments = [
        entry
        for entry in state.operands
        if entry.operators == ("=",) and space.scope.role(entry.operands[0].word) == STATE_VARIABLE
    ]
    for entry in assignments:
        if len(assignments) == len(state.operands) or entry.operands[1].form == "truth":
            hint = "leave out the parentheses to assign; to compare, give the comparison parentheses of its own"
            raise error("a destination in parentheses lists values, not assignments", entry.span.place, hint=hint)


def _assignment(space: StateSpace, assignment: syntax.Assignment, context: Context) -> Update:
    scope, target = space.scope, assignment.target
    role = "loop index" if target.word in context.local else scope.role(target.word)
    if role is None:
        raise scope.undefined(target)
    if role != STATE_VARIABLE:
        raise error(f"only a state variable can change, not the {role} {target.word}", target.span.place)
    if target.form == "name":
        first = space.resolver.term(target, context).value.offset
        offset = scope.expressions.literal(first)
    else:
        array, indices = space.resolver.indexed(target, context)
        first = array.elements[0].value.offset
        offset = arrays.offset_of(scope, array, [index for index in indices if index], target, first)
    if offset.is_literal:
        variable = space.variables[int(offset.low)]
    else:
        variable = space.variables[first]._replace(name=f"an element of {target.word}")
    _check_conjunction(space, variable, assignment.value)
    term = space.resolver.term(assignment.value, context)
    return _update(space, variable, offset, term, assignment.value.span, assignment.span)


def _check_conjunction(space: StateSpace, variable: Variable, value: syntax.Expr) -> None:
    """Checks for `A = 1 AND B = 2`, which is one assignment of a condition, and not two assignments."""
    if value.form != "conjunction":
        return
    first, second = value.operands[:2]
    if second.operators != ("=",) or space.scope.role(second.operands[0].word) != STATE_VARIABLE:
        return
    if not variable.boolean:
        between = value.span.source.text[first.span.end : second.span.start]
        place = value.span.source.place(
            second.span.start - len(between.lstrip()), first.span.end + len(between.rstrip())
        )
        raise error("AND cannot join assignments", place, hint="put a comma between them")
    if first.form == "truth":
        space.scope.joined_assignments[value] = None


def _update(space: StateSpace, variable: Variable, offset: Node, term: Term, value_span: Span, span: Span) -> Update:
    value = space.value_for(variable, term, value_span)
    step = step_of(value, offset) if offset.is_literal else None
    return Update(
        span,
        offset,
        space.checked(variable, value, f"{variable.name} would become {{}}", span),
        space.scope.expressions.true,
        step if step is not None and abs(step) <= variable.high - variable.low else None,
    )


def step_of(value: Node, offset: Node) -> int | None:
    """The number n, if the value is that of the variable at `offset` plus n."""
    step = 0
    while value.op in ("+", "-") and value.kind is Kind.WHOLE:
        left, right = value.args
        if right.is_literal:
            value, step = left, step + int(right.low if value.op == "+" else -right.low)
        elif left.is_literal and value.op == "+":
            value, step = right, step + int(left.low)
        else:
            return None
    if value.op == "pick" and value.args[0].args[0].op == "column":
        first, index = value.args[0].args[0].value, value.args[1]
        if first and offset.op == "+" and offset.args[1].is_literal and offset.args[1].value == first:
            return step if _alike(offset.args[0], index) else None
        return step if not first and _alike(offset, index) else None
    return step if value.op == "column" and offset.is_literal and value.value == offset.value else None


def _alike(one: Node, other: Node) -> bool:
    """Whether two expressions are equal but for their places in the text."""
    same_head = (one.op, one.value, len(one.args)) == (other.op, other.value, len(other.args))
    return one is other or (same_head and all(map(_alike, one.args, other.args)))


def _last_stands(space: StateSpace, updates: list[Update]) -> tuple[Update, ...]:
    expressions = space.scope.expressions
    if all(update.target.is_literal for update in updates):
        last = {update.target: update for update in updates}
        return tuple(each if last[each.target] is each else replace(each, stands=expressions.false) for each in updates)
    space.scope.spend(len(updates) ** 2 // 2, updates[0].span)
    marked = []
    for position, update in enumerate(updates, 1):
        offset = update.target
        rivals = [
            later.target
            for later in updates[position:]
            if later.target.low <= offset.high and offset.low <= later.target.high
        ]
        # Beside an index that reads the state, a step may be overwritten, so it is checked like any other value.
        marked.append(
            replace(
                update,
                stands=expressions.gate("AND", [expressions.compare("<>", offset, r) for r in rivals]),
                step=None,
            )
        )
    return tuple(marked)
