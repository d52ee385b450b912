"""The tables and their columns: the one definition behind the readers, the schema, the workbook and the manual."""

import re
from dataclasses import dataclass
from typing import Literal

from toolchain.core.decoding import plain_punctuation
from toolchain.core.measures import MEASURES, measure_named

FORMAT = 1

Kind = Literal[
    "text", "name", "names", "count", "value", "time", "rate", "recovery", "probability", "word", "switch", "line"
]  # fmt: skip
NUMERIC = ("count", "value", "time", "rate", "recovery", "probability")
Shape = Literal["settings", "pairs", "records", "lines"]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    help: str
    choices: tuple[str, ...] = ()  # the words that it takes, beside any number that its kind allows
    default: str = ""
    required: bool = False
    prefix: str = ""  # before the row's name, this names the value in the generated file and for -D

    @property
    def explanation(self) -> str:
        return self.help + (f" Empty means {self.default}." if self.default else "")


@dataclass(frozen=True)
class Table:
    name: str
    shape: Shape
    help: str
    columns: tuple[Column, ...]

    @property
    def keys(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, name: str) -> Column:
        return self.columns[self.keys.index(name)]


def key_of(text: str) -> str:
    """A key, header or sheet name as the definition spells it."""
    return re.sub(r"[\s-]+", "_", plain_punctuation(text).strip().strip("\"'").lower())


def measure_spelt(text: str) -> str | None:
    """The measure that a cell names, in any case, and with or without spaces."""
    return measure_named(key_of(text)) or measure_named(key_of(text).replace("_", ""))


LATER_KEYS = frozenset([
    "measure", "require", "mtbf", "mttf", "mttr", "repair_rate", "repairers", "diagnostic_coverage",
    "common_cause_detected", "test_interval", "first_test", "test_coverage", "trip_on_detection",
])  # fmt: skip
"""The columns that the first release lacked. A title or a remark that only resembles one of them is left alone."""

DEGRADE_WORDS = {"3-2-1": "by-one", "3-1": "to-simplex", "2-0": "to-zero"}
"""Spellings that no spreadsheet takes for a date."""

MEANS = {"failure_rate": ("mtbf", "mttf"), "repair_rate": ("mttr",)}
"""The columns that give a rate as the mean time, which is 1 divided by it."""

_SWITCH = ("true", "false")
_DETECTION = ("full", "never")
_NOTICED = "The probability that a spare's failure is noticed: full, never or a number. Needed once spares can fail."
_REPAIRERS = "How many repairs go on at once: a number, or the name of a crew. Empty means no limit."
_MEAN_LIVES = (
    Column("mtbf", "time", "The mean time to a failure, in place of failure_rate.", prefix="MTBF_"),
    Column("mttf", "time", "Another name for mtbf.", prefix="MTTF_"),
)
_MTTR = Column("mttr", "time", "The mean time that one repair takes, in place of repair_rate.", prefix="MTTR_")
_NAME = Column("name", "name", "Letters, digits and underscores, starting with a letter.", required=True)

# fmt: off
SYSTEM = Table("system", "settings", "The system as a whole.", (
    Column("format", "count", "The version of this format.", default=str(FORMAT)),
    Column("name", "text", "The system's name, for comments and reports."),
    Column("remarks", "text", "Any text, for comments and reports."),
    Column("time", "value", "The mission time, such as 10 years; a range; or long run. With no unit, it is in the unit "
           "of the rates.", default="10"),
    Column("measure", "word", "What the result is a bound on.", tuple(MEASURES), "unreliability"),
    Column("require", "value", "The highest value of the measure that is allowed, such as 1e-3 or 1e-9/h."),
))
CONSTANTS = Table("constants", "pairs", "Names for numbers or expressions.", (
    _NAME,
    Column("value", "value", "A number, an expression, or a range such as 1e-5 TO* 1e-3 BY 10.", required=True),
))
POOLS = Table("pools", "records", "Spares that several components share.", (
    _NAME,
    Column("count", "count", "How many spares the pool starts with.", required=True),
    Column("failure_rate", "rate", "The rate at which each working spare fails. Empty means never.", prefix="L_S_"),
    *_MEAN_LIVES,
    Column("detection", "probability", _NOTICED, _DETECTION, prefix="DET_"),
    Column("repair_rate", "rate", "The rate at which one missing spare is brought back. Empty means never.",
           prefix="R_R_"),
    _MTTR,
    Column("repairers", "count", _REPAIRERS),
))
CREWS = Table("crews", "records", "Repairers that several components or pools share.", (
    _NAME,
    Column("count", "count", "How many jobs the crew works on at once.", required=True),
))
COMPONENTS = Table("components", "records", "Groups of like parts. Every rate is for each part.", (
    _NAME,
    Column("count", "count", "How many parts the component starts with.", required=True),
    Column("repeat", "count", "How many copies there are (name.1, name.2 and so on), each with its own spares.",
           default="1"),
    Column("failure_rate", "rate", "The rate at which an active part fails permanently.", prefix="L_P_"),
    *_MEAN_LIVES,
    Column("degrade", "word", "How a failed part is removed once no spare is available. 3-2-1 or by-one: alone. "
           "3-1 or to-simplex: of exactly three, one of the others goes too. 2-0 or to-zero: of exactly two, both go.",
           ("none", *DEGRADE_WORDS, *DEGRADE_WORDS.values()), "none"),
    Column("degrade_rate", "recovery", "The rate at which a failed part is removed, or <mean, sd> of the time.",
           prefix="R_D_"),
    Column("spares", "count", "How many spares are dedicated to the component.", default="0"),
    Column("pools", "names", "The pools that it draws on after its own spares, in order."),
    Column("spare_rate", "recovery", "The rate at which a spare replaces a failed part, <mean, sd> of the time, or "
           "instant.", ("instant",), prefix="R_S_"),
    Column("spare_failure_rate", "rate", "The rate at which each working dedicated spare fails. Empty means never.",
           prefix="L_S_"),
    Column("spare_detection", "probability", _NOTICED, _DETECTION, prefix="DET_"),
    Column("transient_rate", "rate", "The rate at which a part with no fault fails transiently.", prefix="L_T_"),
    Column("disappearance_rate", "rate", "The rate at which a transient fault disappears.", prefix="DIS_"),
    Column("intermittent_rate", "rate", "The rate at which a part with no fault gets an intermittent one, which "
           "starts active.", prefix="L_I_"),
    Column("benign_rate", "rate", "The rate at which an active intermittent fault turns benign: the part then "
           "counts as working.", prefix="R_B_"),
    Column("active_rate", "rate", "The rate at which a benign fault turns active again.", prefix="R_A_"),
    Column("coverage", "probability", "The probability that the system survives a fault's arrival. Empty means 1.",
           prefix="COV_"),
    Column("common_cause", "probability", "Beta: the share of failure_rate at which all parts fail together. Empty "
           "means 0.", prefix="BETA_"),
    Column("diagnostic_coverage", "probability", "The probability that a permanent fault is noticed at once. "
           "Otherwise it is latent. Empty means 1.", prefix="DC_"),
    Column("common_cause_detected", "probability", "Beta for the faults that are noticed. Empty means common_cause.",
           prefix="BETAD_"),
    Column("test_interval", "time", "The time between tests, which reveal latent faults. Empty means no tests.",
           prefix="TI_"),
    Column("first_test", "time", "When the first test is due. Empty means test_interval.", prefix="T1_"),
    Column("test_coverage", "probability", "The share of latent faults that a test can reveal. Empty means 1.",
           prefix="TC_"),
    Column("repair_rate", "rate", "The rate at which one part or dedicated spare is repaired. Empty means never.",
           prefix="R_R_"),
    _MTTR,
    Column("repairers", "count", _REPAIRERS),
))
VARIABLES = Table("variables", "records", "Counters and flags that dependencies set and conditions read.", (
    _NAME,
    Column("min", "count", "The lowest value. Empty means 0."),
    Column("max", "count", "The highest value. A Boolean variable has none."),
    Column("start", "count", "The first value; true or false makes the variable Boolean. Empty means min.", _SWITCH),
    Column("size", "count", "The number of elements, for an array."),
))
DEPENDENCIES = Table("dependencies", "lines", "What an event brings about at once.", (
    Column("dependency", "line", "[IF condition THEN] CAUSE(c) -> effect, ..., such as REM(cpu) -> REM(memory[=]).",
           required=True),
))
FAILURE_CONDITIONS = Table("failure_conditions", "lines", "The system has failed when any of these holds.", (
    Column("condition", "line", "Such as MAJ(cpu), EXH(pump) or WORKING(bus) < 2.", required=True),
))
OPTIONS = Table("options", "settings", "How the model is generated.", (
    Column("prune_after", "count", "States reached by more faults than this are pruned: they count in the upper "
           "bound only. Unless you write a number, total run chooses the states itself. Repair, tests or another "
           "measure make none the default.", ("none",), "4"),
    Column("count_spare_failures", "switch", "Whether a spare's failure counts toward prune_after.", _SWITCH, "true"),
    Column("trim", "word", "Whether to trim faults that arrive during a recovery. auto trims where a <mean, sd> "
           "recovery needs it.", ("auto", "on", "off"), "auto"),
    Column("assertions", "switch", "Whether the generated file asserts that every part is accounted for.", _SWITCH,
           "false"),
    Column("state_comments", "switch", "Whether the .mod file shows each state's variables.", _SWITCH, "false"),
    Column("sure_prune", "probability", "The level below which sure's paths method prunes a path.", ("auto", "none"),
           "auto"),
    Column("trip_on_detection", "switch", "Whether a frequency leaves out the failures that a noticed fault brings "
           "about.", _SWITCH, "false"),
))
# fmt: on

TABLES = {
    table.name: table
    for table in (SYSTEM, CONSTANTS, CREWS, POOLS, COMPONENTS, VARIABLES, DEPENDENCIES, FAILURE_CONDITIONS, OPTIONS)
}
