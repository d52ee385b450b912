"""What a reader must know beside the figure of a measure: its SIL band, and which failures it counts."""

from toolchain.results.measure_words import unit_words
from toolchain.results.run_result import RunResult
from toolchain.results.sil import sil_band, sil_bands

_NO_SIL_ALONE = "A figure alone makes no SIL: the standard also sets rules for the architecture and its development."


def measure_notes(result: RunResult) -> list[str]:
    """Whole sentences. An unreliability or a plain unavailability needs none."""
    return [*counting_notes(result), *sil_notes(result)]


def counting_notes(result: RunResult) -> list[str]:
    if not result.model.measure.is_frequency:
        return []
    if not result.model.counts_every_failure:
        return ["Not every failure is counted: trip_on_detection, or UNCOUNTED in the model, leaves some out."]
    return ["Every failure is counted, also one that a noticed fault brings about."]


def sil_notes(result: RunResult) -> list[str]:
    if not result.model.measure.has_sil:
        return []
    reasons = [result.why_no_sil(point) for point in range(len(result.solutions))]
    if all(reasons):
        return [f"No SIL is named, since {reasons[0]}."]
    if result.model.variable is None:
        return [_placed(result), _NO_SIL_ALONE]
    withheld = [f"None is named where {reason}." for reason in dict.fromkeys(filter(None, reasons))]
    return ["Each point names the SIL band of IEC 61508 in which its upper bound lies.", *withheld, _NO_SIL_ALONE]


def sil_tag(result: RunResult, point: int) -> str:
    """The band of one point in a few words, for a table. Empty if none is named."""
    if not result.model.measure.has_sil or result.why_no_sil(point):
        return ""
    upper = result.solutions[point].upper
    if (band := sil_band(result.model.measure, upper)) is None:
        return "no SIL band"
    return f"SIL {band.level} band" if upper >= band.low else f"SIL {band.level} band or better"


def _placed(result: RunResult) -> str:
    measure, upper, unit = result.model.measure, result.solutions[0].upper, unit_words(result.model)
    band = sil_band(measure, upper) or sil_bands(measure)[0]
    where = "above" if upper >= band.high else "in" if upper >= band.low else "below"
    span = f"from {band.low:.0E} to under {band.high:.0E}{unit}"
    meaning = {"above": ", and so reaches no SIL", "in": "", "below": ", which is the best band"}[where]
    return f"The upper bound lies {where} the SIL {band.level} band of IEC 61508 ({span}){meaning}."
