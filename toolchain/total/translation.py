"""The passes of the TOTAL stage in their order: check, encode the state, lint, derive the rules, and write."""

from collections.abc import Mapping

from toolchain.core.diagnostics import Reporter
from toolchain.core.translation import Translation
from toolchain.total.checking.checker import check
from toolchain.total.deriving.names import Names
from toolchain.total.deriving.rules import make_sections
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.trimming import plan_trimming
from toolchain.total.lint.review import review, review_rules
from toolchain.total.tables import Description
from toolchain.total.writing.writer import write_assist


def to_assist(description: Description, defines: Mapping[str, str], warn: Reporter) -> Translation:
    """Translates a description, with `defines` from `-D`. Raises `ToolchainError` if it is wrong."""
    system = check(description, {name.upper(): value for name, value in defines.items()}, warn)
    encoding = StateEncoding(system, Names(system, warn))
    review(encoding, warn)
    sections = make_sections(encoding, warn)
    review_rules(encoding, sections, warn)
    return write_assist(description, encoding, sections, plan_trimming(encoding, warn))
