"""Pruning where parts come back or a failed system goes on, so that the number of faults so far has no end."""

from collections import Counter

from toolchain.total import terms
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.system import WORKING, Constant, System
from toolchain.total.terms import Term


def out_of_service(encoding: StateEncoding) -> Term:
    """The number of parts that do not work, and of spares that are used or, if those count, failed."""
    system = encoding.system
    sound = [encoding.count(group, WORKING) for group in system.groups]
    for pool in system.spare_pools:
        if system.options.count_spare_failures:
            sound.append(encoding.good_spares[pool])
        else:
            sound += [encoding.available[pool], encoding.lost_spares.get(pool, 0)]
    whole = sum(group.count for group in system.groups) + sum(pool.count for pool in system.spare_pools)
    return terms.plus(whole, *map(terms.negative, sound))


def greatest_rate(system: System) -> list[tuple[int, Constant]]:
    """Each rate with the most parts or spares that it applies to, which bounds the total rate out of any state."""
    most: Counter[Constant] = Counter()
    for group in system.groups:
        passing = (group.disappearance_rate, group.benign_rate, group.active_rate)
        # Coverage, diagnosis and common causes only share a rate out, and a common cause needs a part to strike.
        for rate in (*group.arrivals, *passing, group.spare_rate, group.degrade_rate):
            if isinstance(rate, Constant):
                most[rate] += group.count
    for pool in system.spare_pools:
        if pool.failure_rate:
            most[pool.failure_rate] += pool.count
    for user in system.repaired:
        assert user.repair_rate
        most[user.repair_rate] += min(user.most_jobs, user.repairers.count) if user.repairers else user.most_jobs
    return [(count, rate) for rate, count in most.items()]
