"""What another tool must be asked of an exported chain to confirm its measure, and the rewards that this takes."""

import numpy as np

from toolchain.core.measures import UNRELIABILITY, Measure, Quantity
from toolchain.solvers.chain import Chain, Flags, Indices, Reals

_TIME_FAILED, _FAILURES = "time_failed", "failures"
_AT_MOST = "_at_most"  # ends the name of a reward that takes the worst view of the prune states


def measure_of(chain: Chain) -> Measure:
    return chain.service.measure if chain.service else UNRELIABILITY


def labelled_states(chain: Chain) -> dict[str, Indices]:
    """The states of each label. One that is down has `failed` too."""
    graph = chain.graph
    if chain.service is None or not chain.service.down:
        return {"failed": graph.death_states, "pruned": graph.prune_states}
    down = np.unique(np.concatenate(list(chain.service.down.values())))
    return {"failed": np.append(graph.death_states, down), "pruned": graph.prune_states, "down": down}


def needs_rewards(measure: Measure) -> bool:
    return measure.is_frequency or (measure.quantity is Quantity.AVERAGE_UNAVAILABILITY and not measure.is_long_run)


def rewards(chain: Chain) -> dict[str, Reals]:
    """What each state earns in a unit of time, by the name of the reward. Unreliability has none."""
    graph, service = chain.graph, chain.service
    if service is None or not service.measure.goes_on:
        return {}
    is_failed, is_pruned = np.zeros((2, graph.size), dtype=bool)
    is_failed[labelled_states(chain)["failed"]] = is_pruned[graph.prune_states] = True
    counted = np.where(is_failed[graph.source], 0, np.where(service.is_uncounted, 0, chain.laws.rate)[graph.law])

    def rate_into(states: Flags) -> Reals:
        return np.bincount(graph.source, counted * states[graph.dest], graph.size).astype(np.float64)

    earned = {_TIME_FAILED: is_failed.astype(np.float64), _FAILURES: rate_into(is_failed)}
    if _has_range(chain):
        earned[_TIME_FAILED + _AT_MOST] = (is_failed | is_pruned).astype(np.float64)
        if service.prune_rate is not None:
            earned[_FAILURES + _AT_MOST] = np.where(is_pruned, service.prune_rate, rate_into(is_failed | is_pruned))
    return earned


def question(chain: Chain) -> str:
    """The property whose value is the measure, to follow "is"."""
    if not _has_range(chain):
        return _property(chain, '"failed"', "")
    least, most = _property(chain, '"failed"', ""), _property(chain, '"failed" | "pruned"', _AT_MOST)
    return f"at least {least} and at most {most}"


def _has_range(chain: Chain) -> bool:
    """Whether prune states leave the measure open. In the long run, none can be reached."""
    return bool(len(chain.graph.prune_states)) and not measure_of(chain).is_long_run


def _property(chain: Chain, failed: str, ending: str) -> str:
    measure, time = measure_of(chain), repr(float(chain.time))
    if not measure.goes_on:
        return f"P=? [F<={time} {failed}]"
    if not needs_rewards(measure):
        return f"S=? [{failed}]" if measure.is_long_run else f"P=? [F[{time},{time}] {failed}]"
    reward = f'R{{"{_FAILURES if measure.is_frequency else _TIME_FAILED}{ending}"}}=?'
    if measure.is_long_run:
        return f"{reward} [S]"
    return f"{reward} [C<={time}] divided by {time}" if chain.time else f"{reward} [I=0]"
