"""Filling in templates/model.ast.j2, and noting which row each line comes from."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial
from itertools import groupby
from pathlib import Path
from pickle import UnpicklingError

from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined, Template

from toolchain.core import annotations
from toolchain.core.annotations import Annotation
from toolchain.core.cache import cache_folder
from toolchain.core.diagnostics import Place
from toolchain.core.dialect import TRIMOMEGA
from toolchain.core.translation import SourceMap, Translation
from toolchain.total import terms
from toolchain.total.columns import OPTIONS, SYSTEM, TABLES
from toolchain.total.deriving.events import Kind
from toolchain.total.deriving.pruning import greatest_rate, out_of_service
from toolchain.total.deriving.rule_blocks import Block, Section
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.deriving.state_variables import Is, Slot, Total
from toolchain.total.deriving.trimming import Trimming
from toolchain.total.numerals import literal
from toolchain.total.system import FAILED, WORKING, Group, Origin, Status, System
from toolchain.total.tables import Description
from toolchain.total.terms import Term
from toolchain.total.writing.notation import Notation

_WIDTH = 79  # NASA's programs refuse long lines
_TEMPLATE = "model.ast.j2"
_INDENT = "   "
# The template marks where each row's lines begin. A user's text holds no NUL, since `comment_text` takes it out.
_MARK = re.compile(r"\0(\d+)\0")
_ELEMENT = re.compile(r"\w+\[\d+\]")
_RELATION = re.compile(r" (<>|[<>]=?|=) (?=\S{1,30}( |$))")
_TIE = "\u00a0"

Listed = tuple[tuple[Origin, ...], tuple[str, ...]]
"""A rule's dependencies and its clauses."""


def write_assist(
    description: Description,
    encoding: StateEncoding,
    sections: Sequence[Section],
    trimming: Trimming,
    assumptions: Sequence[str],
    *,
    is_part: bool = False,
) -> Translation:
    """The program of a system. That of a subsystem, which `is_part`, quotes only its own rows of the tables."""
    system, notation = encoding.system, Notation(encoding)
    places: list[Place | None] = []
    legend: list[str] = []

    def mark(source: Place | Origin | None) -> str:
        places.append(source.place if isinstance(source, Origin) else source)
        return f"\0{len(places) - 1}\0"

    def keep_legend(text: str) -> str:
        legend.append(_unmarked(text).strip())
        return text

    deaths = [(failure, encoding.condition(failure.condition)) for failure in system.failure_conditions]
    assertions = list(_assertions(encoding)) if system.options.assertions else []
    events = [encoding.condition(event) for event in system.events]
    is_pruned = system.options.prune_after is not None
    outages = out_of_service(encoding) if is_pruned and not system.faults else None
    formulas = [*(term for _, term in deaths), *events, *assertions, outages or 0, trimming.race, *_formulas(sections)]
    needs_prune_rate = system.measure.is_frequency and not system.measure.is_long_run
    marked = _template().render(
        system=system,
        encoding=encoding,
        names=encoding.names.constants,
        tables=list(_tables(description, _rows_of(system) if is_part else None)),
        totals=list(dict.fromkeys(t for term in formulas for t in terms.leaves(term) if isinstance(t, Total))),
        deaths=deaths,
        events=enumerate(events, len(deaths) + bool(encoding.uncovered) + 1),
        uncovered_label=annotations.UNCOVERED_LABEL,
        assertions=assertions,
        sections=sections,
        trimming=trimming,
        outages=outages,
        prune_rate=greatest_rate(system) if needs_prune_rate else None,
        tested=_tested(sections),
        units=_units(encoding),
        assumptions=assumptions,
        term=notation.term,
        quantity=notation.quantity,
        loops=lambda block: _loops(encoding, block),
        at=mark,
        keep_legend=keep_legend,
    )
    origins, place = [], None
    for line in marked.splitlines():
        for number in _MARK.findall(line):
            place = places[int(number)]
        origins.append(place)
    constants = {name.upper(): constant.place for constant, name in encoding.names.constants.items()}
    source_map = SourceMap(Place(description.place.file), origins, constants | {TRIMOMEGA: system.options.trim_place})
    return Translation(
        _unmarked(marked), source_map, legend[0], "lower prune_after" if is_pruned else "ask for less precision"
    )


def _tested(sections: Sequence[Section]) -> list[Group]:
    """One copy of each component whose test has something to do."""
    groups = (s.group for s in sections if s.group and any(block.kind is Kind.TEST for block in s.blocks))
    return list({group.stem: group for group in groups}.values())


def _units(encoding: StateEncoding) -> dict[str, list[str]]:
    """The names of the constants that have each unit."""
    names: dict[str, list[str]] = {}
    for constant, name in encoding.names.constants.items():
        if constant.unit:
            names.setdefault(constant.unit, []).append(name)
    return names


def _unmarked(text: str) -> str:
    return "".join(_MARK.sub("", line).rstrip() + "\n" for line in text.splitlines())


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("toolchain.total"), undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"comment": _comment, "statement": _statement, "quoted": _quoted, "literal": literal}
    environment.filters |= {"remarked": _remarked, "reads": _reads, "special": _special, "event": _event}
    if folder := cache_folder():
        with suppress(OSError, EOFError, UnpicklingError):  # a full disk, or a damaged cache
            # The compiled template holds what the filters here made of its constants.
            cached = FileSystemBytecodeCache(str(folder), f"{Path(__file__).stat().st_mtime_ns}-%s.cache")
            return environment.overlay(bytecode_cache=cached).get_template(_TEMPLATE)
    return environment.get_template(_TEMPLATE)


def _wrapped(text: str, first: str, later: str, width: int = _WIDTH) -> list[str]:
    return textwrap.TextWrapper(width, first, later, break_long_words=False, break_on_hyphens=False).wrap(text)


def _plain(text: str) -> str:
    """A user's text, with no quote to pair with another and no word too long for a line."""
    return re.sub(r"\S{60}(?=\S)", r"\g<0> ", annotations.comment_text(text).replace('"', "'"))


def _comment(text: str, depth: int = 0) -> str:
    return textwrap.indent(annotations.comment(_plain(text)), _INDENT * depth)


@lru_cache(maxsize=64)  # Every subsystem has the same assumptions.
def _special(text: str, key: str, subject: str = "") -> str:
    return str(Annotation(key, subject, _plain(text)))


def _event(condition: str, number: int) -> str:
    return str(Annotation(annotations.EVENT, str(number), condition))


def _statement(clauses: str | Sequence[str], depth: int = 0) -> str:
    """The lines of a statement: one if it fits, and else a line or more for each clause."""
    clauses = [clauses] if isinstance(clauses, str) else clauses
    indent = _INDENT * depth
    if len(line := indent + " ".join(clauses)) <= _WIDTH:
        return line
    later = indent + _INDENT * min(2, len(clauses))
    starts = [indent, *[indent + _INDENT] * (len(clauses) - 1)]
    return "\n".join(line for c, start in zip(clauses, starts, strict=True) for line in _code_lines(c, start, later))


def _code_lines(code: str, first: str, later: str, width: int = _WIDTH) -> list[str]:
    """Wraps code into lines. No comparison is broken in two, but a long run of brackets may be."""
    code = re.sub(r"\S{50,}", lambda word: re.sub(r"([()])", r" \1 ", word[0]), code)
    lines = _wrapped(_RELATION.sub(rf"{_TIE}\1{_TIE}", code), first, later, width)
    return [line.replace(_TIE, " ") for line in lines]


def _quoted(text: str) -> str:
    return "\n".join(f'"{line}"' for line in _code_lines(text, "", _INDENT, _WIDTH - 2))


def _remarked(code: str, remark: str, depth: int = 0) -> str:
    line = f"{_INDENT * depth + code:<39} {_comment(remark)}"
    return line if len(line) <= _WIDTH else f"{_comment(remark, depth)}\n{_statement(code, depth)}"


def _reads(total: Total) -> str:
    slots = (leaf.part if isinstance(leaf, Is) else leaf for leaf in terms.leaves(total.definition))
    return ", ".join(dict.fromkeys(slot.variable.name for slot in slots if isinstance(slot, Slot)))


def _rows_of(system: System) -> dict[str, set[int]]:
    """The numbers of the rows that a subsystem comes from, in the tables that it does not share with all the others."""
    numbers: dict[str, set[int]] = {table.name: set() for table in TABLES.values() if table is not OPTIONS}
    for rows in (system.groups, system.pools, system.variables, system.dependencies, system.failure_conditions):
        for row in rows:
            numbers[row.origin.table].add(row.origin.number)
    for crew in (user.repairers for user in system.repaired if user.repairers):
        numbers[crew.origin.table].add(crew.origin.number)
    return numbers


def _tables(description: Description, chosen: dict[str, set[int]] | None) -> Iterator[tuple[str, list[str]]]:
    for table in TABLES.values():
        lines, rows = [], description.rows(table) if table is not SYSTEM else ()
        for number in sorted(chosen[table.name]) if chosen and table.name in chosen else range(1, len(rows) + 1):
            row = rows[number - 1]
            label = {key: f"{key}=" if key != "name" and len(table.keys) > 1 else "" for key in table.keys}
            text = ", ".join(label[key] + row.cells[key].text for key in table.keys if key in row.cells)
            lines += _wrapped(_plain(text), f"{number:>6}  ", " " * 8)
        if lines:
            yield table.name, lines


def _loops(encoding: StateEncoding, block: Block) -> Iterator[tuple[str | None, tuple[Listed, ...]]]:
    """The block's rules, with the indices of a FOR around those that several parts have in common."""
    notation = Notation(encoding)
    written = {i: tuple((r.rows, tuple(notation.rule(r))) for r in rules) for i, rules in block.rules.items()}
    elements = [{e for _, clauses in rules for e in _ELEMENT.findall(" ".join(clauses))} for rules in written.values()]
    shared = set.intersection(*elements)
    alike: dict[tuple[Listed, ...], list[int]] = {}
    for index, rules in written.items():
        if index is None:
            yield None, rules
        elif rules:
            general = partial(_looped, f"[{index}]", f"[{encoding.names.loop_index}]", shared)
            looped = tuple((rows, tuple(_ELEMENT.sub(general, c) for c in clauses)) for rows, clauses in rules)
            alike.setdefault(looped, []).append(index)
    for rules, indices in alike.items():
        yield (_ranges(indices), rules) if len(indices) > 1 else (None, written[indices[0]])


def _looped(index: str, loop_index: str, shared: set[str], element: re.Match[str]) -> str:
    return element[0] if element[0] in shared else element[0].replace(index, loop_index)


def _ranges(indices: Iterable[int]) -> str:
    runs = [[index for _, index in run] for _, run in groupby(enumerate(indices), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}..{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _formulas(sections: Sequence[Section]) -> Iterator[Term]:
    for rule in (r for s in sections for block in s.blocks for rules in block.rules.values() for r in rules):
        yield rule.guard
        yield from (value for _, value in rule.updates)
        yield from (term for share in rule.shares for term in (*share.above, *share.below))


def _assertions(encoding: StateEncoding) -> Iterator[Term]:
    for group, possible in encoding.possible.items():
        active = terms.plus(encoding.count(group, WORKING), encoding.count(group, FAILED))
        if not isinstance(active, int):
            yield terms.compare(active, "<=" if Status.REMOVED in possible else "=", group.count)
    for pool in encoding.bad_spares:
        yield terms.compare(encoding.available[pool], "<=", pool.count)
