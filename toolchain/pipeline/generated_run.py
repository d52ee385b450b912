"""Solves an input that a front end translates: to a precision if the choice is ours, and else as one whole model."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, Reporter
from toolchain.core.translation import Split, Splitter, Translation
from toolchain.pipeline.front_end import FrontEnd, StageDefines
from toolchain.pipeline.generation import generate_model
from toolchain.pipeline.precise_run import PreciseRun
from toolchain.pipeline.sessions import Sessions
from toolchain.pipeline.subsystem_builder import SubsystemBuilder, WholeModelNeededError
from toolchain.results.items import Listing
from toolchain.results.run_result import RunResult
from toolchain.sure.api import PendingFiles, Transcript

Solved = TypeVar("Solved")


class Run(Protocol[Solved]):
    """A run to a precision, of either kind."""

    split: Split
    precision: float

    @property
    def builders(self) -> Sequence[SubsystemBuilder]: ...

    @property
    def distinct(self) -> list[SubsystemBuilder]: ...

    @property
    def messages(self) -> list[Diagnostic]: ...

    def solve(self) -> Solved: ...

    def precision_of(self, builder: SubsystemBuilder) -> float: ...

    def result(self, system: Solved, messages: Sequence[Diagnostic]) -> RunResult: ...


class GeneratedRun:
    """The warnings of the earlier stages stand behind its result like SURE's own."""

    def __init__(self, warn: Reporter) -> None:
        self._warn = warn
        self._messages: list[Diagnostic] = []
        self._given: set[Diagnostic] = set()  # by an attempt that was given up

    def report(self, diagnostic: Diagnostic) -> None:
        if diagnostic not in self._given:
            self._messages.append(diagnostic)
            self._warn(diagnostic)

    def solve(self, front_end: FrontEnd, sessions: Sessions) -> None:
        request = sessions.request
        defines = front_end.share_out({name.upper(): str(value) for name, value in (request.defines or {}).items()})
        progress.report("generating the model")
        is_ours = request.method in (None, "auto") and not (request.outputs and request.outputs.export)
        route = (front_end.split if is_ours else front_end.translate)(defines.front_end, self.report)
        if not isinstance(route, Translation):
            try:
                self._to_precision(front_end, route, defines, sessions)
                return
            except WholeModelNeededError:
                self._given = set(self._messages)
                route = front_end.translate(defines.front_end, self.report)
        self._as_a_whole(front_end, route, defines, sessions)

    def _to_precision(self, front_end: FrontEnd, splitter: Splitter, defines: StageDefines, sessions: Sessions) -> None:
        run = PreciseRun(splitter, defines, sessions.request, sessions.workers)
        if run.builders[0].has_conditions:
            from toolchain.pipeline.serviced_run import ServicedRun

            self._carry_out(ServicedRun(run.split, run.builders, sessions.request), front_end, defines, sessions)
        else:
            self._carry_out(run, front_end, defines, sessions)

    def _carry_out(self, run: Run[Solved], front_end: FrontEnd, defines: StageDefines, sessions: Sessions) -> None:
        system = run.solve()
        for message in run.messages:
            self.report(message)
        legend = "\n".join(builder.plan.translation.legend for builder in run.distinct)
        sessions.delivery.trace_back(front_end, legend, self._messages)
        if sessions.request.keeps_files:
            sessions.delivery.keep(_files_of(run, defines))
        sessions.delivery.accept(Transcript([Listing(run.result(system, self._messages))], PendingFiles({})))

    def _as_a_whole(self, front_end: FrontEnd, whole: Translation, defines: StageDefines, sessions: Sessions) -> None:
        request = sessions.request
        model = generate_model(whole, defines.assist, self.report, request.max_states)
        sessions.delivery.trace_back(front_end, whole.legend, self._messages)
        if request.keeps_files:
            from toolchain.pipeline.kept_files import KeptModel, define_comments, kept_files

            kept = KeptModel("model", whole.text, define_comments({"COMMENT": "ON", **defines.assist}), model.blocks())
            sessions.delivery.keep(kept_files([kept], [], [], defines.sure, request.precision))
        progress.report("solving")
        sessions.solve(model, sessions.options_for_generated(defines.sure, self._messages))


def _files_of(run: Run[Solved], defines: StageDefines) -> dict[str, Iterable[bytes]]:
    from toolchain.pipeline.kept_files import KeptModel, define_comments, kept_files, precision_comment

    builders, names = run.distinct, run.split.names
    models = [
        KeptModel(
            names[run.builders.index(builder)],
            builder.plan.translation.text,
            [*define_comments(defines.assist), stated, *builder.comments()],
            builder.file.blocks(notes=[stated]),
        )
        for builder in builders
        for stated in [precision_comment(run.precision_of(builder))]
    ]
    subsystems = [(name, builders.index(builder)) for name, builder in zip(names, run.builders, strict=True)]
    precision, adds_up = run.precision if run.split.conditions else None, not builders[0].has_conditions
    return kept_files(models, subsystems, run.split.conditions, defines.sure, precision, may_orprob=adds_up)
