"""Generation as a run to a precision drives it: a model that grows on request, and can be handed over at any stage."""

from collections.abc import Callable, Sequence

from toolchain.assist.exploring.packing import Column
from toolchain.assist.growing.growing_model import GrowingModel
from toolchain.assist.limits import DEFAULT_MAX_STATES
from toolchain.assist.resolving.program import Program
from toolchain.assist.writing.grown_file import GrownFile, wave_comments
from toolchain.core.annotations import Annotation
from toolchain.core.diagnostics import Diagnostic, ToolchainError

# A model up to this size is generated whole, in NASA's order, before anything is known of its probabilities.
_FIRST_STATES, _FIRST_TRANSITIONS = 2_000, 30_000


class PartialGeneration:
    """The states of one program so far, with like copies merged."""

    def __init__(self, program: Program, waves: Sequence[Column], most_states: int) -> None:
        """Generates again what `waves` once did or, without any, the states nearest to the start."""
        self.model = GrowingModel(program, merges=True)
        for wave in waves:
            self.model.expand(wave)
        if not waves:
            self.model.expand_nearest(
                max(min(_FIRST_STATES, most_states - self.model.graph.start + 1), 1), _FIRST_TRANSITIONS
            )

    def grow(
        self,
        arrivals: tuple[Column, Column],
        time: float,
        rates: Callable[[list[str]], Column],
        share: float,
        states: tuple[int, int],
        most_transitions: float,
    ) -> None:
        """Expands the likeliest states until `share` of the frontier's probability is left, within a range of sizes."""
        from toolchain.assist.growing.likeliest_first import Estimates, Growth, expand_likeliest

        expand_likeliest(self.model, Estimates(*arrivals, time, rates), Growth(share, *states, most_transitions))

    def grow_nearest(self, states: int) -> None:
        """Expands in the order of finding, until about this many states are expanded or the model is complete."""
        self.model.expand_nearest(states)

    def file(self) -> tuple[GrownFile, list[Diagnostic]]:
        """The model as it stands, and the warnings about it."""
        audits, warnings = self.model.audit(DEFAULT_MAX_STATES)
        return GrownFile(self.model, audits), warnings

    def comments(self) -> list[Annotation]:
        """The special comments with which `assist` makes this same model of the program."""
        return list(wave_comments(self.model))

    def too_large(self, limit: int) -> ToolchainError:
        return self.model.too_large(limit)
