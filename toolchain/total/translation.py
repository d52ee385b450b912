"""From a description to ASSIST."""

from collections.abc import Mapping

from toolchain.core.diagnostics import Reporter
from toolchain.core.translation import Translation
from toolchain.total.checking.checker import check
from toolchain.total.deriving.names import Names
from toolchain.total.deriving.rules import make_sections
from toolchain.total.deriving.state_encoding import Layout
from toolchain.total.deriving.trimming import plan_trimming
from toolchain.total.lint.review import review, review_rules
from toolchain.total.tables import Description
from toolchain.total.writing.writer import write_assist


def to_assist(description: Description, defines: Mapping[str, str], warn: Reporter) -> Translation:
    """`defines` holds what `-D` gave. Raises `ToolchainError` if the description is wrong."""
    system = check(description, {name.upper(): value for name, value in defines.items()}, warn)
    layout = Layout(system, Names(system, warn))
    review(layout, warn)
    sections = make_sections(layout, warn)
    review_rules(layout, sections, warn)
    return write_assist(description, layout, sections, plan_trimming(layout, warn))
