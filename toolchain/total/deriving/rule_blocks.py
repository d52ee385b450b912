"""A transition rule, and the blocks and sections in which the generated file lists the rules."""

from typing import NamedTuple

from toolchain.total.deriving.events import Factors, Kind
from toolchain.total.deriving.group_update import Assignment
from toolchain.total.deriving.symbolic_execution import Share
from toolchain.total.system import GeneralRecovery, Group, Origin
from toolchain.total.terms import Term


class At:
    """Stands for the rate of a rule that takes no time."""

    def __init__(self, tested: Group | None = None) -> None:
        self.tested = tested  # whose test it belongs to. With None it acts at once.


class Rule(NamedTuple):
    guard: Term
    updates: tuple[Assignment, ...]
    rate: Factors | GeneralRecovery | At
    shares: tuple[Share, ...] = (Share(),)  # their sum multiplies the rate, or is the probability of a rule with none
    fast: bool = False
    rows: tuple[Origin, ...] = ()  # the dependencies that fire
    uncounted: bool = False  # a frequency leaves out the failures that it brings about


class Block(NamedTuple):
    """The rules of one event.

    `rules` is keyed by the part's index where parts are told apart, and has the single key None otherwise.
    """

    title: str
    rules: dict[int | None, list[Rule]]
    kind: Kind | None = None  # of an event that changes a group's parts


class Section(NamedTuple):
    title: str
    origin: Origin | None
    blocks: list[Block]
    group: Group | None = None
