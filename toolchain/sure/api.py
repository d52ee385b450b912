"""What the SURE stage offers to the layers above: sessions that run SURE text, and the transcripts that they give."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from toolchain.analysis.prepared_model import PreparedModel
from toolchain.core.diagnostics import Reporter
from toolchain.core.terminal import Terminal
from toolchain.sure.ini_provenance import Phase, failed_phase
from toolchain.sure.modelling.evaluated_model import EvaluatedModel
from toolchain.sure.modelling.events import ANY_DEATH
from toolchain.sure.options import Inherited, Options
from toolchain.sure.pending_files import PendingFiles
from toolchain.sure.reading.document import Document
from toolchain.sure.session import Session
from toolchain.sure.transcript import Transcript

if TYPE_CHECKING:
    from toolchain.core.model_arrays import ModelArrays

__all__ = [
    "ANY_DEATH",
    "Document",
    "EvaluatedModel",
    "Inherited",
    "Options",
    "PendingFiles",
    "Phase",
    "Session",
    "Transcript",
    "converse",
    "failed_phase",
    "load_arrays",
    "solve_submodels",
]


def converse(options: Options, warn: Reporter, terminal: Terminal, deliver: Callable[[Transcript], None]) -> None:
    """Takes statements at a prompt until EXIT or the end of input. `deliver` gets what each line has produced."""
    from toolchain.sure.prompt import Prompt

    Prompt(options, warn, terminal).converse(deliver)


def load_arrays(
    arrays: "ModelArrays", document_of: Callable[[bytes], Document], options: Options, warn: Reporter, *, is_whole: bool
) -> PreparedModel:
    """Evaluates and checks a model that comes as arrays. `document_of` makes a document of any of its text."""
    from toolchain.sure.reading.handed_over import batch_of

    return Session(options, warn).load(document_of(arrays.statements), batch_of(arrays, document_of), is_whole=is_whole)


def solve_submodels(
    documents: Sequence[Document], pairs: Sequence[tuple[int, int]], options: Options, warn: Reporter, *, renewal: bool
) -> Transcript:
    """Solves two models that run side by side, and fail together in any of the `pairs` of states."""
    from toolchain.sure.coincide import coincide  # it loads python-flint

    return coincide(documents, pairs, options, warn, renewal=renewal)
