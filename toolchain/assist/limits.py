"""The limits on a program. docs/assist.md and docs/failure-distance.md list them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from toolchain.core.diagnostics import ToolchainError, error
from toolchain.core.source import Span

DEFAULT_MAX_STATES = 20_000_000
MAX_STATES = 1_000_000_000  # the most that --max-states may be
MAX_ARRAY = 100_000
MAX_VARIABLES = 10_000
MAX_UNROLLED = 100_000
MAX_TERMS = 1_000_000
MAX_DEPTH = 1_000
MAX_EVENTS = 62
MAX_CHAIN = 100_000  # rules AT ONCE, one after another
MAX_TEXT = 500_000
MAX_TRIMMED_TEXT = 2_000_000
MAX_CLASS = 1_000_000
MAX_DISTANCE = 10_000
MAX_COMBINATIONS = 10_000
MAX_CUTS = 250_000
MAX_CUT_WORK = 20_000_000
MAX_WHOLE = 2**53
"""Whole numbers that depend on the state stay below this, where reals still hold them exactly."""

DISTANCES = ("bound", "exact", "none")
OPTIONS = {"COMMENT": "comment", "ECHO": "echo", "MODSTATS$": "modstats", "ONEDEATH": "onedeath", "TRIM": "trim"}
"""The options that a program or `-D` can set, with their fields in `Options`."""


class LimitError(Exception):
    """A limit was passed. It ends the reading at once, since every later statement would fail in the same way."""

    def __init__(self, failure: ToolchainError) -> None:
        self.failure = failure


def past_limit(what: str, limit: int, unit: str, span: Span, hint: str | None = None) -> ToolchainError:
    return error(f"{what} more than {limit:,} {unit}, which is the limit", span.place, hint=hint)


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Makes room on Python's stack for the deepest expression that the limits allow."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, 12 * MAX_DEPTH))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
