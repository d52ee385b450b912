"""What can happen in the part-by-part solution, in which every part and spare has its own place in the state."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from fractions import Fraction

from tests.total.part_effects import MORTAL, applied, cascades, changed

LATENT = {"latent", "beyond tests"}
KINDS = {
    "WORKING": {"good", "benign"},
    "FAILED": {"permanent", "transient", "intermittent"} | LATENT,
    "PERMANENT": {"permanent"} | LATENT,
    "TRANSIENT": {"transient"},
    "REMOVED": {"removed"},
    "ACTIVE": {"good", "benign", "permanent", "transient", "intermittent"} | LATENT,
    "LATENT": LATENT,
}
NOTICED = KINDS["FAILED"] - LATENT


class TooLargeError(Exception):
    pass


@dataclass
class Model:
    time: float  # infinite in the long run
    prune_after: int | None
    count_spare_failures: bool
    groups: dict = field(default_factory=dict)  # name: its columns, and "sources", the names of its spares in order
    # (group, column): a time as a mixture of Erlang distributions, [(weight, stages, rate)]
    times: dict = field(default_factory=dict)
    spares: dict = field(default_factory=dict)  # name: (count, failure rate, detection)
    variables: dict = field(default_factory=dict)  # name: (min, max, start, size)
    rows: list = field(default_factory=list)  # (condition(state, cause's index), cause, group, index, effects)
    failures: list = field(default_factory=list)  # condition(state, None)
    restocking: dict = field(default_factory=dict)  # a pool's name: its "repair_rate" and "repairers"
    crews: dict = field(default_factory=dict)  # name: count
    measure: str = "unreliability"  # or unavailability, average_unavailability or failure_frequency
    trip_on_detection: bool = False

    @property
    def counts_arrivals(self):
        """Whether `prune_after` limits the faults so far, and not what is out of order at one time."""
        rows = [*self.groups.values(), *self.restocking.values()]
        return self.measure == "unreliability" and not any("repair_rate" in r or "test_interval" in r for r in rows)


def available(state, source):
    return [i for i, spare in enumerate(state["spares", source]) if spare != "gone"]


def permanent_faults(group):
    """Each kind as (the status, the rate for one part alone, the rate for all together)."""
    rate, beta = group.get("failure_rate", 0), group.get("common_cause", 0)
    noticed, revealed = group.get("diagnostic_coverage", 1), group.get("test_coverage", 1)
    for status, share, common in (
        ("permanent", noticed, group.get("common_cause_detected", beta)),
        ("latent", (1 - noticed) * revealed, beta),
        ("beyond tests", (1 - noticed) * (1 - revealed), beta),
    ):
        if share:
            yield status, rate * share * (1 - common), rate * share * common


def own_events(model, state):
    """Each as (rate, the state S, the causes raised, and of an arrival its group and the status that it gives)."""
    for name, group in model.groups.items():
        parts, get = state[name], defaultdict(float, group).__getitem__
        mortal = [i for i, part in enumerate(parts) if part in MORTAL]
        faults = list(permanent_faults(group)) if mortal else []
        for status, _, rate in faults:
            struck = tuple(status if part in MORTAL else part for part in parts)
            causes = [(cause, name, i) for i in mortal for cause in ("FAIL", "PERM")]
            yield rate, state | {name: struck}, causes, (name, status)
        for i, part in enumerate(parts):
            moves = [(rate, status, "FAIL PERM") for status, rate, _ in faults if i in mortal]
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
                raised = [(cause, name, i) for cause in causes.split()]
                yield rate, changed(state, name, i, status), raised, (name, status) if raised else None
            if part in NOTICED:
                yield from ((*event, None) for event in recoveries(model, name, i, state))


def pending(group, name, i, state):
    """The column of the recovery that a part waits for."""
    if state[name][i] not in NOTICED:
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
        for probability, after in replacements(group, name, i, state):
            yield rate * probability, after, [("REC", name, i)]
        return
    others = [j for j, part in enumerate(state[name]) if part != "removed" and j != i]
    after, causes = changed(state, name, i, "removed"), [("REM", name, i), ("REC", name, i)]
    if (group["degrade"], len(others)) in (("3-1", 2), ("2-0", 1)):
        for j in others:
            yield rate / len(others), changed(after, name, j, "removed"), [*causes, ("REM", name, j)]
    else:
        yield rate, after, causes


def replacements(group, name, i, state):
    source = next(source for source in group["sources"] if available(state, source))
    for j in (spares := available(state, source)):
        status = "good" if state["spares", source][j] == "good" else "permanent"
        yield 1 / len(spares), changed(changed(state, name, i, status), ("spares", source), j, "gone")


def switched(model, state):
    """Each state in which the instant replacements can end, with its probability."""
    for name, group in model.groups.items():
        if group.get("spare_rate") == "instant" and any(available(state, source) for source in group["sources"]):
            waiting = [(part != "permanent", i) for i, part in enumerate(state[name]) if part in NOTICED]
            if waiting:
                ways = replacements(group, name, min(waiting)[1], state)
                return [(p * q, end) for p, after in ways for q, end in switched(model, after)]
    return [(1.0, state)]


def repairs(model, state):
    """Each job as (the rate at which it ends, the state then)."""
    jobs = []
    for name, row in (model.groups | model.restocking).items():
        if "repair_rate" in row:
            repairers = row.get("repairers", math.inf)
            crew = ("crew", repairers) if repairers in model.crews else name
            jobs += [
                (row["repair_rate"], crew, model.crews.get(repairers, repairers), changed(state, key, i, "good"))
                for key in (name, ("spares", name))
                for i, status in enumerate(state.get(key, ()))
                if status in ("permanent", "removed", "gone")
            ]
    load = Counter(crew for _, crew, _, _ in jobs)
    return [(rate * min(1, repairers / load[crew]), after) for rate, crew, repairers, after in jobs]


def after_tests(model, names, state):
    for name in names:
        becomes = {"latent": "permanent", "bad": "gone"}
        if "repair_rate" not in model.groups[name]:
            becomes = dict.fromkeys(("latent", "permanent", "removed", "bad", "gone"), "good")
        own = [key for key in (name, ("spares", name)) if key in state]
        state = state | {key: tuple(becomes.get(status, status) for status in state[key]) for key in own}
    return state


def calendar(model):
    """The groups that are tested at each moment. Their times are exact: whole numbers or fractions."""
    due = defaultdict(tuple)
    for name, group in model.groups.items():
        if "test_interval" in group:
            moment = Fraction(group.get("first_test", group["test_interval"]))
            while moment < model.time * (1 - 1e-9):
                due[moment] += (name,)
                moment += group["test_interval"]
    return sorted(due.items())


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


def events(model, state):
    """Each as (rate, the state after its dependencies, whether a frequency counts a failure that it brings about)."""

    def counted(after):
        return after if model.prune_after is None or not counts else after | {"faults": after["faults"] + 1}

    counts = model.counts_arrivals
    for rate, middle, raised, arrival in own_events(model, state):
        if rate:
            name, status = arrival or (None, None)
            coverage = model.groups[name].get("coverage", 1) if arrival else 1
            trips = model.trip_on_detection and status == "permanent"
            yield rate * (1 - coverage), "uncovered", True
            for number, (probability, effects) in enumerate(cascades(model, state, middle, raised)):
                if number > 1000:
                    raise TooLargeError
                after = applied(model, middle, effects)
                yield rate * coverage * probability, counted(after) if arrival else after, not trips
    for source, (_, rate, detection) in model.spares.items():
        for j, spare in enumerate(state["spares", source]):
            for share, status in ((detection, "gone"), (1 - detection, "bad")) if spare == "good" else ():
                after = changed(state, ("spares", source), j, status)
                yield rate * share, counted(after) if model.count_spare_failures else after, True
    for rate, after in repairs(model, state):
        yield rate, after, True


def start_of(model):
    return (
        {name: ("good",) * group["count"] for name, group in model.groups.items()}
        | {("clocks", name): (None,) * group["count"] for name, group in model.groups.items()}
        | {("spares", name): ("good",) * count for name, (count, _, _) in model.spares.items()}
        | {name: (start,) * (size or 1) for name, (_, _, start, size) in model.variables.items()}
        | {"faults": 0}
    )
