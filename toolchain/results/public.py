"""The types that `toolchain.run` and `toolchain.solve` return. They mirror the JSON of `sure --format json`."""

from dataclasses import dataclass, field
from typing import Any

from toolchain.core.diagnostics import Diagnostic


@dataclass(frozen=True, slots=True, kw_only=True)
class _ClosedForm:
    """The fields that the method "closed-form" adds. Under any other method they are all None."""

    formula: str | None = field(default=None, repr=False)  # in T, as CDF(T: ...) takes it
    terms: list[dict[str, Any]] | None = field(default=None, repr=False, hash=False)
    limit: float | None = field(default=None, repr=False)
    mean: float | None = field(default=None, repr=False)  # of the time to failure, in the cases where it comes
    variance: float | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class DeathState(_ClosedForm):
    """Bounds on the probability of being in one state at the end of the mission."""

    state: int
    label: str | None
    lower: float
    upper: float


@dataclass(frozen=True)
class Point(_ClosedForm):
    """Bounds on the probability of failure by `time`, where the run's variable has `value`."""

    value: float | None
    time: float
    lower: float
    upper: float
    pruned: float  # the part of `upper` from prune states and from anything cut short
    guaranteed: bool  # False for an estimate, and where the model says that its upper bound is void
    death_states: tuple[DeathState, ...]
    verdict: str | None = field(default=None, repr=False)  # "met", "not met" or "undecided", given a requirement


@dataclass(frozen=True)
class Run:
    method: str
    variable: str | None
    points: tuple[Point, ...]
    # The next two are None unless the program chose the models, as `run` does.
    subsystems: int | None = field(default=None, repr=False)
    states: int | None = field(default=None, repr=False)
    explanation: dict[str, Any] | None = field(default=None, repr=False, hash=False)  # as in the JSON


@dataclass(frozen=True)
class Results:
    runs: tuple[Run, ...]
    warnings: tuple[Diagnostic, ...]
