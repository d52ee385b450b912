"""Pairs each IF … THEN and FOR with its end."""

from dataclasses import dataclass, field, replace

from toolchain.assist.reading.syntax import Broken, For, If, Marker, Statement
from toolchain.core.diagnostics import Errors, ToolchainError, error
from toolchain.core.parsing import MAX_NESTING, too_deep


@dataclass
class _Open:
    head: If | For
    branches: list[list[Statement]] = field(default_factory=lambda: [[]])

    @property
    def keyword(self) -> str:
        return "IF" if isinstance(self.head, If) else "FOR"

    def closed(self) -> Statement:
        body = tuple(self.branches[0])
        if isinstance(self.head, If) and len(self.branches) > 1:
            return replace(self.head, body=body, otherwise=tuple(self.branches[1]))
        return replace(self.head, body=body)


def pair_blocks(flat: list[Statement | Marker], errors: Errors) -> tuple[Statement, ...]:
    top: list[Statement] = []
    stack: list[_Open] = []
    # After a syntax error, a marker without its partner may be no more than an echo of it.
    complaints = Errors() if any(isinstance(item, Broken) for item in flat) else errors

    def add(statement: Statement) -> None:
        (stack[-1].branches[-1] if stack else top).append(statement)

    def close_down_to(depth: int) -> None:
        while len(stack) > depth:
            complaints.add(_never_closed(stack[-1]))
            add(stack.pop().closed())

    for item in flat:
        if isinstance(item, If | For):
            if len(stack) == MAX_NESTING:
                raise ToolchainError(replace(too_deep(item.span).diagnostics[0], hint="is an ENDIF or ENDFOR missing?"))
            stack.append(_Open(item))
        elif not isinstance(item, Marker):
            add(item)
        elif (depth := _partner(item, stack)) is None:
            complaints.add(_unmatched(item))
        else:
            close_down_to(depth + 1)
            if item.keyword == "ELSE":
                stack[-1].branches.append([])
            else:
                add(stack.pop().closed())
    close_down_to(0)
    return tuple(top)


def _partner(marker: Marker, stack: list[_Open]) -> int | None:
    wanted = "FOR" if marker.keyword == "ENDFOR" else "IF"
    depth = max((depth for depth, block in enumerate(stack) if block.keyword == wanted), default=None)
    return None if depth is not None and marker.keyword == "ELSE" and len(stack[depth].branches) > 1 else depth


def _never_closed(block: _Open) -> ToolchainError:
    hint = f"end it with END{block.keyword};" + (
        " or leave out THEN before a single TRANTO" if block.keyword == "IF" else ""
    )
    return error(f"this {block.keyword} is never closed", block.head.span.place, hint=hint)


def _unmatched(marker: Marker) -> ToolchainError:
    if marker.keyword == "ENDFOR":
        return error("this ENDFOR belongs to no FOR", marker.span.place)
    hint = "only IF ... THEN opens a block, and it has one ELSE at most"
    return error(f"this {marker.keyword} belongs to no IF", marker.span.place, hint=hint)
