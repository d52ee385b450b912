"""Takes many steps of one rule AT ONCE together, as when a thousand spares are put in one after another."""

from collections.abc import Sequence

import numpy as np

from toolchain.assist.exploring.decision_list import Decision
from toolchain.assist.exploring.evaluation import Plan
from toolchain.assist.exploring.packing import Column, Keys, Packing
from toolchain.assist.resolving.expression_graph import ExpressionGraph

_SHORTEST = 4  # steps, below which a leap does not repay its work


class Leaps:
    """A rule that only adds to variables leads along a straight line, whose states can all be tested as one batch."""

    def __init__(self, decisions: Sequence[Decision], expressions: ExpressionGraph, packing: Packing) -> None:
        straight = [each for each in decisions if all(u.step is not None and u.stands.value for u in each.rule.updates)]
        self._packing = packing
        self._strides = np.zeros((packing.width, len(straight) + 1), np.uint64)  # after one of no length
        for number, (rule, _, _) in enumerate(straight, 1):
            for update in rule.updates:
                word, shift = packing.words[int(update.target.low)], int(packing.shifts[int(update.target.low)])
                self._strides[word, number] = (int(self._strides[word, number]) + ((update.step or 0) << shift)) % 2**64
        undefined = expressions.any_undefined((expressions.true, each.is_certain) for each in straight)
        self._plan = Plan([undefined or expressions.false, *(each.is_certain for each in straight)], packing)

    def __call__(self, keys: Keys, most: int) -> Keys:
        """Each state after up to `most` firings of the rule that is certain in it, or `keys` if none gets far.

        The last firing is left for a plain step, which notes it and finds what is wrong with the next.
        """
        length = min(most, self._plan.batch // keys.shape[1])
        if length < _SHORTEST or not (rules := self._certain(keys)).any():
            return keys
        strides = self._strides[:, rules]
        line = keys[:, :, None] + strides[:, :, None] * np.arange(length, dtype=np.uint64)
        is_outside = self._packing.out_of_range(line.reshape(len(keys), -1)).any(axis=0).reshape(-1, length)
        is_inside = ~np.logical_or.accumulate(is_outside, axis=1)
        line = np.where(is_inside, line, keys[:, :, None])
        goes_on = is_inside & (self._certain(line.reshape(len(keys), -1)).reshape(-1, length) == rules[:, None])
        steps = np.logical_and.accumulate(goes_on, axis=1).sum(axis=1) - 1
        reached: Keys = keys + strides * steps.astype(np.uint64)
        return reached if steps[rules > 0].max() + 1 >= _SHORTEST else keys

    def _certain(self, keys: Keys) -> Column:
        """The number of the straight rule that is certain in each state, or 0."""
        undefined, *certain = self._plan(keys)
        rules = np.zeros(keys.shape[1], np.intp)
        for number, holds in enumerate(certain, 1):
            np.copyto(rules, number, where=holds & ~undefined)
        return rules
