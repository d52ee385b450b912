"""The passes of the TOTAL stage in their order: check, encode the state, lint, derive the rules, and write."""

from collections.abc import Mapping
from dataclasses import replace

from toolchain.core.diagnostics import Diagnostic, Reporter
from toolchain.core.translation import Splitter, Translation
from toolchain.total.checking.checker import check
from toolchain.total.columns import OPTIONS
from toolchain.total.deriving.names import Names
from toolchain.total.deriving.rules import Section, make_sections
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.trimming import Trimming, plan_trimming, refuse_general_recovery
from toolchain.total.lint.review import review, review_rules
from toolchain.total.system import System
from toolchain.total.tables import Description
from toolchain.total.writing.assumptions import assumptions_of
from toolchain.total.writing.writer import write_assist


def to_assist(description: Description, defines: Mapping[str, str], warn: Reporter) -> Translation:
    """Translates a description, with `defines` from `-D`. Raises `ToolchainError` if it is wrong."""
    return _whole(description, _checked(description, defines, warn), warn)


def to_subsystems(description: Description, defines: Mapping[str, str], warn: Reporter) -> Splitter | Translation:
    """Gives the messages of `to_assist`, and then a way to translate each subsystem with no limit on the faults.

    A description that sets that limit, or reads the count behind it, is one model, and is translated as a whole.
    """
    from toolchain.total.splitting.splitter import SystemSplitter

    system = _checked(description, defines, warn)
    is_set = system.options.prune_after is not None and "prune_after" in description.settings(OPTIONS).cells
    if is_set or system.reads_faults:
        return _whole(description, system, warn)
    whole, _, _ = _derived(replace(system, faults=None, options=replace(system.options, prune_after=None)), warn)
    assumptions = assumptions_of(system)

    def translate(subsystem: System) -> Translation:
        refuse_general_recovery(subsystem)
        encoding = StateEncoding(subsystem, Names(subsystem, _ignore, like=whole.names))
        sections, trimming = make_sections(encoding, _ignore), plan_trimming(encoding, _ignore)
        return write_assist(description, encoding, sections, trimming, assumptions, is_part=True)

    return SystemSplitter(whole, translate)


def _checked(description: Description, defines: Mapping[str, str], warn: Reporter) -> System:
    system = check(description, {name.upper(): value for name, value in defines.items()}, warn)
    # Where faults can go on arriving without end, prune_after limits what is out of service at one time.
    return replace(system, faults=None) if system.runs_on else system


def _whole(description: Description, system: System, warn: Reporter) -> Translation:
    refuse_general_recovery(system)
    return write_assist(description, *_derived(system, warn), assumptions_of(system))


def _derived(system: System, warn: Reporter) -> tuple[StateEncoding, list[Section], Trimming]:
    encoding = StateEncoding(system, Names(system, warn))
    review(encoding, warn)
    sections = make_sections(encoding, warn)
    review_rules(encoding, sections, warn)
    return encoding, sections, plan_trimming(encoding, warn)


def _ignore(_: Diagnostic) -> None:
    """Takes the messages about a subsystem, which the whole system has had already."""
