"""Columns of the user's own, such as `supplier`. They are kept as remarks, unless that could lose a value."""

import re
from collections.abc import Sequence, Set

from toolchain.core.decoding import plain_punctuation
from toolchain.core.diagnostics import Reporter, error, note, warning
from toolchain.total.columns import Table
from toolchain.total.formats.sheets import COMMENT, Entry, comment_lines
from toolchain.total.formats.suggestions import advice, is_never_a_remark
from toolchain.total.spelling import FULL_DATE

EFFECT = re.compile(r"(FAIL|REM|CLEAR) *\(.*\)|[\w\[\]=]+ *(\+\+|--|= *\w+)", re.IGNORECASE)

_HOURS = r"h|hrs?|hours?"
_OTHER_UNITS = r"fits?|fpmh|ppm|y|yrs?|years?|months?|weeks?|d|days?|min|minutes?|ms|s|secs?|seconds?|million|billion"
_BESIDE_NUMBERS = re.compile(
    rf"{_HOURS}|{_OTHER_UNITS}|per|failures?|pcs|x|k|e|to|by|ca|approx|about|exp|ln|sqrt|comb", re.IGNORECASE
)
_HOURLY = re.compile(rf"(1 ?/ ?|/ ?|per )?({_HOURS})", re.IGNORECASE)
_OTHER_UNIT = re.compile(rf"%|(failures )?(1 ?/ ?|/ ?|per )?(?!y$|d$)({_OTHER_UNITS})( ({_HOURS}))?", re.IGNORECASE)
_OPENS_WITH_RATE = re.compile(r"\W*([\d.,]+(e-\d+|\s?fits?)\b|0[.,]0)", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_⁰¹²³⁴-⁹]\w*")
_EXPONENT = re.compile(r"(?<=[\d.])e(?=[+-]?\d)", re.IGNORECASE)
_RULE = re.compile(r"\b(MAJ|EXH|COUNT|WORKING|FAILED|FAIL|REM|REC)\(", re.IGNORECASE)


def accept_own_column(
    header: Entry, cells: Sequence[Entry], table: Table, names: Set[str], warn: Reporter, what: str = "column"
) -> None:
    """Raises the error for an unknown column if it may be one of ours. `names` are those defined, in upper case."""
    title = header.text.strip()
    if title.startswith("_"):
        return
    unknown, aside = f"unknown {what} '{title[:60]}'", "start its name with _ if it is a remark of your own"
    keys = [*table.keys, COMMENT]
    value = next((entry for entry in (*cells, header) if _could_be_value(entry, table, names)), None)
    if (value or is_never_a_remark(title, keys)) and (hint := advice(title, keys)):
        raise error(unknown, header.place, hint=hint)
    if value:
        details = [f"it is not taken for a remark, since '{value.text.strip()[:60]}' could be a value of the model"]
        raise error(unknown, header.place, details=details, hint=f"{aside}; the {what}s are {', '.join(table.keys)}")
    kept = f"the {what} '{title[:60]}' is kept as a remark, and changes nothing in the model"
    if unit := next((entry for entry in cells if _OTHER_UNIT.fullmatch(entry.text.strip())), None):
        hint = f"write each unit behind its number, as in 250 FIT, or in the header, and then {aside}"
        warn(warning(f"the unit {unit.text.strip()} is not converted: {kept}", unit.place, hint=hint))
    elif cells:
        warn(note(kept, header.place))


def remark(header: Entry, entry: Entry) -> list[str]:
    return comment_lines(f"{' '.join(header.text.split())}: {entry.text.strip()}")


def _could_be_value(entry: Entry, table: Table, names: Set[str]) -> bool:
    text = plain_punctuation(entry.text).strip()
    if entry.is_date or FULL_DATE.fullmatch(text) or _HOURLY.fullmatch(text) or _OTHER_UNIT.fullmatch(text):
        return False
    if entry.is_number or _OPENS_WITH_RATE.match(text) or text == "=":  # the last is a formula with no stored value
        return True
    if table.shape == "lines" and (_RULE.search(text) or EFFECT.fullmatch(text)):
        return True
    choices = {word.lower() for column in table.columns for word in column.choices} - {"none"}
    if text.lower() in choices or ("on" in choices and text.lower() in ("yes", "no")):
        return True
    words = _WORD.findall(_EXPONENT.sub(" ", text))
    has_quantity = re.search(r"(?<!\w)\d", text) or any(word.upper() in names for word in words)
    return bool(has_quantity) and all(word.upper() in names or _BESIDE_NUMBERS.fullmatch(word) for word in words)
