"""Finding components that can lose every part while no failure condition notices."""

from collections.abc import Iterator, Sequence

from toolchain.core.diagnostics import Reporter, warning
from toolchain.core.intervals import NEVER
from toolchain.total import terms
from toolchain.total.deriving.count_bounds import holds
from toolchain.total.deriving.events import TAKES_ANOTHER
from toolchain.total.deriving.rules import Rule
from toolchain.total.deriving.state_encoding import StateEncoding
from toolchain.total.lint.reachability import Rules, State, Walk
from toolchain.total.system import FAILED, WORKING, Group, observables
from toolchain.total.terms import Term

# The search by counts gives up after reading this many terms for one component.
_MAX_READ = 50_000


def review_losses(rules: Rules, warn: Reporter) -> None:
    encoding = rules.encoding
    watching: dict[object, dict[Term, None]] = {}
    for failure in encoding.system.failure_conditions:
        for alternative in terms.alternatives(failure.condition):
            for observable in observables(alternative):
                watching.setdefault(observable.owner, {})[alternative] = None
    for copies in encoding.system.components:
        first = copies[0]
        conditions = list(dict.fromkeys(term for group in copies for term in watching.get(group, ())))
        failed = _by_counts(encoding, copies, conditions) if conditions else None
        if failed is None and first in watching and first in encoding.parts:
            with rules.within_limits():
                failed = _part_by_part(rules, first, list(watching[first]))
        if failed is not None:
            warn(
                warning(
                    f"{first.stem} can lose every part with no failure condition holding",
                    first.origin.place,
                    details=[f"such as with {failed} failed and {first.count - failed} removed"],
                    hint=f"if the system needs it, add EXH({first.stem})",
                )
            )


def _by_counts(encoding: StateEncoding, copies: Sequence[Group], conditions: list[Term]) -> int | None:
    """The number of failed parts in a state with none working, reached while no condition on them can hold."""
    size = len(copies) + sum(1 for condition in conditions for _ in observables(condition))
    pending = [(copies[0].count, 0)]
    seen = set(pending)
    for _ in range(max(20, _MAX_READ // size)):
        if not pending:
            break
        working, failed = state = pending.pop()
        census = dict.fromkeys(copies, state)
        is_up = working == copies[0].count or all(holds(term, encoding, census) == NEVER for term in conditions)
        if is_up and not working:
            return failed
        if working and (is_up or encoding.system.measure.goes_on):
            pending += (new := sorted(set(_losses(encoding, copies[0], working, failed)) - seen))
            seen.update(new)
    return None


def _losses(encoding: StateEncoding, group: Group, working: int, failed: int) -> Iterator[tuple[int, int]]:
    if encoding.possible[group] & FAILED:
        yield working - 1, failed + 1
    if group.common_cause or group.common_cause_detected:
        yield 0, working + failed
    if (group, "REM") in encoding.actions:
        yield working - 1, failed
    if group.degrades and failed:
        yield working - (TAKES_ANOTHER.get(group.degrade) == working + failed), failed - 1


def _part_by_part(rules: Rules, group: Group, conditions: list[Term]) -> int | None:
    """As `_by_counts`, for conditions that name single parts, which counts cannot decide."""
    if all(
        observable.index is None for term in conditions for observable in observables(term) if observable.owner is group
    ):
        return None
    encoding = rules.encoding
    own = encoding.variables_of(group)
    changing, noticed = rules.changing(own), encoding.condition(terms.any_of(conditions))

    def exits(state: State) -> Iterator[Rule]:
        if not state.values or encoding.system.measure.goes_on or state.read(noticed) is False:
            yield from filter(state.allows, changing)

    for _, state in Walk(rules, own).transitions(exits):
        if state.read(encoding.count(group, WORKING)) == 0 and state.read(noticed) is False:
            failed = state.read(encoding.count(group, FAILED))
            assert isinstance(failed, int)
            return failed
    return None
