"""Which components, pools and variables are tied, so that what befalls one can depend on another."""

import math
from collections.abc import Iterable

from toolchain.core.graphs import DisjointSets
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.system import Constant, Group, SparePool, Status, System, Variable, observables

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
    """An upper bound on the number of states that these can reach together."""

    def of(owner: Owner) -> int:
        if isinstance(owner, Variable):
            return int((owner.high - owner.low + 1) ** (owner.size or 1))
        if isinstance(owner, SparePool):
            return math.comb(owner.count + len(encoding.variables_of(owner)), owner.count)
        statuses = len(encoding.possible[owner] - _never_reached(owner, encoding))
        return (
            int(statuses**owner.count)
            if owner in encoding.parts
            else math.comb(owner.count + statuses - 1, owner.count)
        )

    return math.prod(map(of, owners))


def _never_reached(group: Group, encoding: StateEncoding) -> set[Status]:
    """The statuses to which only rules with a coverage of 0 lead. Those rules stay, but the solvers pass them by."""

    def is_always(share: Constant | None, value: int) -> bool:
        return share is not None and set(share.exact) == {value}

    comes_to_light = (
        (group.test_interval and group.repair_rate)
        or (group, "FAIL") in encoding.actions
        or any(pool.hides_failures for pool in group.spare_pools)
    )
    reasons = {
        Status.PERMANENT: is_always(group.diagnostic_coverage, 0) and not comes_to_light,
        Status.LATENT: is_always(group.diagnostic_coverage, 1) or is_always(group.test_coverage, 0),
        Status.UNTESTABLE: is_always(group.diagnostic_coverage, 1) or is_always(group.test_coverage, 1),
    }
    return {status for status, reason in reasons.items() if reason}
