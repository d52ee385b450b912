"""An explanation as the text that `--explain` prints."""

import textwrap
from collections.abc import Iterator

from toolchain.core.diagnostics import printable
from toolchain.results import rounding
from toolchain.results.explanation import Explanation, FailurePath, values_text
from toolchain.results.measure_words import mean_time_text, short_noun_of, value_text
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import SweptModel

_WIDTH = 110


def explanation_lines(result: RunResult, explanation: Explanation) -> list[str]:
    parts = [part(result.model, explanation) for part in (_point, _paths, _effects, _mean_time)]
    blocks = [*map(list, parts), [f"*** {note}" for note in explanation.notes]]
    return [printable(line) for block in blocks if block for line in ("", *block)][1:]


def _point(model: SweptModel, explanation: Explanation) -> Iterator[str]:
    if (value := model.values[explanation.point]) is not None:
        yield f"EXPLAINED WHERE THE UPPER BOUND IS HIGHEST: {model.variable} = {value_text(model, value)}"


def _paths(model: SweptModel, explanation: Explanation) -> Iterator[str]:
    if not explanation.paths:
        return
    share = min(sum(path.share for path in explanation.paths), 1)
    yield f"THE LIKELIEST WAYS TO FAIL ({_percent(share)} of the {short_noun_of(model.measure)})"
    start = None
    for number, path in enumerate(explanation.paths, 1):
        if path.start != start:
            if start is not None:
                yield ""
            start = path.start
            text = f"from state {start.number}" + (f" ({values_text(start.values)})" if start.values else "")
            yield from textwrap.wrap(text, _WIDTH, initial_indent="  ", subsequent_indent="    ")
        yield ""
        yield f"  {number}. {_percent(path.share)}   about {rounding.nearest(path.probability, 3)}"
        yield from _steps(path) if path.steps else ["       the system has failed from the start"]


def _steps(path: FailurePath) -> Iterator[str]:
    laws = [f"{step.law} = {step.rate:.4g}" if step.rate and _is_formula(step.law) else step.law for step in path.steps]
    width = min(max(map(len, laws), default=0), _WIDTH // 2)
    digits = max((len(str(step.state.number)) for step in path.steps), default=0)
    for step, law, change in zip(path.steps, laws, path.changes(), strict=True):
        yield f"       {law:<{width}}  -> {step.state.number:>{digits}}  {change}".rstrip()


def _is_formula(law: str) -> bool:
    try:
        float(law.upper().removeprefix("FAST"))
    except ValueError:
        return True
    return False


def _effects(model: SweptModel, explanation: Explanation) -> Iterator[str]:
    if not explanation.effects:
        return
    yield f"SENSITIVITY (the % by which the {short_noun_of(model.measure)} changes when the constant grows by 1%)"
    width = max(len(effect.constant) for effect in explanation.effects)
    digits = max(12, *(len(effect.value_text) for effect in explanation.effects))
    for effect in explanation.effects:
        unit = "" if model.is_plain else f" {model.unit_of(effect.constant) or '':<2}"
        yield f"  {effect.constant:<{width}}  {effect.value_text:>{digits}}{unit}  {effect.sensitivity_text:>10}"


def _mean_time(model: SweptModel, explanation: Explanation) -> Iterator[str]:
    if explanation.mean_time is not None:
        yield f"MEAN TIME TO FAILURE: {mean_time_text(model, rounding.nearest(explanation.mean_time, 4))}"
        return
    least = explanation.mean_time_at_least
    floor = f"; it is at least {mean_time_text(model, rounding.down(least, 4))}" if least else ""
    yield f"NO MEAN TIME TO FAILURE: {explanation.no_mean_time}{floor}"


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 1e-3 else f"{100 * share:.2g}%"
