"""From a description to ASSIST."""

from collections.abc import Mapping
from dataclasses import dataclass

from toolchain.core.diagnostics import Place, Reporter
from toolchain.total.checking.checker import check
from toolchain.total.checking.review import review, review_rules
from toolchain.total.deriving.layout import Layout
from toolchain.total.deriving.rules import make_sections
from toolchain.total.deriving.trimming import plan_trimming
from toolchain.total.tables import Description
from toolchain.total.writing.names import Names
from toolchain.total.writing.writer import write_assist


@dataclass(frozen=True)
class Translation:
    text: str
    _origins: tuple[Place | None, ...]

    def origin(self, line: int) -> Place | None:
        """The row or cell that a line of `text`, counted from 1, comes from."""
        return self._origins[line - 1] if 1 <= line <= len(self._origins) else None


def translate_description(description: Description, defines: Mapping[str, str], warn: Reporter) -> Translation:
    """`defines` holds what `-D` gave. Raises `ToolchainError` if the description is wrong."""
    system = check(description, {name.upper(): value for name, value in defines.items()}, warn)
    layout = Layout(system, Names(system, warn))
    review(layout, warn)
    sections = make_sections(layout, warn)
    review_rules(layout, sections, warn)
    return Translation(*write_assist(description, layout, sections, plan_trimming(layout, warn)))
