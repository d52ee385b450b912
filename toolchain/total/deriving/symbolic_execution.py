"""Symbolic execution: runs an event again for each sequence of choices, to find every way it can turn out."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeVar

from toolchain.total import terms
from toolchain.total.deriving.path_condition import ImpossibleError, PathCondition
from toolchain.total.limits import MAX_CASES, MAX_STEPS
from toolchain.total.terms import Term

Value = TypeVar("Value")


class TooManyCasesError(Exception):
    """The symbolic execution has passed a limit, which the message names."""


@dataclass
class Budget:
    """The cases and steps that all events together have used, held to their limits."""

    cases: int = 0
    steps: int = 0

    def spend(self, *, cases: int = 0, steps: int = 0) -> None:
        self.cases += cases
        self.steps += steps
        if self.cases > MAX_CASES:
            raise TooManyCasesError(f"the events can turn out in more than {MAX_CASES:,} ways")
        if self.steps > MAX_STEPS:
            raise TooManyCasesError(f"following the events takes more than {MAX_STEPS:,} steps")


class Share(NamedTuple):
    """A factor of a rate, or a probability: `coefficient` times all `above`, over all `below`."""

    coefficient: Fraction = Fraction(1)
    above: tuple[Term, ...] = ()
    below: tuple[Term, ...] = ()


class Branch:
    """One run of an event. It follows `choices` as far as they go, and then takes each first option."""

    def __init__(self, choices: list[int], budget: Budget) -> None:
        self.path_condition = PathCondition()
        self.budget = budget
        self.left: list[tuple[int, int]] = []  # for each choice made: the option, and how many come after it
        self._choices = choices
        self._ratios: list[tuple[Term, Term]] = []

    def ask(self, condition: Term) -> bool:
        """Whether the condition holds before the event. Where that is open, there is a run for each answer."""
        self.budget.spend(steps=1)
        if (answer := self.path_condition.decide(condition)) is None:
            answer = self._choose((True, False))
            self.path_condition.add(condition if answer else terms.negation(condition))
        return answer

    def draw(self, options: Sequence[tuple[Value, Term]], total: Term = 1) -> Value:
        """Picks an option at random. Each stands for a number of like things out of `total`."""
        self.budget.spend(steps=len(options))
        value, number = self._choose([option for option in options if self.path_condition.bounds(option[1])[1] > 0])
        if isinstance(number, terms.Op) and number.name == "COUNT" and len(number.parts) == 1:
            self.path_condition.add(number.parts[0])
        else:
            self.path_condition.add(terms.compare(number, ">", 0))
        self._ratios.append((number, total))
        return value

    def share(self) -> Share:
        """The product of the draws' ratios."""
        coefficient, above, below = Fraction(1), list[Term](), list[Term]()
        for number, total in self._ratios:
            if number == total:
                continue
            for term, side, power in ((number, above, 1), (total, below, -1)):
                term = self.path_condition.simplest(term)
                if not isinstance(term, int):
                    side.append(term)
                elif term > 0:
                    coefficient *= Fraction(term) ** power
                else:
                    raise ImpossibleError
        return Share(coefficient, tuple(above), tuple(below))

    def _choose(self, options: Sequence[Value]) -> Value:
        if not options:
            raise ImpossibleError
        depth = len(self.left)
        option = self._choices[depth] if depth < len(self._choices) else 0
        self.left.append((option, len(options) - option - 1))
        return options[option]


def every_branch(run: Callable[[Branch], Value], budget: Budget) -> Iterator[Value]:
    choices: list[int] = []
    while True:
        branch = Branch(choices, budget)
        with suppress(ImpossibleError):
            yield run(branch)
            budget.spend(cases=1)
        made = branch.left
        while made and not made[-1][1]:
            made.pop()
        if not made:
            return
        choices = [option for option, _ in made]
        choices[-1] += 1
