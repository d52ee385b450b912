"""Finds the text that a READ names: what this command has made, or else a file."""

from collections.abc import Sequence
from pathlib import Path

from toolchain.core.diagnostics import Place, ToolchainError, error
from toolchain.core.files import find_input
from toolchain.sure.interpreter import Interpreter
from toolchain.sure.reading.document import Document, ProducedDocument


def open_document(name: Path, place: Place, interpreter: Interpreter, readers: Sequence[Document]) -> Document:
    """Opens the text that a READ names. `readers` are the documents that are open already."""
    phase = interpreter.phase_table.find(name)
    text = phase.text if phase and phase.text else interpreter.files.pending(name)
    if text is None:
        document = _from_disk(name, place, readers, phase.doubt if phase else None)
    else:
        document = ProducedDocument(str(name), text.encode())
    if phase is not None:
        interpreter.caveats.warnings += phase.warnings
        interpreter.phase_table.read(phase, place, interpreter.warn)
    return document


def _from_disk(name: Path, place: Place, readers: Sequence[Document], why_missing: str | None) -> Document:
    try:
        path = find_input(name, [".mod"])
    except ToolchainError as failure:
        [reason] = failure.diagnostics
        raise error(f"cannot READ {name}: {reason.message}", place, hint=why_missing or reason.hint) from None
    if not path.is_file():
        raise error(f"cannot READ {name}: it is not a regular file", place)
    if any(other.path and other.path.exists() and path.samefile(other.path) for other in readers):
        raise error(f"{path} is already being read: a file cannot READ itself, even by way of another", place)
    return Document.from_path(path)
