"""Parsing statements, and saying what is wrong with them."""

import re
from dataclasses import replace
from functools import cache, lru_cache
from typing import cast

from lark import Lark, Token, UnexpectedInput, UnexpectedToken

from toolchain.core.diagnostics import ToolchainError, did_you_mean, error
from toolchain.core.dialect import COMMENT, SURE_COMMANDS
from toolchain.core.parsing import MAX_NESTING, check_nesting, load_parser, syntax_error
from toolchain.core.source import Source, Span
from toolchain.sure.reading.builder import Builder
from toolchain.sure.reading.syntax import Law, Statement, Word

MAX_STATE_DIGITS = 18
MAX_OPERATORS = 50_000


_WORDS = {
    **{"_SEMICOLON": "';'", "_COMMA": "','", "_EQUALS": "'='", "_COLON": "':'", "GREATER": "'>'"},
    **{"RPAR": "')'", "RSQB": "']'", "_THEN": "THEN", "_TO": "TO", "_BY": "BY", "SLASH": "an operator"},
    **{"NUMBER": "a number", "NAME": "a name", "LPAR": "'('", "LESS": "'<'", "FILE": "a file's name"},
    **{"LABEL": "a label in quotes", "_EVERY": "EVERY", "_FROM": "FROM", "LONG": "LONG RUN", "_RUN": "RUN"},
    "STATE_LIST": "a list of states",
}
_FORMS = {
    "DOWN": 'DOWN 1 "no pump": 5, 7..9;',
    "MEASURE": "MEASURE PFDAVG; or MEASURE UNAVAILABILITY LONG RUN;",
    "TEST": "TEST VALVE EVERY 8760; or TEST VALVE EVERY 8760 FROM 4380;",
}
"""The statements whose first word may also be the name of a constant."""
_TOKEN = re.compile(r"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][+-]?[0-9]+)?)|([A-Za-z#]\w*|\*\*|[^\x01-\x20])", re.ASCII)
# An operator, unless it is in a comment or is the sign of an exponent.
_OPERATOR = re.compile(COMMENT.pattern + r"|[0-9.]E[-+]|(\*\*|[-+*/]|\b(?:DIV|MOD|CYC)\b)", re.DOTALL | re.IGNORECASE)


@cache
def _parser() -> Lark:
    return load_parser("sure", start=["start", "law"], transformer=Builder())


def parse(source: Source) -> tuple[Statement, ...]:
    if _may_nest_deeply(source.text):
        check_nesting(Span(source, 0, len(source.text)))
    if _is_too_long(source.text):
        message = f"this statement has more than {MAX_OPERATORS:,} operators, which is the limit"
        raise error(message, source.place(0), hint="give its parts names")
    try:
        return cast(tuple[Statement, ...], _parser().parse(source.text, start="start"))
    except UnexpectedInput as failure:
        raise _explained(failure, source) from None


def parse_law(text: str) -> tuple[Law, list[str]] | None:
    """Parses a right side without comments into a shape and the numbers in it. Gives None if it is wrong.

    Generated rates differ mostly in their numbers, so few shapes reach the parser.
    """
    if _may_nest_deeply(text) or _is_too_long(text):
        return None
    tokens = _TOKEN.findall(text)
    shape = _parse_shape(" ".join([other or "0" for _, other in tokens]))
    return None if shape is None else (shape, [number for number, _ in tokens if number])


def state_number(word: Word, source: Source) -> int:
    if not word.text.isdigit():
        raise error(f"a state's number must be whole, not {word.text[:40]}", source.place(word.start, word.end))
    if len(word.text) > MAX_STATE_DIGITS:
        message = f"this state's number has more than {MAX_STATE_DIGITS} digits, which is the limit"
        raise error(message, source.place(word.start, word.end))
    return int(word.text)


@lru_cache(maxsize=4096)
def _parse_shape(shape: str) -> Law | None:
    try:
        return cast(Law, _parser().parse(shape, start="law"))
    except UnexpectedInput:
        return None


def _may_nest_deeply(text: str) -> bool:
    return text.count("(") + text.count("[") > MAX_NESTING


def _is_too_long(text: str) -> bool:
    if len(text) <= MAX_OPERATORS:
        return False
    # Every operator has one of these characters, and counting them is far quicker on a long list of states.
    could_be = sum(map(text.upper().count, "+-*/DC"))
    return could_be > MAX_OPERATORS and sum(map(bool, _OPERATOR.findall(text))) > MAX_OPERATORS


def _explained(failure: UnexpectedInput, source: Source) -> ToolchainError:
    text, at = source.text, failure.pos_in_stream or 0
    if re.fullmatch(r'DOWN\s+[0-9]+\s*"', text[: at + 1], re.IGNORECASE):
        return error("this label has no closing quote", source.place(at), hint="a label is one line, with no ';' in it")
    if not isinstance(failure, UnexpectedToken):
        return syntax_error(failure, source, _WORDS)
    if token := _TOKEN.match(text, at) if failure.token.type == "FILE" else None:
        # Lark takes any unexpected text for a file's name, which would run on to the next blank.
        failure.token = Token("FILE", token[0], at, end_pos=token.end())
    accepted = failure.accepts or failure.expected
    before, ended = text[:at].rstrip(), failure.token.type == "$END"
    if first := re.fullmatch(r"\s*([A-Za-z]\w*)", before):
        word, place = first[1].upper(), source.place(*first.span(1))
        if word in SURE_COMMANDS and failure.token == "=":
            return error(f"{word} is a command, and cannot be the name of a constant", place)
        if word not in (*SURE_COMMANDS, "PRUNESTATES", *_FORMS) and not ended and text[at].isascii():
            hint = did_you_mean(word, [*SURE_COMMANDS, *_FORMS]) or f"to define a constant, write {word} = VALUE;"
            return error(f"{word} is not a command, and no '=' follows it", place, hint=hint)
    if "_SEMICOLON" in accepted and before and not ended and "\n" in text[len(before) : at]:
        return error("expected ';' at the end of this statement", source.place(len(before)))
    if not ended and not re.match(r"[A-Za-z0-9;,:=<>()\[\]*/+@-]|\.[0-9]", text[at:]):
        return error(f"the character {text[at]!r} has no meaning here", source.place(at))
    if "COMMAND" in accepted:
        return error(f"a statement cannot start with '{failure.token[:40]}'", source.place(at))
    # After a name, '(' would do too, but is seldom what was meant.
    words = {name: word for name, word in _WORDS.items() if name != "LPAR" or "SLASH" not in accepted}
    [diagnostic] = syntax_error(failure, source, words).diagnostics
    if re.search(r"=\s*[0-9]+,$", text[: at + 1]):
        diagnostic = replace(diagnostic, hint="write numbers with a decimal point, and with no commas in them")
    if (opening := re.match(r"\s*(\w+)\b(?!\s*=)", COMMENT.sub(" ", text))) and opening[1].upper() in _FORMS:
        diagnostic = replace(diagnostic, hint=f"write it as in {_FORMS[opening[1].upper()]}")
    return ToolchainError(diagnostic)
