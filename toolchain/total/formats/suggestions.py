"""What an unknown key or column may have been meant to be. A key for another idea is never offered as a spelling."""

import re
from collections.abc import Iterable

from toolchain.core.diagnostics import nearest
from toolchain.total.columns import SYSTEM, TABLES, key_of

_NEARLY = 0.75
_FILLERS = ("of", "the", "per", "h", "hr", "hour", "hours", "fit")
_ONE_UNIT = "in failures per unit of the mission time"

# Each is for the field's usual words, with the key that it needs beside it, if any.
_POINTERS = (
    (
        r"(\w+_)?(repair|restor(e|ation)|maintenance|inspection|proof_test|test_interval)s?(_(rate|time|interval))?"
        r"|mttr|mdt|mu|μ|down_?time",
        None,
        "repair is not modelled: a part that has failed for good never returns; leave this out for a system "
        "that nobody repairs",
    ),
    (r"mt[bt]f|mean_time_\w*failures?|life(time)?", "failure_rate", "write failure_rate, as 1 divided by this time"),
    (r"fits?|fit_rate|fpmh", "failure_rate", f"write failure_rate, {_ONE_UNIT}: 1 FIT is 1e-9 per hour"),
    (r"lambda|λ|(hazard|fault|permanent)_rate", "failure_rate", f"write failure_rate, {_ONE_UNIT}"),
    (
        r"(recovery|reconfiguration|switch(over|ing)?|failover|replacement|removal)_(rate|time)",
        "spare_rate",
        "spare_rate is how fast a spare takes over, and degrade_rate is how fast a failed part is removed",
    ),
    (r"(standby|dormant|inactive|idle)(_failure)?_rate", "spare_rate", "a spare fails at spare_failure_rate"),
    (r"(spares?|standby)_(count|number)|(number|num|no)_spares|standbys?", "spares", "write spares"),
    (r"quantity|qty|amount|number|num|n", "count", "write count"),
    (r"beta(_factor)?|β|ccf", "common_cause", "write common_cause"),
    (r"mission(_(time|length|duration))?|duration|t", "time", "write time"),
    (r"(failure|death)s?|conditions?|death_?if|fails_(if|when)", "failure_conditions", "write failure_conditions"),
    (r"enabled?|disabled?|included?|excluded?", None, "every row counts: to leave one out, start it with '# '"),
)


def advice(word: str, keys: Iterable[str]) -> str | None:
    """The hint for a word that is none of `keys`, or None if it resembles nothing that a description has."""
    keys = list(keys)
    words = _words(word)
    for name in (key_of(word), "_".join(words)):
        for pattern, needed, pointer in _POINTERS:
            if re.fullmatch(pattern, name) and needed in (None, *keys):
                return pointer
    if meant := misspelt(word, keys):
        return f"did you mean {meant}?"
    if wider := [key for key in keys if words and set(words) < set(key.split("_"))]:
        return f"did you mean {' or '.join(wider)}?" if len(wider) < 4 else f"say which: {', '.join(wider)}"
    if homes := [table.name for table in TABLES.values() if "_".join(words) in table.keys and "name" not in words]:
        home = "the top level, which in a workbook or CSV is the table system" if SYSTEM.name in homes else homes[-1]
        return f"{'_'.join(words)} belongs to {home}"
    return None


def misspelt(word: str, keys: list[str]) -> str | None:
    """The key that `word` misspells, if any.

    Keys are compared word by word, since a shared `_rate` makes any two look alike.
    """
    words = _words(word)
    alike = [key for key in keys if any(_pair_off(order, key.split("_")) for order in (words, words[::-1]))]
    joined = {key.replace("_", ""): key for key in keys}
    return nearest("_".join(words), alike, 0) or joined.get(nearest("".join(words), joined, 0.9) or "")


def _words(text: str) -> list[str]:
    """The words of a key, without a unit in brackets."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"[(\[].*", "", text[:100]).lower())
    return [word for word in words if word not in _FILLERS] or words


def _pair_off(words: list[str], own: list[str]) -> bool:
    return len(words) == len(own) and all(map(_is_spelling, words, own))


def _is_spelling(word: str, own: str) -> bool:
    is_shortened = len(word) >= 3 and own.startswith(word)
    is_swapped = word[0] == own[0] and sorted(word) == sorted(own)
    is_longer_form = word in (f"{own}imum", f"{own[:-1]}ation")
    return is_shortened or is_swapped or is_longer_form or nearest(word, [own], _NEARLY) is not None
