"""The words for a measure, a time and a requirement, which every listing, document and picture shares."""

import math

from toolchain.core.measures import Measure, Quantity, Requirement
from toolchain.core.units import UNITS
from toolchain.results import rounding
from toolchain.results.swept_model import SweptModel

YEAR = UNITS["year"].top
"""In hours."""

_NOUNS = {
    Quantity.UNRELIABILITY: "probability of failure",
    Quantity.UNAVAILABILITY: "unavailability",
    Quantity.AVERAGE_UNAVAILABILITY: "average unavailability",
    Quantity.FAILURE_FREQUENCY: "failure frequency",
}
_SPANS = {name: UNITS[name].top for name in ("year", "month", "week", "day")}


def noun_of(measure: Measure) -> str:
    """What follows "the" in a sentence about the result."""
    return "long-run " * measure.is_long_run + (measure.name if measure.has_sil else _NOUNS[measure.quantity])


def short_noun_of(measure: Measure) -> str:
    """The same, where it is plain that failure is meant."""
    return noun_of(measure) if measure.goes_on else "probability"


def unit_words(model: SweptModel) -> str:
    """What follows a figure of the measure, with its blank. A probability has nothing."""
    if not model.measure.is_frequency:
        return ""
    return " per hour" if model.is_in_hours else " per unit of time"


def time_text(model: SweptModel, time: float) -> str:
    """Such as "10", "87600 h (10 years)" or "long run"."""
    if math.isinf(time):
        return "long run"
    return hours_text(time) if model.is_in_hours else f"{time:.12g}"


def hours_text(hours: float) -> str:
    """A time in hours, and beside it in a handier unit if it is a round number of those."""
    handier = handier_time(hours)
    return f"{hours:.12g} h" + (f" ({handier})" if handier else "")


def handier_time(hours: float) -> str | None:
    """Such as "6 months" or "30 min". None if no other unit than the hour gives a round number."""
    spans = _SPANS if hours >= 1 else {"min": 1 / 60, "s": 1 / 3600}
    for name, span in spans.items():
        count = round(hours / span, 2 if name == "year" else 0)
        if 1 <= count < 1e6 and math.isclose(count * span, hours, rel_tol=1e-9):
            return f"{count:.12g} {name}" + "s" * (hours >= 1 and count != 1)
    return None


def value_text(model: SweptModel, value: float) -> str:
    """A value of the swept variable, with its unit."""
    handier = handier_value(model, value)
    text = " ".join(filter(None, (rounding.nearest(value), model.unit_of(model.variable))))
    return text + (f" ({handier})" if handier else "")


def handier_value(model: SweptModel, value: float | None) -> str | None:
    return handier_time(value) if value and model.unit_of(model.variable) == "h" else None


def variable_heading(model: SweptModel) -> str:
    """The swept variable with its unit, for the head of a column."""
    unit = model.unit_of(model.variable)
    return (model.variable or "") + (f" [{unit}]" if unit else "")


def mean_time_text(model: SweptModel, text: str) -> str:
    """A rounded time with its unit, and a long one in years too."""
    if not model.is_in_hours:
        return text
    return f"{text} h" + (f" (about {float(text) / YEAR:.3g} years)" if float(text) >= 2 * YEAR else "")


def requirement_text(requirement: Requirement, model: SweptModel) -> str:
    """Such as "1E-09" or "1E-09/h"."""
    is_per_hour = requirement.is_per_hour or (model.measure.is_frequency and model.is_in_hours)
    return f"{requirement.value:.15G}" + "/h" * is_per_hour


def scales_with_time(requirement: Requirement, measure: Measure) -> bool:
    """Whether the figure that is allowed is the requirement times the length of the mission."""
    return requirement.is_per_hour and not measure.goes_on
