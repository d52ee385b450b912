"""The list of names that `-xref` and `-map` ask for."""

from toolchain.assist.limits import OPTIONS
from toolchain.assist.reading.syntax import For, Function, If, Statement
from toolchain.assist.resolving.constants import LEVELS
from toolchain.assist.resolving.expressions import BUILT_IN
from toolchain.assist.resolving.program import Program
from toolchain.core.source import Span


def cross_reference(program: Program) -> str:
    """Each name, what it is, the line that defines it and the lines that use it."""
    definitions = dict(program.definitions)
    _add_local_names(program.script.statements, definitions)
    uses: dict[str, set[int]] = {}
    for name in program.script.names:
        lines = uses.setdefault(name.word, set())
        if name.word not in definitions or definitions[name.word][1] != name.span:
            lines.add(name.span.line)
    table = [("name", "kind", "defined", "used")]
    for word in sorted(uses.keys() - {*OPTIONS, *LEVELS, *BUILT_IN, "ERLANG"}.difference(definitions)):
        role, line = (definitions[word][0], definitions[word][1].line) if word in definitions else ("for SURE", "-")
        table.append((word, role, str(line), ", ".join(map(str, sorted(uses[word]))) or "-"))
    for test in program.proof_tests:
        rules = [rule.test.span.line for rule in program.script.rules if rule.test and rule.test.word == test.name]
        table.append((test.name, "test", str(test.written.span.line), ", ".join(map(str, sorted(set(rules)))) or "-"))
    widths = [max(len(row[column]) for row in table) for column in range(3)]
    return "\n".join("  ".join([*map(str.ljust, row, widths), row[3]]) for row in table)


def _add_local_names(statements: tuple[Statement, ...], definitions: dict[str, tuple[str, Span]]) -> None:
    for statement in statements:
        if isinstance(statement, Function):
            for parameter in statement.parameters:
                definitions.setdefault(parameter.word, ("parameter", parameter.span))
        elif isinstance(statement, For):
            definitions.setdefault(statement.index.word, ("loop index", statement.index.span))
            _add_local_names(statement.body, definitions)
        elif isinstance(statement, If):
            _add_local_names(statement.body + statement.otherwise, definitions)
