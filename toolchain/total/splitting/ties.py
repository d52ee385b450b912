"""Which components, pools and variables are tied, so that what befalls one can depend on another."""

import math
from collections.abc import Iterable

from toolchain.core.graphs import DisjointSets
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.system import Group, SparePool, System, Variable, observables

Owner = Group | SparePool | Variable


def owners_of(system: System) -> list[Owner]:
    return [*system.groups, *system.spare_pools, *system.variables]


def ties_of(system: System) -> DisjointSets[Owner]:
    """Ties each group to its spares, the users of a crew that can be short, and all that one dependency names."""
    ties: DisjointSets[Owner] = DisjointSets()
    for group in system.groups:
        ties.join([group, *group.spare_pools])
    for users in system.busy_crews.values():
        ties.join(users)
    for row in system.dependencies:
        if row.condition is not False:
            ties.join([row.group, *(e.target for e in row.effects), *(m.owner for m in observables(row.condition))])
    return ties


def most_states(owners: Iterable[Owner], encoding: StateEncoding) -> int:
    """An upper bound on the number of states that these have together."""

    def of(owner: Owner) -> int:
        if isinstance(owner, Variable):
            return int((owner.high - owner.low + 1) ** (owner.size or 1))
        if isinstance(owner, SparePool):
            return math.comb(owner.count + len(encoding.variables_of(owner)), owner.count)
        statuses = len(encoding.possible[owner])
        return (
            int(statuses**owner.count)
            if owner in encoding.parts
            else math.comb(owner.count + statuses - 1, owner.count)
        )

    return math.prod(map(of, owners))
