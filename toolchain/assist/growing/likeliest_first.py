"""Chooses the states to expand, the likeliest first. The choice can make the bounds wide, but never wrong."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from toolchain.assist.exploring.packing import Column
from toolchain.assist.exploring.state_table import GrowingRows
from toolchain.assist.growing.growing_model import GrowingModel

_LOWERING = 3  # the factor by which the threshold falls, once no state is left above it


class Estimates(NamedTuple):
    """What a solution of the model so far tells of its frontier."""

    reached: Column  # the probability of each state of the frontier
    order: Column  # and about how many slow events lead to it
    time: float
    rates: Callable[[list[str]], Column]  # a rough rate for each of these texts


class Growth(NamedTuple):
    """How far a model is to grow."""

    share: float  # of the frontier's probability, which may be left
    least: int  # states
    most: int
    most_transitions: float


def expand_likeliest(model: GrowingModel, estimates: Estimates, growth: Growth) -> None:
    """Expands every state above a threshold, and lowers that until the frontier holds little enough.

    A state passes its probability on by the ratios of its rates. What comes back to an expanded state is not followed,
    so the estimates drift, and the next solution puts them right.
    """
    known, rates = GrowingRows(2, np.float64), np.zeros(0)
    known.add(*np.zeros((2, len(model.is_open))))
    known.filled[:, model.is_open] = estimates.reached, estimates.order
    enough, threshold, due = growth.share * estimates.reached.sum(), 0.0, np.zeros(0, np.intp)
    while model.size < growth.most and model.graph.transitions.count < growth.most_transitions:
        reached = known.filled[0]
        if not len(due):
            frontier = np.flatnonzero(model.is_open)
            left = reached[frontier]
            if not left.any() or (left.sum() <= enough and model.size >= growth.least):
                return
            threshold = left.max() / _LOWERING
            due = frontier[left >= threshold]
        if len(due) > (room := min(growth.most - model.size, model.room_for(growth.most_transitions))):
            due = np.sort(due[np.argsort(-reached[due], kind="stable")[:room]])
        first = model.edges.table.count
        model.expand(due)
        rates = np.append(rates, estimates.rates(model.edges.texts[len(rates) :]))
        known.add(*np.zeros((2, len(model.is_open) - known.count)))
        sources, dests, texts, _ = model.edges.table.filled[:, first:]
        found = _pass_on(known.filled, due, sources, dests - model.graph.start, rates[texts], estimates.time)
        due = found[model.is_open[found] & (known.filled[0, found] >= threshold)]


def _pass_on(known: Column, states: Column, sources: Column, dests: Column, rates: Column, time: float) -> Column:
    """Adds to the probability of each destination, and gives those that have gained."""
    reached, order = known
    local = states.searchsorted(sources)
    total = np.bincount(local, rates * (sources != dests), len(states))
    # The k-th slow event comes within the mission with about rate × time / k of the probability of the one before.
    pace = (order[states] + 1) / max(time, 1e-100)
    onward = np.flatnonzero(dests >= 0)
    local, dests = local[onward], dests[onward]
    np.add.at(reached, dests, (reached[states] / np.maximum(total, pace))[local] * rates[onward])
    np.maximum.at(order, dests, (order[states] + (total < pace))[local])
    dests = np.sort(dests)
    found: Column = dests[np.diff(dests, prepend=-1) > 0]
    return found
