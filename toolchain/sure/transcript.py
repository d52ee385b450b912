"""What a session has read, printed and said, which it hands to whoever shows the results."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from toolchain.core.diagnostics import Diagnostic
from toolchain.core.output_set import OutputSet
from toolchain.results.inputs import MAX_SHOWN_BYTES, Input, file_checksum
from toolchain.results.items import Item
from toolchain.results.styles import Scales
from toolchain.sure.pending_files import PendingFiles
from toolchain.sure.reading.document import Document, ProducedDocument


class Transcript(NamedTuple):
    items: list[Item]  # those that are new since the last transcript was taken
    files: PendingFiles
    # The rest is for plots and reports, and covers the whole session.
    messages: Sequence[Diagnostic] = ()
    inputs: Sequence[Input] = ()
    answers: Sequence[str] = ()  # NAME=VALUE, for each answer to INPUT
    scales: Scales = Scales()  # those of the last PLOT


class InputLog:
    """Notes each text that a session reads: its name, which no output may take, and for a report its checksum."""

    def __init__(self, names: OutputSet, *, for_report: bool) -> None:
        self._names, self._for_report = names, for_report
        self.inputs: list[Input] = []

    def add_document(self, document: Document) -> None:
        """Takes the checksum now, since the file may be edited while the model is solved."""
        self._names.add_inputs([document.path])
        if self._for_report and not isinstance(document, ProducedDocument):
            head = document.read(0, MAX_SHOWN_BYTES + 1).decode(errors="replace")
            self.inputs.append(Input(document.name, _checksum(document), head))

    def add_file(self, path: Path, data: bytes) -> None:
        self._names.add_inputs([path])
        if self._for_report:
            self.inputs.append(Input(str(path), hashlib.sha256(data).hexdigest()))


def _checksum(document: Document) -> str | None:
    """A document's checksum. What came through a pipe is known only as the text that was read from it."""
    if document.path is not None and document.path.is_file():
        return file_checksum(document.path)
    digest = hashlib.sha256()
    for block in document.blocks():
        digest.update(block)
    return digest.hexdigest()
