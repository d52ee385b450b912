"""Reads back what `assist` writes, without the help of `sure`."""

import math
import re
from dataclasses import dataclass

from toolchain.assist.api import generate

_TRANSITION = re.compile(r"^(\d+)(?:\(\* (.*?) \*\))?, (\d+)(?:\(\* (.*?) \*\))? = (.*);$", re.MULTILINE)
_CONSTANT = re.compile(r"^([A-Z]\w*) = (.*);$", re.MULTILINE)
_FUNCTIONS = {"ABS": abs, "EXP": math.exp, "SQRT": math.sqrt, "COMB": math.comb}


@dataclass(frozen=True)
class Listing:
    text: str

    @property
    def transitions(self):
        """Each one's source, destination and rate text."""
        return [(int(match[1]), int(match[3]), match[5]) for match in _TRANSITION.finditer(self.text)]

    @property
    def rates(self):
        return [rate for _, _, rate in self.transitions]

    @property
    def steps(self):
        """The comments beside each source and destination."""
        return [(match[2], match[4]) for match in _TRANSITION.finditer(self.text)]

    def note(self, head):
        """The text of a special comment, or None."""
        match = re.search(rf"\(\*@ {re.escape(head)}: (.*?) \*\)", self.text, re.DOTALL)
        return match and " ".join(match[1].split())

    def valued(self, **changed):
        """The transitions, with each rate as its pace and numbers. Python's operators bind as SURE's do."""
        names = dict(_FUNCTIONS)
        for name, text in _CONSTANT.findall(self.text):
            names[name] = changed[name] if name in changed else eval(text, names)
        values = {}
        for rate in set(self.rates):
            pace = "fast" if rate.startswith("FAST ") else "general" if rate.startswith("<") else "slow"
            values[rate] = pace, eval(f"[{rate.removeprefix('FAST ').strip('<>')}]", names)
        return [(source, destination, *values[rate]) for source, destination, rate in self.transitions]


def listed(text, **defines):
    return Listing(generate(text=text, defines=defines).text())
