"""ASSIST one state at a time, as docs/assist.md describes it. It shares no code with the product."""

import math
import operator

from tests.assist.random_programs import FUNCTIONS

MAX_STATES = 400


class RefusedError(Exception):
    pass


def _div(left, right):
    return math.trunc(left / right)


def _mod(left, right):
    return left - right * _div(left, right)


_STRICT = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "**": operator.pow},
    **{"=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"DIV": _div, "MOD": _mod, "CYC": lambda left, right: 1 + _mod(left - 1, right), "negate": operator.neg},
    **{"XOR": operator.ne, "==": operator.eq, "NOT": operator.not_, "ABS": abs, "MIN": min, "MAX": max},
}
_OVER_ARRAYS = {"SUM": sum, "COUNT": sum, "ANY": any, "ALL": all}


def value(expr, names):
    if not isinstance(expr, tuple):
        return names[expr] if isinstance(expr, str) else expr
    op, *operands = expr
    if op == "AND":
        return value(operands[0], names) and value(operands[1], names)
    if op == "OR":
        return value(operands[0], names) or value(operands[1], names)
    if op in _OVER_ARRAYS:
        return _OVER_ARRAYS[op](each for operand in operands for each in _all_values(operand, names))
    values = [value(operand, names) for operand in operands]
    if op in FUNCTIONS:
        return value(FUNCTIONS[op][1], names | dict(zip(FUNCTIONS[op][0], values, strict=True)))
    if op in _STRICT:
        try:
            return _STRICT[op](*values)
        except ZeroDivisionError:
            raise RefusedError("division by zero") from None
    return names[_existing(f"W_{values[0]}" if op == "W" else (op, *values), names)]


def _existing(element, names):
    if element not in names:
        raise RefusedError("index")
    return element


def _all_values(expr, names):
    if expr == "F":
        return [names[expr]]
    pattern = [expr] if isinstance(expr, str) else [expr[0], *(i if i == "*" else value(i, names) for i in expr[1:])]
    elements = [name for name in names if isinstance(name, tuple)]
    return [names[name] for name in elements if all(p in ("*", n) for p, n in zip(pattern, name, strict=False))]


def _written(statements, wanted):
    for statement in statements:
        if statement[0] == "IF":
            yield from _written(statement[2] + statement[3], wanted)
        elif statement[0] == "FOR":
            yield from _written(statement[4], wanted)
        elif wanted(statement):
            yield statement


def _holding(statements, wanted, names):
    """The wanted statements whose conditions hold, in the order of the unrolled loops."""
    for statement in statements:
        if not any(_written([statement], wanted)):
            continue
        if statement[0] == "IF":
            yield from _holding(statement[2 if value(statement[1], names) else 3], wanted, names)
        elif statement[0] == "FOR":
            for index in range(value(statement[2], names), value(statement[3], names) + 1):
                yield from _holding(statement[4], wanted, names | {statement[1]: index})
        elif value(statement[1], names):
            yield statement, names


class Interpreter:
    """`transitions` holds each source, destination, pace and numbers, and `steps` the two states' values."""

    def __init__(self, program, constants):
        self.program, self.constants = program, constants
        self.deaths, self.prunes = (list(_written(program.statements, _is(word))) for word in ("DEATHIF", "PRUNEIF"))
        self.first_prune = 1 + len(self.deaths) * program.onedeath
        self.trim_death = self.first_prune + len(self.prunes)
        self.trim = self.trim_death + 1 + len(self.prunes) * (program.trim == 2)
        self.start = self.trim + 1 if program.trim else self.trim_death
        self.states, self.transitions, self.steps = [program.start], [], []
        self.numbers = {tuple(program.start.values()): self.start}
        for source, state in enumerate(self.states, self.start):
            if self._taker("DEATHIF", state) is None:
                self._expand(source, state)
        if program.trim:
            self._add_trim_transitions()

    def _expand(self, source, state):
        names, statements = self.constants | state, self.program.statements
        fast = list(_holding(statements, lambda rule: rule[0] == "TRANTO" and rule[3] != "slow", names))
        slow = list(_holding(statements, lambda rule: rule[0] == "TRANTO" and rule[3] == "slow", names))
        for (_, _, changes, pace, numbers), local in fast + slow:
            reached = self._apply(changes, state, local)
            destination = self._number(reached, trimmed=self.program.trim and fast and pace == "slow")
            self.transitions.append((source, destination, pace, [value(number, local) for number in numbers]))
            self.steps.append((_comment(state), _comment(reached)))

    def _apply(self, changes, state, names):
        standing = {}
        for target, expr in changes:
            place = target if isinstance(target, str) else (target[0], *(value(i, names) for i in target[1:]))
            standing[_existing(place, state)] = expr
        reached = state | {place: value(expr, names) for place, expr in standing.items()}
        if any(ends and not ends[0] <= reached[place] <= ends[1] for place, ends in self.program.ranges.items()):
            raise RefusedError("range")
        return reached

    def _taker(self, keyword, state):
        """The place among its kind of the first DEATHIF or PRUNEIF that holds."""
        for statement, _ in _holding(self.program.statements, _is(keyword), self.constants | state):
            return [each is statement for each in (self.deaths if keyword == "DEATHIF" else self.prunes)].index(True)
        return None

    def _number(self, state, trimmed):
        if (death := self._taker("DEATHIF", state)) is not None:
            if self.program.onedeath:
                return 1 + death
        elif (prune := self._taker("PRUNEIF", state)) is not None:
            return (self.trim_death + 1 if self.program.trim == 2 else self.first_prune) + prune
        elif trimmed:
            return self.trim
        if (key := tuple(state.values())) not in self.numbers:
            self.numbers[key] = self.start + len(self.states)
            self.states.append(state)
            if self.numbers[key] > MAX_STATES:
                raise RefusedError("too many states")
        return self.numbers[key]

    def _add_trim_transitions(self):
        entered = {destination for _, destination, _, _ in self.transitions}
        waiting = enumerate(range(self.trim_death + 1, self.trim), self.first_prune)
        for destination, source in [(self.trim_death, self.trim), *waiting]:
            if source in entered:
                self.transitions.append((source, destination, "slow", [7]))


def _is(keyword):
    return lambda statement: statement[0] == keyword


def _comment(state):
    return ",".join("FT"[each] if isinstance(each, bool) else str(each) for each in state.values())
