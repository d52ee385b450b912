"""Small random programs, as plain data and as ASSIST text.

An expression is a number, a truth value, a name, or a tuple of an operator and its operands. A statement is a tuple
that begins with its keyword.
"""

import random
from dataclasses import dataclass

CONSTANTS = {"N": 2, "K": 3, "L": 0.25, "W_1": 0.5, "W_2": 1.5, "W_3": 4.0}
FUNCTIONS = {"GAP": (("X", "Y"), ("-", ("*", "X", "K"), "Y")), "LOAD": ((), ("+", "A", ("SUM", "D")))}
_BINDING = {"OR": 1, "XOR": 1, "AND": 2, "==": 3, "+": 5, "-": 5, "*": 6, "/": 6, "DIV": 6, "MOD": 6, "CYC": 6}
_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
_BINDING |= dict.fromkeys(_COMPARISONS, 4)


@dataclass(frozen=True)
class Program:
    ranges: dict  # by variable: a name, or a name and its indices. None stands for BOOLEAN.
    start: dict
    statements: list
    onedeath: bool
    trim: int

    def __str__(self):
        def domain(variable):
            return "{}..{}".format(*self.ranges[variable]) if self.ranges[variable] else "BOOLEAN"

        return f"""
            N = 2; K = 3; L = 0.25; W = [0.5, 1.5, 4.0]; TRIMOMEGA = 7;
            ONEDEATH = {int(self.onedeath)}; TRIM = {self.trim};
            SPACE = (A: {domain("A")}, B: {domain("B")}, F: BOOLEAN, D: ARRAY[1..3] OF {domain(("D", 1))},
                     E: ARRAY[0..1, 1..2] OF BOOLEAN);
            FUNCTION GAP(X, Y) = {spelt(FUNCTIONS["GAP"][1])};
            IMPLICIT LOAD[A, D] = {spelt(FUNCTIONS["LOAD"][1])};
            START = ({", ".join(map(spelt, self.start.values()))});
            {_block(self.statements)}"""


def random_program(seed):
    return _Maker(random.Random(seed)).program()


def spelt(expr, needed=0):
    """With no more parentheses than the operators' binding asks for."""
    if not isinstance(expr, tuple):
        return str(expr).upper()
    op, *operands = expr
    if op in _BINDING:
        binding = _BINDING[op]
        text = f"{spelt(operands[0], binding + (op in _COMPARISONS))} {op} {spelt(operands[1], binding + 1)}"
        return text if binding >= needed else f"({text})"
    if op == "**":
        return f"(({spelt(operands[0])})**{spelt(operands[1], 9)})"
    if op in ("NOT", "negate"):
        return f"{'NOT' if op == 'NOT' else '-'} {spelt(operands[0], 9)}"
    inside = ", ".join(map(spelt, operands))
    return f"{op}[{inside}]" if op in ("D", "E", "W") else f"{op}({inside})" if operands else op


def _block(statements):
    return "\n".join(map(_statement, statements))


def _statement(statement):
    match statement:
        case "IF", condition, body, otherwise:
            return f"IF {spelt(condition)} THEN\n{_block(body)}\nELSE\n{_block(otherwise)}\nENDIF;"
        case "FOR", index, first, last, body:
            return f"FOR {index} IN [{spelt(first)}..{spelt(last)}]\n{_block(body)}\nENDFOR;"
        case "TRANTO", condition, changes, pace, numbers:
            destination = ", ".join(f"{spelt(target)} = {spelt(value)}" for target, value in changes)
            rate = {"slow": "{}", "fast": "FAST {}", "general": "<{}>"}[pace].format(", ".join(map(spelt, numbers)))
            return f"IF {spelt(condition)} TRANTO {destination} BY {rate};"
    return f"{statement[0]} {spelt(statement[1])};"


class _Maker:
    """Most risky operations get a guard that protects them. The rest may fail, and must then be refused."""

    def __init__(self, chance):
        self.chance, self.pick = chance, chance.choice
        self.indices = []

        self.tops = {"A": 3, "B": 2, "D": 1}
        spare = self.pick([0, 0, 200, 2**40])  # room to spare makes a state wider than one word
        self.ranges = {"A": (0, 3), "B": (-1 - spare, 2), "F": None}
        self.ranges |= {("D", i): (0, 1 + spare) for i in (1, 2, 3)}
        self.ranges |= {("E", i, j): None for i in (0, 1) for j in (1, 2)}

    def program(self):
        start = {name: self.pick([0, 1] if ends else [False, True]) for name, ends in self.ranges.items()}
        start["A"] = 0
        statements = [self.statement(2) for _ in range(self.chance.randint(3, 6))]
        # These keep the search going, so that the random rules meet many states.
        for target in ("A", "B", ("D", self.pick([1, 2, 3]))):
            room = ("<", target, self.tops[target[0]])
            statements.append(("TRANTO", room, [(target, ("+", target, 1))], "slow", ["L"]))
        self.chance.shuffle(statements)
        return Program(self.ranges, start, statements, self.pick([True, True, False]), self.pick([0, 0, 1, 2]))

    def statement(self, depth):
        kind = self.pick(["TRANTO"] * 5 + ["DEATHIF", "DEATHIF", "PRUNEIF"] + ["IF", "FOR", "FOR"] * bool(depth))
        if kind == "TRANTO":
            return self.rule()
        if kind == "IF":
            return kind, self.condition(1), [self.statement(depth - 1)], [self.statement(depth - 1)]
        if kind == "FOR":
            index, first, last = f"I{depth}", self.pick([1, 1, 2]), self.pick([3, "N", "A", ("-", 3, "A"), 0])
            self.indices.append(index)
            body = [self.statement(depth - 1) for _ in range(self.chance.randint(1, 2))]
            return kind, self.indices.pop(), first, last, body
        return kind, ("AND", (">", "A", self.pick([0, 1, 2])), self.condition(2))

    def rule(self):
        guards, changes = [], []
        for _ in range(self.chance.randint(1, 3)):
            target = self.pick(["A", "B", "F", ("D", self.index(guards)), self.cell()])
            if target[0] in ("F", "E"):
                changes.append((target, self.pick([("NOT", target), True, self.condition(1)])))
                continue
            value = self.pick([("+", target, 1), ("-", target, self.pick([1, 2])), 1, self.number(2, guards)])
            guards += [("<=", value, self.tops[target[0]]), (">=", value, -(target == "B"))]
            changes.append((target, value))
        pace = self.pick(["slow", "slow", "fast", "general"])
        numbers = [self.rate(2, guards) for _ in range(self.pick([2, 3]) if pace == "general" else 1)]
        return "TRANTO", self.guarded(guards, self.pick([True, self.condition(2)])), changes, pace, numbers

    def guarded(self, guards, condition):
        for guard in reversed(guards):
            if self.chance.random() > 0.08:
                condition = ("AND", guard, condition)
        return condition

    def index(self, guards):
        index = self.pick([1, 3, "N", "A", ("+", "B", 1), *self.indices * 3])
        if index in ("A", ("+", "B", 1)):
            guards.append((">", index, 0))
        return index

    def cell(self):
        return "E", self.pick([0, 1, ("MOD", "A", 2)]), self.pick([1, "N", ("CYC", ("+", "A", 1), 2)])

    def number(self, depth, guards):
        if not depth:
            leaf = self.pick([0, 1, 2, 100, "A", "A", "B", "N", "D", ("SUM", "D"), ("LOAD",), "E", *self.indices])
            if leaf == "E":
                return "COUNT", self.pick(["E", ("E", "*", 2), ("E", ("MOD", "A", 2), "*")])
            return ("D", self.index(guards)) if leaf == "D" else leaf
        op = self.pick(["+", "-", "*", "DIV", "MOD", "CYC", "MIN", "MAX", "GAP", "ABS", "negate", "**", None, None])
        left = self.number(depth - 1, guards)
        if op in (None, "ABS", "negate", "**"):
            return left if op is None else (op, left, 2) if op == "**" else (op, left)
        right = self.number(depth - 1, guards)
        if op in ("DIV", "MOD", "CYC"):
            guards.append(("<>", right, 0))
        return op, left, right

    def rate(self, depth, guards):
        if not depth:
            leaf = self.pick(["L", "K", "W", "number", "number"])
            return ("W", self.index(guards)) if leaf == "W" else self.number(1, guards) if leaf == "number" else leaf
        op, left = self.pick(["+", "-", "*", "/", "negate"]), self.rate(depth - 1, guards)
        if op == "/":
            guards.append(("<>", divisor := self.number(0, guards), 0))
            return op, left, divisor
        return (op, left) if op == "negate" else (op, left, self.rate(depth - 1, guards))

    def condition(self, depth):
        op = self.pick(["AND", "OR", "XOR", "==", "NOT"] * depth + ["compare"] * 4 + ["flag"] * 2)
        if op == "flag":
            return self.pick(["F", self.cell(), ("ANY", ("E", 1, "*")), ("ALL", ("E", "*", 1), "F")])
        if op == "NOT":
            return op, self.condition(depth - 1)
        if op != "compare":
            return op, self.condition(depth - 1), self.condition(depth - 1)
        guards = []
        left, right = self.number(depth, guards), self.pick([0, 1, 1.5, "B", ("/", "A", 2)])
        comparison = self.pick(_COMPARISONS), left, right
        if len(guards) == 1 and self.pick([True, False]):
            return "OR", ("NOT", guards[0]), comparison
        return self.guarded(guards, comparison)
