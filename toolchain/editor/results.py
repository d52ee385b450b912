"""A run as the page shows it. Bounds travel as text, rounded outwards, so that the page never rounds one."""

from toolchain.editor.draft import Json
from toolchain.results import rounding
from toolchain.results.documents import as_run
from toolchain.results.public import Point
from toolchain.results.run_result import RunResult
from toolchain.results.text.listing import listing
from toolchain.results.text.verdicts import overall_verdict, verdict_lines


def page_results(result: RunResult) -> Json:
    run = as_run(result)
    verdict = None
    if result.decisions:
        verdict = {"word": overall_verdict(result).value, "text": next(verdict_lines(result))}
    points = [_point(point) for point in run.points]
    for point, decision in zip(points, result.decisions or (), strict=False):
        point["verdict"] = decision.verdict.value
    return {
        "method": run.method,
        "variable": run.variable,
        "isGuaranteed": all(point.guaranteed for point in run.points),
        "verdict": verdict,
        "points": points,
        "route": result.route and str(result.route),
        "listing": "\n".join(listing(result)),
    }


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
        "time": f"{point.time:.12g}",
        "bounds": (rounding.down(point.lower), rounding.up(point.upper)),
        "causes": causes,
    }
