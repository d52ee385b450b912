"""What dependencies do in the part-by-part solution."""

import itertools
from collections import defaultdict

MORTAL = {"good", "benign", "transient", "intermittent"}  # active, and with no permanent fault


def changed(state, key, index, value):
    return state | {key: (*state[key][:index], value, *state[key][index + 1 :])}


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
            if action == "FAIL" and middle[target][i] in MORTAL:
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
            value = "permanent" if value in MORTAL else value
        elif value == "transient":
            value = "good"
        state = changed(state, target, i, value)
    return state
