"""SURE's statements as data. Positions count characters in the text of the statement.

They are named tuples, since so many dataclasses would slow the start of every run.
"""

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


class Expression(NamedTuple):
    steps: tuple[Step, ...]

    @property
    def start(self) -> int:
        return self.steps[-1].start

    @property
    def end(self) -> int:
        return self.steps[-1].end


class Law(NamedTuple):
    """The right side of a transition."""

    form: Literal["slow", "fast", "bracketed", "at test", "at once"]
    parts: tuple[Expression, ...]
    start: int
    end: int
    test: str = ""  # its name
    is_uncounted: bool = False


class Constant(NamedTuple):
    name: Word
    value: Expression


class Variable(NamedTuple):
    name: Word
    first: Expression
    geometric: bool
    last: Expression
    step: Expression | None


class Transition(NamedTuple):
    source: Word
    dest: Word
    law: Law


class HoldingTime(NamedTuple):
    state: Word
    parts: tuple[Expression, ...]


class PruneStates(NamedTuple):
    states: tuple[Word, ...]


class InitialProbabilities(NamedTuple):
    entries: tuple[tuple[Word, Expression, Expression], ...]  # state, lower, upper


class Measure(NamedTuple):
    name: Word
    is_long_run: bool


class Test(NamedTuple):
    name: Word
    interval: Expression
    first: Expression | None


class Down(NamedTuple):
    number: Word
    label: Word | None
    states: tuple[int, int] | None  # where their list starts and ends


class Conditional(NamedTuple):
    condition: Expression
    then: "Statement"


class Input(NamedTuple):
    names: tuple[Word, ...]


class Read(NamedTuple):
    file: Word
    echo: bool


class Run(NamedTuple):
    settings: tuple[Constant, ...]  # RUN(POINTS, LIST)
    file: Word | None


class Show(NamedTuple):
    items: tuple[tuple[Word, ...], ...]  # a name, a state, or the two states of a transition


class Calc(NamedTuple):
    value: Expression
    file: Word | None


class Combine(NamedTuple):
    conditions: tuple[tuple[Word, Expression], ...]  # each after its label


class Clear(NamedTuple):
    transitions_only: bool  # CLEAR*
    positions: tuple[Word, ...]  # the states whose places in a diagram CLEAR* forgets


class Command(NamedTuple):
    """A statement of one word: EXIT, LEE, LINEAR, NOTRUNC, ORPROB, SCAN or ZOOM."""

    name: str


class Graphics(NamedTuple):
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
    | Measure
    | Test
    | Down
    | Conditional
    | Input
    | Read
    | Run
    | Show
    | Calc
    | Combine
    | Clear
    | Command
    | Graphics
)
