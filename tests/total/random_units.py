"""The same tables, with their times and rates spelled at random. Sizes of units come from the manual."""

from fractions import Fraction

HOURS = {
    "ms": Fraction(1, 3_600_000),
    "s": Fraction(1, 3600),
    "seconds": Fraction(1, 3600),
    "min": Fraction(1, 60),
    "minutes": Fraction(1, 60),
    "h": 1,
    "hours": 1,
    "day": 24,
    "days": 24,
    "weeks": 168,
    "month": 730,
    "years": 8760,
}
TIMES = ("time", "test_interval", "first_test")
MEANS = {"failure_rate": ("mtbf", "mttf"), "repair_rate": ("mttr",)}


def spelled(tables, random):
    """Half of all descriptions stay bare. The others have units on `time` and on most other cells."""
    has_units = random.random() < 0.5

    def cell(column, value, table):
        if isinstance(value, str) or not (column in TIMES or column.endswith("_rate")):
            return column, value
        value = Fraction(str(value))
        if column in MEANS and (table == "components" or column == "repair_rate") and random.random() < 0.3:
            column, value = random.choice(MEANS[column]), 1 / value
        if not has_units or (column != "time" and random.random() < 0.2):
            return column, float(value)
        return column, rate(value, random) if column.endswith("_rate") else time(value, random)

    rows = {
        table: [dict(cell(*pair, table) for pair in row.items()) for row in tables[table]]
        for table in ("components", "pools")
    }
    return tables | rows | dict([cell("time", tables["time"], "system")])


def time(hours, random):
    unit = random.choice(list(HOURS))
    return f"{float(hours / HOURS[unit])!r} {unit}"


def rate(per_hour, random):
    unit = random.choice(["s", "min", "h", "hour", "day", "week", "month", "year"])
    per_unit = per_hour * (HOURS.get(unit) or HOURS[f"{unit}s"])
    return random.choice(
        [
            f"{float(per_unit)!r}/{unit}",
            f"{float(per_unit)!r} per {unit}",
            f"{float(100 * per_unit)!r}%/{unit}",
            f"{float(per_hour * 10**9)!r} FIT",
            f"{float(per_hour * 10**6)!r} FPMH",
            f"1/({time(1 / per_hour, random)})",
        ]
    )
