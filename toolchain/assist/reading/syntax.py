"""A program as it is written, with the place of every part."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from toolchain.core.annotations import Annotation
from toolchain.core.diagnostics import Place
from toolchain.core.source import Source, Span


@dataclass(frozen=True, slots=True, eq=False)
class Expr:
    """An expression. `form` is the name of a rule in the grammar, and `word` a name or a number in upper case."""

    form: str
    span: Span
    word: str = ""
    operands: tuple["Expr", ...] = ()
    operators: tuple[str, ...] = ()


Bounds = tuple[Expr, Expr]


class Text(NamedTuple):
    span: Span
    text: str


class Constant(NamedTuple):
    """A constant or an option. An option that stands alone has no value."""

    name: Expr
    value: Expr | None
    boolean: bool = False
    omega: Expr | None = None  # what follows WITH


class Question(NamedTuple):
    """One name of an INPUT statement."""

    name: Expr
    prompt: str | None = None
    boolean: bool = False


class Declaration(NamedTuple):
    name: Expr
    dimensions: tuple[Bounds, ...]
    bounds: Bounds | None
    boolean: bool


class Space(NamedTuple):
    span: Span
    declarations: tuple[Declaration, ...]


class Start(NamedTuple):
    span: Span
    values: Expr


class Enumeration(NamedTuple):
    span: Span
    keyword: str  # FAILED or FAILURE_RATES
    items: tuple[Expr, ...]


class Measure(NamedTuple):
    span: Span
    name: Expr
    is_long_run: bool


class Schedule(NamedTuple):
    """A TEST statement."""

    span: Span
    name: Expr
    interval: Expr
    first: Expr | None = None


@dataclass(frozen=True, eq=False)
class Function:
    keyword: str  # FUNCTION, IMPLICIT or VARIABLE
    name: Expr
    reads: tuple[Expr, ...]
    parameters: tuple[Expr, ...]
    body: Expr
    boolean: bool


@dataclass(frozen=True)
class Assignment:
    span: Span
    target: Expr
    value: Expr


Pace = Literal["slow", "fast", "general", "test", "once"]


@dataclass(frozen=True, eq=False)
class Rule:
    span: Span
    condition: Expr | None
    destination: tuple[Assignment, ...] | Expr
    pace: Pace
    rate: tuple[Expr, ...]  # or what follows WITH in a rule AT ONCE
    test: Expr | None = None  # the name after AT
    uncounted: Span | None = None

    @property
    def is_timed(self) -> bool:
        return self.pace not in ("test", "once")


@dataclass(frozen=True, eq=False)
class Test:
    span: Span
    keyword: str  # DEATHIF, DOWNIF, PRUNEIF or ASSERT
    condition: Expr


@dataclass(frozen=True)
class If:
    span: Span
    condition: Expr | None  # None where it could not be parsed
    body: tuple["Statement", ...] = ()
    otherwise: tuple["Statement", ...] = ()


@dataclass(frozen=True)
class For:
    span: Span
    index: Expr
    ranges: tuple[Bounds, ...]  # empty where they could not be parsed
    body: tuple["Statement", ...] = ()


class Marker(NamedTuple):
    """ELSE, ENDIF or ENDFOR, before blocks are paired."""

    span: Span
    keyword: str


class Broken(NamedTuple):
    """A statement with a syntax error, and the names that it may have been meant to define."""

    span: Span
    names: frozenset[str]


Definition = Constant | Question | Space | Start | Enumeration | Measure | Schedule | Function
Statement = Definition | Text | Rule | Test | If | For | Broken


class Script(NamedTuple):
    source: Source
    statements: tuple[Statement, ...]
    rules: tuple[Rule, ...]  # as written, whatever block they stand in
    labels: dict[Test, str]  # likewise, each DEATHIF, DOWNIF and PRUNEIF
    annotations: tuple[Annotation, ...]
    annotation_starts: tuple[int, ...]
    names: tuple[Expr, ...]  # every mention of a name

    def place_of(self, annotation: Annotation) -> Place:
        return self.source.place(self.annotation_starts[self.annotations.index(annotation)])

    def listing(self, keyword: str) -> Enumeration | None:
        return next(
            (each for each in self.statements if isinstance(each, Enumeration) and each.keyword == keyword), None
        )
