"""The counts of spares, and of the whole system, that a condition can read."""

from collections.abc import Iterable

from toolchain.core.diagnostics import warning
from toolchain.total import terms
from toolchain.total.checking.ratios import Ratio, total
from toolchain.total.checking.scope import Scope
from toolchain.total.nasa_names import OF_ONE_STOCK, OF_SPARES, SHARES
from toolchain.total.syntax import Node, Parsed
from toolchain.total.system import Measure, Stock


def spares(stocks: Iterable[Stock], kinds: tuple[str, ...] = ("SPARES",)) -> Ratio:
    return total(Ratio(terms.plus(*(_of_kind(stock, kind) for kind in kinds)), stock.count) for stock in stocks)


def manual_spares(scope: Scope, parsed: Parsed, node: Node, copy: int) -> Ratio:
    """`NWS_cpu` and its like."""
    prefix, _, name = node.text.partition("_")
    prefix = prefix.upper()
    if pool := scope.pool(name):
        stocks = [pool]
    else:
        group = scope.group(parsed, node, name, copy)
        stocks = [stock for stock in group.stocks if prefix not in OF_ONE_STOCK or stock.origin == group.origin]
    if prefix in SHARES:
        hint = f"it is {SHARES[prefix]}_{name} / NUC_{name}: multiply out, as in 2*{SHARES[prefix]}_{name} < NUC_{name}"
        raise parsed.error(f"{node.text} has no value once no spare is left, so a condition cannot read it", node, hint)
    if prefix == "TS" and any(map(_is_seen_to_fail, stocks)):
        counted = " + ".join(f"NS_{name}" if pool or s.origin == group.origin else f"NS_{s.name}" for s in stocks)
        message = f"{node.text} leaves out the spares that are known to have failed, which NASA's TOTAL counts"
        hint = f"write SPARES({name}) to leave them out, or {counted} to count them"
        scope.warn(warning(message, parsed.place(node), hint=hint))
    return spares(stocks, OF_SPARES[prefix])


def of_the_system(scope: Scope, parsed: Parsed, node: Node) -> Ratio:
    """`NTOT` and its like."""
    if node.word in ("NCF", "PRUNE_AFTER"):
        if not scope.faults:
            hint = "give prune_after a number, or count in a variable: FAIL(c) -> faults++"
            raise parsed.error(f"{node.text} has no value under prune_after: none", node, hint)
        most = scope.faults.high
        return Ratio(Measure("VALUE", scope.faults) if node.word == "NCF" else most - 1, most)
    groups = [group for copies in scope.components.values() for group in copies or ()]
    stocks = list(dict.fromkeys([*(s for g in groups for s in g.stocks), *filter(None, scope.pools.values())]))
    size = sum(owner.count for owner in groups) + sum(stock.count for stock in stocks)
    if node.word != "TRASH_CAN_SIZE":
        return Ratio(size, size)
    kept = [*(Measure("ACTIVE", group) for group in groups), spares(stocks, OF_SPARES["NS"]).top]
    return Ratio(terms.minus(size, terms.plus(*kept)), size)


def _of_kind(stock: Stock, kind: str) -> terms.Term:
    if kind == "INITIAL" or not stock.count:
        return stock.count
    can_be = {"UNNOTICED": stock.hides_failures, "NOTICED": stock.shows_failures}.get(kind, True)
    return Measure(kind, stock) if can_be else 0


def _is_seen_to_fail(stock: Stock) -> bool:
    factors = (stock.failure_rate, stock.detection)
    return bool(stock.count) and all(f is True or (f and any(f.values)) for f in factors)
