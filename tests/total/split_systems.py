"""Random small systems that invite being split or merged, and often only seem to allow it."""

import random

from tests.total.part_by_part import KINDS, Model, available, start_of
from tests.total.random_systems import RELATIONS, RandomSystem, how_many


class SplitSystem(RandomSystem):
    """Several components with few ties, under conditions that share their atoms.

    A condition is a pair of its text and a function of the state.
    """

    def __init__(self, seed, general_recovery=False):
        self.random = r = random.Random(seed)
        self.general_recovery = general_recovery
        self.model = Model(r.choice([0.5, 3, 10]), None, False)
        self.repeats, self.names = {}, {}  # the latter has the model's name of each group, by its name in the tables
        pools = [self.pool("shelf")] if self.chance(0.35) else []
        components = [self.small(name, pools) for name in "abcd"[: r.choice([2, 3, 3, 4])]]
        dependencies = [row for _ in range(r.choice([0, 0, 0, 1, 2])) for row in self.tie()]
        self.atoms = [self.atom() for _ in range(r.randint(3, 5))]
        tables = {
            "time": self.model.time,
            "pools": pools,
            "components": components,
            "dependencies": dependencies,
            "failure_conditions": [row for _ in range(r.randint(1, 3)) for row in self.rows()],
        }
        self.write(tables)

    def small(self, name, pools):
        r = self.random
        repeat = r.choice([1, 1, 2, 3]) if max(self.repeats.values(), default=1) == 1 else 1
        row = {"name": name, "count": r.choice([1, 2] if repeat > 1 else [1, 2, 2, 3]), "repeat": repeat}
        row["failure_rate"] = self.fault()
        timed = self.general_recovery and name in "ab"
        for probability, columns in (
            (0.2 * (not timed), {"transient_rate": self.fault(), "disappearance_rate": self.recovery()}),
            (0.3 + 0.5 * timed, {"degrade": r.choice(["3-2-1", "3-1"]), "degrade_rate": self.recovery()}),
            (0.2, {"coverage": 0.95}),
            (0.2 * (not timed), {"common_cause": 0.25}),
            (0.7 * bool(pools) * (repeat > 1 or self.chance(0.5)), {"pools": ["shelf"], "spare_rate": self.recovery()}),
        ):
            row |= columns if self.chance(probability) else {}
        self.repeats[name] = repeat
        for copy in range(1, repeat + 1):
            self.model.groups[f"{name}.{copy}"] = row | {"sources": row.get("pools", [])}
            self.names[f"{name}.{copy}" if repeat > 1 else name] = f"{name}.{copy}"
        return row | {
            column: self.time(row, column) for column in ("spare_rate", "degrade_rate") if timed and column in row
        }

    def tie(self):
        """A dependency. It may reach all copies or one, and all parts, one, or the one in the same lane."""
        r = self.random
        single = [name for name, repeat in self.repeats.items() if repeat == 1]
        cause, target = r.choice(single), r.choice(list(self.repeats))
        if cause == target:
            return []
        copies = [text for text in self.names if text[0] == target]
        text, copies = (target, copies) if self.chance(0.6) else (one := r.choice(copies), [one])
        event, action, index = (
            r.choice(["FAIL", "FAIL", "REM"]),
            r.choice(["FAIL", "REM"]),
            r.choice(["=", "=", "*", 1]),
        )
        for copy in copies:
            self.model.rows.append((lambda *_: True, event, f"{cause}.1", None, [(action, self.names[copy], index)]))
        return [f"{event}({cause}) -> {action}({text}[{index}])"]

    def measure(self):
        """A test on one group, as a text with a gap for its name, and a function of the group's name and the state."""
        groups, limit = self.model.groups, self.random.randint(1, 2)
        return self.random.choice(
            [
                ("EXH({})", lambda g, s: not how_many("WORKING", s[g])),
                ("EXH({})", lambda g, s: not how_many("WORKING", s[g])),
                ("NOT WORKING({}) > 0", lambda g, s: not how_many("WORKING", s[g])),
                ("MAJ({})", lambda g, s: how_many("FAILED", s[g]) >= how_many("WORKING", s[g])),
                (f"FAILED({{}}) >= {limit}", lambda g, s: how_many("FAILED", s[g]) >= limit),
                ("WORKING({0}) < NI_{0}", lambda g, s: how_many("WORKING", s[g]) < groups[g]["count"]),
                (
                    "PERMANENT({0}) + REMOVED({0}) > 0",
                    lambda g, s: bool(KINDS["PERMANENT"] & {*s[g]}) or "removed" in s[g],
                ),
                ("FAILED({}[1])", lambda g, s: s[g][0] in KINDS["FAILED"]),
                (
                    "(EXH({0}) AND SPARES({0}) = 0)",
                    lambda g, s: (
                        not how_many("WORKING", s[g]) and not any(available(s, x) for x in groups[g]["sources"])
                    ),
                ),
            ]
        )

    def atom(self):
        (text, holds), name = self.measure(), self.random.choice(list(self.names))
        if "NI_" in text and "." in name:
            return self.atom()
        return f"({text.format(name)})", lambda state: holds(self.names[name], state)

    def formula(self, depth):
        r = self.random
        if not depth or self.chance(0.15):
            return r.choice(self.atoms)
        texts, tests = zip(*(self.formula(depth - 1) for _ in range(r.choice([2, 2, 3]))), strict=True)
        kind = r.choice(["AND", "AND", "AND", "OR", "NOT", "COUNT", "COUNT", "copies", "sum", "neither"])
        relation, limit = r.choice([">=", ">=", ">=", ">", "=", "<>"]), r.randint(1, 2)
        if kind in ("AND", "OR"):
            return f"({f' {kind} '.join(texts)})", lambda s: (all if kind == "AND" else any)(test(s) for test in tests)
        if kind == "NOT":
            return f"({texts[0]} AND NOT {texts[1]})", lambda s: tests[0](s) and not tests[1](s)
        if kind == "neither":
            return f"(NOT (NOT {texts[0]} OR NOT {texts[1]}))", lambda s: tests[0](s) and tests[1](s)
        if kind == "sum":
            names, counted = r.sample(list(self.names), 2), r.choice(["WORKING", "PERMANENT"])
            relation = r.choice(["<", "<=", "="]) if counted == "WORKING" else relation
            text = f"({counted}({names[0]}) + {counted}({names[1]}) {relation} {limit})"
            return text, lambda s: RELATIONS[relation](sum(how_many(counted, s[self.names[n]]) for n in names), limit)
        if kind == "copies":
            (text, holds), stem = self.measure(), max(self.repeats, key=self.repeats.get)
            copies = [lambda s, g=group: holds(g, s) for group in self.model.groups if group[0] == stem]
            texts, tests = [text.format(stem), texts[0]][: 1 + (extra := self.chance(0.5))], [*copies, *tests[:extra]]
        if self.chance(0.25):
            text = f"(COUNT({', '.join(f'NOT ({each})' for each in texts)}) < {limit})"
            return text, lambda s: sum(not test(s) for test in tests) < limit
        return f"(COUNT({', '.join(texts)}) {relation} {limit})", lambda s: RELATIONS[relation](
            sum(test(s) for test in tests), limit
        )

    def rows(self):
        if self.chance(0.3):  # a row that stands for one on each copy
            (text, holds), stem = self.measure(), max(self.repeats, key=self.repeats.get)
            groups = [group for group in self.model.groups if group[0] == stem]
            text, tests = text.format(stem), [lambda state, _, g=group: holds(g, state) for group in groups]
        else:
            text, test = self.formula(self.random.choice([1, 1, 2]))
            tests = [lambda state, _: test(state)]
        if any(test(start_of(self.model), None) for test in tests):
            return self.rows()
        self.model.failures += tests
        return [text]
