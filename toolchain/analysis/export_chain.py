"""Turns a run's model into the plain Markov chain that `--export` writes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from toolchain.analysis.serviced_system import ServicedSystem
from toolchain.core.arithmetic import brief
from toolchain.core.diagnostics import Diagnostic, Place, error, note, warning
from toolchain.results.export import export_files
from toolchain.results.export_questions import measure_of, needs_rewards, question
from toolchain.results.measure_words import noun_of
from toolchain.results.run_result import RunResult
from toolchain.results.swept_model import ParametricModel
from toolchain.solvers.chain import Chain, ChainError, TooCostlyError
from toolchain.solvers.markov import as_markov, markov_remarks


class Export(NamedTuple):
    files: dict[str, Iterator[bytes]]  # the text of each, by its suffix
    messages: list[Diagnostic]  # on how the chain in the files differs from the model


def export_of(result: RunResult, suffix: str) -> Export:
    """The run's chain in the format that the suffix names. Raises `ToolchainError` if the format cannot hold it."""
    place = Place(result.file)
    chain = _only_chain(model := _only_model(result, place), place)
    try:
        files = markov_files(staged := _in_stages(chain), suffix)
    except ChainError as failure:
        if isinstance(failure, TooCostlyError) and failure.transition is not None:
            place = model.place_of(-1, failure.transition)
        raise error(f"cannot export this model: {failure.message}", place, hint=failure.hint) from None
    messages = []
    if any(remark.is_warning for remark in markov_remarks(chain)):
        message = "this is not a Markov model: each <mean, sd, p> is exported as the rate p/mean"
        messages.append(warning(message, place, hint="the other tool should agree with --method exact, an estimate"))
    if added := staged.graph.size - chain.graph.size:
        message = f"the stages of CDF and ERLANG are exported as {added:,} more state(s), numbered last"
        messages.append(note(message, place))
    if chain.service is not None:
        hint = "give Storm --sound, or it may stop too soon" if chain.service.measure.is_long_run else None
        message = f"in the exported chain, the {noun_of(chain.service.measure)} is {question(chain)}"
        messages.append(note(message, place, hint=hint))
    return Export(files, messages)


def markov_files(chain: Chain, suffix: str) -> dict[str, Iterator[bytes]]:
    """The files for a chain without distributions. Each general recovery becomes a rate."""
    start = _start(chain)
    if suffix != ".drn" and needs_rewards(measure := measure_of(chain)):
        message = f"the {noun_of(measure)} needs rewards, which a .tra file cannot hold"
        raise ChainError(message, hint="export it as .drn, for Storm")
    return export_files(as_markov(chain), start, suffix)


def _start(chain: Chain) -> int:
    initial = chain.initial
    if np.count_nonzero(initial.upper) != 1 or initial.lower.max() != 1:
        raise ChainError(
            "Storm's and PRISM's formats cannot hold INITIAL_PROBS",
            hint="export the model once for each START, and weigh the results",
        )
    return int(initial.states[initial.lower.argmax()])


def _in_stages(chain: Chain) -> Chain:
    if not chain.laws.distributions:
        return chain
    from toolchain.solvers.symbolic.expansion import in_stages

    return in_stages(chain, [chain.time]).chain


def _only_model(result: RunResult, place: Place) -> ParametricModel:
    if not isinstance(system := result.model, ServicedSystem):
        return result.parametric_model
    if len(system.names) > 1:
        raise error(f"--export writes one chain, and this run has {len(system.names):,} subsystems", place)
    return system.model_of(0)


def _only_chain(model: ParametricModel, place: Place) -> Chain:
    first, last = model.problems[0].chain, model.problems[-1].chain
    if first.service is not None and first.service.schedules:
        message = (
            "cannot export this model: its tests come at fixed times, and Storm's and PRISM's chains have only rates"
        )
        raise error(message, place, hint="a rate in place of a test gives another result; export it without its tests")
    for chain in (problem.chain for problem in model.problems):
        if any(getattr(chain, part) is not getattr(first, part) for part in ("graph", "laws", "initial", "service")):
            name = model.variable
            hint = f"choose a point: -D {name}={brief(model.values[0] or 0)}"
            raise error(f"--export writes one chain, and this run sweeps {name}", place, hint=hint)
    return last
