"""Random programs with tests and rules AT ONCE, and two readings of each: of its rules, and of the model's text.

Both move an exact distribution through steps of time and moments of tests. Neither shares code with the product.
"""

import re
from collections import Counter
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tests.assist.listing import Listing

STEP = Fraction(1, 100)
TESTS = ("T", "U")

# In each rule, # is the number of a copy. A copy has W working parts and B spares, and all share S.
_TIMED = [
    ("W# > 0", "W# = W# - 1", "BY W#"),
    ("W# > 1", "W# = 0", "BY 2 UNCOUNTED"),
    ("B# > 0", "B# = B# - 1", "BY 3"),
    ("W# < 2", "W# = W# + 1", "BY FAST 5"),
    ("S > 0 AND W# == 2", "S = S - 1", "BY 1"),
]
_AT_TEST = [
    ("W# == 1", "W# = 0"),
    ("W# == 0", "W# = 2"),
    ("B# < 2", "B# = B# + 1"),
    ("W# < B#", "W# = B#, B# = W#"),
    ("S > 0 AND B# == 0", "S = S - 1, B# = 1"),
]
_AT_ONCE = [
    [("W# == 0 AND B# > 0", "W# = 1, B# = B# - 1", "")],
    [("W# < 2 AND B# > 0", "W# = W# + 1, B# = B# - 1", "B# / 3"), ("W# < 2 AND B# > 0", "B# = B# - 1", "")],
    [
        ("W# == 0 AND B# > 0", "W# = 2, B# = B# - 2", "(B# - 1) / 2"),
        ("W# == 0 AND B# > 0", "W# = 1, B# = B# - 1", "B# / 2"),
        ("W# == 0 AND B# > 0", "B# = 0", ""),
    ],
    [("W# == 0 AND S > 0", "W# = 1, S = S - 1", "")],
]


class RandomProgram(NamedTuple):
    start: dict
    rules: list  # of a condition, assignments, and what follows them
    deaths: list
    prunes: list
    downs: list

    @classmethod
    def drawn(cls, chance):
        copies = range(1, chance.choice([2, 2, 3]) + 1)

        def for_each_copy(rules):
            pairs = [(copy, rule) for copy in copies for rule in rules]
            if chance.random() < 0.3:
                pairs.sort(key=lambda pair: rules.index(pair[1]))
            return [tuple(part.replace("#", str(copy)) for part in rule) for copy, rule in pairs]

        rules = for_each_copy([_TIMED[0], *chance.sample(_TIMED[1:], 2)])
        for test in TESTS:
            own = chance.sample(_AT_TEST[: chance.choice([4, 4, 5])], chance.randint(1, 3))
            rules += for_each_copy([(*rule, f"AT {test}") for rule in own])
        lists = chance.sample(_AT_ONCE[: chance.choice([3, 3, 4])], chance.randint(0, 2))
        rules += for_each_copy([(a, b, f"AT ONCE{f' WITH {p}' * bool(p)}") for each in lists for a, b, p in each])
        working = " + ".join(f"W{copy}" for copy in copies)
        deaths = chance.choice([[], [f"{working} == 0"], [f"W{copy} + B{copy} == 0" for copy in copies]])
        downs = [f"{working} < 3", chance.choice(["S == 0", "S == 0", "S == 0", "W1 == 0"])]
        start = {f"{name}{copy}": 2 for copy in copies for name in "WB"} | {"S": 1}
        return cls(start, rules, deaths, chance.choice([[], [f"{working} == 1"]]), downs)

    @property
    def text(self):
        lines = [
            f"SPACE = ({', '.join(f'{name}: 0..2' for name in self.start)});",
            f"START = {tuple(self.start.values())};",
            *(f"TEST {test} EVERY 1;" for test in TESTS),
            *(f"DEATHIF {condition};" for condition in self.deaths),
            *(f"PRUNEIF {condition};" for condition in self.prunes),
            *(f"DOWNIF {condition};" for condition in self.downs),
            *(f"IF {condition} TRANTO {changes} {rest};" for condition, changes, rest in self.rules),
        ]
        return "\n".join(lines).replace("==", "=")


@cache
def _compiled(text):
    return compile(text.replace("AND", "and").replace(" / ", " * ONE / "), "", "eval")


class ByRules:
    """A state is a tuple of values, or the number of a DEATHIF or a PRUNEIF."""

    def __init__(self, program):
        self.program, self.start = program, tuple(program.start.values())
        self.exits, self._settled = cache(self._exits), cache(self._settle)

    def after_tests(self, state, tests):
        if isinstance(state, int):
            return {state: 1}
        for test in tests:
            for condition, changes, rest in self.program.rules:
                if rest == f"AT {test}" and self._value(condition, state):
                    state = self._changed(changes, state)
        return self._settled(state)

    def downs(self, state):
        conditions = [] if isinstance(state, int) else self.program.downs
        return tuple(n for n, down in enumerate(conditions, len(self.program.deaths) + 1) if self._value(down, state))

    def _exits(self, state):
        return [
            (end, share * self._value(re.sub("BY |FAST | UNCOUNTED", "", rest), state), "UNCOUNTED" in rest)
            for condition, changes, rest in ([] if isinstance(state, int) else self.program.rules)
            if rest.startswith("BY") and self._value(condition, state)
            for end, share in self._settled(self._changed(changes, state)).items()
        ]

    def _settle(self, state):
        outcomes, left = Counter(), Fraction(1)
        for condition, changes, rest in self.program.rules:
            if left and rest.startswith("AT ONCE") and self._value(condition, state):
                taken = left * self._value(rest.partition("WITH ")[2] or "1", state)
                for end, share in self._settled(self._changed(changes, state)).items() if taken else ():
                    outcomes[end] += taken * share
                left -= taken
        ends = (n for n, end in enumerate([*self.program.deaths, *self.program.prunes], 1) if self._value(end, state))
        return outcomes or {next(ends, state): 1}

    def _value(self, text, state):
        return eval(_compiled(text), dict(zip(self.program.start, state, strict=True), ONE=Fraction(1)))

    def _changed(self, changes, state):
        new = {name: self._value(text, state) for name, text in (each.split(" = ") for each in changes.split(", "))}
        return tuple(new.get(name, old) for name, old in zip(self.program.start, state, strict=True))


class ByModel:
    """A state is its number in the .mod file."""

    def __init__(self, text):
        transitions = Listing(text).transitions
        self.start, self._exits, self._tests, self._at_once, self._downs = transitions[0][0], {}, {}, {}, {}
        for source, dest, law in transitions:
            if law.startswith("AT ONCE"):
                self._at_once.setdefault(source, Counter())[dest] += Fraction(law.removeprefix("AT ONCE") or 1)
            elif law.startswith("AT "):
                assert self._tests.setdefault((source, law[3:]), dest) == dest
            else:
                self._exits.setdefault(source, []).append((dest, _product(law), "UNCOUNTED" in law))
        for number, listed in re.findall(r'^DOWN (\d+) ".*?":([^;]*);', text, re.MULTILINE):
            for first, last in re.findall(r"(\d+)(?:\.\.(\d+))?", listed):
                for state in range(int(first), int(last or first) + 1):
                    self._downs[state] = (*self.downs(state), int(number))
        passing = self._at_once.keys()
        assert all(outcomes.total() == 1 and passing.isdisjoint(outcomes) for outcomes in self._at_once.values())
        assert passing.isdisjoint([*self._exits, *(dest for exits in self._exits.values() for dest, *_ in exits)])

    def exits(self, state):
        return self._exits.get(state, [])

    def after_tests(self, state, tests):
        for test in tests:
            state = self._tests.get((state, test), state)
        return self._at_once.get(state, {state: 1})

    def downs(self, state):
        return self._downs.get(state, ())


@cache
def _product(law):
    product = Fraction(1)
    for factor in re.findall(r"[\d/]+", law):
        product *= Fraction(factor)
    return product


def history(reading, moments, ends):
    """After each moment, the probability of each way to be down or ended, and that of failures which count.

    A moment is some tests, or None for a step of time. The states up to the number `ends` are dead or pruned.
    """

    def kind(state):
        return state if isinstance(state, int) and state <= ends else reading.downs(state)

    now, seen = {reading.start: Fraction(1)}, []
    for moment in moments:
        later, kinds = Counter(), Counter()
        for state, weight in now.items():
            if moment is None:
                moves = [(end, STEP * rate, uncounted) for end, rate, uncounted in reading.exits(state)]
                moves.append((state, 1 - sum(move[1] for move in moves), False))
            else:
                moves = [(end, share, False) for end, share in reading.after_tests(state, moment).items()]
            for end, share, uncounted in moves:
                later[end] += weight * share
                kinds[not kind(state), kind(end), uncounted] += weight * share
        now = later
        seen.append(kinds)
    return seen
