"""A run as the page shows it. Bounds travel as text, rounded outwards, so that the page never rounds one."""

from toolchain.core.measures import Quantity
from toolchain.editor.draft import Json
from toolchain.results import rounding
from toolchain.results.documents import as_run
from toolchain.results.measure_words import noun_of, time_text, unit_words, variable_heading
from toolchain.results.public import Point
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import SweptModel
from toolchain.results.text.listing import listing
from toolchain.results.text.measure_notes import measure_notes, sil_tag
from toolchain.results.text.verdicts import overall_verdict, verdict_lines


def page_results(result: RunResult) -> Json:
    run = as_run(result)
    verdict = None
    if result.decisions:
        verdict = {"word": overall_verdict(result).value, "text": next(verdict_lines(result))}
    points = [
        _point(point) | {"sil": sil_tag(result, index).replace(" band", "")} for index, point in enumerate(run.points)
    ]
    for point, decision in zip(points, result.decisions or (), strict=False):
        point["verdict"] = decision.verdict.value
    return {
        "method": run.method,
        "title": _title(result.model),
        "variable": run.variable and variable_heading(result.model),
        "notes": measure_notes(result),
        "isGuaranteed": all(point.guaranteed for point in run.points),
        "verdict": verdict,
        "points": points,
        "route": result.route and str(result.route),
        "listing": "\n".join(listing(result)),
    }


def _title(model: SweptModel) -> str:
    noun, times = noun_of(model.measure), {problem.chain.time for problem in model.problems}
    title = noun[0].upper() + noun[1:] + unit_words(model)
    if model.measure.is_long_run or model.variable == "TIME" or len(times) > 1:
        return title
    word = {Quantity.UNRELIABILITY: "by time", Quantity.UNAVAILABILITY: "at time"}.get(
        model.measure.quantity, "up to time"
    )
    return f"{title} {word} {time_text(model, times.pop())}"


def _point(point: Point) -> Json:
    def share(upper: float) -> float:
        return min(1, upper / point.upper) if point.upper else 0

    causes = [
        {
            "label": state.label or f"state {state.state}",
            "bounds": (rounding.down(state.lower), rounding.up(state.upper)),
            "share": share(state.upper),
        }
        for state in sorted(point.death_states, key=lambda state: -state.upper)
    ]
    if point.pruned:
        causes.append({"label": "pruned", "bounds": (None, rounding.up(point.pruned)), "share": share(point.pruned)})
    return {
        "value": None if point.value is None else f"{point.value:.6G}",
        "bounds": (rounding.down(point.lower), rounding.up(point.upper)),
        "causes": causes,
    }
