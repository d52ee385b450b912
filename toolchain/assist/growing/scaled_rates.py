"""Multiplies the text of a transition's rate by a fraction."""

import re
from fractions import Fraction

from toolchain.assist.exploring.rate_texts import AT_ONCE
from toolchain.assist.resolving.numerals import number_text
from toolchain.assist.resolving.rates import UNCOUNTED

_LONGEST = 10**18  # SURE reads whole numbers below this as they are


def scaled_rate(factor: Fraction, law: str) -> str:
    """The text of a rate that is multiplied by a factor, or of a recovery or an outcome whose probability is."""
    if factor == 1:
        return law
    if law.startswith("FAST "):
        return f"FAST {scaled_rate(factor, law.removeprefix('FAST '))}"
    if law.endswith(UNCOUNTED):
        return scaled_rate(factor, law.removesuffix(UNCOUNTED)) + UNCOUNTED
    if law == AT_ONCE or law.startswith(f"{AT_ONCE} "):
        chance = law.removeprefix(AT_ONCE).strip()
        if not re.fullmatch(r"[0-9/]*", chance):
            return f"{AT_ONCE} {scaled_rate(factor, chance)}"
        product = factor * Fraction(chance or 1)
        return AT_ONCE if product == 1 else f"{AT_ONCE} {_text(product)}"
    if not law.startswith("<"):
        return f"{_text(factor)}*{law}" if re.fullmatch(r"[\w.*/]+", law) else f"{_text(factor)}*({law})"
    commas = [m.start() for m in re.finditer(",", law) if law.count("(", 0, m.start()) == law.count(")", 0, m.start())]
    if len(commas) == 1:
        return f"{law[:-1]},{_text(factor)}>"
    return f"{law[: commas[1] + 1]}{scaled_rate(factor, law[commas[1] + 1 : -1])}>"


def _text(factor: Fraction) -> str:
    """A long fraction is written like any other long number that is a plain factor."""
    ratio = factor.as_integer_ratio()
    return str(factor) if max(ratio) < _LONGEST else number_text(ratio, may_round=True)
