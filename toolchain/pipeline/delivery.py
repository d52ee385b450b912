"""Takes what the sessions produce to where it is wanted: the listener, the output files, and the outcome."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from toolchain.core.diagnostics import Diagnostic
from toolchain.core.messages import MessageLog
from toolchain.pipeline.front_end import FrontEnd
from toolchain.pipeline.outcome import Listener, Outcome
from toolchain.pipeline.output_files import OutputFiles
from toolchain.pipeline.parts_of_systems import judged_as_wholes
from toolchain.pipeline.request import Outputs, Request
from toolchain.results.items import Answer, Item, Listing, listings
from toolchain.results.run_result import RunResult
from toolchain.results.text.verdicts import verdicts_of, worst_verdict
from toolchain.solvers.solution import Verdict
from toolchain.sure.api import Transcript

if TYPE_CHECKING:
    from toolchain.pipeline.report_builder import ReportBuilder
    from toolchain.results.explanation import Explanation


class Delivery:
    """Passes on each transcript as it comes, or under `strict` all of them at the end, once no warning has come.

    It keeps a result only if an output or the outcome needs it, so that a command over many files needs little memory.
    """

    def __init__(self, request: Request, listener: Listener, log: MessageLog, inputs: Iterable[Path | None]) -> None:
        """Raises `ToolchainError` if an output cannot have the name that the request gives it."""
        self._request, self._listener, self._log = request, listener, log
        self._outputs = request.outputs or Outputs()
        self._files = OutputFiles(self._outputs, inputs, log)
        self._draws = bool(self._outputs.pictures) or request.returns_report
        self._results: list[RunResult] = []
        self._document_items: list[Item] = []
        self._explanations: dict[RunResult, Explanation] = {}
        self._verdicts: set[Verdict] = set()
        self._held_back: list[Transcript] = []
        self._kept: Mapping[str, Iterable[bytes]] = {}
        self.unwritten: dict[str, str] = {}  # the texts of the files that are held back, by real path

    def trace_back(self, front_end: FrontEnd, legend: str, messages: Sequence[Diagnostic]) -> None:
        """Tells pictures and reports what the next model was generated from, and what the earlier stages said."""
        if self._draws:
            self._report_builder.trace_back(front_end, legend, messages)

    def keep(self, files: Mapping[str, Iterable[bytes]]) -> None:
        """Takes the files of `--keep`, which are written at the end."""
        self._kept = files

    def accept(self, transcript: Transcript) -> None:
        items = judged_as_wholes(transcript.items, is_given=self._request.requirement is not None)
        transcript = transcript._replace(items=items)
        self._files.names.share(transcript.files.names)
        if self._draws:
            self._report_builder.add(transcript)
        if self._request.outputs is None or self._outputs.export is not None:
            self._results += [listing.result for listing in listings(transcript.items)]
        if self._request.strict:
            self._hold_back(transcript)
            return
        self._announce(transcript.items)
        if self._request.outputs is not None:
            transcript.files.check(self._log)
            transcript.files.write(self._log)

    def finish(self) -> Outcome:
        """Makes the outputs that need all the results. Nothing is written unless every picture could be drawn."""
        if self._request.strict:
            self._release()
        self._files.check()
        pictures = self._report_builder.pictures(self._outputs, self._log) if self._outputs.pictures else {}
        self._files.write_kept(self._kept)
        self._files.write_export(self._results)
        self._files.write_document(self._document_items, self._explanations if self._request.explain else {})
        self._files.write_pictures(pictures)
        return Outcome(
            worst_verdict(self._verdicts) if self._verdicts else None,
            self._log.warnings,
            self._results if self._request.outputs is None else [],
            self._report_builder.report() if self._request.returns_report else None,
            self._explanations if self._request.outputs is None else {},
        )

    @cached_property
    def _report_builder(self) -> "ReportBuilder":
        from toolchain.pipeline.report_builder import ReportBuilder

        return ReportBuilder(self._request, self._explanation)

    def _explanation(self, result: RunResult) -> "Explanation":
        from toolchain.analysis.explain import explain

        if result not in self._explanations:
            self._explanations[result] = explain(result)
        return self._explanations[result]

    def _announce(self, items: Iterable[Item]) -> None:
        for item in self._with_explanations(items):
            if not self._outputs.streams_text:
                self._document_items.append(item)
            if isinstance(item, Listing):
                for diagnostic in item.result.diagnostics():
                    self._log.remember(diagnostic)
            if item.judged:
                self._verdicts.update(verdicts_of(item.judged))
            self._listener.item(item)

    def _with_explanations(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, with an explanation after each listing if it was asked for.

        A listing is given before the work on its explanation starts. JSON holds the explanation as data.
        """
        for item in items:
            yield item
            if self._request.explain and isinstance(item, Listing):
                from toolchain.results.text.explanation import explanation_lines

                explanation = self._explanation(item.result)
                if self._outputs.format != "json":
                    yield Answer(explanation_lines(item.result, explanation))

    def _hold_back(self, transcript: Transcript) -> None:
        """Keeps a transcript for later, and gives only its warnings.

        A warning in the last file must still find nothing printed or written.
        """
        self._held_back.append(transcript)
        for listing in listings(transcript.items):
            self._give_warnings(listing.result.diagnostics())
        if self._request.outputs is not None:
            transcript.files.check(self._log)
        self.unwritten.update(transcript.files.texts())

    def _release(self) -> None:
        self._files.check()
        self._give_warnings(self._files.export_messages(self._results))
        for transcript in self._held_back if self._request.outputs is not None else ():
            self._log.refuse_warnings()
            transcript.files.write(self._log)
        self._log.refuse_warnings()
        for transcript in self._held_back:
            self._announce(transcript.items)

    def _give_warnings(self, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            if diagnostic.severity == "warning":
                self._log(diagnostic)
