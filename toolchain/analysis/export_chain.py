"""Turns a run's model into the plain Markov chain that `--export` writes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from toolchain.core.arithmetic import brief
from toolchain.core.diagnostics import Diagnostic, Place, error, note, warning
from toolchain.results.export import export_files
from toolchain.results.run_result import RunResult
from toolchain.solvers.chain import Chain, ChainError, TooCostlyError
from toolchain.solvers.markov import as_markov, markov_remarks


class Export(NamedTuple):
    files: dict[str, Iterator[bytes]]  # the text of each, by its suffix
    messages: list[Diagnostic]  # on how the chain in the files differs from the model


def export_of(result: RunResult, suffix: str) -> Export:
    """The run's chain in the format that the suffix names. Raises `ToolchainError` if the format cannot hold it."""
    model, place = result.parametric_model, Place(result.file)
    chain = _only_chain(result, place)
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
    return Export(files, messages)


def markov_files(chain: Chain, suffix: str) -> dict[str, Iterator[bytes]]:
    """The files for a chain without distributions. Each general recovery becomes a rate."""
    start = _start(chain)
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


def _only_chain(result: RunResult, place: Place) -> Chain:
    first, last = result.model.problems[0].chain, result.model.problems[-1].chain
    for chain in (problem.chain for problem in result.model.problems):
        if (chain.graph, chain.laws, chain.initial) != (first.graph, first.laws, first.initial):
            name = result.model.variable
            hint = f"choose a point: -D {name}={brief(result.model.values[0] or 0)}"
            raise error(f"--export writes one chain, and this run sweeps {name}", place, hint=hint)
    return last
