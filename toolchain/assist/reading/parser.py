"""Reads a program statement by statement, so that every syntax error is found."""

import re
import string
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from lark import Lark, UnexpectedInput, UnexpectedToken

from toolchain.assist.reading import syntax
from toolchain.assist.reading.blocks import pair_blocks
from toolchain.assist.reading.builder import Branch, Builder
from toolchain.assist.reading.syntax_hints import find_slip
from toolchain.core import annotations
from toolchain.core.diagnostics import Errors, ToolchainError, error, nearest
from toolchain.core.dialect import COMMENT
from toolchain.core.kept_parser import kept_parser
from toolchain.core.parsing import MAX_NESTING, check_nesting, syntax_error, too_deep
from toolchain.core.source import Source, Span

# Unlike str.upper, this keeps every character in its place.
_UPPER = str.maketrans(string.ascii_lowercase, string.ascii_uppercase)
_LANDMARKS = re.compile(rf'{COMMENT.pattern}|"[^"]*"|;|(?P<unclosed>\(\*|[{{"])', re.DOTALL)
_NAMES = re.compile(rf'{COMMENT.pattern}|"[^"]*"|\b(?P<name>[A-Z]\w*)', re.DOTALL)
# Each prefix operator nests what follows it.
_ENDLESS_SIGNS = re.compile(
    rf'{COMMENT.pattern}|"[^"]*"|(?P<signs>(?:(?:[-+~]|\bNOT\b)\s*){{{MAX_NESTING + 2}}})', re.DOTALL
)
_CLOSERS = {"(*": "*)", "{": "}", '"': '"'}

OPENING_WORDS = (
    *("ASSERT", "DEATHIF", "ELSE", "ENDFOR", "ENDIF", "FOR", "FUNCTION", "IF", "IMPLICIT", "INPUT", "PRUNEIF"),
    *("SPACE", "START", "TRANTO", "VARIABLE", "FAILED", "FAILURE_RATES", "DOWNIF", "MEASURE", "TEST"),
)
_WORDS = {
    **{word: word for word in ("THEN", "TRANTO", "BY", "IN", "ARRAY", "OF", "EVERY", "FROM", "ONCE", "RUN")},
    **{"NUMBER": "a value", "NAME": "a name", "EQUAL": "'='", "INCREMENT": "'++'", "DECREMENT": "'--'"},
    **{"RANGE": "'..'", "COLON": "':'", "COMMA": "','", "LPAR": "'('", "RPAR": "')'", "LSQB": "'['", "RSQB": "']'"},
    **{"MORETHAN": "'>'", "LONG": "LONG RUN", "SEMICOLON": "';'"},
}


def parse(source: Source, errors: Errors) -> syntax.Script:
    """The statements that could be read. Syntax errors are added to `errors`."""
    builder, text = Builder(source), source.text.translate(_UPPER)
    notes: list[tuple[int, annotations.Annotation]] = []
    flat: list[syntax.Statement | syntax.Marker] = []
    for piece in _pieces(source, notes):
        if flat and isinstance(flat[-1], syntax.Broken) and re.match(r"\s*BY\b", text[piece.start : piece.end]):
            continue  # the rest of a rule that a stray ';' has cut in two
        try:
            flat += builder.statements(_tree(builder, piece, text[piece.start : piece.end], "start"))
        except ToolchainError as failure:
            errors.add(failure)
            flat += _salvage(piece, text)
    return syntax.Script(
        source,
        pair_blocks(flat, errors),
        tuple(statement for statement in flat if isinstance(statement, syntax.Rule)),
        _labels([statement for statement in flat if isinstance(statement, syntax.Test)], notes),
        tuple(note for _, note in notes),
        tuple(start for start, _ in notes),
        tuple(builder.names),
    )


def parse_value(source: Source) -> syntax.Expr:
    """Parses the value that the user gave for a `-D` or an `INPUT`."""
    builder, text = Builder(source), source.text.translate(_UPPER).rstrip("; \t\n")
    text = re.sub(r"^\s*BOOLEAN\b", lambda word: " " * len(word[0]), text)
    return builder.expr(_tree(builder, Span(source, 0, len(text)), text, "expr"))


def unclosed_comment(text: str) -> int | None:
    """The offset of a comment that the text never closes, if there is one."""
    matches = re.finditer(rf"{COMMENT.pattern}|(?P<unclosed>\(\*|\{{)", text, re.DOTALL)
    return next((match.start() for match in matches if match["unclosed"]), None)


def words_in(text: str) -> set[str]:
    """The names in a stretch of ASSIST or SURE, outside its comments."""
    return {match["name"] for match in _NAMES.finditer(text.translate(_UPPER)) if match["name"]}


@cache
def _parser() -> Lark:
    return kept_parser("assist", start=["start", "expr"], keep_all_tokens=True, maybe_placeholders=False)


def _tree(builder: Builder, piece: Span, text: str, start: str) -> Branch:
    check_nesting(piece)
    if signs := next((match for match in _ENDLESS_SIGNS.finditer(text) if match["signs"]), None):
        raise too_deep(Span(piece.source, piece.start + signs.start(), piece.start + signs.end()))
    builder.offset = piece.start
    try:
        return _parser().parse(text, start=start)
    except UnexpectedInput as failure:
        explained = _misspelt_statement(piece, text) if isinstance(failure, UnexpectedToken) else None
        if explained is None and start == "start" and isinstance(failure, UnexpectedToken):
            stop = len(text) if failure.token.type == "$END" else failure.token.start_pos or 0
            explained = find_slip(_parser(), piece, text, stop, builder.words)
        raise explained or _explain(failure, piece, text) from None


def _pieces(source: Source, notes: list[tuple[int, annotations.Annotation]]) -> Iterator[Span]:
    start = 0
    for match in _LANDMARKS.finditer(source.text):
        if opener := match["unclosed"]:
            what = "quoted text" if opener == '"' else "comment"
            place = source.place(match.start(), match.end())
            raise error(f"this {what} is never closed", place, hint=f"end it with {_CLOSERS[opener]}")
        if match[0] == ";":
            yield Span(source, start, match.end())
            start = match.end()
        elif note := annotations.parse_annotation(match[0]):
            if note.key == annotations.GENERATED:
                annotations.check_format(note, source.place(match.start(), match.end()), "assist")
            notes.append((match.start(), note))
    yield Span(source, start, len(source.text))


def _explain(failure: UnexpectedInput, piece: Span, text: str) -> ToolchainError:
    if not isinstance(failure, UnexpectedToken):
        failure.pos_in_stream = piece.start + (failure.pos_in_stream or 0)  # type: ignore[assignment]
        return syntax_error(failure, piece.source, {})
    token, accepted = failure.token, failure.accepts or failure.expected
    before = text[: token.start_pos]
    token.start_pos, token.end_pos = piece.start + (token.start_pos or 0), piece.start + (token.end_pos or 0)
    complaint = syntax_error(failure, piece.source, _worth_naming(accepted)).diagnostics[0]
    return ToolchainError(
        replace(complaint, hint=complaint.hint or _likely_cause(before, text[len(before) :], accepted))
    )


def _misspelt_statement(piece: Span, text: str) -> ToolchainError | None:
    first = next((match for match in _NAMES.finditer(text) if match["name"]), None)
    if first and first["name"] not in OPENING_WORDS and not text[first.end() :].lstrip().startswith("="):
        keyword = nearest(first["name"], OPENING_WORDS, 0.75)
        if keyword and first["name"] != "PRUNIF":
            place = piece.source.place(piece.start + first.start(), piece.start + first.end())
            return error(f"{first['name']} is not a statement", place, hint=f"did you mean {keyword}?")
    return None


def _likely_cause(before: str, after: str, accepted: set[str]) -> str | None:
    if before[-1:].isdigit() and re.match(r",\d", after):
        return "write a number with a decimal point, and with no comma between its thousands"
    if re.match(r"TO\b", after):
        return 'a range is for SURE: put the whole definition in quotes, as in "X = 1 TO 5;", or give it to sure -D'
    if "SEMICOLON" in accepted and before.strip() and not before.rpartition("\n")[2].strip():
        return "is a ';' missing at the end of the statement before?"
    return None


def _worth_naming(accepted: set[str]) -> dict[str, str]:
    """The expected tokens that a message should name, without the many that could begin or continue an expression."""
    if "DEATHIF" in accepted and "STAR" not in accepted:
        return {"DEATHIF": "a statement"}
    hidden = {"NAME", "LPAR", "LSQB", "ARRAY"} if accepted & {"NUMBER", "STAR"} else set()
    if "STAR" in accepted:
        hidden |= {"OF", "EQUAL", "MORETHAN", "COLON"} if "EQUAL" in accepted else set()
    return {name: word for name, word in _WORDS.items() if name not in hidden}


def _salvage(piece: Span, text: str) -> Iterator[syntax.Statement | syntax.Marker]:
    """The blocks that a wrong statement opens and closes, so that it causes no further errors."""
    words = [match for match in _NAMES.finditer(text, piece.start, piece.end) if match["name"]]
    yield syntax.Broken(piece, frozenset(match["name"] for match in words))
    for match, following in zip(words, [*words[1:], *words[-1:]], strict=True):
        span = Span(piece.source, match.start(), match.end())
        if match["name"] == "THEN":
            yield syntax.If(span, None)
        elif match["name"] == "FOR":
            yield syntax.For(span, syntax.Expr("name", span, following["name"]), ())
        elif match["name"] in ("ELSE", "ENDIF", "ENDFOR"):
            yield syntax.Marker(span, match["name"])


def _labels(tests: list[syntax.Test], notes: list[tuple[int, annotations.Annotation]]) -> dict[syntax.Test, str]:
    given = deque((offset, note.text) for offset, note in notes if note.key == annotations.LABEL)
    labels = {}
    for test in tests:
        if test.keyword != "ASSERT":
            labels[test] = " ".join(COMMENT.sub(" ", test.condition.span.text).split())
            while given and given[0][0] < test.span.start:
                labels[test] = given.popleft()[1] or labels[test]
    return labels
