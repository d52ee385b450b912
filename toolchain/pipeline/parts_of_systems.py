"""Takes the verdict and the SIL band from a run that is only a part of a system, since they are for the whole."""

from collections.abc import Sequence
from dataclasses import replace

from toolchain.results.items import Item, Listing


def judged_as_wholes(items: Sequence[Item], *, is_given: bool) -> list[Item]:
    """The items of one file. A requirement that `is_given` on the command line is asked of ORPROB's runs too.

    A part that COMBINE uses may well fail more often than the system, so its verdict would give a wrong status.
    """
    parts: set[int] = set()
    combined = {number for item in items if isinstance(item, Listing) for number in item.result.parts}
    for item in items:
        if item.judged is None or item.judged.requirement is None:
            continue
        if isinstance(item, Listing):
            parts.update(item.result.parts)
        elif item.curve and not is_given:
            parts.update(run.number for run in item.curve.runs)

    def as_part(listing: Listing) -> Listing:
        result = listing.result
        if result.number in parts:
            result = replace(result, requirement=None, decisions=None)
        return listing._replace(result=replace(result, is_part=True)) if result.number in parts | combined else listing

    return [as_part(item) if isinstance(item, Listing) else item for item in items]
