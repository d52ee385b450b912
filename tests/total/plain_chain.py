"""A small Markov chain that starts in state 0. Only what is positive is added, so small values keep their digits."""

from collections import defaultdict
from fractions import Fraction
from functools import cache

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components


def matrix(entries, size):
    """Of (weight, source, destination, ...), with a column for each source."""
    weights, sources, ends = ([entry[k] for entry in entries] for k in range(3))
    return scipy.sparse.csr_array((weights, (ends, sources)), shape=(size, size), dtype=float)


def mission(flow, jumps, calendar, time):
    """The distribution at the end, its mean over time, and for each kind of jump its sum just before those."""
    exits = flow.sum(axis=0)
    pace, size = 1.05 * exits.max() + 1 / time, len(exits)
    step = (flow + scipy.sparse.diags_array(pace - exits)) / pace

    @cache
    def doubled(span):
        """The matrices that give the end of a span and the integral over it."""
        halvings = max(0, int(np.log2(pace * span)))
        end, integral = uniformised(step, pace, span / 2**halvings, np.eye(size))
        for _ in range(halvings):
            end, integral = end @ end, integral + end @ integral
            end /= end.sum(axis=0)
        return end, integral

    is_long = pace * time + 60 * len(calendar) > max(3000, size**3 / 5000)
    now, total, before, last = np.eye(1, size)[0], np.zeros(size), defaultdict(float), 0
    for moment, kind in [*calendar, (Fraction(time), None)]:
        if span := float(moment - last):
            now, integral = (each @ now for each in doubled(span)) if is_long else uniformised(step, pace, span, now)
            total += integral
        if kind is not None:
            before[kind] += now
            now, last = jumps[kind] @ now, moment
    return now, total / time, before


def uniformised(step, pace, span, now):
    mean = pace * span
    steps = np.arange(int(mean + 12 * mean**0.5 + 60))
    # Products outward from the likeliest count keep the digits that logarithms of factorials would lose.
    mode = int(mean)
    weights = np.concatenate([np.cumprod(steps[mode:0:-1] / mean)[::-1], [1], np.cumprod(mean / steps[mode + 1 :])])
    weights /= weights.sum()
    beyond = np.append(np.cumsum(weights[:0:-1])[::-1], 0)
    end, integral = np.zeros_like(now), np.zeros_like(now)
    for exactly, more in zip(weights, beyond, strict=True):
        end += exactly * now
        integral += more * now
        now = step @ now
    return end, integral / pace


def closed_classes(flow):
    count, labels = connected_components(flow, connection="strong")
    ends, sources = flow.nonzero()
    left = labels[sources][labels[sources] != labels[ends]]
    return [labels == label for label in np.setdiff1d(range(count), left)]


def limit(flow):
    """The distribution in the long run: that of each closed class, times the probability of ending there."""
    rates, closed = flow.T.toarray(), closed_classes(flow)
    passing = ~np.any(closed, axis=0)
    shares = np.ones(1)
    if size := int(passing.sum()):
        # If each closed class led back to the start at the rate 1, the time in it would be as its probability.
        renewed = np.zeros((size + len(closed),) * 2)
        renewed[:size, :size] = rates[passing][:, passing]
        renewed[:size, size:] = np.transpose([rates[passing][:, members].sum(axis=1) for members in closed])
        renewed[size:, 0] = 1
        shares = stationary(renewed)[size:]
    found = np.zeros(len(rates))
    for members, share in zip(closed, shares / shares.sum(), strict=True):
        found[members] = share * stationary(rates[members][:, members])
    return found


def stationary(rates):
    """By the elimination of Grassmann, Taksar and Heyman. A row holds the rates out of one state."""
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weights = np.ones(len(rates))
    for state in range(1, len(rates)):
        weights[state] = weights[:state] @ rates[:state, state]
    return weights / weights.sum()
