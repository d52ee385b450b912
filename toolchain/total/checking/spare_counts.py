"""The counts of spares, and of the whole system, that a condition can read."""

from collections.abc import Iterable

from toolchain.core.diagnostics import warning
from toolchain.total import terms
from toolchain.total.checking.ratios import Ratio, total
from toolchain.total.checking.scope import Scope
from toolchain.total.nasa_names import OF_ONE_POOL, OF_SPARES, SHARES
from toolchain.total.syntax import Node, Parsed
from toolchain.total.system import Observable, SparePool


def spares(spare_pools: Iterable[SparePool], kinds: tuple[str, ...] = ("SPARES",)) -> Ratio:
    return total(Ratio(terms.plus(*(_of_kind(pool, kind) for kind in kinds)), pool.count) for pool in spare_pools)


def manual_spares(scope: Scope, parsed: Parsed, node: Node, copy: int) -> Ratio:
    """The value of a count of spares from the TOTAL manual, such as `NWS_cpu`."""
    prefix, _, name = node.text.partition("_")
    prefix = prefix.upper()
    if named := scope.pool(name):
        spare_pools = [named]
    else:
        group = scope.group(parsed, node, name, copy)
        spare_pools = [pool for pool in group.spare_pools if prefix not in OF_ONE_POOL or pool.origin == group.origin]
    if prefix in SHARES:
        hint = f"it is {SHARES[prefix]}_{name} / NUC_{name}: multiply out, as in 2*{SHARES[prefix]}_{name} < NUC_{name}"
        raise parsed.error(f"{node.text} has no value once no spare is left, so a condition cannot read it", node, hint)
    if prefix == "TS" and any(map(_is_seen_to_fail, spare_pools)):
        counted = " + ".join(f"NS_{name}" if named or s.origin == group.origin else f"NS_{s.name}" for s in spare_pools)
        message = f"{node.text} leaves out the spares that are known to have failed, which NASA's TOTAL counts"
        hint = f"write SPARES({name}) to leave them out, or {counted} to count them"
        scope.warn(warning(message, parsed.place(node), hint=hint))
    return spares(spare_pools, OF_SPARES[prefix])


def of_the_system(scope: Scope, parsed: Parsed, node: Node) -> Ratio:
    """The value of a count over the whole system, such as `NTOT`."""
    if node.word in ("NCF", "PRUNE_AFTER"):
        if scope.is_serviced and (node.word == "NCF" or not scope.faults):
            message = f"{node.text} has no value with repair, tests or a measure other than unreliability"
            raise parsed.error(message, node, "read FAILED(c), or count in a variable: FAIL(c) -> faults++")
        if not scope.faults:
            hint = "give prune_after a number, or count in a variable: FAIL(c) -> faults++"
            raise parsed.error(f"{node.text} has no value under prune_after: none", node, hint)
        most, scope.reads_faults = scope.faults.high, True
        return Ratio(Observable("VALUE", scope.faults) if node.word == "NCF" else most - 1, most)
    groups = [group for copies in scope.components.values() for group in copies or ()]
    spare_pools = list(
        dict.fromkeys([*(s for g in groups for s in g.spare_pools), *filter(None, scope.pools.values())])
    )
    size = sum(owner.count for owner in groups) + sum(pool.count for pool in spare_pools)
    if node.word != "TRASH_CAN_SIZE":
        return Ratio(size, size)
    kept = [*(Observable("ACTIVE", group) for group in groups), spares(spare_pools, OF_SPARES["NS"]).top]
    return Ratio(terms.minus(size, terms.plus(*kept)), size)


def _of_kind(pool: SparePool, kind: str) -> terms.Term:
    if kind == "INITIAL" or not pool.count:
        return pool.count
    can_be = {"UNNOTICED": pool.hides_failures, "NOTICED": pool.shows_failures}.get(kind, True)
    return Observable(kind, pool) if can_be else 0


def _is_seen_to_fail(pool: SparePool) -> bool:
    factors = (pool.failure_rate, pool.detection)
    return bool(pool.count) and all(f is True or (f and any(f.values)) for f in factors)
