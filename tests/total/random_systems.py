"""Random small systems that mix all the features, each as YAML and as a model for the part-by-part solution."""

import json
import operator
import random
from fractions import Fraction

from tests.phase_types import moments, random_mixture
from tests.total.part_by_part import KINDS, Model, available, start_of

RELATIONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
MANUAL = {"WORKING": "NW_", "FAILED": "TFA_", "PERMANENT": "NFP_", "TRANSIENT": "NFT_", "ACTIVE": "TA_"}


class RandomSystem:
    """A condition is a pair: its text, and a function of the copy that gives a function of the state and the cause."""

    kinds = ("WORKING", "FAILED", "PERMANENT", "TRANSIENT", "REMOVED", "ACTIVE")

    def __init__(self, seed, general_recovery=False):
        self.random = r = random.Random(seed)
        self.general_recovery = general_recovery
        self.indexing = r.choice([0, 0, 0.2, 0.5])  # without indices, the translator counts parts
        self.model = model = Model(r.choice([5, 10]), r.choice([None, None, 1, 2, 3, 4]), r.random() < 0.5)
        self.repeats = {}
        pools = [self.pool(name) for name in ("hot", "cold")[: r.choice([0, 0, 1, 2])]]
        tables = {
            "time": model.time,
            "pools": pools,
            "components": [self.component(name, pools) for name in "abc"[: r.choice([1, 2, 2, 3])]],
            "variables": [self.variable(name) for name in "uv"[: r.choice([0, 0, 1, 2])]],
            "dependencies": [
                self.dependency() for _ in range(r.choice([0, 0, 1] if general_recovery else [0, 1, 2, 3, 4]))
            ],
            "failure_conditions": [self.failure() for _ in range(r.randint(1, 3))],
            "options": {
                "prune_after": model.prune_after or "none",
                "count_spare_failures": model.count_spare_failures,
                "assertions": r.random() < 0.5,
                "trim": r.choice(["auto", "on", "off"]) if general_recovery else "auto",
            },
        }
        self.write(tables)

    def write(self, tables):
        self.yaml = "".join(f"{key}: {json.dumps(value)}\n" for key, value in tables.items())

    def chance(self, probability):
        return self.random.random() < probability

    def fault(self):
        return round(self.random.uniform(0.005, 0.05), 4)

    def recovery(self):
        return self.random.choice([16, 25, 40] if self.general_recovery else [0.5, 3, 12, 25])

    def stock(self, row, count, rate_column, detection_column):
        if self.chance(0.4):
            return count, 0, 1
        word, detection = self.random.choice([("full", 1), ("never", 0), (0.7, 0.7)])
        row |= {rate_column: self.fault(), detection_column: word}
        return count, row[rate_column], detection

    def pool(self, name):
        row = {"name": name, "count": self.random.randint(1, 2)}
        self.model.spares[name] = self.stock(row, row["count"], "failure_rate", "detection")
        return row

    def component(self, name, pools):
        r = self.random
        row = {"name": name, "count": r.choice([1, 2, 2, 3, 3, 4]), "repeat": r.choice([1, 1, 1, 1, 2])}
        timed = self.general_recovery and (name == "a" or self.chance(0.4))
        for probability, columns in (
            (0.9, {"failure_rate": self.fault()}),
            (0.3 * (not timed), {"transient_rate": self.fault(), "disappearance_rate": self.recovery()}),
            (0.15 * (not timed), {"intermittent_rate": self.fault(), "benign_rate": 21, "active_rate": 2}),
            (0.6, {"degrade": r.choice(["3-2-1", "3-1", "2-0"]), "degrade_rate": self.recovery()}),
            (0.25, {"coverage": 0.95}),
            (0.3, {"spares": r.randint(1, 2)}),
            (0.6 * bool(pools), {"pools": [pool["name"] for pool in r.sample(pools, len(pools))]}),
        ):
            row |= columns if self.chance(probability) else {}
        if "failure_rate" in row and not timed and self.chance(0.35):
            row["common_cause"] = 0.25
        if "spares" in row or "pools" in row:
            row["spare_rate"] = self.recovery()
        own = self.stock(row, row["spares"], "spare_failure_rate", "spare_detection") if "spares" in row else None
        self.repeats[name] = row["repeat"]
        for copy in range(row["repeat"]):
            group = f"{name}.{copy + 1}"
            self.model.groups[group] = row | {"sources": [group] * bool(own) + row.get("pools", [])}
            self.model.spares |= {group: own} if own else {}
        recoveries = [column for column in ("spare_rate", "degrade_rate") if timed and column in row]
        return row | {column: self.time(row, column) for column in recoveries if self.chance(0.85)}

    def time(self, row, column):
        mixture = random_mixture(self.random, 1 / row[column])
        self.model.times |= {(f"{row['name']}.{copy + 1}", column): mixture for copy in range(row["repeat"])}
        return "<{!r}, {!r}>".format(*moments(mixture))

    def variable(self, name):
        size = self.random.choice([None, None, 2])
        if self.chance(0.4):
            row = {"name": name, "start": self.chance(0.3)}
            self.model.variables[name] = (False, True, row["start"], size)
        else:
            row = {"name": name, "min": (low := self.random.randint(0, 1)), "max": low + 2, "start": 1}
            self.model.variables[name] = (low, low + 2, 1, size)
        return row | ({"size": size} if size else {})

    def group(self):
        """Its name in a row, the group that this means for each copy, and its count."""
        name = self.random.choice(list(self.repeats))
        count = self.model.groups[f"{name}.1"]["count"]
        if self.repeats[name] == 1:
            return name, lambda copy: f"{name}.1", count
        if self.chance(0.5):
            self.copies = 2
            return name, lambda copy: f"{name}.{copy + 1}", count
        name += self.random.choice([".1", ".2"])
        return name, lambda copy: name, count

    def index(self, size, *others):
        index = self.random.choice([self.random.randint(1, size), *others])
        return index, f"[{index}]", lambda cause: cause % size if index == "=" else index - 1

    def value(self, name, caused):
        size = self.model.variables[name][3]
        _, text, at = self.index(size, *["="] * caused) if size else (None, "", lambda cause: 0)
        return name + text, lambda copy, state, cause: state[name][at(cause)]

    def number(self, caused, depth):
        r, kind = self.random, self.random.choice(self.kinds)
        numeric = [name for name, (low, *_) in self.model.variables.items() if low is not False]
        if numeric and self.chance(0.3):
            return self.value(r.choice(numeric), caused)
        if depth and self.chance(0.25):
            (left, f), (right, g) = self.number(caused, depth - 1), self.number(caused, depth - 1)
            text, combine = r.choice(
                [
                    ("({} + {})", operator.add),
                    ("({} - {})", operator.sub),
                    ("({} * {})", operator.mul),
                    ("(2*{} - {}/2)", lambda a, b: 2 * a - Fraction(b) / 2),
                    ("(-{}**2 + {})", lambda a, b: b - a**2),
                ]
            )
            return text.format(left, right), lambda *where: combine(f(*where), g(*where))
        if depth and self.chance(0.15):
            outer, self.copies = self.copies, 1
            text, f = self.condition(caused, depth - 1)
            copies, self.copies = self.copies, outer
            return f"COUNT({text})", lambda _, state, cause: sum(f(copy, state, cause) for copy in range(copies))
        name, group, _ = self.group()
        if self.chance(0.12):
            groups = self.model.groups
            return f"SPARES({name})", lambda c, s, _: sum(len(available(s, x)) for x in groups[group(c)]["sources"])
        text = MANUAL[kind] + name if kind in MANUAL and self.chance(0.2) else f"{kind}({name})"
        return text, lambda copy, state, _: how_many(kind, state[group(copy)])

    def condition(self, caused, depth=2):
        r = self.random
        flags = [name for name, (low, *_) in self.model.variables.items() if low is False]
        if depth and self.chance(0.4):
            (left, f), (right, g) = self.condition(caused, depth - 1), self.condition(caused, depth - 1)
            text, combine = r.choice(
                [
                    ("({} AND {})", lambda a, b: a and b),
                    ("({} OR {})", lambda a, b: a or b),
                    ("({} AND NOT {})", lambda a, b: a and not b),
                    ("(NOT {} OR {})", lambda a, b: not a or b),
                ]
            )
            return text.format(left, right), lambda *where: combine(f(*where), g(*where))
        if flags and self.chance(0.25):
            return self.value(r.choice(flags), caused)
        if self.chance(self.indexing):
            (name, group, count), kind = self.group(), r.choice(self.kinds)
            _, text, at = self.index(count, *["="] * caused)
            return f"{kind}({name}{text})", lambda copy, state, cause: state[group(copy)][at(cause)] in KINDS[kind]
        if self.chance(0.3):
            return self.vote()
        (left, f), relation, limit = self.number(caused, depth), r.choice(list(RELATIONS)), r.randint(0, 3)
        right, g = self.number(caused, 0) if self.chance(0.25) else (limit, lambda *_: limit)
        return f"{left} {relation} {right}", lambda *where: RELATIONS[relation](f(*where), g(*where))

    def vote(self):
        name, group, _ = self.group()
        if self.chance(0.5):
            return f"EXH({name})", lambda copy, state, _: not how_many("WORKING", state[group(copy)])
        return f"MAJ({name})", lambda c, s, _: how_many("FAILED", s[group(c)]) >= how_many("WORKING", s[group(c)])

    def effect(self, cause):
        r = self.random
        if self.model.variables and self.chance(0.4):
            name = r.choice(list(self.model.variables))
            low, high, _, size = self.model.variables[name]
            index, at, _ = self.index(size, "=", "*") if size else (None, "", None)
            numeric = [("++", "++"), ("--", "--"), (" = 2", 2), (" = max", high), (" = min", low)]
            text, action = r.choice([(" = true", True), (" = false", False)] if low is False else numeric)
            return name + at + text, lambda copy: (action, name, index)
        copies = self.copies
        action, (name, group, count) = r.choice(["FAIL", "FAIL", "REM", "REM", "CLEAR"]), self.group()
        if name[0] == cause[0] and self.chance(0.8):  # or most systems would be refused for a circle
            if len(self.repeats) == 1:
                return f"CLEAR({name})", lambda copy: ("CLEAR", group(copy), None)
            self.copies = copies
            return self.effect(cause)
        index, at = r.choice([(None, ""), (None, ""), ("*", "[*]")])
        index, at = self.index(count, "=", "=")[:2] if self.chance(1.5 * self.indexing) else (index, at)
        return f"{action}({name}{at})", lambda copy: (action, group(copy), index)

    def dependency(self):
        self.copies = 1
        cause = self.random.choice(["FAIL", "FAIL", "PERM", "TRANS", "REM", "REC"])
        name, group, count = self.group()
        index, at = self.index(count)[:2] if self.chance(self.indexing / 2) else (None, "")
        text, holds = self.condition(True) if self.chance(0.45) else ("", lambda *_: True)
        effects = [self.effect(name) for _ in range(self.random.choice([1, 1, 2]))]
        for copy in range(self.copies):
            self.model.rows.append((bound(holds, copy), cause, group(copy), index, [f(copy) for _, f in effects]))
        return f"IF {text} THEN " * bool(text) + f"{cause}({name}{at}) -> {', '.join(text for text, _ in effects)}"

    def failure(self):
        self.copies = 1
        text, holds = self.vote() if self.chance(0.5) else self.condition(False)
        if holds(0, start_of(self.model), None) and self.chance(0.95):
            return self.failure()
        self.model.failures += [bound(holds, copy) for copy in range(self.copies)]
        return text


class InterruptedSystem(RandomSystem):
    """It fails by what happens during one <mean, sd> recovery, so that it matters whether the clock restarts."""

    def __init__(self, seed):
        self.random = r = random.Random(seed)
        self.model = model = Model(r.choice([5, 20]), r.choice([None, 5]), False)
        unit = {"name": "a", "count": 1, "repeat": 1, "failure_rate": self.fault(), "spares": r.randint(1, 3)}
        unit["spare_rate"] = r.choice([2, 10, 40])
        others = {"name": "b", "count": r.randint(3, 4), "failure_rate": self.fault() * r.choice([0.01, 1])}
        model.spares["a.1"] = self.stock(unit, unit["spares"], "spare_failure_rate", "spare_detection")
        model.groups = {"a.1": unit | {"sources": ["a.1"]}, "b.1": others | {"sources": []}}
        model.variables["missed"] = (0, most := r.randint(1, 3), 0, None)

        def is_swapping(state, _):
            return state["a.1"][0] == "permanent" and bool(available(state, "a.1"))

        model.rows.append((is_swapping, "FAIL", "b.1", None, [("++", "missed", None)]))
        model.failures.append(lambda state, _: state["missed"][0] >= most)
        conditions = [f"missed >= {most}"]
        if self.chance(0.5):
            model.failures.append(lambda state, _: state["missed"][0] > 0 and "good" not in state["b.1"])
            conditions.append("missed > 0 AND EXH(b)")
        tables = {
            "time": model.time,
            "components": [unit | {"spare_rate": self.time(unit, "spare_rate")}, others],
            "variables": [{"name": "missed", "max": most}],
            "dependencies": ["IF FAILED(a) > 0 AND SPARES(a) > 0 THEN FAIL(b) -> missed++"],
            "failure_conditions": conditions,
            "options": {"prune_after": model.prune_after or "none", "count_spare_failures": False, "trim": "off"},
        }
        self.write(tables)


def how_many(kind, parts):
    return sum(part in KINDS[kind] for part in parts)


def bound(condition, copy):
    return lambda state, cause: condition(copy, state, cause)
