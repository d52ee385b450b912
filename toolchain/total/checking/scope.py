"""What the names in conditions and dependencies stand for."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from toolchain.core.diagnostics import Reporter, ToolchainError, did_you_mean
from toolchain.total.checking.quantities import Quantities
from toolchain.total.limits import MAX_TERMS
from toolchain.total.nasa_names import PREFIXES
from toolchain.total.syntax import Node, Parsed
from toolchain.total.system import Group, SparePool, Variable
from toolchain.total.tables import already_reported


@dataclass
class Scope:
    """The symbol table of pools, components and variables, by names in upper case.

    A name whose row is wrong stands for None.
    """

    quantities: Quantities
    warn: Reporter
    pools: dict[str, SparePool | None] = field(default_factory=dict)
    components: dict[str, tuple[Group, ...] | None] = field(default_factory=dict)
    variables: dict[str, Variable | None] = field(default_factory=dict)
    faults: Variable | None = None
    reads_faults: bool = False
    is_serviced: bool = False  # there are repairs or tests, or a failed system goes on
    _terms: int = 0

    def count_term(self, parsed: Parsed) -> None:
        self._terms += 1
        if self._terms > MAX_TERMS:
            message = f"written out for each copy, the rows have more than {MAX_TERMS:,} terms, which is the limit"
            raise parsed.error(message, parsed.root) if self._terms == MAX_TERMS + 1 else already_reported()

    def variable(self, name: str) -> Variable | None:
        if name.upper() not in self.variables:
            return None
        if (variable := self.variables[name.upper()]) is None:
            raise already_reported()
        return variable

    def pool(self, name: str) -> SparePool | None:
        if name.upper() in self.pools and self.pools[name.upper()] is None:
            raise already_reported()
        return self.pools.get(name.upper())

    def group(self, parsed: Parsed, node: Node, name: str, copy: int) -> Group:
        """The group that a name means. `copy`, from 0, says which one if a repeated component has no number."""
        stem, _, number = name.partition(".")
        if stem.upper() not in self.components:
            if stem.upper() in self.pools:
                raise parsed.error(f"{stem} is a pool, not a component", node, f"SPARES({stem}) counts its spares")
            raise parsed.error(f"unknown component '{stem[:60]}'", node, did_you_mean(stem, self._component_names()))
        if (copies := self.components[stem.upper()]) is None:
            raise already_reported()
        if number and not 1 <= int(number) <= len(copies):
            raise parsed.error(f"there is no {name}: the repeat of {stem} is {len(copies)}", node)
        return copies[int(number) - 1 if number else copy if len(copies) > 1 else 0]

    def manual_name(self, name: str) -> tuple[str, str] | None:
        """Splits a name such as `NW_cpu` into its prefix and its component. The user's own names come first."""
        prefix, _, owner = name.partition("_")
        own = name.upper() in self.variables or name.upper() in self.quantities.declared
        return (prefix.upper(), owner) if owner and prefix.upper() in PREFIXES and not own else None

    def unknown_name(self, parsed: Parsed, node: Node) -> ToolchainError:
        if node.word.partition(".")[0] in self.components:
            hint = f"write FAILED({node.text}), WORKING({node.text}) or the like"
            return parsed.error(f"{node.text} is a component, which has no value", node, hint)
        known = [*self.quantities.declared.values(), *(v.name for v in self.variables.values() if v)]
        return parsed.error(f"unknown name '{node.text[:60]}'", node, did_you_mean(node.text, known))

    def copies(self, parsed: Parsed, node: Node) -> int:
        """The number of copies for which a row, or an argument of COUNT, stands."""
        mentions = list(self.unnumbered(node))
        for mention, repeat in mentions:
            if repeat != mentions[0][1]:
                message = f"{mentions[0][0].text} has {mentions[0][1]} copies and {mention.text} has {repeat}"
                hint = f"name one copy, such as {mention.text}.1"
                raise parsed.error(f"{message}, so they cannot be paired", mention, hint)
        return mentions[0][1] if mentions else 1

    def unnumbered(self, node: Node, of_component: bool = False) -> Iterator[tuple[Node, int]]:
        """Each mention, outside COUNT, of a repeated component with no number, and its repeat."""
        if node.kind == "name":
            name = node.text if of_component else (self.manual_name(node.text) or ("", ""))[1]
            if len(copies := self.components.get(name.upper()) or ()) > 1:
                yield node, len(copies)
        if (node.kind, node.word) != ("call", "COUNT"):
            for part in node.parts:
                yield from self.unnumbered(part, node.kind == "call")

    def _component_names(self) -> list[str]:
        return [copies[0].stem for copies in self.components.values() if copies]
