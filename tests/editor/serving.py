"""The editor, served from a thread of this process."""

import threading
from contextlib import contextmanager

from toolchain.editor.server import listening

TRIAD = """\
# A triad on a bus.
name: Triad   # for the report
time: 10

components:
  # the computers
  - name: cpu
    count: 3
    failure_rate: 1.0E-4   # from the data sheet
  - {name: bus, count: 2, failure_rate: 0.00001}

failure_conditions:
  - MAJ(cpu)   # the vote
  - EXH(bus)
# the end
"""

# It has millions of states.
SLOW = """\
components:
  - {name: triad, repeat: 14, count: 3, failure_rate: 1e-4, degrade: 3-2-1, degrade_rate: 3600}
failure_conditions: [MAJ(triad)]
options: {prune_after: 40}
"""


@contextmanager
def serving(path):
    with listening(str(path), 0) as (address, server):
        thread = threading.Thread(target=server.serve_forever, args=[0.02])
        thread.start()
        try:
            yield address
        finally:
            server.shutdown()
            thread.join()
