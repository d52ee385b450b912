"""The description that `total new` writes."""

import os

from toolchain.core.diagnostics import Place, error
from toolchain.core.files import STREAM, write_output
from toolchain.total.formats.storage import description_from_yaml, is_yaml_name, write_description

_STARTER = """\
# How likely is a voting triad with one spare to fail during a 10-hour mission?
# Change this into your own system, and solve it with `total run`.
# Numbers may have units, as in 10 years or 250 FIT. For a system that is repaired or tested, add mttr or
# test_interval to a component, and a measure such as unavailability or PFDavg.
format: 1
name: Triad with a spare
time: 10                   # the mission time; every rate is per this unit, here hours

components:
  - name: cpu
    count: 3               # three like parts that vote
    failure_rate: 1e-4     # each one fails permanently at this rate
    spares: 1
    spare_rate: 3600       # a spare takes a failed part's place in a second, on average
    degrade: by-one        # with no spare left, a failed part is removed
    degrade_rate: 3600
  - name: bus
    count: 2
    failure_rate: 1e-5

# The system has failed as soon as any of these holds.
failure_conditions:
  - MAJ(cpu)               # the working processors no longer outvote the failed ones
  - EXH(bus)               # no bus is left working
"""


def write_starter(name: str) -> None:
    """Writes the description in the format that the name asks for, and never over an existing file."""
    if name != STREAM and os.path.lexists(name):
        raise error("this exists already", Place(name), hint="give another name, or remove it first")
    if is_yaml_name(name):
        write_output(name, _STARTER)
    else:
        write_description(description_from_yaml(_STARTER, name), name)
