"""Writes a run's Markov chain for another tool."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from toolchain.core.arithmetic import brief
from toolchain.core.diagnostics import Place, Reporter, error, note, warning
from toolchain.core.files import open_output
from toolchain.solvers.chain import Chain, ChainError, TooCostlyError
from toolchain.solvers.markov import markov_remarks
from toolchain.sure.record import Record
from toolchain.views.export import export_files


def export(records: Sequence[Record], path: Path, inputs: Sequence[Path | None], warn: Reporter) -> None:
    if len(records) != 1:
        raise error(f"--export writes one chain, and there are {len(records)} runs", Place(str(path)))
    place = Place(records[0].file)
    chain = _only_chain(records[0], place)
    try:
        files = export_files(staged := _in_stages(chain), path.suffix.lower())
    except ChainError as failure:
        if isinstance(failure, TooCostlyError) and failure.transition is not None:
            place = records[0].study.structures[-1].statement(failure.transition).whole
        raise error(f"cannot export this model: {failure.message}", place, hint=failure.hint) from None
    names = [path if suffix == path.suffix.lower() else path.with_suffix(suffix) for suffix in files]
    with ExitStack() as stack:
        for name, blocks in zip(names, files.values(), strict=True):
            stack.enter_context(open_output(name, inputs=inputs)).writelines(blocks)
    if any(remark.is_warning for remark in markov_remarks(chain)):
        message = "this is not a Markov model: each <mean, sd, p> is exported as the rate p/mean"
        warn(warning(message, place, hint="the other tool should agree with --method exact, an estimate"))
    if added := staged.graph.size - chain.graph.size:
        warn(note(f"the stages of CDF and ERLANG are exported as {added:,} more state(s), numbered last", place))
    warn(note(f"wrote {' and '.join(map(str, names))}"))


def _in_stages(chain: Chain) -> Chain:
    if not chain.laws.distributions:
        return chain
    from toolchain.solvers.symbolic.expansion import in_stages

    return in_stages(chain, [chain.time]).chain


def _only_chain(record: Record, place: Place) -> Chain:
    first, last = record.study.problems[0].chain, record.study.problems[-1].chain
    for chain in (problem.chain for problem in record.study.problems):
        if (chain.graph, chain.laws, chain.initial) != (first.graph, first.laws, first.initial):
            name = record.study.variable
            hint = f"choose a point: -D {name}={brief(record.study.values[0] or 0)}"
            raise error(f"--export writes one chain, and this run sweeps {name}", place, hint=hint)
    return last
