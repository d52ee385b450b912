"""What the user supplies from outside the file: `-D`, and the answers to `INPUT`."""

import re
from collections.abc import Callable, Mapping

from toolchain.assist.reading import syntax
from toolchain.assist.reading.parser import parse_value
from toolchain.core.annotations import UNIT
from toolchain.core.decoding import program_source
from toolchain.core.diagnostics import Place, error
from toolchain.core.units import in_hours, unit_in_doubt, unit_mismatch

Ask = Callable[[str], str | None]
"""Takes a prompt, and gives the user's answer, or None if there is nobody to ask."""

Defines = Mapping[str, str | float | bool]


class Settings:
    def __init__(self, defines: Defines, ask: Ask | None) -> None:
        self.defines = {_spelling(name): str(value) for name, value in defines.items()}
        self.unused = dict.fromkeys(self.defines)
        self._ask = ask

    def add_default(self, name: str, value: str) -> None:
        """Takes a value that the file gives in the manner of `-D`, which a real `-D` overrides."""
        if (name := _spelling(name)) not in self.defines:
            self.defines[name], self.unused[name] = value, None

    def take_units(self, script: syntax.Script) -> None:
        """Converts the values that have a unit, as far as the program's comments give their constants one."""
        notes = (note for note in script.annotations if note.key == UNIT)
        units = {name: n.text.replace(" ", "").lower() for n in notes for name in re.findall(r"\w+", n.subject.upper())}
        place = Place(script.source.name)
        for name, text in self.defines.items():
            if (value := in_hours(text)) is None:
                continue
            is_named = any(mention.word in value.words for mention in script.names)
            if is_named and "/" in text:  # It may divide by that constant.
                if name in units:
                    raise unit_in_doubt(name, value, place)
            elif units.get(name) == value.unit:
                self.defines[name] = value.text
            else:
                raise unit_mismatch(name, value, units.get(name), place)

    def given(self, name: str) -> syntax.Expr | None:
        if name not in self.defines:
            return None
        self.unused.pop(name, None)
        return parse_value(program_source(self.defines[name], f"-D {name}"))

    def answer(self, question: syntax.Question) -> syntax.Expr:
        name = question.name.word
        if given := self.given(name):
            return given
        text = self._ask(question.prompt or f"{name}?") if self._ask else None
        if not (text and text.strip()):
            raise error(f"the input {name} has no value", question.name.span.place, hint=f"add -D {name}=VALUE")
        return parse_value(program_source(text, f"INPUT {name}"))


def _spelling(name: str) -> str:
    """The name that a `-D` means. MODSTATS$ may go without its dollar sign, which a shell would take."""
    return "MODSTATS$" if name.upper() == "MODSTATS" else name.upper()
