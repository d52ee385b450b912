"""Loading the grammars, and putting a parser's complaints into the user's words."""

import re
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from lark import Lark, UnexpectedInput, UnexpectedToken

from toolchain.core.cache import cache_file
from toolchain.core.diagnostics import ToolchainError, did_you_mean, error
from toolchain.core.source import Source, Span

MAX_NESTING = 100
"""How deep parentheses, brackets and blocks may nest, in every language."""


def grammar_text(grammar: str) -> str:
    return Path(*import_module("toolchain.grammars").__path__, f"{grammar}.lark").read_text(encoding="utf-8")


def load_parser(grammar: str, **options: Any) -> Lark:
    """The LALR parser for `grammars/<grammar>.lark`. Its tables are kept in the user's cache folder."""
    tables = cache_file(grammar)
    return Lark(grammar_text(grammar), parser="lalr", cache=str(tables) if tables else False, **options)


def syntax_error(failure: UnexpectedInput, source: Source, words: Mapping[str, str]) -> ToolchainError:
    """The error for a parser's failure, which says what stands there and what could.

    `words` gives the user's word for each terminal worth naming, such as `{"SEMICOLON": "';'", "NAME": "a name"}`.
    """
    if not isinstance(failure, UnexpectedToken):
        start = failure.pos_in_stream or 0
        return error(f"the character {source.text[start : start + 1]!r} has no meaning here", source.place(start))
    token = failure.token
    expected = list(
        dict.fromkeys(word for name, word in words.items() if name in (failure.accepts or failure.expected))
    )
    wanted = " or ".join(filter(None, [", ".join(expected[:-1]), *expected[-1:]]))
    if token.type == "$END":
        place = source.place(token.end_pos or 0)
        return error(f"expected {wanted}, but the text ends here" if wanted else "the text ends too soon", place)
    quoted = f"'{token[:40]}'"
    return error(
        f"expected {wanted}, but found {quoted}" if wanted else f"{quoted} cannot stand here",
        source.place(token.start_pos or 0, token.end_pos),
        hint=did_you_mean(token, [word for word in expected if word.isalpha()]),
    )


def check_nesting(span: Span) -> None:
    """Refuses brackets that nest past the limit, before a parser meets them. Skips comments and quoted text."""
    depth = 0
    for match in _BRACKETS.finditer(span.source.text, span.start, span.end):
        mark = match[0]
        depth = 0 if mark == ";" else depth + (mark in ("(", "[")) - (mark in (")", "]"))
        if depth > MAX_NESTING:
            raise too_deep(Span(span.source, match.start(), match.end()))


def too_deep(span: Span) -> ToolchainError:
    return error(
        f"this nests more than {MAX_NESTING} deep, which is the limit", span.place, hint="give the inner parts names"
    )


_BRACKETS = re.compile(r'\(\*.*?(?:\*\)|\Z)|\{[^}]*\}?|"[^"]*"?|[()\[\];]', re.DOTALL)
