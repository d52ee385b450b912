"""SURE's statements as data. Positions count characters in the text of the statement."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class Word(NamedTuple):
    """A name or keyword in upper case, a number, or a file's name as written."""

    text: str
    start: int
    end: int


class Step(NamedTuple):
    """One step of an expression in postfix order: it takes `arity` values and gives one."""

    kind: Literal["number", "name", "result", "call", "operator", "time"]  # "time" declares the T of CDF(T: ...)
    text: str
    arity: int
    start: int
    end: int


@dataclass(frozen=True)
class Expression:
    steps: tuple[Step, ...]

    @property
    def start(self) -> int:
        return self.steps[-1].start

    @property
    def end(self) -> int:
        return self.steps[-1].end


@dataclass(frozen=True)
class Law:
    """The right side of a transition."""

    form: Literal["slow", "fast", "bracketed"]
    parts: tuple[Expression, ...]
    start: int
    end: int


@dataclass(frozen=True)
class Constant:
    name: Word
    value: Expression


@dataclass(frozen=True)
class Variable:
    name: Word
    first: Expression
    geometric: bool
    last: Expression
    step: Expression | None


@dataclass(frozen=True)
class Transition:
    source: Word
    dest: Word
    law: Law


@dataclass(frozen=True)
class HoldingTime:
    state: Word
    parts: tuple[Expression, ...]


@dataclass(frozen=True)
class PruneStates:
    states: tuple[Word, ...]


@dataclass(frozen=True)
class InitialProbabilities:
    entries: tuple[tuple[Word, Expression, Expression], ...]  # state, lower, upper


@dataclass(frozen=True)
class Conditional:
    condition: Expression
    then: "Statement"


@dataclass(frozen=True)
class Input:
    names: tuple[Word, ...]


@dataclass(frozen=True)
class Read:
    file: Word
    echo: bool


@dataclass(frozen=True)
class Run:
    settings: tuple[Constant, ...]  # RUN(POINTS, LIST)
    file: Word | None


@dataclass(frozen=True)
class Show:
    items: tuple[tuple[Word, ...], ...]  # a name, a state, or the two states of a transition


@dataclass(frozen=True)
class Calc:
    value: Expression
    file: Word | None


@dataclass(frozen=True)
class Clear:
    transitions_only: bool  # CLEAR*
    positions: tuple[Word, ...]  # the states whose places in a diagram CLEAR* forgets


@dataclass(frozen=True)
class Command:
    """A statement of one word: EXIT, LEE, LINEAR, NOTRUNC, ORPROB, SCAN or ZOOM."""

    name: str


@dataclass(frozen=True)
class Graphics:
    """PLOT, PLOT+, PLOTINIT, DISP, DISP*, GET or SAVE."""

    name: str
    options: tuple[tuple[Word, Expression | None], ...] = ()
    file: Word | None = None


Definition = Constant | Variable
Statement = (
    Definition
    | Transition
    | HoldingTime
    | PruneStates
    | InitialProbabilities
    | Conditional
    | Input
    | Read
    | Run
    | Show
    | Calc
    | Clear
    | Command
    | Graphics
)
