"""The meaning of a description, worked out by brute force: every part and spare has its own place in the state.

It follows docs/total.md, and shares nothing with the translator. It reads plain objects, not YAML.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import scipy.sparse

KINDS = {
    "WORKING": {"good", "benign"},
    "FAILED": {"permanent", "transient", "intermittent"},
    "PERMANENT": {"permanent"},
    "TRANSIENT": {"transient"},
    "REMOVED": {"removed"},
    "ACTIVE": {"good", "benign", "permanent", "transient", "intermittent"},
}


class TooLargeError(Exception):
    pass


@dataclass
class Model:
    time: float
    prune_after: int | None
    count_spare_failures: bool
    groups: dict = field(default_factory=dict)  # name: its columns, and "sources", the names of its spares in order
    # (group, column): a time as a mixture of Erlang distributions, [(weight, stages, rate)]
    times: dict = field(default_factory=dict)
    spares: dict = field(default_factory=dict)  # name: (count, failure rate, detection)
    variables: dict = field(default_factory=dict)  # name: (min, max, start, size)
    rows: list = field(default_factory=list)  # (condition(state, cause's index), cause, group, index, effects)
    failures: list = field(default_factory=list)  # condition(state, None)


def available(state, source):
    return [i for i, spare in enumerate(state["spares", source]) if spare != "gone"]


def changed(state, key, index, value):
    return state | {key: (*state[key][:index], value, *state[key][index + 1 :])}


def own_events(model, state):
    """Each as (rate, the state S, the causes raised, whether it is an arrival and of which group)."""
    for name, group in model.groups.items():
        parts, get = state[name], defaultdict(float, group).__getitem__
        mortal = [i for i, part in enumerate(parts) if part not in ("removed", "permanent")]
        if mortal:
            struck = tuple(part if part == "removed" else "permanent" for part in parts)
            causes = [(cause, name, i) for i in mortal for cause in ("FAIL", "PERM")]
            yield get("common_cause") * get("failure_rate"), state | {name: struck}, causes, name
        for i, part in enumerate(parts):
            moves = [((1 - get("common_cause")) * get("failure_rate"), "permanent", "FAIL PERM")] * (i in mortal)
            moves += {
                "good": [
                    (get("transient_rate"), "transient", "FAIL TRANS"),
                    (get("intermittent_rate"), "intermittent", "FAIL"),
                ],
                "transient": [(get("disappearance_rate"), "good", "")],
                "intermittent": [(get("benign_rate"), "benign", "")],
                "benign": [(get("active_rate"), "intermittent", "")],
            }.get(part, [])
            for rate, status, causes in moves:
                yield rate, changed(state, name, i, status), [(c, name, i) for c in causes.split()], causes and name
            if part in KINDS["FAILED"]:
                yield from ((*event, None) for event in recoveries(model, name, i, state))


def pending(group, name, i, state):
    """The column of the recovery that a part waits for."""
    if state[name][i] not in KINDS["FAILED"]:
        return None
    if any(available(state, source) for source in group["sources"]):
        return "spare_rate"
    return "degrade_rate" if "degrade" in group and sum(part != "removed" for part in state[name]) > 1 else None


def recoveries(model, name, i, state):
    group = model.groups[name]
    if (column := pending(group, name, i, state)) is None:
        return
    rate = group[column]
    if clock := state["clocks", name][i]:
        _, stages, rate = clock
        state = changed(state, ("clocks", name), i, (column, stages - 1, rate) if stages > 1 else None)
        if stages > 1:
            yield rate, state, []
            return
    if column == "spare_rate":
        source = next(source for source in group["sources"] if available(state, source))
        for j in (spares := available(state, source)):
            status = "good" if state["spares", source][j] == "good" else "permanent"
            after = changed(changed(state, name, i, status), ("spares", source), j, "gone")
            yield rate / len(spares), after, [("REC", name, i)]
        return
    others = [j for j, part in enumerate(state[name]) if part != "removed" and j != i]
    after, causes = changed(state, name, i, "removed"), [("REM", name, i), ("REC", name, i)]
    if (group["degrade"], len(others)) in (("3-1", 2), ("2-0", 1)):
        for j in others:
            yield rate / len(others), changed(after, name, j, "removed"), [*causes, ("REM", name, j)]
    else:
        yield rate, after, causes


def wound(model, state):
    """Each way to set the parts' clocks, with its probability. One runs on for as long as its recovery is pending."""
    ways = [(1.0, state)]
    for name in dict.fromkeys(name for name, _ in model.times):
        for i, clock in enumerate(state["clocks", name]):
            column = pending(model.groups[name], name, i, state)
            if not (clock and clock[0] == column):
                starts = [(weight, (column, *erlang)) for weight, *erlang in model.times.get((name, column), ())]
                ways = [(p * q, changed(s, ("clocks", name), i, c)) for p, s in ways for q, c in starts or [(1, None)]]
    return ways


def cascades(model, before, middle, raised, fired=frozenset(), effects=()):
    """Each set of effects (row, position, action, target, index), with its probability."""
    due = (
        (number, i)
        for cause, name, i in raised
        for number, (condition, *event, index, _) in enumerate(model.rows)
        if event == [cause, name] and index in (None, i + 1) and (number, i) not in fired and condition(before, i)
    )
    if (firing := next(due, None)) is None:
        yield 1.0, effects
        return
    number, cause = firing
    options = []
    for position, (action, target, index) in enumerate(model.rows[number][-1]):
        size = len(middle[target])
        if index is None and target in model.groups:
            draws = [[i] for i in range(size) if middle[target][i] != "removed"] or [[]]
        else:
            draws = [range(size) if index == "*" else [cause % size if index == "=" else (index or 1) - 1]]
        options.append([[(number, position, action, target, i) for i in draw] for draw in draws])
    outcomes = list(itertools.product(*options))
    for outcome in outcomes:
        new = tuple(itertools.chain(*outcome))
        more = list(raised)
        for _, _, action, target, i in new:
            if action == "FAIL" and middle[target][i] not in ("removed", "permanent"):
                more += [("FAIL", target, i), ("PERM", target, i)]
            if action == "REM" and middle[target][i] != "removed":
                more.append(("REM", target, i))
        for probability, found in cascades(model, before, middle, more, fired | {firing}, effects + new):
            yield probability / len(outcomes), found


def applied(model, middle, effects):
    actions = defaultdict(list)
    for _, _, action, target, i in sorted(effects, key=lambda effect: effect[:2]):
        actions[target, i].append(action)
    state = middle
    for (target, i), done in actions.items():
        value = middle[target][i]
        if target in model.variables:
            low, high, *_ = model.variables[target]
            value = min(high, max(low, {"++": value + 1, "--": value - 1}.get(done[0], done[0])))
        elif "REM" in done or value == "removed":
            value = "removed"
        elif "FAIL" in done:
            value = "permanent"
        elif value == "transient":
            value = "good"
        state = changed(state, target, i, value)
    return state


def transitions(model, state):
    for rate, after in events(model, state):
        for probability, started in wound(model, after) if isinstance(after, dict) else [(1, after)]:
            yield rate * probability, started


def events(model, state):
    def counted(after):
        return after if model.prune_after is None else after | {"faults": after["faults"] + 1}

    for rate, middle, raised, struck in own_events(model, state):
        if rate:
            coverage = model.groups[struck].get("coverage", 1) if struck else 1
            yield rate * (1 - coverage), "uncovered"
            for number, (probability, effects) in enumerate(cascades(model, state, middle, raised)):
                if number > 1000:
                    raise TooLargeError
                after = applied(model, middle, effects)
                yield rate * coverage * probability, counted(after) if struck else after
    for source, (_, rate, detection) in model.spares.items():
        for j, spare in enumerate(state["spares", source]):
            for share, status in ((detection, "gone"), (1 - detection, "bad")) if spare == "good" else ():
                after = changed(state, ("spares", source), j, status)
                yield rate * share, counted(after) if model.count_spare_failures else after


def start_of(model):
    return (
        {name: ("good",) * group["count"] for name, group in model.groups.items()}
        | {("clocks", name): (None,) * group["count"] for name, group in model.groups.items()}
        | {("spares", name): ("good",) * count for name, (count, _, _) in model.spares.items()}
        | {name: (start,) * (size or 1) for name, (_, _, start, size) in model.variables.items()}
        | {"faults": 0}
    )


def solve(model, most_states):
    """The probabilities of each failure condition (by its position), of "uncovered" and of "pruned"."""
    states = [start_of(model)]
    numbers = {tuple(states[0].values()): 0}
    entries = [(0.0, 0, 0)]
    for source, state in enumerate(states):
        for rate, after in transitions(model, state) if isinstance(state, dict) else ():
            if not rate:
                continue
            if isinstance(after, dict):
                fates = [number for number, failed in enumerate(model.failures) if failed(after, None)]
                fates += ["pruned"] * (model.prune_after is not None and after["faults"] > model.prune_after)
                after = fates[0] if fates else after
            key = tuple(after.values()) if isinstance(after, dict) else after
            if key not in numbers:
                numbers[key] = len(states)
                states.append(after)
            entries.append((rate, numbers[key], source))
        if len(states) > most_states or len(entries) > 30 * most_states:
            raise TooLargeError
    final = uniformised(entries, len(states), model.time)
    return {key: final[number] for key, number in numbers.items() if not isinstance(key, tuple)}


def uniformised(entries, size, time):
    """Adds only what is positive, so that small probabilities keep their digits."""
    rates, rows, columns = zip(*entries, strict=True)
    flow = scipy.sparse.csr_array((rates, (rows, columns)), shape=(size, size))
    exits = flow.sum(axis=0)
    pace = 1.05 * exits.max() + 1
    step = (flow + scipy.sparse.diags_array(pace - exits)) / pace
    now, final = np.eye(1, size)[0], np.zeros(size)
    mean = pace * time
    for steps in range(int(mean + 12 * mean**0.5 + 60)):
        final += math.exp(steps * math.log(mean) - mean - math.lgamma(steps + 1)) * now
        now = step @ now
    return final
