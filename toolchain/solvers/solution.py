"""The problem that a solver takes and the solution that it gives: the measure, its bounds, and remarks."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Literal, NamedTuple

from toolchain.solvers.chain import Chain, StateBounds

UNDERFLOW_FLOOR = 1e-250
"""An upper bound below this is only the allowance for underflow."""

RemarkCode = Literal[
    "cannot-fail", "coincidence-at-start", "corrected-cdf", "delta-over-time", "exponential-recoveries", "fast-cycle",
    "fitted-distribution", "large-deviation", "lax-requirement",
    "matrix-exponential", "may-never-fail", "mean-over-quantile",
    "mostly-down",
    "no-operational-states", "no-paths-listed", "not-markov", "paths-left-out", "precision-missed",
    "prune-states-matter",
    "pruned-paths-matter", "pruning-too-severe", "q-inaccurate", "ranges-at-start", "rate-too-fast",
    "recovery-too-slow", "renewal-approximate", "restarts-estimated", "restarts-widen", "slow-moments",
    "too-many-paths", "trunc-too-small", "void", "wide-bounds", "wide-by-clocks",
]  # fmt: skip


@dataclass(frozen=True)
class Settings:
    """SURE's special constants, as far as they steer a solver."""

    operational: bool = False  # LIST >= 3
    list_paths: bool = False  # LIST = 4
    qtcalc: int | None = None  # None unless the model sets it, which means 2
    trunc: int | None = 25  # None is NOTRUNC
    prune: float | None = None  # None leaves the level to AUTOPRUNE; 0 prunes nothing
    warndig: int = 2


@dataclass(frozen=True)
class Problem:
    chain: Chain
    settings: Settings = field(default_factory=Settings)


class Remark(NamedTuple):
    """Something that the reader of a result must know."""

    code: RemarkCode  # what any decision goes by
    message: str
    tag: str = ""  # a few words for the listing's COMMENTS column, such as "<ExpMat>"
    is_warning: bool = False


class PathBounds(NamedTuple):
    states: tuple[int, ...]  # indices, from the start to a death or prune state
    lower: float
    upper: float


class PathStatistics(NamedTuple):
    completed: int  # paths that reached a death or prune state
    pruned: int
    truncated: int
    prune_level: float
    pruned_probability: float
    truncated_probability: float


class Term(NamedTuple):
    """The term coefficient·t^power·exp(exponent·t). Each number is its real and imaginary part, as decimals."""

    coefficient: tuple[str, str]
    power: int
    exponent: tuple[str, str]


class Formula(NamedTuple):
    """A probability as a function of time. A complex term is followed by its conjugate."""

    terms: tuple[Term, ...]
    value: float  # at the chain's time, rounded to nearest
    digits: str  # the same, in the digits that the terms are sure to give
    limit: float
    mean: float | None  # of the time at which an absorbing state is reached, in the cases where it is
    variance: float | None


@dataclass(frozen=True, eq=False)
class ClosedForms:
    total: Formula  # of the death states
    with_pruned: Formula | None  # of those and the prune states, if one can be reached
    states: dict[int, Formula]


@dataclass(frozen=True, eq=False)
class Solution:
    """The probability of failure by the chain's time, with 0 <= lower <= upper <= 1."""

    method: str
    lower: float
    upper: float
    pruned: float  # the part of `upper` from prune states and from anything cut short
    deaths: StateBounds  # every one of `Graph.death_states`, in that order
    prunes: StateBounds  # every one of `Graph.prune_states`
    operational: StateBounds | None = None  # every other state, if asked for and the method can
    paths: tuple[PathBounds, ...] = ()
    statistics: PathStatistics | None = None
    is_estimate: bool = False  # the numbers are no bounds, and can carry no verdict
    remarks: tuple[Remark, ...] = ()
    closed_forms: ClosedForms | None = None
    from_clocks: float = 0.0  # the part of the gap that allows for recoveries whose clocks run on, if that is notable
    published: "Solution | None" = None  # the digits of `paths` before that allowance, which need not be bounds
    stopped_early: bool = False  # at a precision, so the same method can give closer bounds

    @property
    def is_exact(self) -> bool:
        """Whether only rounding keeps the method's bounds apart."""
        return self.method == "exact" and not self.stopped_early


class Verdict(Enum):
    MET = "met"
    NOT_MET = "not met"
    UNDECIDED = "undecided"


class Decision(NamedTuple):
    verdict: Verdict
    solution: Solution  # the bounds on which the verdict rests; an estimate only if no method gives any
