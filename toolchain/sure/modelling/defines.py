"""Values from outside the model: those of `-D`, and answers to `INPUT`."""

from collections.abc import Mapping

from toolchain.core.diagnostics import Errors, Place, ToolchainError, did_you_mean, error
from toolchain.core.dialect import SPECIALS
from toolchain.core.units import InHours, in_hours, unit_in_doubt, unit_mismatch
from toolchain.sure.reading.document import Excerpt, typed
from toolchain.sure.reading.parser import parse
from toolchain.sure.reading.syntax import Definition


def parse_definition(name: str, value: str | float, origin: str) -> tuple[Definition, Excerpt]:
    source = typed(origin, f"{name}={str(value).strip().removesuffix(';')};")
    statement, *others = parse(source) or (None,)
    if others or not isinstance(statement, Definition) or statement.name.text != name:
        raise error("this must be one value or one range for one constant", source.whole)
    return statement, source


class Defines:
    """The values that the user has given from outside. They hold for every run of a file."""

    def __init__(self, values: Mapping[str, str | float]) -> None:
        self.given: dict[str, tuple[Definition, Excerpt]] = {}
        # Values that may have a unit, until the model gives their constant one. Without, 1/H divides by a constant H.
        self._waiting: dict[str, InHours] = {}
        self._need_units: set[str] = set()  # those of them that can be read in no other way
        self._converted: dict[str, InHours] = {}
        for name, value in values.items():
            self._give(name.upper(), str(value))
        self.used: set[str] = set()  # every name that the model reads or asks for
        self.defined: set[str] = set()

    def add_default(self, name: str, value: str, place: Place) -> None:
        """Takes a value that a comment gives in the manner of `-D`, which a real `-D` overrides."""
        if (name := name.upper()) in self.defined and name not in self.given:
            raise error(f"this comment must come before {name} is defined", place)
        try:
            if name in self.given:
                Defines({name: value})  # A value that is overridden must still be sound.
            else:
                self._give(name, value)
        except ToolchainError:
            raise error("this comment must give a value or a range, as in (*@ define TIME: 100 *)", place) from None

    def take_units(self, units: Mapping[str, str], place: Place) -> None:
        """Converts the values of those constants that the model has given a unit before their first use."""
        for name in sorted(units.keys() & self._waiting.keys() - self.defined - self.used):
            self._converted[name] = value = self._waiting.pop(name)
            if value.unit != units[name]:
                raise unit_mismatch(name, value, units[name], place)
            self.given[name] = parse_definition(name, value.text, "-D")

    def check_units(self, place: Place) -> None:
        """Refuses a unit for a constant of the model so far that has none, and a unit that is also a constant."""
        for name in sorted(self._need_units & self._waiting.keys() & (self.defined | self.used | SPECIALS.keys())):
            raise unit_mismatch(name, self._waiting[name], None, place)
        for name, value in self._converted.items():
            if name not in self._need_units and not value.words.isdisjoint(self.defined):
                raise unit_in_doubt(name, value, place)

    def _give(self, name: str, value: str) -> None:
        if converted := in_hours(value):
            self._waiting[name] = converted
        try:
            self.given[name] = parse_definition(name, value, "-D")
        except ToolchainError:
            if converted is None:
                raise
            self.given[name] = parse_definition(name, converted.text, "-D")
            self._need_units.add(name)

    def check_all_used(self, file: str) -> None:
        errors = Errors()
        for name in self.given:
            if name not in self.used and name not in SPECIALS:
                hint = did_you_mean(name, self.used | SPECIALS.keys())
                if name in self.defined:
                    hint = "it is defined, but nothing depends on it; its value may be built into the states"
                errors.add(error(f"-D {name}: the model never uses {name}", Place(file), hint=hint))
        errors.raise_any()
