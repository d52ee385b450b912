"""Takes the verdict and the SIL band from a run that is only a part of a system, since they are for the whole."""

from collections.abc import Sequence
from dataclasses import replace

from toolchain.results.items import Item, Listing


def judged_as_wholes(items: Sequence[Item], *, is_given: bool) -> list[Item]:
    """The items of one file. A requirement that `is_given` on the command line is asked of ORPROB's runs too.

    A part that COMBINE uses may well fail more often than the system, so its verdict would give a wrong status.
    """
    parts: set[int] = set()
    for item in items:
        if isinstance(item, Listing):
            parts.update(item.result.parts)
        elif item.curve and item.judged and item.judged.requirement and not is_given:
            parts.update(run.number for run in item.curve.runs)
    return [
        item._replace(result=replace(item.result, requirement=None, decisions=None, is_part=True))
        if isinstance(item, Listing) and item.result.number in parts
        else item
        for item in items
    ]
