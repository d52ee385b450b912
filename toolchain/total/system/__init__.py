"""The checked system: components, spares, dependencies and failure conditions, with repeats written out."""

from toolchain.total.system.hardware import Crew, Group, Origin, SparePool
from toolchain.total.system.logic import (
    RAISED,
    Dependency,
    Effect,
    FailureCondition,
    Index,
    Observable,
    Variable,
    observables,
    size_of,
    wrapped,
)
from toolchain.total.system.statuses import (
    ACTIVE,
    CAN_FAIL,
    COUNTED,
    FAILED,
    LATENT,
    NOTICED,
    PART_COUNTS,
    PERMANENT,
    REPAIRABLE,
    WORKING,
    Status,
    Statuses,
)
from toolchain.total.system.values import Constant, GeneralRecovery
from toolchain.total.system.whole import Options, System

__all__ = [
    "ACTIVE",
    "CAN_FAIL",
    "COUNTED",
    "FAILED",
    "LATENT",
    "NOTICED",
    "PART_COUNTS",
    "PERMANENT",
    "RAISED",
    "REPAIRABLE",
    "WORKING",
    "Constant",
    "Crew",
    "Dependency",
    "Effect",
    "FailureCondition",
    "GeneralRecovery",
    "Group",
    "Index",
    "Observable",
    "Options",
    "Origin",
    "SparePool",
    "Status",
    "Statuses",
    "System",
    "Variable",
    "observables",
    "size_of",
    "wrapped",
]
