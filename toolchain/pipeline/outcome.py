"""What a run gives back: news to a listener while it works, and an outcome at its end."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from toolchain.core.diagnostics import Diagnostic, Reporter
from toolchain.results.items import Item, Listing
from toolchain.results.run_result import RunResult
from toolchain.solvers.solution import Verdict

if TYPE_CHECKING:
    from toolchain.results.explanation import Explanation


class Listener:
    """Follows a run as it works. This one passes all messages to `report`, and answers no question."""

    can_ask = False

    def __init__(self, report: Reporter | None = None) -> None:
        self._report = report

    def message(self, diagnostic: Diagnostic) -> None:
        """Takes a warning or a note, or at the prompt an error."""
        if self._report is not None:
            self._report(diagnostic)

    def item(self, item: Item) -> None:
        """Takes a result as soon as it may be shown. A listing holds its own remarks, so they come no other way."""
        if isinstance(item, Listing):
            for diagnostic in item.result.diagnostics():
                self.message(diagnostic)

    def ask(self, name: str) -> str | None:
        """Gives the value of a name for INPUT, or None. It is called only if `can_ask` is set."""
        return None


class Outcome(NamedTuple):
    """How a run ended. One that fails raises `ToolchainError` instead."""

    verdict: Verdict | None  # the worst of all points; None if nothing was judged
    warnings: list[Diagnostic]
    results: list[RunResult]  # only for a request without outputs, since a long command must not hold them all
    report: bytes | None  # if the request asked for it to be returned
    explanations: Mapping[RunResult, "Explanation"]  # of `results`, if the request asked for them
