"""Units, mean times and the other new words of a cell, as far as the checked system."""

import math
from fractions import Fraction

import pytest

from tests.support import close
from tests.total.test_formats import no_warning
from toolchain import run, translate
from toolchain.core.diagnostics import ToolchainError
from toolchain.core.measures import Measure, Requirement
from toolchain.core.units import UNITS
from toolchain.total.checking.checker import check
from toolchain.total.formats.storage import description_from_yaml


def text_of(row, top="time: 1 year", condition="EXH(c)"):
    return f"{top}\ncomponents:\n  - {{name: c, count: 3, {row}}}\nfailure_conditions: ['{condition}']\n"


def checked(*parts, warn=no_warning, **defines):
    return check(description_from_yaml(text_of(*parts), "a.yaml"), defines, warn)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("1 ms", Fraction(1, 3_600_000)),
        ("90 Seconds", Fraction(1, 40)),
        ("5 min", Fraction(1, 12)),
        ("10h", 10),
        ("1e3hrs", 1000),
        ("2 days + 30 min", Fraction(97, 2)),
        ("2 weeks", 336),
        ("6 months", 4380),
        ("'1,5 years'", 13140),
        ("10**2 y", 876_000),
        ("(1/3) day", 8),
        ("1/(250 FIT)", 4_000_000),
        ("SQRT(1 h * 4 h)", 2),
        ("TIME / 4", 2190),
        ("17", 17),
    ],
)
def test_a_time_is_exact_in_hours(text, hours):
    system = checked(f"failure_rate: 1e-6, mttr: {text}")
    assert [(each.exact, each.unit) for each in system.constants if each.name == "MTTR_c"] == [((hours,), "h")]
    assert system.groups[0].repair_rate.exact == (1 / Fraction(hours),)


@pytest.mark.parametrize(
    ("text", "per_hour"),
    [
        ("1e-9/h", Fraction(1, 10**9)),
        ("250 FIT", Fraction(250, 10**9)),
        ("3 FPMH", Fraction(3, 10**6)),
        ("2%/year", Fraction(2, 876_000)),
        ("2 % per annum", Fraction(2, 876_000)),
        ("3 per 1000 h", Fraction(3, 1000)),
        ("2e-5 1/h", Fraction(2, 10**5)),
        ("2e-5 h⁻¹", Fraction(2, 10**5)),
        ("'2,5 day**-1'", Fraction(5, 48)),
        ("3 failures per million hours", Fraction(3, 10**6)),
        ("1/(5 min)", 12),
        ("1/5 min", 12),
        ("1%/TIME", Fraction(1, 876_000)),
        ("1e-5 * (1 + TIME / 2 years)", Fraction(15, 10**6)),
    ],
)
def test_a_rate_is_exact_per_hour(text, per_hour):
    rate = checked(f"failure_rate: {text}").groups[0].failure_rate
    assert (rate.exact, rate.unit) == ((per_hour,), "/h")
    assert {node.kind for node in rate.expression.walk()} <= {"number", "name", "product", "sum"}


def test_the_grammar_knows_every_unit():
    constants = ", ".join(f"A{at}: 1 {word}, B{at}: 1/{word.upper()}" for at, word in enumerate(UNITS))
    system = checked("failure_rate: 1e-6", f"time: 1 h\nconstants: {{{constants}}}", warn=lambda _: None)
    values = {constant.name: constant for constant in system.constants}
    for at in range(len(UNITS)):
        one, inverse = values[f"A{at}"], values[f"B{at}"]
        assert one.exact[0] * inverse.exact[0] == 1 and {one.unit, inverse.unit} == {"h", "/h"}


@pytest.mark.parametrize(
    ("value", "unit"), [("8 h", "h"), ("1/(8 h)", "/h"), ("8", ""), ("5 FIT * TIME", ""), ("1 d TO 2 d", "h")]
)
def test_a_constant_has_a_unit_where_its_dimension_is_known(value, unit):
    system = checked("failure_rate: 1e-6", f"time: 1 year\nconstants: {{X: {value}}}", warn=lambda _: None)
    assert {constant.name: constant.unit for constant in system.constants} == {"TIME": "h", "X": unit}


@pytest.mark.parametrize(
    ("row", "constants", "units"),
    [
        ("mttr: X", "T: 8 h, X: 2*T", {"T": "h", "X": "h"}),
        ("mttr: X/3", "T: 8 h, X: N*T, N: 1 TO 3", {"T": "h", "X": "h", "N": ""}),
        ("mttr: X + 1 h", "X: Y, Y: 1 TO 8", {"X": "h", "Y": "h"}),
        ("mttr: 1/X", "X: 0.1", {"X": "/h"}),
        ("mttr: X days", "X: 2", {"X": ""}),
        ("repair_rate: X/day", "X: 2", {"X": ""}),
        ("repair_rate: 0.1*X", "X: 2", {"X": ""}),
        ("mttr: X, transient_rate: X, disappearance_rate: 1", "X: 2", {"X": ""}),
        ("coverage: EXP(-X)", "X: 1e-5*TIME", {"X": ""}),
    ],
)
def test_a_constant_has_the_unit_on_which_its_uses_agree(row, constants, units):
    system = checked(f"failure_rate: 1e-6, {row}", f"time: 1 year\nconstants: {{{constants}}}")
    assert {constant.name: constant.unit for constant in system.constants if constant.name in units} == units


def test_nothing_has_a_unit_in_a_description_without_any():
    system = checked("mtbf: 1e4, mttr: 8", "time: 10")
    assert {constant.unit for constant in (*system.constants, *system.rates)} == {""}


@pytest.mark.parametrize("coverage", ["1 - L*TIME", "EXP(-L*TIME)", "1 - L * 10 h", "1 - 1e-5*TIME"])
def test_a_bare_number_may_be_the_rate_that_cancels_a_time(coverage):
    top, warnings = "time: 10 h\nconstants: {L: 1e-5}", []
    system = checked(f"failure_rate: L, coverage: {coverage}", top, warn=warnings.append)
    assert len(warnings) == ("EXP" not in coverage)
    assert close(system.groups[0].coverage.values[0], 0.9999, 1e-8)


@pytest.mark.parametrize(
    "row",
    ["failure_rate: T", "failure_rate: 2*T", "failure_rate: L*T", "mtbf: L", "mtbf: 1/T", "mtbf: T*T", "repeat: 2*T",
     "mtbf: T, coverage: 1/T", "mtbf: T, coverage: 0.5/h"],
)  # fmt: skip
def test_a_dimension_is_followed_through_constants(row):
    with pytest.raises(ToolchainError, match=r"(is a time|is a rate|takes no unit), but this is"):
        checked(row, "time: 1 year\nconstants: {T: 8 h, L: 5 FIT}")


def test_a_declared_name_beats_a_new_word():
    top = "time: long_run\nconstants: {h: 2, instant: 7, per: 3, long_run: 5, latent: 1}"
    system = checked("failure_rate: 1e-5/h/per, spares: latent, spare_rate: instant", top)
    group = system.groups[0]
    assert (group.failure_rate.exact, group.spare_rate.exact, group.is_instant) == (
        (Fraction(1, 600_000),),
        (7,),
        False,
    )
    assert (system.time.exact, system.time.unit, system.measure.is_long_run) == ((5,), "", False)


@pytest.mark.parametrize(
    ("row", "defines", "per_hour"),
    [
        ("mttf: 2 years", {}, Fraction(1, 17520)),
        ("mtbf: 2 years", {"MTBF_C": "1 day"}, Fraction(1, 24)),
        ("mtbf: 1 h TO 9 h", {"L_P_C": "5 FIT"}, Fraction(5, 10**9)),
        ("mtbf: MTBF_c", {"MTBF_C": "5 h"}, Fraction(1, 5)),
        ("mtbf: 2*MTBF_c", {}, Fraction(1, 20)),
    ],
)
def test_a_mean_time_gives_the_rate(row, defines, per_hour):
    top = "time: 1 year" + "\nconstants: {MTBF_c: 10 h}" * ("MTBF_c" in row)
    assert checked(row, top, **defines).groups[0].failure_rate.exact == (per_hour,)


def test_a_pool_takes_mean_times_and_a_crew():
    top = "time: 1 year\ncrews: [{name: Shift, count: 2}]\n"
    top += "pools: [{name: p, count: 1, mtbf: 1 year, detection: full, mttr: 2 days, repairers: shift}]"
    system = checked("mtbf: 1e4, pools: [p], spare_rate: Instant, mttr: 8, repairers: SHIFT, repeat: 2", top)
    [pool], (first, second) = system.pools, system.groups
    assert (pool.failure_rate.exact, pool.repair_rate.exact) == ((Fraction(1, 8760),), (Fraction(1, 48),))
    assert pool.repairers is first.repairers is second.repairers and pool.repairers.count == 2 and first.is_instant


def test_each_copy_has_its_own_number_of_repairers():
    first, second = checked("mtbf: 1e4, mttr: 8, repairers: N, repeat: 2", "time: 9\nconstants: {N: 2}").groups
    assert first.repairers is not second.repairers and (first.repairers.count, second.repairers.count) == (2, 2)


def test_a_sweep_of_a_mean_time_against_the_formula():
    points = run(text=text_of("mtbf: 10 years TO 30 years BY 10 years", condition="3oo3(c)")).runs[0].points
    for point, years in zip(points, (10, 20, 30), strict=True):
        assert close(point.value, years * 8760, 1e-12)
        assert point.lower <= -math.expm1(-3 / years) <= point.upper


@pytest.mark.parametrize(
    ("top", "defines", "measure"),
    [
        ("time: 1 h\nmeasure: pfd avg", {}, Measure("PFDavg")),
        ("time: Long Run\nmeasure: Failure Frequency", {}, Measure("failure_frequency", True)),
        ("time: 1 h\nmeasure: unavailability", {"TIME": "long run"}, Measure("unavailability", True)),
        ("time: long run\nmeasure: PFH", {"TIME": "2 years"}, Measure("PFH")),
    ],
)
def test_the_measure_and_the_long_run(top, defines, measure):
    system = checked("mtbf: 1 year, diagnostic_coverage: 1, mttr: 8", top, **defines)
    assert (system.measure, system.options.prune_after, system.faults) == (measure, None, None)


@pytest.mark.parametrize(
    ("row", "options", "most"),
    [
        ("", "{}", 4),
        (", mttr: 8", "{}", None),
        (", test_interval: 1", "{}", None),
        (", mttr: 8", "{prune_after: 2}", 2),
    ],
)
def test_repair_and_tests_prune_nothing_unless_asked(row, options, most):
    assert checked(f"mtbf: 1e4{row}", f"time: 10\noptions: {options}").options.prune_after == most


@pytest.mark.parametrize(
    ("text", "requirement", "fixed"),
    [
        ("1,5e-9/h", (1.5e-9, True), []),
        ("1/(1e9 h)", (1e-9, True), []),
        ("35% * BUDGET", (3.5e-4, False), ["BUDGET"]),
        ("GOAL / 2", (5e-9, True), ["GOAL"]),
        ("GOAL * TIME", (2.4e-7, False), ["GOAL", "TIME"]),
    ],
)
def test_the_requirement_may_be_an_expression(text, requirement, fixed):
    top = f"time: 1 day\nrequire: {text}\nconstants: {{BUDGET: 1e-3, GOAL: 10 FIT}}"
    system = checked("failure_rate: BUDGET * GOAL", top)
    assert (system.requirement, [each.name for each in system.fixed]) == (Requirement(*requirement), fixed)


@pytest.mark.parametrize(
    ("text", "message"), [("5 h", "but this is a time"), ("-1e-9", "not be negative"), ("X", "a range cannot")]
)
def test_what_is_no_requirement(text, message):
    with pytest.raises(ToolchainError, match=message):
        checked("failure_rate: X", f"time: 1 day\nrequire: {text}\nconstants: {{X: 1e-5 TO 1e-4}}")


@pytest.mark.parametrize("time", ["1 day", "24"])
def test_a_constant_hides_the_unit_of_a_requirement_with_a_warning(time):
    warnings = []
    system = checked("failure_rate: 1e-6", f"time: {time}\nrequire: 1e-9/h\nconstants: {{h: 2}}", warn=warnings.append)
    assert (system.requirement, len(warnings)) == (Requirement(5e-10), 1)


@pytest.mark.parametrize(
    ("condition", "failed"),
    [
        ("WORKING(c) * 90 min < 0.125 day", 2),
        ("WORKING(c) * HOLD <= 1.5 h", 2),
        ("WORKING(c) * HOLD - 4 h < 0", 1),
        ("FAILED(c) >= 4.5 h / HOLD", 3),
        ("FAILED(c) * 2 h / (1 h) >= 4", 2),
        ("EXH(c) OR FAILED(c) > 0 AND TIME > 1 month", 1),
        ("EXH(c) OR FAILED(c) > 0 AND TIME > 8760", 3),
    ],
)
def test_units_in_a_condition_against_the_formula(condition, failed):
    text = text_of("failure_rate: 10%/year", "time: 1 year\nconstants: {HOLD: 90 min}", condition)
    (point,), each = run(text=text).runs[0].points, -math.expm1(-0.1)
    exact = sum(math.comb(3, n) * each**n * (1 - each) ** (3 - n) for n in range(failed, 4))
    assert point.lower <= exact <= point.upper and close(point.lower, exact, 1e-3)


@pytest.mark.parametrize(
    ("time", "condition", "message"),
    [
        ("1 h", "FAILED(c) + 2 h > 3 h", "cannot be added"),
        ("1 h", "FAILED(c) * TIME > 3 FIT", "a time and a rate cannot be compared"),
        ("10", "FAILED(c) * 1 day > 30", "time needs a unit"),
        ("1 h TO 2 h", "FAILED(c) * 1 h > TIME", "a range cannot"),
    ],
)
def test_a_condition_is_checked_for_its_dimensions(time, condition, message):
    with pytest.raises(ToolchainError, match=message):
        checked("failure_rate: 1e-6", f"time: {time}", condition)


def test_a_coverage_that_excuses_a_trip_from_repair_is_fixed():
    top = "time: 1 year\nmeasure: PFH\noptions: {trip_on_detection: true}"
    row = "mtbf: 1e6, diagnostic_coverage: 0, test_interval: 1 month"
    assert [[each.name for each in checked(text, top).fixed] for text in (row, f"{row}, mttr: 8")] == [["DC_c"], []]


def test_a_name_that_ends_like_a_unit_keeps_its_exponent():
    system = checked("failure_rate: T2h**-1", "time: 10\nconstants: {T2h: 8}")
    assert system.groups[0].failure_rate.exact == (Fraction(1, 8),)


def test_two_mean_times_never_share_a_name():
    text = "time: 1\nconstants: {MTBF_c: 5}\nfailure_conditions: [EXH(c), EXH(c_)]\ncomponents:\n"
    text += "  - {name: c, count: 1, mtbf: 2*MTBF_c}\n  - {name: c_, count: 1, mtbf: 50}\n"
    (point,) = run(text=text).runs[0].points
    assert point.lower <= -math.expm1(-1 / 10 - 1 / 50) <= point.upper


@pytest.mark.parametrize(
    ("row", "top", "exact"),
    [
        ("mttr: 10", "time: long run\noptions: {prune_after: 1}", (1 / 11) ** 3),
        ("repairers: 1", "time: 100", (1 - math.exp(-1)) ** 3),
        ("diagnostic_coverage: 0, test_coverage: 50%", "time: 100", (1 - math.exp(-1)) ** 3),
    ],
)
def test_a_cell_that_can_have_no_effect_has_none(row, top, exact):
    results = run(text=text_of(f"mtbf: 100, {row}", f"measure: unavailability\n{top}"))
    (point,) = results.runs[0].points
    assert point.lower <= exact <= point.upper and close(point.lower, point.upper, 1e-3) and results.warnings


@pytest.mark.parametrize(
    ("short", "long"),
    [
        (("", "2oo3(c)"), ("", "WORKING(c) < 2")),
        ((", repeat: 2", "COUNT(2OO3(c)) > 1"), (", repeat: 2", "COUNT(WORKING(c) < 2) > 1")),
        ((", repeat: 2", "1oo3(c)"), (", repeat: 2", "WORKING(c) < 1")),
        ((", degrade: 4-3-2-1, degrade_rate: 9", "MAJ(c)"), (", degrade: by-one, degrade_rate: 9", "MAJ(c)")),
    ],
)
def test_a_shorthand_gives_the_same_rules(short, long):
    def rules(row, condition):
        program = translate(text=text_of(f"failure_rate: 1e-4{row}", "time: 10", condition))
        return [line for line in program.splitlines() if line.lstrip().startswith(("DEATHIF", "IF", "TRANTO"))]

    assert rules(*short) == rules(*long) != []
