"""The AND/OR tree of a program's DEATHIFs, for failure distances only. It is no reader of fault trees.

It is the fault tree of Suñé and Carrasco's section II.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from toolchain.assist.limits import MAX_CLASS, MAX_COMBINATIONS, past_limit
from toolchain.assist.reading import syntax
from toolchain.assist.resolving.expressions import Context, Resolver
from toolchain.assist.resolving.nodes import Kind, Node, in_order
from toolchain.assist.resolving.program import Program
from toolchain.core.diagnostics import Errors, error

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "<>": "<>"}
_FORMS = "use AND, OR, ANY, ALL and COUNT(...) >= k over X >= n, X > n or a Boolean, for FAILED variables"


@dataclass(frozen=True, eq=False)
class Input:
    """The event that at least `count` components of one class have failed. `offset` is the class's variable."""

    offset: int
    count: int


@dataclass(frozen=True, eq=False)
class Gate:
    """The event that at least `needed` inputs hold: one for OR, all for AND.

    No two inputs are thresholds on the same variable.
    """

    needed: int
    inputs: tuple["Event", ...]


Event = Input | Gate


@dataclass(frozen=True)
class FaultTree:
    classes: tuple[int, ...]  # the offsets of the FAILED variables
    events: tuple[Event, ...]  # each after its inputs

    @property
    def root(self) -> Event:
        return self.events[-1]


@dataclass(frozen=True)
class _Unfit:
    reason: str


_Reading = Event | bool | _Unfit


def failed_variables(program: Program) -> tuple[int, ...]:
    statement = program.script.listing("FAILED")
    if statement is None:
        hint = "after SPACE, name the variables that count failed components, as in FAILED (CPU, MEM);"
        raise error("--max-failures and --cuts need a FAILED statement", program.start_span.place, hint=hint)
    errors, offsets = Errors(), set[int]()
    for item in statement.items:
        with errors.gather():
            offsets.update(_offsets(program, item))
    errors.raise_any()
    return tuple(sorted(offsets))


def fault_tree(program: Program, classes: tuple[int, ...]) -> FaultTree:
    builder, errors = _Builder(program, classes), Errors()
    for node in in_order(test.holds for test in program.deaths):
        if node.kind is Kind.BOOLEAN:
            builder.read(node)
    for test in program.deaths:
        if isinstance(unfit := builder.readings[test.holds], _Unfit):
            message = f"this DEATHIF is no fault tree: {unfit.reason}"
            errors.add(error(message, test.written.condition.span.place, hint=_FORMS))
    errors.raise_any()
    root = builder.gate(1, [builder.readings[test.holds] for test in program.deaths])
    if not isinstance(root, Input | Gate):
        span = program.deaths[0].written.span if program.deaths else program.start_span
        raise error(
            f"there is no fault tree: {'a DEATHIF always holds' if root else 'no DEATHIF can hold'}", span.place
        )
    # What merging has dropped must not count as fan-out.
    used: set[Event] = {root}
    for event in reversed(builder.events.values()):
        if event in used and isinstance(event, Gate):
            used.update(event.inputs)
    return FaultTree(classes, tuple(event for event in builder.events.values() if event in used))


def _offsets(program: Program, item: syntax.Expr) -> list[int]:
    scope = program.scope
    nodes = [scope.folding.fold(scope.known(term)) for term in Resolver(scope).terms(item, Context())]
    if any(node.op != "column" for node in nodes):
        raise error("FAILED lists state variables, and this is not one", item.span.place)
    offsets = [node.offset for node in nodes]
    for offset in offsets:
        variable = program.variables[offset]
        if program.start[offset]:
            message = f"{variable.name} counts failed components, so it must start at 0 or FALSE"
            raise error(message, program.start_span.place)
        if variable.high > MAX_CLASS:
            raise past_limit(f"{variable.name} counts", MAX_CLASS, "components", item.span)
    return offsets


class _Builder:
    """Builds the tree, and makes equal events one, whatever the order of their inputs."""

    def __init__(self, program: Program, classes: tuple[int, ...]) -> None:
        self._variables, self._classes = program.variables, set(classes)
        self.events: dict[tuple[int, int | frozenset[Event]], Event] = {}
        self.readings: dict[Node, _Reading] = {}

    def read(self, node: Node) -> None:
        """Finds the event that a node stands for. The conditions within it must have been read."""
        reading: _Reading
        if node.is_literal:
            reading = bool(node.value)
        elif node.op == "column":
            reading = self._input(node, 1)
        elif node.op in ("AND", "OR"):
            reading = self.gate(len(node.args) if node.op == "AND" else 1, [self.readings[arg] for arg in node.args])
        elif node.op in _MIRRORED:
            reading = self._comparison(node.op, *node.args)
        else:
            reading = _Unfit(
                "it has a NOT or an ELSE" if node.op == "NOT" else "an index in it is not a valid constant"
            )
        self.readings[node] = reading

    def gate(self, needed: int, readings: Sequence[_Reading]) -> _Reading:
        if unfit := next((reading for reading in readings if isinstance(reading, _Unfit)), None):
            return unfit
        inputs = [reading for reading in readings if isinstance(reading, Input | Gate)]
        needed -= readings.count(True)
        if not 0 < needed <= len(inputs):
            return needed <= 0
        merged = _merged(inputs, largest=needed > 1)
        if needed == len(inputs):
            needed = len(merged)
        elif needed > 1 and len(merged) < len(inputs):
            if math.comb(len(inputs), needed) > MAX_COMBINATIONS:
                return _Unfit(f"a COUNT that repeats a variable is limited to {MAX_COMBINATIONS:,} combinations")
            return self.gate(1, [self.gate(needed, chosen) for chosen in combinations(inputs, needed)])
        if len(merged) == 1:
            return merged[0]
        return self.events.setdefault((needed, frozenset(merged)), Gate(needed, merged))

    def _comparison(self, op: str, left: Node, right: Node) -> _Reading:
        if left.is_literal:
            op, left, right = _MIRRORED[op], right, left
        if not right.is_literal or not (left.op in ("column", "COUNT") or left.kind is Kind.BOOLEAN):
            return _Unfit("it compares something other than one variable, or one COUNT, with a constant")
        if op == ">=" or (op == "=" and right.low == left.high):
            least = math.ceil(right.low)
        elif op == ">" or (op == "<>" and right.low == 0):
            least = math.floor(right.low) + 1
        elif left.op == "column" and isinstance(unfit := self._input(left, 0), _Unfit):
            return unfit
        else:
            return _Unfit(f"one more failure could make its comparison with {op} false again")
        if left.op == "column":
            return self._input(left, least)
        return self.gate(least, [self.readings[arg] for arg in (left.args if left.op == "COUNT" else (left,))])

    def _input(self, column: Node, count: int) -> _Reading:
        offset = column.offset
        if offset not in self._classes:
            return _Unfit(f"{self._variables[offset].name} is not listed in FAILED")
        if not 0 < count <= column.high:
            return count <= 0
        return self.events.setdefault((offset, count), Input(offset, count))


def _merged(inputs: Sequence[Event], *, largest: bool) -> tuple[Event, ...]:
    """The inputs, each once, with one threshold for each variable. Equation 8 would otherwise count a failure twice."""
    thresholds = sorted((event for event in inputs if isinstance(event, Input)), key=lambda event: event.count)
    kept = {event.offset: event for event in (thresholds if largest else reversed(thresholds))}
    return (*kept.values(), *dict.fromkeys(event for event in inputs if isinstance(event, Gate)))
