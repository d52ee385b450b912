"""Finds the slip behind a syntax error that the parser notices only some words later.

A keyword is read as a name wherever a name could stand, so after `TRANTO W = 0, BY` the parser waits for an `=`.
"""

import re
from collections.abc import Container, Iterator, Sequence
from itertools import accumulate

from lark import Lark, Token

from toolchain.core.diagnostics import Place, ToolchainError, error
from toolchain.core.dialect import COMMENT
from toolchain.core.source import Span

KEYWORDS = frozenset(
    {"AND", "ASSERT", "BY", "CYC", "DEATHIF", "DIV", "ELSE", "ENDFOR", "ENDIF", "FAST", "FOR", "FUNCTION", "IF"}
    | {"IMPLICIT", "IN", "INPUT", "MOD", "OF", "OR", "PRUNEIF", "PRUNIF", "SPACE", "START", "THEN", "TRANTO"}
    | {"VARIABLE", "WITH", "XOR", "AT", "DOWNIF", "EVERY", "FROM", "UNCOUNTED"}
)
_AFTER_A_NEW_NAME = ("=", ":")


def find_slip(parser: Lark, piece: Span, text: str, stop: int, names: Container[str]) -> ToolchainError | None:
    """The error for the slip that made the parser refuse the statement `text` at `stop`, if it is a known one.

    `names` are those that the program has used before it.
    """
    tokens = list(parser.parse_interactive(text[:stop], start="start").iter_parse())
    return next(_Statement(piece, tokens, text[stop:]).slips(names), None) if tokens else None


def keyword_for_value(keyword: str, place: Place, wanted: str = "a value") -> ToolchainError:
    hint = (
        "FAST stands straight after BY" if keyword == "FAST" else f"something is missing or left over before {keyword}"
    )
    return error(f"expected {wanted}, but found the keyword {keyword}", place, hint=hint)


class _Statement:
    """The tokens that the parser took, and the text from where it stopped."""

    def __init__(self, piece: Span, tokens: Sequence[Token], rest: str) -> None:
        self._piece, self._tokens, self._rest = piece, tokens, rest
        self._kinds = [token.type for token in tokens]
        self._unread = set(re.findall(r"[A-Z]\w*", COMMENT.sub(" ", rest)))

    def slips(self, names: Container[str]) -> Iterator[ToolchainError]:
        yield from self._keywords_as_names(names)
        yield from self._misplaced_words()
        if "TRANTO" in self._kinds and "AT" not in self._kinds and "BY" not in {*self._kinds, *self._unread}:
            yield from self._missing_by()
        elif self._unread & {"BY", "AT"} and "TRANTO" not in self._kinds and not self._unread & {"TRANTO", "TO"}:
            yield from self._missing_tranto()

    def _keywords_as_names(self, names: Container[str]) -> Iterator[ToolchainError]:
        following = [*self._tokens[2:], self._rest[:1]]
        for before, token, after in zip(self._tokens, self._tokens[1:], following, strict=False):
            is_defined = token in names or (after in _AFTER_A_NEW_NAME and token not in ("SPACE", "START"))
            if token.type != "NAME" or token not in KEYWORDS or is_defined:
                continue
            if before == ",":
                hint = "remove the comma, or add what should follow it"
                yield error(f"a comma cannot stand before {token}", self._place(before), hint=hint)
            elif str(before) == str(token):
                yield error(f"{token} is written twice", self._place(token))
            else:
                wanted = {"TRANTO": "a destination", "FOR": "a name", "INPUT": "a name"}.get(before.type, "a value")
                yield keyword_for_value(token, self._place(token), wanted)

    def _misplaced_words(self) -> Iterator[ToolchainError]:
        """Finds a word of one kind of rule at the end of another kind."""
        word, start = re.split(r"\W", self._rest, maxsplit=1)[0], self._piece.end - len(self._rest)
        place = self._piece.source.place(start, start + len(word))
        if {word, *self._kinds} >= {"TRANTO", "AT", "BY"}:
            yield error("a rule has either BY or AT, and not both", place, hint="a rule with AT takes no time")
        elif word == "WITH" and self._kinds[-2:] == ["AT", "NAME"]:
            hint = "let the test set a variable, on which a rule AT ONCE WITH then acts"
            yield error("only a rule AT ONCE takes WITH", place, hint=hint)
        elif word == "UNCOUNTED" and "AT" in self._kinds:
            yield error("only a rule with a rate can be UNCOUNTED", place)

    def _missing_by(self) -> Iterator[ToolchainError]:
        first = self._kinds.index("TRANTO") + 2
        starts = [token for token in self._outermost(first) if token == "<" or self._is_loose_bracket(token)]
        commas = [token for token in self._outermost(first) if token == ","]
        if starts:
            yield error("BY is missing before this rate", self._place(starts[-1]))
        elif self._piece.text.endswith(";") and re.match(r"(?i)\s*BY\b", self._piece.source.text[self._piece.end :]):
            end = self._piece.end
            yield error("a ';' cannot stand before BY", self._piece.source.place(end - 1, end), hint="remove it")
        elif commas and not re.search(r"=|\+\+|--", self._piece.text[commas[-1].start_pos :]):
            yield error("this rule has no BY", self._place(commas[-1]), hint="BY, not a comma, stands before the rate")

    def _missing_tranto(self) -> Iterator[ToolchainError]:
        opening = max((at for at, kind in enumerate(self._kinds) if kind in ("IF", "THEN", "ELSE")), default=None)
        if opening is None:
            if self._kinds[0] == "NAME" and len(self._tokens) > 1:
                yield error("TRANTO is missing before this destination", self._place(self._tokens[0]))
        elif self._kinds[opening] != "IF":
            word = self._tokens[opening]
            hint = "write IF ... TRANTO for one rule, or IF ... THEN TRANTO ... ENDIF; for a block"
            yield error(f"TRANTO is missing after this {word}", self._place(word), hint=hint)
        elif self._rest.startswith("BY"):
            for start in filter(self._is_loose_bracket, reversed(self._outermost(opening + 2))):
                yield error("TRANTO is missing before this destination", self._place(start))

    def _outermost(self, first: int) -> list[Token]:
        """The tokens from `first` on that stand in no brackets."""
        depths = accumulate(((token in ("(", "[")) - (token in (")", "]")) for token in self._tokens), initial=0)
        return [token for token, depth in [*zip(self._tokens, depths, strict=False)][first:] if not depth]

    def _is_loose_bracket(self, token: Token) -> bool:
        """Whether a bracket makes a call of the name before it, although a blank stands between them."""
        before = self._piece.text[: token.start_pos]
        names = (other for other in self._tokens if other.type == "NAME" and other.end_pos == len(before.rstrip()))
        return token == "(" and before[-1:].isspace() and any(names)

    def _place(self, token: Token) -> Place:
        start = self._piece.start
        return self._piece.source.place(start + (token.start_pos or 0), start + (token.end_pos or 0))
