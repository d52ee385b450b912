"""The front end for a program in ASSIST that the user wrote. It is its own translation, and one subsystem."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

from toolchain.core.decoding import program_source
from toolchain.core.diagnostics import Place
from toolchain.core.dialect import COMMENT, PASSED_TO_SURE, SPECIALS, SURE_COMMANDS
from toolchain.core.files import find_input, read_bytes
from toolchain.core.structure_function import Event
from toolchain.core.translation import SourceMap, Split, Translation
from toolchain.pipeline.front_end import FrontEnd, StageDefines
from toolchain.results.inputs import Input

_QUOTED = re.compile(rf'{COMMENT.pattern}|"(?P<text>[^"]*)"', re.DOTALL)
_RANGE = re.compile(r"\bTO\b", re.IGNORECASE)
_DEFINED = re.compile(r"\b([A-Z]\w*)\s*=|\bINPUT\b([^;]*)")
# Quoted text with any of these names states by their numbers, or steers the session, and so needs the whole model.
_COMMANDS = "|".join(
    word for word in (*SURE_COMMANDS, "START", "PRUNESTATES") if word not in ("IF", "INPUT", "NOTRUNC")
)
_BEYOND_CONSTANTS = re.compile(rf"\b(?:{_COMMANDS}|INITIAL_PROB)\b|@|[0-9]\s*,\s*[0-9]+\s*=")


class _Undivided:
    def __init__(self, translation: Translation) -> None:
        self._translation = translation

    def split(self) -> Split:
        return Split([Path(self._translation.source_map.whole.file).stem], [self._translation], [])

    def rejoin(self, events: Iterable[Event]) -> None:
        raise AssertionError("one subsystem has no events but its failure, which lasts")


def open_rules(name: str) -> FrontEnd:
    data = read_bytes(path := find_input(name, [".ast"]))
    text = program_source(data, str(path)).text
    quoted = "\n".join(match["text"] or "" for match in _QUOTED.finditer(text)).upper()
    translation = Translation(text, SourceMap(Place(str(path)), None, {}), "", "")
    route = translation if _BEYOND_CONSTANTS.search(quoted) else _Undivided(translation)
    for_sure = {word for match in _DEFINED.finditer(quoted) for word in re.findall(r"\w+", match[1] or match[2])}
    inputs = [Input(str(path), hashlib.sha256(data).hexdigest(), text)]
    share_out = partial(_share_out, for_sure | (SPECIALS.keys() - PASSED_TO_SURE - {"ECHO"}))
    return FrontEnd(lambda *_: translation, lambda *_: route, share_out, [path], None, inputs)


def _share_out(for_sure: set[str], defines: Mapping[str, str]) -> StageDefines:
    """ASSIST takes the first value of a range, and SURE, which sweeps it, refuses it if that has shaped the states."""
    shares = StageDefines({}, {}, {})
    for name, value in defines.items():
        first, *rest = _RANGE.split(value)
        if name not in for_sure:
            shares.assist[name] = first
        if name in for_sure or rest:
            shares.sure[name] = value
    return shares
