"""What a session is told from outside the model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from toolchain.core.diagnostics import Diagnostic
from toolchain.core.measures import Requirement
from toolchain.sure.ini_provenance import Phases

Asker = Callable[[str], str | None]
"""Gets the value of a name for INPUT, or None if nobody answers."""


@dataclass(frozen=True)
class Inherited:
    """What the same command has done before it comes to this file."""

    messages: Sequence[Diagnostic] = ()  # of the stages that generated the model
    phases: Phases = field(default_factory=dict)
    unwritten: Mapping[str, str] = field(default_factory=dict)  # the texts that are held back, by real path


@dataclass(frozen=True)
class Options:
    defines: Mapping[str, str | float] = field(default_factory=dict)
    method: str = "auto"
    requirement: Requirement | None = None
    ask: Asker | None = None
    keeps_inputs: bool = False  # for a report
    inherited: Inherited = field(default_factory=Inherited)
    precision: float | None = None
