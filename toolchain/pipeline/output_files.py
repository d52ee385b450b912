"""Writes the files that a request's `Outputs` names: the document of results, the export, pictures and kept files."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from toolchain.core.annotations import GENERATED
from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError, error, note
from toolchain.core.files import STREAM, open_output, refuse_overwrite, write_folder, write_output
from toolchain.core.messages import MessageLog
from toolchain.core.output_set import OutputSet, has_no_room
from toolchain.core.wording import counted
from toolchain.pipeline.request import KEPT_MARK, SYSTEM_FILE, Outputs
from toolchain.results.items import Answer, Item, listings
from toolchain.results.run_result import RunResult
from toolchain.results.text.items import TextStream

if TYPE_CHECKING:
    from toolchain.analysis.export_chain import Export
    from toolchain.results.explanation import Explanation


class OutputFiles:
    """The files of one request. Each is written whole or not at all, and none replaces an input."""

    def __init__(self, outputs: Outputs, inputs: Iterable[Path | None], log: MessageLog) -> None:
        self._outputs, self._log = outputs, log
        self.names = OutputSet(inputs)
        for path in outputs.paths():
            self.names.add_output(path)
        self.check()

    def check(self) -> None:
        """Checks the names. This is done before the work starts, and again once READ has named all the inputs."""
        for path in filter(has_no_room, self._outputs.pictures):
            raise error("cannot write this file: it is a folder, or its folder does not exist", Place(str(path)))
        self.names.check()
        if (folder := self._outputs.keep) is not None:
            if not os.path.isdir(folder) and (os.path.lexists(folder) or has_no_room(folder)):  # noqa: PTH112
                raise error(
                    "cannot make this folder: it is a file, or its own folder does not exist", Place(str(folder))
                )
            self._refuse_to_replace(folder / SYSTEM_FILE)

    def write_kept(self, files: Mapping[str, Iterable[bytes]]) -> None:
        if (folder := self._outputs.keep) is None:
            return
        for name in files:
            self._refuse_to_replace(folder / name)
        write_folder(folder, files)
        self._log(note(f"wrote {folder / SYSTEM_FILE}, and beside it {counted(len(files) - 1, 'file')}"))

    def _refuse_to_replace(self, path: Path) -> None:
        """`--keep` chooses the names of its files, so it replaces only what it has written itself."""
        refuse_overwrite(path, self.names.inputs)
        if self.names.is_output(path):
            raise error("two outputs have this name", Place(str(path)), hint="give --keep another folder")
        if not os.path.lexists(path):
            return
        is_generated = path.suffix == ".mod" and path.name != SYSTEM_FILE
        with suppress(OSError), path.open("rb") as stream:
            if stream.read(100).startswith((f"(*@ {GENERATED} assist" if is_generated else f"(* {KEPT_MARK}").encode()):
                return
        raise error(
            "--keep would replace this file, which it did not write", Place(str(path)), hint="give it another folder"
        )

    def export_messages(self, results: Sequence[RunResult]) -> list[Diagnostic]:
        """The messages that `write_export` would give. Its errors are left for it to raise."""
        try:
            return _export(results, self._outputs.export).messages if self._outputs.export else []
        except ToolchainError:
            return []

    def write_export(self, results: Sequence[RunResult]) -> None:
        if (path := self._outputs.export) is None:
            return
        export = _export(results, path)
        paths = [path if suffix == path.suffix.lower() else path.with_suffix(suffix) for suffix in export.files]
        self._write_together(dict(zip(paths, export.files.values(), strict=True)))
        for diagnostic in (*export.messages, note(f"wrote {' and '.join(map(str, paths))}")):
            self._log(diagnostic)

    def write_document(self, items: Sequence[Item], explanations: Mapping[RunResult, "Explanation"]) -> None:
        if not self._outputs.streams_text:
            write_output(
                self._outputs.document or STREAM, self._document(items, explanations), inputs=self.names.inputs
            )

    def write_pictures(self, pictures: Mapping[Path, bytes]) -> None:
        self._write_together({path: [picture] for path, picture in pictures.items()})
        for path in pictures:
            self._log(note(f"wrote {path}"))

    def _write_together(self, files: Mapping[Path, Iterable[bytes]]) -> None:
        """Writes several files, none of which replaces an older one until all are written."""
        with ExitStack() as stack:
            for path, blocks in files.items():
                stack.enter_context(open_output(path, inputs=self.names.inputs)).writelines(blocks)

    def _document(self, items: Sequence[Item], explanations: Mapping[RunResult, "Explanation"]) -> Iterable[bytes]:
        if self._outputs.format == "text":
            stream = TextStream()
            return (line for item in items for line in stream.encoded(item))

        from toolchain.results.documents import as_csv, as_json

        results = [listing.result for listing in listings(items)]
        if self._outputs.format == "json":
            combinations = [item.judged for item in items if isinstance(item, Answer) and item.judged]
            pieces = as_json(results, combinations, explanations, self._log.distinct_warnings)
        else:
            pieces = as_csv(results)
        return (piece.encode(errors="replace") for piece in pieces)


def _export(results: Sequence[RunResult], path: Path) -> "Export":
    from toolchain.analysis.export_chain import export_of

    if len(results) != 1:
        raise error(f"--export writes one chain, and there are {len(results)} runs", Place(str(path)))
    return export_of(results[0], path.suffix.lower())
