"""What the report says differently for each measure."""

from collections.abc import Iterator

from toolchain.core.measures import Measure, Quantity
from toolchain.results.measure_words import noun_of, short_noun_of, unit_words, value_text, variable_heading
from toolchain.results.plot.model import Band
from toolchain.results.report.page import Words
from toolchain.results.swept_model import SweptModel

_JOINED = "The model is solved at single points, and the lines only join them."
_MEANINGS = {
    Quantity.UNAVAILABILITY: "the probability that the system is down at the end of the mission",
    Quantity.AVERAGE_UNAVAILABILITY: "the probability that the system is down, averaged over the mission",
    Quantity.FAILURE_FREQUENCY: "the expected number of times that the system fails, divided by the mission time",
}
_LONG_RUN_MEANINGS = {
    Quantity.UNAVAILABILITY: "the probability that the system is down at a time far in the future",
    Quantity.AVERAGE_UNAVAILABILITY: "the share of a very long time for which the system is expected to be down",
    Quantity.FAILURE_FREQUENCY: "how often the system is expected to fail, over a very long time",
}


def words_for(model: SweptModel, point: int, band: Band | None, *, lists_conditions: bool) -> Words:
    measure, value = model.measure, model.values[point]
    conditions = "A failure counts toward the first condition that is met."
    if lists_conditions and measure.goes_on and not measure.is_frequency:
        conditions = "While the system is down, that counts toward the first condition that holds."
    return Words(
        symbol=noun_of(measure) if measure.goes_on else "P(failure)",
        noun=short_noun_of(measure),
        unit=unit_words(model),
        conditions=conditions + (f" The figures are{unit_words(model)}." if measure.is_frequency else ""),
        plot_heading=_plot_heading(model, band) if band else "",
        plot_caption=_plot_caption(model, band) if band else "",
        column=variable_heading(model),
        where="" if value is None else value_text(model, value),
        units={name: unit for name in ("TIME", *model.units) if (unit := model.unit_of(name))},
    )


def definition_of(measure: Measure) -> list[str]:
    """The sentence that says what a measure is. The probability of failure needs none."""
    if not measure.goes_on:
        return []
    return [
        f"The {noun_of(measure)} is {(_LONG_RUN_MEANINGS if measure.is_long_run else _MEANINGS)[measure.quantity]}."
    ]


def method_of(model: SweptModel, *, has_tests: bool) -> Iterator[str]:
    """How a model with tests, states that are down or another measure is read and solved."""
    measure = model.measure
    # A model that states its assumptions says these two things itself, in the words of its system.
    if measure.goes_on and not model.assumptions:
        yield "A system that is down goes on, and can work again. In a death state it is down for good."
    if has_tests and not model.assumptions:
        yield "A test takes no time, and comes exactly when it is due."
    if has_tests:
        yield "Tests that coincide all act before any condition is read. A test at the mission's end does not count."
    if measure.is_long_run:
        yield (
            "The model is solved as a Markov chain for its limit from the start state. The bounds allow for rounding "
            "and for the error of that solution, and do not rest on an iteration that merely seems to have settled."
        )
    else:
        how = "from each test to the next, and no test is replaced by a rate" if has_tests else "over the mission"
        yield f"The model is solved as a Markov chain {how}. The bounds allow for rounding and for what is omitted."


def pruning_of(measure: Measure) -> str:
    if measure.is_frequency:
        counted = "takes the system to fail there as often as it possibly can"
    else:
        counted = "counts them as down for good" if measure.goes_on else "counts them as failures"
    return f"The model stops at its prune states. The upper bound {counted}, and the lower does not."


def _plot_heading(model: SweptModel, band: Band) -> str:
    what = band.quantity.removesuffix(band.unit)
    what = what[0].upper() + what[1:]
    return f"{what}, and its largest parts" if band.form == "bars" else f"{what} over {model.variable or 'time'}"


def _plot_caption(model: SweptModel, band: Band) -> str:
    sentences = ["The first bar is the whole system's." if band.form == "bars" else _JOINED]
    if band.form == "course" and band.has_tests and model.measure.goes_on:
        sentences.append("The curve jumps where a test acts.")
    if band.average is not None:
        judged = "the SIL bands apply" if band.shows_sil else "a requirement applies"
        sentences.append(f"The level line is the {noun_of(model.measure)}: {judged} to it, and not to the peaks.")
    return " ".join(sentences)
