"""What a `-D` may have been meant to set. Another quantity of the same row is never offered as a spelling."""

from collections.abc import Mapping

from toolchain.core.diagnostics import did_you_mean
from toolchain.total.columns import COMPONENTS, OPTIONS, SYSTEM

_RATES = {"MTBF": ("L_P", "L_S"), "MTTF": ("L_P", "L_S"), "MTTR": ("R_R",)}
_MAX_NAMES = 4


def advice_on_define(name: str, value: str, settable: Mapping[str, str]) -> str:
    """`name` is in upper case, and `settable` has the spelling of each name that may be set, by its upper case."""
    if name.lower() in OPTIONS.keys:
        return f"set {name.lower()} under options"
    if name.lower() in SYSTEM.keys:
        return f"set {name.lower()} in the description" + ", or give --require" * (name == "REQUIRE")
    prefix, _, owner = name.partition("_")
    if rate := next(filter(None, (settable.get(f"{each}_{owner}") for each in _RATES.get(prefix, ()))), None):
        return f"the tables give the rate, so write -D '{rate}=1/({value.strip()[:60]})'"
    prefixes = {column.prefix: column.name for column in COMPONENTS.columns if column.prefix}
    rows = {known.removeprefix(each) for known in settable for each in prefixes if known.startswith(each)}
    for each, column in prefixes.items():
        if column == name.lower() and (own := [spelt for known, spelt in settable.items() if known.startswith(each)]):
            listed = ", ".join(own[:_MAX_NAMES]) + ", ..." * (len(own) > _MAX_NAMES)
            return f"name one row's, as in {listed}; for several at once, put a constant into their cells"
        if name.startswith(each) and name.removeprefix(each) in rows:
            return f"-D replaces only a value that the tables give, and that row has no {column}"
    return did_you_mean(name, settable.values()) or "-D replaces only a value that the tables give"
