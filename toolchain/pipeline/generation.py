"""Joins the stages: runs ASSIST on a translation, and leads the messages of the later stages back to the input."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from toolchain.assist.api import DEFAULT_MAX_STATES, generate_mod_file
from toolchain.core.decoding import program_source
from toolchain.core.diagnostics import Diagnostic, Place, Reporter, ToolchainError, code_of
from toolchain.core.dialect import COMMENT
from toolchain.core.source import Source
from toolchain.core.translation import Translation
from toolchain.sure.api import Document

_GENERATED = "<generated>"


@dataclass(frozen=True, eq=False)
class Rules(Source):
    """The text for ASSIST. If the user has never seen it, messages about it name the places behind its lines."""

    translation: Translation

    @classmethod
    def of(cls, translation: Translation) -> "Rules":
        name = translation.source_map.whole.file if translation.source_map.lines is None else _GENERATED
        return cls(name, program_source(translation.text, name).text, translation)

    def cite(self, lines: Sequence[int | str], preposition: str = "on") -> str:
        if self.name != _GENERATED:
            return super().cite(lines, preposition)
        return f"from {', '.join(line if isinstance(line, str) else self._name_of(line) for line in lines)}"

    def traced_back(self, diagnostic: Diagnostic) -> Diagnostic:
        """One of ASSIST's messages, at the place in the user's input."""
        source_map, place, remedy = self.translation.source_map, diagnostic.place, self.translation.smaller_model
        if place is not None and place.file == _GENERATED:
            diagnostic = replace(diagnostic, place=source_map.origin(place.line or 0) or source_map.whole)
        if code_of(diagnostic) == "state-limit" and remedy:
            diagnostic = replace(diagnostic, hint=f"{remedy}, or raise --max-states")
        return diagnostic

    @contextmanager
    def tracing_errors(self) -> Iterator[None]:
        try:
            yield
        except ToolchainError as failure:
            raise ToolchainError(*map(self.traced_back, failure.diagnostics)) from None

    def _name_of(self, line: int) -> str:
        place = self.translation.source_map.origin(line) or self.translation.source_map.whole
        return place.cell or (f"line {place.line}" if place.line else "no one row")


class GeneratedModel(Document):
    """The text for SURE. It goes by the name of the user's input, and its places are places in that input."""

    def __init__(self, translation: Translation, constants: Mapping[str, Place], content: bytes) -> None:
        """`constants` has the places in the rules that define them."""
        source_map = translation.source_map
        self._whole, self._constants = source_map.whole, constants if source_map.lines is None else source_map.constants
        super().__init__(self._whole.file, content)

    def place(self, start: int, end: int) -> Place:
        """The place of the first constant on this line that the user wrote."""
        line = COMMENT.sub("", super().place(start, end).excerpt or "")
        places = (self._constants.get(name, self._whole) for name in re.findall(r"\b[A-Z]\w*", line.upper()))
        return next((place for place in places if place != self._whole), self._whole)


def generate_model(
    translation: Translation, defines: Mapping[str, str], warn: Reporter, max_states: int | None
) -> GeneratedModel:
    """Generates every state of one model. Explanations and diagrams show the states' values, so those are written."""
    rules = Rules.of(translation)
    with rules.tracing_errors():
        mod_file = generate_mod_file(
            rules,
            {"COMMENT": "ON", **defines},
            lambda message: warn(rules.traced_back(message)),
            max_states=max_states or DEFAULT_MAX_STATES,
        )
    return GeneratedModel(translation, mod_file.graph.program.places, b"".join(mod_file.blocks()))
