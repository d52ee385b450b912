"""How much of the gap between a system's bounds each subsystem causes. These are estimates, which steer the work."""

from collections import ChainMap
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from toolchain.analysis.system_model import SystemModel
from toolchain.solvers.chain import Reals
from toolchain.solvers.combining.clusters import ClusterFunction
from toolchain.solvers.combining.occupation import Occupation
from toolchain.solvers.combining.system import without_pruned


class GapShare(NamedTuple):
    """What equal subsystems together add to the gap. Each column is a point."""

    pruned: Reals  # a row for each prune state
    method: Reals


def gap_shares(model: SystemModel) -> dict[int, GapShare]:
    """The shares, by the first of each set of equal subsystems."""
    combined, copies = model.combined, model.copies
    occupations = dict(enumerate(combined.occupations))
    shares = {first: GapShare(0 * occupations[first].pruned, 0 * occupations[first].lower[0]) for first in copies}
    for cluster in combined.clusters:
        own = {index: occupations[index]._replace(ended=None) for index in cluster.subsystems}
        bare = {index: without_pruned(occupation) for index, occupation in own.items()}
        exact = {index: each._replace(lower=each.upper) for index, each in bare.items()}
        members: dict[int, list[int]] = {}
        for index in cluster.subsystems:
            members.setdefault(model.first_of[index], []).append(index)
        pruned = {first: occupations[first].pruned.sum(axis=0) for first in members}
        whole, unpruned = _gap(cluster, own), _gap(cluster, bare)
        removed = {
            first: whole - _gap(cluster, ChainMap({i: bare[i] for i in listed}, own))
            if pruned[first].any()
            else 0 * whole
            for first, listed in members.items()
        }
        # Where several subsystems each drive the upper bound to 1, taking away one of them shows nothing.
        hidden = np.maximum(whole - unpruned - sum(removed.values()), 0) / np.maximum(sum(pruned.values()), 1e-300)
        for first, listed in members.items():
            weight = (np.maximum(removed[first], 0) + hidden * pruned[first]) / np.maximum(pruned[first], 1e-300)
            shares[first].pruned[:] += weight * occupations[first].pruned
            if len(members) == 1:
                shares[first].method[:] += unpruned
            elif not all(one.is_exact for each in model.subsystems[first].solved.solutions for one in each):
                rest = _gap(cluster, ChainMap({i: exact[i] for i in listed}, bare))
                shares[first].method[:] += np.maximum(unpruned - rest, 0)
    return shares


def _gap(cluster: ClusterFunction, occupations: Mapping[int, Occupation]) -> Reals:
    lower, upper = cluster.failure(occupations)
    return np.maximum(upper - lower, 0)
