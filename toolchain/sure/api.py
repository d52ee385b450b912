"""What the SURE stage offers to the layers above: sessions that run SURE text, and the transcripts that they give."""

from collections.abc import Callable, Sequence

from toolchain.core.diagnostics import Reporter
from toolchain.core.terminal import Terminal
from toolchain.sure.ini_provenance import Phase, failed_phase
from toolchain.sure.options import Inherited, Options
from toolchain.sure.pending_files import PendingFiles
from toolchain.sure.reading.document import Document
from toolchain.sure.session import Session
from toolchain.sure.transcript import Transcript

__all__ = [
    "Document",
    "Inherited",
    "Options",
    "PendingFiles",
    "Phase",
    "Session",
    "Transcript",
    "converse",
    "failed_phase",
    "solve_submodels",
]


def converse(options: Options, warn: Reporter, terminal: Terminal, deliver: Callable[[Transcript], None]) -> None:
    """Takes statements at a prompt until EXIT or the end of input. `deliver` gets what each line has produced."""
    from toolchain.sure.prompt import Prompt

    Prompt(options, warn, terminal).converse(deliver)


def solve_submodels(
    documents: Sequence[Document], pairs: Sequence[tuple[int, int]], options: Options, warn: Reporter, *, renewal: bool
) -> Transcript:
    """Solves two models that run side by side, and fail together in any of the `pairs` of states."""
    from toolchain.sure.coincide import coincide  # it loads python-flint

    return coincide(documents, pairs, options, warn, renewal=renewal)
