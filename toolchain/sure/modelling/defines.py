"""Values from outside the model: those of `-D`, and answers to `INPUT`."""

from collections.abc import Mapping

from toolchain.core.diagnostics import Errors, Place, ToolchainError, did_you_mean, error
from toolchain.core.dialect import SPECIALS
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
        self.given = {name.upper(): parse_definition(name.upper(), value, "-D") for name, value in values.items()}
        self.used: set[str] = set()  # every name that the model reads or asks for
        self.defined: set[str] = set()

    def add_default(self, name: str, value: str, place: Place) -> None:
        """Takes a value that a comment gives in the manner of `-D`, which a real `-D` overrides."""
        if (name := name.upper()) in self.defined and name not in self.given:
            raise error(f"this comment must come before {name} is defined", place)
        try:
            self.given.setdefault(name, parse_definition(name, value, "-D"))
        except ToolchainError:
            raise error("this comment must give a value or a range, as in (*@ define TIME: 100 *)", place) from None

    def check_all_used(self, file: str) -> None:
        errors = Errors()
        for name in self.given:
            if name not in self.used and name not in SPECIALS:
                hint = did_you_mean(name, self.used | SPECIALS.keys())
                if name in self.defined:
                    hint = "it is defined, but nothing depends on it; its value may be built into the states"
                errors.add(error(f"-D {name}: the model never uses {name}", Place(file), hint=hint))
        errors.raise_any()
