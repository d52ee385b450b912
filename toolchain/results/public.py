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
    """Bounds on the part of the measure that one death state, or one failure condition, stands for."""

    state: int
    label: str | None
    lower: float
    upper: float


@dataclass(frozen=True)
class Point(_ClosedForm):
    """Bounds on the run's measure for a mission of `time`, where the run's variable has `value`."""

    value: float | None
    time: float  # infinite in the long run
    lower: float
    upper: float
    pruned: float  # the part of `upper` from prune states and from anything cut short
    guaranteed: bool  # False for an estimate, and where the model says that its upper bound is void
    death_states: tuple[DeathState, ...]
    verdict: str | None = field(default=None, repr=False)  # "met", "not met" or "undecided", given a requirement
    allowed: float | None = field(default=None, repr=False)  # the highest figure that the requirement allows here
    sil: int | None = field(default=None, repr=False)  # under PFDavg and PFH, the best band that `upper` reaches


@dataclass(frozen=True)
class Run:
    method: str
    variable: str | None
    points: tuple[Point, ...]
    # The next two are None unless the program chose the models, as `run` does.
    subsystems: int | None = field(default=None, repr=False)
    states: int | None = field(default=None, repr=False)
    explanation: dict[str, Any] | None = field(default=None, repr=False, hash=False)  # as in the JSON
    measure: str = field(default="unreliability", repr=False)
    unit: str | None = field(default=None, repr=False)  # of the bounds: "/h" for a frequency in a model with units
    time_unit: str | None = field(default=None, repr=False)  # "h" in a model with units
    variable_unit: str | None = field(default=None, repr=False)  # "h" or "/h"
    counts_every_failure: bool = field(default=True, repr=False)  # False if a frequency leaves some failures out
    assumptions: tuple[str, ...] = field(default=(), repr=False)  # those that the model states


@dataclass(frozen=True)
class Results:
    runs: tuple[Run, ...]
    warnings: tuple[Diagnostic, ...]
