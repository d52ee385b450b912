"""A destination policy that the search and the writer have never heard of."""

import math

import numpy as np

import toolchain
from tests.support import close
from toolchain.assist.api import resolve_program
from toolchain.assist.exploring.classify import LIVE
from toolchain.assist.exploring.destinations import DestinationPolicy, next_number
from toolchain.assist.exploring.explore import Explorer
from toolchain.assist.exploring.policies import policies_of
from toolchain.assist.writing.modfile import ModFile
from toolchain.core.source import Source

# The first rule wears a part out, and the second kills the system.
PROGRAM = """
SPACE = (WEAR: 0..9, DEAD: 0..1); START = (0, 0); DEATHIF DEAD = 1;
IF WEAR < 9 TRANTO WEAR = WEAR + 1 BY 0.03;
TRANTO DEAD = 1 BY 0.01;
"""


class StartAlone(DestinationPolicy):
    """Generates no live state but the start, and counts all the others in the upper bound."""

    def __init__(self, first):
        self.states = self.prune_states = range(first, first + 1)

    def redirect(self, graph, moves, classes, targets):
        targets[classes == LIVE] = self.states.start

    def labels(self, graph):
        return [(self.states, "beyond the start")]

    def aggregates(self):
        return [(self.states, "LATER STATES", "LATER")]


def test_a_new_policy_needs_no_change_to_the_search_or_the_writer():
    program = resolve_program(Source("a.ast", PROGRAM), {}, lambda _: None)
    policies = policies_of(program)
    policies.append(StartAlone(next_number(policies)))
    with np.errstate(all="ignore"):
        graph = Explorer(program, policies).run(100)
    text = b"".join(ModFile(graph, policies, []).blocks()).decode()
    assert "(*@ label 2: beyond the start *)" in text and "1 LATER STATES AGGREGATED INTO STATE 2" in text

    [point] = toolchain.solve(text=text, method="exact").runs[0].points
    leaves_start = -math.expm1(-0.04 * 10)
    assert close(point.lower, leaves_start / 4, 1e-9) and close(point.upper, leaves_start, 1e-9)
