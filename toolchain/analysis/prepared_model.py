"""A model that is ready to be solved, and what every way of solving it does with voids and refusals."""

from collections.abc import Sequence
from typing import NamedTuple

from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError, error
from toolchain.results.swept_model import ParametricModel
from toolchain.results.voids import Void, lower_bound_holds
from toolchain.solvers.chain import ChainError
from toolchain.solvers.solution import Decision, Verdict


class PreparedModel(NamedTuple):
    """A model that is ready to be solved, and what is known against its bounds."""

    model: ParametricModel
    voids: tuple[Void, ...]
    warnings: tuple[Diagnostic, ...]  # all that came before the solving


def heeding_voids(decisions: list[Decision], voids: Sequence[Void]) -> list[Decision]:
    """The decisions, with those undecided that rest on a void bound."""
    stands = Verdict.NOT_MET if lower_bound_holds(voids) else None
    return [d if not voids or d.verdict is stands else Decision(Verdict.UNDECIDED, d.solution) for d in decisions]


def refusal_at(
    failure: ChainError, model: ParametricModel, point: int, end: Place, *, is_own: bool = True
) -> ToolchainError:
    """A solver's refusal of one point as an error: at its transition, if that `is_own` of the model."""
    place = model.place_of(point, failure.transition) if is_own and failure.transition is not None else end
    return error(failure.message, place, hint=failure.hint, details=model.details(point))
