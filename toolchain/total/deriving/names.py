"""Names for the generated file that NASA's programs accept and can tell apart."""

from toolchain.core.diagnostics import Reporter, note
from toolchain.core.dialect import RESERVED
from toolchain.core.measures import PRUNERATE
from toolchain.total.system import Constant, System

_KEPT_BY_ASSIST = 28
_KEPT_BY_SURE = 12

LOOP_INDEX = "I"

_NOT_FOR_TESTS = RESERVED | {"ONCE", "UNCOUNTED"}  # After AT, these two mean something else.


class Names:
    """Hands out unique names. The user's constants and the rates choose first, since `sure -D` has to find them."""

    def __init__(self, system: System, warn: Reporter, like: "Names | None" = None) -> None:
        """A subsystem gives its constants the names that they have in the whole system, which is `like`."""
        self._taken = set(RESERVED | {PRUNERATE} if system.measure.is_frequency else RESERVED)
        self._taken_in_sure = {name[:_KEPT_BY_SURE] for name in self._taken}
        self._renamed = 0
        self.constants: dict[Constant, str] = {system.time: "TIME"}
        for constant in (*system.constants, *system.rates):
            if constant is not system.time:
                wanted = like.constants[constant] if like else constant.name
                self.constants[constant] = name = self.claim(wanted, reaches_sure=True)
                if name != constant.name:
                    hint = (
                        f"a name there must be no keyword, have at most {_KEPT_BY_ASSIST} characters, and differ from "
                        f"the others in its first {_KEPT_BY_SURE}"
                    )
                    warn(note(f"{constant.name} is called {name} in the generated file", constant.place, hint=hint))
        self.of_users = {constant.name.upper(): self.constants[constant] for constant in system.constants}
        self.loop_index = self.claim(LOOP_INDEX)
        self.tests: dict[str, str] = like.tests if like else _test_names(system)

    def claim(self, wanted: str, *, reaches_sure: bool = False) -> str:
        wanted = wanted.replace(".", "_")
        name = wanted[:_KEPT_BY_ASSIST]
        while name.upper() in self._taken or (reaches_sure and name.upper()[:_KEPT_BY_SURE] in self._taken_in_sure):
            self._renamed += 1
            name = f"X{self._renamed}_{wanted}"[:_KEPT_BY_ASSIST]
        self._taken.add(name.upper())
        if reaches_sure:
            self._taken_in_sure.add(name.upper()[:_KEPT_BY_SURE])
        return name


def _test_names(system: System) -> dict[str, str]:
    """The name of each component's test. Tests have names of their own, which need only differ from keywords."""
    names, taken = {}, set(_NOT_FOR_TESTS)
    for stem in dict.fromkeys(group.stem for group in system.groups if group.test_interval):
        name, number = stem[:_KEPT_BY_ASSIST], 0
        while name.upper() in taken:
            number += 1
            name = f"X{number}_{stem}"[:_KEPT_BY_ASSIST]
        taken.add(name.upper())
        names[stem] = name
    return names
