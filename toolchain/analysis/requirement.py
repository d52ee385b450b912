"""Which requirement a model is held against, and whether it suits the model's measure and units."""

from toolchain.core.diagnostics import Place, error
from toolchain.core.measures import Requirement
from toolchain.results.measure_words import noun_of
from toolchain.results.swept_model import SweptModel
from toolchain.solvers.solution import Remark

_LOOSEST_PFH = 1e-4  # ten times the top of the band of SIL 1


def in_force(given: Requirement | None, model: SweptModel, place: Place) -> Requirement | None:
    """The requirement that the user has given for this run, or else the model's own."""
    requirement, measure = given or model.requirement, model.measure
    if requirement is None:
        return None
    if not requirement.is_per_hour:
        if requirement.value > 1 and not measure.is_frequency:
            message = f"the requirement {requirement.value:.15g} is not a probability, such as 1e-9"
            raise error(message, place, code="no-probability")
    elif measure.goes_on and not measure.is_frequency:
        message = f"the requirement is a figure per hour, but the {noun_of(measure)} is a probability"
        raise error(message, place, hint="give a figure with no unit, or choose the measure failure_frequency or PFH")
    elif not model.is_in_hours:
        hint = "give the mission time a unit, as in `time: 10 h` or (*@ unit TIME: h *), or give a figure with no unit"
        raise error("the requirement is a figure per hour, but the model's times have no unit", place, hint=hint)
    return requirement


def doubts_on(requirement: Requirement | None, model: SweptModel) -> list[Remark]:
    """The warning for a requirement that is so easily met that something else was probably meant."""
    if requirement is None or requirement.is_per_hour or (model.is_plain and requirement != model.requirement):
        return []
    value, noun = requirement.value, noun_of(model.measure)
    if not model.measure.is_frequency and 0.5 < value < 1:
        message = (
            f"the requirement is the highest {noun} that is allowed; if {value:.15g} is the least chance of working"
        )
        return [Remark("lax-requirement", f"{message}, write {1 - value:.9g}", is_warning=True)]
    if model.measure.name == "PFH" and value > _LOOSEST_PFH:
        message = f"the requirement allows {value:.15g} failures per hour, far above every SIL band"
        return [Remark("lax-requirement", f"{message}; if that is meant, write {value:.15g}/h", is_warning=True)]
    return []
