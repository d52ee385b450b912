"""Finds the states that the DOWN statements of a model list."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from toolchain.core.diagnostics import Diagnostic, note
from toolchain.solvers.chain import Flags, Indices
from toolchain.sure.modelling.events import in_ranges
from toolchain.sure.reading.state_lists import StateList


def down_states(
    conditions: Mapping[int, Sequence[StateList]], numbers: NDArray[np.int64], can_be_down: Flags
) -> dict[int, Indices]:
    """The states of each condition, among those with these `numbers`."""
    return {number: _listed(conditions[number], numbers, can_be_down) for number in sorted(conditions)}


def stray_state(conditions: Mapping[int, Sequence[StateList]], numbers: NDArray[np.int64]) -> Diagnostic | None:
    """The note on the first entry that lists a state which the model does not have."""
    for states in (states for lists in conditions.values() for states in lists):
        starts, ends = numbers.searchsorted(states.firsts), numbers.searchsorted(states.lasts, side="right")
        if (has_gap := ends - starts <= states.lasts - states.firsts).any():
            index = int(has_gap.argmax())
            present, first = numbers[starts[index] : ends[index]], states.firsts[index]
            missing = first + np.count_nonzero(present == first + np.arange(len(present)))
            return note(f"the DOWN state {missing} is in no transition", states.entry(index).place)
    return None


def _listed(lists: Sequence[StateList], numbers: NDArray[np.int64], can_be_down: Flags) -> Indices:
    if not lists:
        return np.zeros(0, dtype=np.int32)
    firsts, lasts = np.concatenate([(states.firsts, states.lasts) for states in lists], axis=1)
    return np.flatnonzero(in_ranges(numbers, firsts, lasts) & can_be_down).astype(np.int32)
