"""The random systems again, with standby, latent faults, tests and repair, under every measure."""

import itertools
import json
import math
import random
from dataclasses import replace
from fractions import Fraction

from tests.total.part_by_part import KINDS
from tests.total.random_systems import RandomSystem, how_many
from tests.total.random_units import spelled
from tests.total.split_systems import SplitSystem

MEASURES = {
    "unreliability": "unreliability",
    "unavailability": "unavailability",
    "average_unavailability": "average_unavailability",
    "PFDavg": "average_unavailability",
    "failure_frequency": "failure_frequency",
    "PFH": "failure_frequency",
}


class Serviced:
    """Adds to each row as it is drawn, so that the conditions and dependencies can take account of it."""

    kinds = (*RandomSystem.kinds, "LATENT")

    def __init__(self, seed, measure, theme, is_long_run=False, general_recovery=False):
        r = random.Random(f"plan {seed}")
        self.theme = theme  # what nearly every component has, since some features show only between two
        self.measure_name, self.is_long_run = measure, is_long_run
        self.mission = r.choice([6, 6, 12, 12, 24, 2190])
        self.scale = r.choice([1, 1, 1, 3, 1e-2, 1e-5]) * 12 / self.mission  # of the rates of faults
        self.trips = MEASURES[measure] == "failure_frequency" and r.random() < 0.5
        self.crews = {"team": r.choice([1, 1, 2])} if theme == "repair" or r.random() < 0.15 else {}
        self.limit = r.choice([0, 1, 2, 2, 3]) if r.random() < 0.25 and not is_long_run else None
        super().__init__(seed, general_recovery)

    def fault(self):
        return float(f"{super().fault() * self.scale:.3g}")

    def has(self, theme, probability):
        return self.chance(0.95 if theme == self.theme else probability)

    def repair(self):
        columns = {"repair_rate": self.random.choice([0.05, 0.25, 0.8, 4])}
        if self.crews and self.chance(0.75):
            return columns | {"repairers": "team"}
        return columns | ({"repairers": self.random.choice([1, 1, 2])} if self.chance(0.4) else {})

    def pool(self, name):
        row = super().pool(name)
        if self.chance(0.5):
            self.model.restocking[name] = self.repair()
        return row | self.model.restocking.get(name, {})

    def component(self, name, pools):
        return self.serviced(super().component(name, pools))

    def small(self, name, pools):
        return self.serviced(super().small(name, pools))

    def serviced(self, row):
        """Changes a component, in its row and in the model."""
        copies = [name for name in self.model.groups if name[0] == row["name"]]
        is_timed = any(name in copies for name, _ in self.model.times)
        added = self.latent_faults(row) if "failure_rate" in row else {}
        if "spare_rate" not in row and not is_timed and self.has("spares", 0.05):
            added |= self.own_spares(copies)
        if "spare_rate" in row | added and not is_timed and self.chance(0.55):
            added["spare_rate"] = "instant"
        is_latent = added.get("diagnostic_coverage", 1) < 1
        if not is_timed and not self.is_long_run and self.has("tests", 0.6 if is_latent else 0.25):
            added |= self.tests(added.get("diagnostic_coverage", 1))
        must_repair = self.trips and added.get("diagnostic_coverage", 1) > 0
        if must_repair or (not is_timed and self.has("repair", 0.8 if self.is_long_run else 0.5)):
            added |= self.repair()
        for each in (row, *(self.model.groups[name] for name in copies)):
            each |= added
            if self.measure_name != "unreliability":
                each.pop("coverage", None)
        return row

    def own_spares(self, copies):
        added = {"spares": self.random.choice([1, 1, 2]), "spare_rate": self.recovery()}
        stock = self.stock(added, added["spares"], "spare_failure_rate", "spare_detection")
        for name in copies:
            self.model.groups[name]["sources"], self.model.spares[name] = [name], stock
        return added

    def latent_faults(self, row):
        if self.chance(0.45):
            return {"diagnostic_coverage": 1} if self.measure_name in ("PFDavg", "PFH") else {}
        added = {"diagnostic_coverage": self.random.choice([0, 0.6, 0.6, 0.9])}
        if row["count"] > 1 and added["diagnostic_coverage"] and not self.general_recovery and self.chance(0.4):
            added["common_cause_detected"] = self.random.choice([0, 0.1, 0.1])
        return added

    def tests(self, noticed):
        """Few of these times are doubles, so that tests coincide, and meet the mission's end, only to rounding."""
        shares = ("1/2", "1/3", "1/3", "1/6", "1/10", "3/10", "1/5", "2/5", "1/30", "1", "1/7", "13/100", "1/365")
        added = {"test_interval": (interval := self.mission * Fraction(self.random.choice(shares)))}
        if self.chance(0.45):
            firsts = [0, interval / 2, interval / 2, 2 * interval, Fraction(self.mission, 10), self.mission]
            added["first_test"] = self.random.choice(firsts)
        if noticed < 1 and self.chance(0.4):
            added["test_coverage"] = self.random.choice([0.7, 0.7, 0.7, 0])
        return added

    def vote(self):
        if self.chance(0.7):
            return super().vote()
        name, group, count = self.group()
        needed = self.random.randint(1, count)
        return f"{needed}oo{count}({name})", lambda copy, state, _: how_many("WORKING", state[group(copy)]) < needed

    def measure(self):
        if self.chance(0.85):
            return super().measure()
        return self.random.choice(
            [
                ("LATENT({}) > 0", lambda g, s: how_many("LATENT", s[g]) > 0),
                ("LATENT({}[1])", lambda g, s: s[g][0] in KINDS["LATENT"]),
                ("FAILED({}) = 1", lambda g, s: how_many("FAILED", s[g]) == 1),
                ("FAILED({0}) > LATENT({0})", lambda g, s: how_many("FAILED", s[g]) > how_many("LATENT", s[g])),
            ]
        )

    def dependency(self):
        """One that does not wait for an instant spare, which would be refused."""
        rows, before = self.model.rows, len(self.model.rows)
        text = super().dependency()
        _, cause, group, *_ = rows[-1]
        if cause == "REC" and self.model.groups[group].get("spare_rate") == "instant":
            del rows[before:]
            return self.dependency()
        return text

    def write(self, tables):
        model = self.model
        model.time, model.measure = math.inf if self.is_long_run else self.mission, MEASURES[self.measure_name]
        model.crews, model.trip_on_detection, model.prune_after = self.crews, self.trips, self.limit
        model.count_spare_failures |= not model.counts_arrivals and self.chance(0.5)
        options = {"assertions": self.chance(0.5), "count_spare_failures": model.count_spare_failures}
        options |= {"trip_on_detection": True} if self.trips else {}
        options |= {} if self.limit is None else {"prune_after": self.limit}
        self.tables = tables | {
            "time": "long run" if self.is_long_run else self.mission,
            "measure": self.measure_name,
            "crews": [{"name": name, "count": count} for name, count in self.crews.items()],
            "options": options,
        }
        super().write(spelled(self.tables, self.random))

    def sweep(self):
        """The YAML with one value as a range, and the model at each point of that."""
        row = self.random.choice(self.tables["components"])
        ranges = {
            "failure_rate": (Fraction(1, 64 * self.mission), Fraction(1, 8 * self.mission)),
            "diagnostic_coverage": (Fraction(0), Fraction(1, 2)),
            "test_interval": (Fraction(self.mission, 8), Fraction(self.mission, 4)),
            "first_test": (Fraction(0), Fraction(self.mission, 4)),
            "test_coverage": (Fraction(0), Fraction(1, 2)),
            "repair_rate": (Fraction(1, 8), Fraction(1)),
            "time": (Fraction(self.mission, 2), Fraction(self.mission, 4)),
        }
        if self.trips and "repair_rate" not in row:
            del ranges["diagnostic_coverage"]
        columns = [column for column in ranges if column in row or (column == "time" and not self.is_long_run)]
        if not columns:
            return None
        first, step = ranges[column := self.random.choice(columns)]
        text, model, models = f"{first} TO {first + 2 * step} BY {step}", self.model, []
        for value in (first, first + step, first + 2 * step):
            cell = {column: value if column in ("test_interval", "first_test") else float(value)}
            groups = {name: group | cell for name, group in model.groups.items() if name[0] == row["name"]}
            changes = cell if column == "time" else {"groups": model.groups | groups}
            models.append(replace(model, prune_after=None, **changes))
        rows = [each | {column: text} if each is row else each for each in self.tables["components"]]
        tables = self.tables | ({"time": text} if column == "time" else {"components": rows})
        return json.dumps(tables, default=float), models

    def most_states(self):
        """Roughly how many states the part-by-part solution has, if the system never stops."""
        model = self.model
        sizes = [(high - low + 1) ** (size or 1) for low, high, _, size in model.variables.values()]
        sizes += [(2 + (detection < 1)) ** count for count, _, detection in model.spares.values()]
        for group in model.groups.values():
            statuses = 2 + ("transient_rate" in group) + 2 * ("intermittent_rate" in group) + ("degrade" in group)
            statuses += (group.get("diagnostic_coverage", 1) < 1) + ("test_coverage" in group)
            sizes.append(statuses ** group["count"])
        return math.prod(sizes)


class ServicedSystem(Serviced, RandomSystem):
    pass


class ServicedSplitSystem(Serviced, SplitSystem):
    pass


class QueueSystem(ServicedSystem):
    """Failed parts of several kinds wait for one instant spare that comes back, so the order of replacement matters."""

    def __init__(self, seed):
        super().__init__(seed, list(MEASURES)[seed % 6], "repair")

    def fault(self):
        return round(self.random.uniform(0.3, 1.5) / self.mission, 6)

    def component(self, name, pools):
        r, self.indexing = self.random, 0.5
        row = {"name": name, "count": r.choice([2, 2, 3] if name == "a" else [1]), "repeat": 1}
        row |= {"failure_rate": self.fault(), "diagnostic_coverage": 1, "repair_rate": 0.05}
        row |= {"transient_rate": self.fault(), "disappearance_rate": 0.05} if self.chance(0.7) else {}
        row |= {"intermittent_rate": self.fault(), "benign_rate": 0.2, "active_rate": 1} if self.chance(0.25) else {}
        self.repeats[name], self.model.groups[f"{name}.1"] = 1, {"sources": [pool["name"] for pool in pools]}
        row |= {"pools": [pool["name"] for pool in pools]} if pools else self.own_spares([f"{name}.1"])
        row["spare_rate"] = "instant"
        self.model.groups[f"{name}.1"] |= row
        return row


def draw_queue(seed, most_states):
    systems = (QueueSystem(6 * (1000 * seed + attempt) + seed % 6) for attempt in itertools.count())
    return next(each for each in systems if each.most_states() <= most_states)


def draw(seed, most_states):
    """The seed's first system that looks small enough. Successive seeds take the measures and the kinds in turn."""
    measure = list(MEASURES)[seed % 6]
    is_long_run = measure != "unreliability" and seed % 5 == 0
    is_measured = measure == "unreliability" and seed % 7 == 0
    kind = ServicedSplitSystem if seed // 6 % 2 else ServicedSystem
    r = random.Random(seed)
    least, theme = r.choice([8, most_states // 10, most_states // 4]), r.choice(["repair", "tests", "spares", None])
    groups = r.choice([1, 2, 2])
    most = most_states * (3 if measure == "unreliability" else 1)
    systems = (kind(1000 * seed + attempt, measure, theme, is_long_run, is_measured) for attempt in itertools.count())
    return next(each for each in systems if least <= each.most_states() <= most and len(each.model.groups) >= groups)
