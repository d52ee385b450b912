"""Joins the stages: runs a front end and ASSIST, and hands the .mod text to SURE without writing a file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from toolchain.assist.api import DEFAULT_MAX_STATES, OPTIONS, generate_mod_file
from toolchain.core.decoding import program_source
from toolchain.core.diagnostics import Diagnostic, Place, Reporter, ToolchainError, code_of
from toolchain.core.dialect import COMMENT, SPECIALS
from toolchain.core.source import Source
from toolchain.core.translation import Translation
from toolchain.pipeline.front_end import FrontEnd
from toolchain.sure.api import Document

_GENERATED = "<generated>"


@dataclass(frozen=True, eq=False)
class GeneratedRules(Source):
    """The text for ASSIST. The user never sees it, so messages about it name the places behind its lines."""

    translation: Translation

    def cite(self, lines: Sequence[int | str], preposition: str = "on") -> str:
        return f"from {', '.join(line if isinstance(line, str) else self._name_of(line) for line in lines)}"

    def traced_back(self, diagnostic: Diagnostic) -> Diagnostic:
        """One of ASSIST's messages, at the place in the user's input."""
        source_map, place = self.translation.source_map, diagnostic.place
        if place is not None and place.file == self.name:
            diagnostic = replace(diagnostic, place=source_map.origin(place.line or 0) or source_map.whole)
        if code_of(diagnostic) == "state-limit":
            diagnostic = replace(diagnostic, hint=f"{self.translation.smaller_model}, or raise --max-states")
        return diagnostic

    def _name_of(self, line: int) -> str:
        place = self.translation.source_map.origin(line) or self.translation.source_map.whole
        return place.cell or (f"line {place.line}" if place.line else "no one row")


class GeneratedModel(Document):
    """The text for SURE. It goes by the name of the user's input, and its places are places in that input."""

    def __init__(self, content: bytes, translation: Translation, defines: dict[str, str]) -> None:
        self._source_map = translation.source_map
        super().__init__(self._source_map.whole.file, content)
        self.defines = defines  # those that are left for SURE
        self.legend = translation.legend

    def place(self, start: int, end: int) -> Place:
        """The place of the first constant on this line that the user wrote."""
        line = COMMENT.sub("", super().place(start, end).excerpt or "")
        whole, constants = self._source_map.whole, self._source_map.constants
        places = (constants.get(name, whole) for name in re.findall(r"\b[A-Z]\w*", line.upper()))
        return next((place for place in places if place != whole), whole)


def generate_model(
    front_end: FrontEnd, defines: Mapping[str, str], warn: Reporter, max_states: int | None
) -> GeneratedModel:
    """Runs the front end and ASSIST. `defines` has its names in upper case, and may hold settings for any stage."""
    for_front_end, for_assist, for_sure = _by_stage(front_end, defines)
    translation = front_end.translate(for_front_end, warn)
    rules = GeneratedRules(_GENERATED, program_source(translation.text, _GENERATED).text, translation)
    try:
        mod_file = generate_mod_file(
            rules,
            for_assist,
            lambda message: warn(rules.traced_back(message)),
            max_states=max_states or DEFAULT_MAX_STATES,
        )
    except ToolchainError as failure:
        raise ToolchainError(*map(rules.traced_back, failure.diagnostics)) from None
    return GeneratedModel(b"".join(mod_file.blocks()), translation, for_sure)


def _by_stage(front_end: FrontEnd, defines: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str], dict[str, str]]:
    """All that the input defines goes to the front end, so that -D gives what editing the input would."""
    for_front_end: dict[str, str] = {}
    for_assist, for_sure = {"COMMENT": "ON"}, {}  # explanations and diagrams show the states' values
    for name, value in defines.items():
        if name in SPECIALS and name not in front_end.own_names:
            for_sure[name] = value
        elif name in OPTIONS and name not in front_end.own_names:
            for_assist[name] = value
        else:
            for_front_end[name] = value
    return for_front_end, for_assist, for_sure
