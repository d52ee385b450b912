"""What an unknown key or column may have been meant to be. A key for another idea is never offered as a spelling."""

import re
from collections.abc import Container, Iterable

from toolchain.core.diagnostics import nearest
from toolchain.total.columns import LATER_KEYS, SYSTEM, TABLES, key_of
from toolchain.total.formats.headers import NUMERIC_KEYS, unit_of

_NEARLY = 0.75
_FILLERS = ("of", "the", "per", "h", "hr", "hour", "hours", "fit")
_SPLIT_RATE = (
    "write failure_rate for all the dangerous faults, λDD + λDU, and diagnostic_coverage for the share λDD of them; "
    "for λDU alone that is 0"
)

Pointers = tuple[tuple[str, str | None, str], ...]
"""The field's usual words, the key that the advice needs in the same table, if any, and the advice."""

_SURE_POINTERS: Pointers = (
    (
        r"(\w+_)?(repair|restor(e|ation)|maintenance|inspection|proof_test|test_interval)s?(_(rate|time|interval))?"
        r"|mttr|mdt|mu|μ|down_?time",
        None,
        "a row of components has mttr for the time that a repair takes, and test_interval for that between tests",
    ),
    (r"mt[bt]f|mean_time_\w*failures?|life(time)?", "failure_rate", "write mtbf"),
    (r"fits?|fit_rate", "failure_rate", "write failure_rate (FIT)"),
    (r"fpmh", "failure_rate", "write failure_rate (FPMH)"),
    (r"lambda|λ|(hazard|fault|permanent)_rate", "failure_rate", "write failure_rate"),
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
# These words may head a column of remarks too.
_LIKELY_POINTERS: Pointers = (
    (r"(repair|rebuild|restor(e|ation))_(time|duration)|mean_(time_to_)?re(pair|stor\w+)(_time)?|mdt|mrt|down_?time",
     "mttr", "write mttr"),
    (r"mu|μ|restor(e|ation)_rate", "repair_rate", "write repair_rate"),
    (r"spares?_(repair_(rate|time)|mttr)", "spares", "a component's mttr or repair_rate is for its spares too"),
    (r"crews?(_size)?|repair_?(crews?|m[ae]n|teams?)|technicians?", "repairers", "write repairers"),
    (r"(proof_?test|proof|inspection|check|test)_(interval|period)|proof_?tests?|ti|t1|t_?proof|pti|tau|τ",
     "test_interval", "write test_interval"),
    (r"(proof_?test|proof)_(coverage|effectiveness)|ptc|cpt", "test_coverage", "write test_coverage"),
    (r"(test_)?(offset|stagger(ing)?)", "first_test", "write first_test"),
    (r"dc(_?(avg|d))?|diagnostics?|diag_cov(erage)?", "diagnostic_coverage", "write diagnostic_coverage"),
    (r"(beta|β)_?(dd?|detected)(_factor)?", "common_cause_detected", "write common_cause_detected"),
    (r"(beta|β)_?(d?u|undetected)", "common_cause", "write common_cause"),
    (r"(lambda|λ|l)_?d[du]", "diagnostic_coverage", _SPLIT_RATE),
    (r"(lambda|λ)_?d|dangerous(_failure)?_rate|afr|mttf_?d", "diagnostic_coverage",
     "write failure_rate, such as 250 FIT or 2%/year, or mttf"),
    (r"(lambda|λ)_?s[du]?|sff|safe_failure_(rate|fraction)", "diagnostic_coverage",
     "safe faults are left out: failure_rate is for the dangerous ones, and diagnostic_coverage for those noticed"),
    (r"voting|vote|architecture|moon|koon|hft", "repeat",
     "write count, and the vote under failure_conditions, such as 2oo3(name)"),
    (r"(un)?availability|(un)?reliability|pfd(_?avg)?|pfh|metric", None,
     "what is worked out is chosen at the top level, such as measure: unavailability"),
    (r"requirement|target|limit|goal|sil", "require", "write require, with the highest value that is allowed"),
    (r"service_life|life(time)?|horizon", "time", "write time"),
    (r"(time_)?units?", None, "write the unit behind each number, as in 10 years or 250 FIT"),
)  # fmt: skip


def advice(word: str, keys: Iterable[str]) -> str | None:
    """The hint for a word that is none of `keys`, or None if it resembles nothing that a description has."""
    keys = list(keys)
    stem, unit = _without_unit(word)
    if unit and (hint := _advice(stem, keys, (*_LIKELY_POINTERS, *_SURE_POINTERS))):
        # Whoever follows the advice must not lose the unit.
        meant = re.fullmatch(r"(write |did you mean )(\w+)(\??)", hint)
        return f"{meant[1]}{meant[2]} ({unit}){meant[3]}" if meant and meant[2] in NUMERIC_KEYS else hint
    if (bracket := re.fullmatch(r"([^(\[]+)[(\[](.+)[)\]]\s*", word)) and key_of(bracket[1]) in NUMERIC_KEYS & {*keys}:
        return (
            f"'{bracket[2][:40]}' is no unit: write {key_of(bracket[1])}, alone or with one such as (h), (FIT) or (%)"
        )
    return _advice(word, keys, (*_LIKELY_POINTERS, *_SURE_POINTERS))


def is_never_a_remark(word: str, keys: Iterable[str]) -> bool:
    """Whether a header is taken for one of ours whatever stands under it, as `Requirement` or `DC` is not."""
    return _advice(word, [key for key in keys if key not in LATER_KEYS], _SURE_POINTERS, LATER_KEYS) is not None


def _advice(word: str, keys: list[str], pointers: Pointers, unknown: Container[str] = ()) -> str | None:
    words = _words(word)
    for name in (key_of(word), "_".join(words)):
        for pattern, needed, pointer in pointers:
            if needed in (None, *keys) and re.fullmatch(pattern, name) and name not in keys:
                return pointer
    if meant := misspelt(word, keys):
        return f"did you mean {meant}?"
    if wider := [key for key in keys if words and set(words) < set(key.split("_"))]:
        return f"did you mean {' or '.join(wider)}?" if len(wider) < 4 else f"say which: {', '.join(wider)}"
    name = "_".join(words)
    if homes := [table.name for table in TABLES.values() if name in table.keys and "name" not in words]:
        home = "the top level, which in a workbook or CSV is the table system" if SYSTEM.name in homes else homes[-1]
        return None if name in unknown else f"{name} belongs to {home}"
    return None


def _without_unit(word: str) -> tuple[str, str]:
    """A header without the unit that ends it, however that is set off, and the unit."""
    text = word[:100].replace("_", " ").rstrip(" )]")
    for mark in re.finditer(r"[ ,(\[]+|(?=/)", text):
        if mark.start() and (unit := unit_of(text[mark.end() :])) and unit not in (" d", " s", " y", " min"):
            return text[: mark.start()], unit.strip()
    return word, ""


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
