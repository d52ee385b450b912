"""Which features a random system really exercises: most count only if its value is another without them."""

import math
from dataclasses import replace

from tests.support import close
from tests.total import part_by_part, plain_chain
from tests.total.part_events import calendar


def without(*columns, where=lambda row: True):
    def change(model):
        groups = {
            name: {column: value for column, value in row.items() if column not in columns or not where(row)}
            for name, row in model.groups.items()
        }
        return replace(model, groups=groups)

    return change


def slowed(model):
    slow = {name: row | {"spare_rate": 1} for name, row in model.groups.items() if row.get("spare_rate") == "instant"}
    return replace(model, groups=model.groups | slow)


def unshared(model):
    """Each who names a crew gets as many repairers of their own."""

    def own(rows):
        return {
            name: row | {"repairers": model.crews[row["repairers"]]} if row.get("repairers") in model.crews else row
            for name, row in rows.items()
        }

    return replace(model, groups=own(model.groups), restocking=own(model.restocking))


CHANGES = {
    "instant": slowed,
    "latent faults": without("diagnostic_coverage"),
    "common cause": without("common_cause"),
    "both betas": without("common_cause_detected"),
    "tests": without("test_interval", where=lambda row: "repair_rate" in row),
    "overhauls": without("test_interval", where=lambda row: "repair_rate" not in row),
    "first_test": without("first_test"),
    "test_coverage": without("test_coverage"),
    "repair": without("repair_rate"),
    "own repairers": without("repairers", where=lambda row: row.get("repairers") != "team"),
    "shared crew": unshared,
    "pools restocked": lambda model: replace(model, restocking={}),
    "trip": lambda model: replace(model, trip_on_detection=False),
    "dependencies": lambda model: replace(model, rows=[]),
    "transients": without("transient_rate"),
    "intermittents": without("intermittent_rate"),
    "degradation": without("degrade"),
}


def exercised(system, model, total, most_states, wanted):
    """Those of the features that bear on `total`, which is the value of `model`. Only the wanted ones are tried."""
    if not total:
        return
    for feature, change in CHANGES.items():
        if wanted(feature) and (other := change(model)) != model:
            try:
                if not close(sum(part_by_part.solve(other, most_states).values()), total, 1e-6):
                    yield feature
            except part_by_part.TooLargeError:
                continue
    moments, conditions = dict(calendar(model)), " ".join(system.tables["failure_conditions"])
    tested = [row for row in model.groups.values() if "test_interval" in row]
    ends = ((model.time - row.get("first_test", 0)) % row["test_interval"] == 0 for row in tested)
    present = {
        "coinciding tests": any(len({name[0] for name in names}) > 1 for names in moments.values()),
        "a test at 0": 0 in moments,
        "a test at the end": any(ends),
        "LATENT": "LATENT" in conditions,
        "MooN": "oo" in conditions,
        "units": isinstance(system.tables["time"], int) and not system.yaml.startswith(f"time: {model.time}.0\n"),
        "long run": math.isinf(model.time),
    }
    yield from (feature for feature, is_there in present.items() if is_there)
    if math.isinf(model.time):
        chain = part_by_part.Exploration(model, most_states)
        if len(plain_chain.closed_classes(plain_chain.matrix(chain.flows, len(chain.states)))) > 1:
            yield "several closed classes"
