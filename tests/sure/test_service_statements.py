"""MEASURE, TEST, DOWN and the transitions that go with them, from the text to the chain."""

import math
import random

import numpy as np
import pytest

from tests.support import close
from tests.sure.models import points
from toolchain.core.diagnostics import Place, ToolchainError
from toolchain.core.measures import Measure, Requirement
from toolchain.core.model_arrays import ModelArrays
from toolchain.solvers.chain import Kind, Schedule
from toolchain.sure.api import ANY_DEATH, Document, Options, Session, load_arrays

HEAD = """
(*@ unit TIME, ti: h *) (*@ unit L: /h *) (*@ require: 1E-7/h *) (*@ assume: Spares: always at hand. *)
MEASURE pfh;  L = 1E-3;  TI = 100;  TIME = 1000;  P = 0.25;  PRUNERATE = 5*L;  START = 10;
TEST VALVE EVERY TI FROM TI/4;  TEST PUMP EVERY 50;
DOWN 2 "no valve": 30, 40..50, 70;  DOWN 1 "never";  PRUNESTATES = 70;
"""
ROWS = [
    (10, 20, "L"),
    (20, 30, "2*L UNCOUNTED"),
    (20, 10, "AT PUMP"),
    (30, 40, "AT VALVE"),
    (40, 10, "AT ONCE P"),
    (40, 50, "AT ONCE 1 - P"),
    (20, 60, "L"),
    (30, 70, "L"),
]
VALVES = HEAD + "".join(f"{source}, {dest} = {law};\n" for source, dest, law in ROWS)
PUMP = '1,2 = 1E-3; 2,1 = 0.1; DOWN 1 "no pump": 2; START = 1;'


def session_after(text, messages=None, **defines):
    session = Session(Options(defines), (messages if messages is not None else []).append)
    session.feed(Document("m.mod", text.encode()))
    return session


def evaluated(text, messages=None, **defines):
    return session_after(text, messages, **defines).interpreter.prepare(Place("m.mod", 1)).model


def messages_of(text):
    evaluated(text, messages := [])
    return [message.message for message in messages]


def from_arrays():
    source, dest = np.array([row[:2] for row in ROWS], np.int32).T
    rows = np.arange(len(ROWS), dtype=np.int32)
    arrays = ModelArrays(HEAD.encode(), source, dest, rows, [row[2] for row in ROWS], lambda _: b"")
    return load_arrays(arrays, lambda data: Document("m.mod", data), Options(), [].append, is_whole=True).model


@pytest.mark.parametrize(
    "load",
    [
        lambda: evaluated(VALVES),
        lambda: evaluated(HEAD + "".join(f"IF 1 < 2 THEN {a},{b} = {law.lower()};" for a, b, law in ROWS)),
        lambda: evaluated(VALVES.replace("AT ", "AT(* a *){b}\n").replace(" UNCOUNTED", "{c}UNCOUNTED")),
        from_arrays,
    ],
    ids=["in bulk", "by the grammar", "with comments", "as arrays"],
)
def test_the_chain_says_what_the_text_says(load):
    model = load()
    chain = model.problems[0].chain
    graph, laws, service = chain.graph, chain.laws, chain.service
    columns = (laws.kind, laws.rate, laws.probability, service.test, service.is_uncounted)
    assert list(
        zip(graph.numbers[graph.source], graph.numbers[graph.dest], *(c[graph.law] for c in columns), strict=True)
    ) == [
        (10, 20, Kind.SLOW, 1e-3, 0, -1, False),
        (20, 30, Kind.SLOW, 2e-3, 0, -1, True),
        (20, 10, Kind.TEST, 0, 1, 1, False),
        (30, 40, Kind.TEST, 0, 1, 0, False),
        (40, 10, Kind.AT_ONCE, 0, 0.25, -1, False),
        (40, 50, Kind.AT_ONCE, 0, 0.75, -1, False),
        (20, 60, Kind.SLOW, 1e-3, 0, -1, False),
        (30, 70, Kind.SLOW, 1e-3, 0, -1, False),
        (50, 50, Kind.SLOW, 0, 0, -1, False),
    ]
    assert service.schedules == (Schedule(25, 100), Schedule(50, 50))
    assert (service.measure, service.prune_rate) == (Measure("PFH"), 5e-3)
    assert [(n, graph.numbers[states].tolist()) for n, states in service.down.items()] == [(1, []), (2, [30, 50])]
    assert graph.numbers[graph.death_states].tolist() == [60]
    assert model.down_labels == {1: "never", 2: "no valve"}
    assert model.units == {"TIME": "h", "TI": "h", "L": "/h"}
    assert (model.requirement, model.assumptions) == (Requirement(1e-7, True), ["Spares: always at hand."])
    assert not model.counts_every_failure
    assert model.is_subsystem()


def test_events():
    model = evaluated(VALVES + "(*@ event 3: 20..40 *)")
    found = [model.numbers(0, model.event_states(event)) for event in (1, 2, 3, 60, ANY_DEATH)]
    assert found == [[], [30, 50], [20, 30], [60], [30, 50, 60]]
    assert model.event_states(4) is None


def test_points_share_what_is_equal():
    first, second = (problem.chain.service for problem in evaluated(VALVES, TI="100 TO 200 BY 100").problems)
    assert (first.schedules[0], second.schedules[0]) == (Schedule(25, 100), Schedule(50, 200))
    assert first.down is second.down
    first, second = (problem.chain.service for problem in evaluated(VALVES, TIME="100 TO 200 BY 100").problems)
    assert first is second


def test_a_schedule_follows_a_scaled_constant():
    model = evaluated(VALVES)
    assert model.constants(0) == {"L": 1e-3, "TI": 100, "TIME": 1000, "P": 0.25}
    assert model.scaled(0, "TI", 0.5).service.schedules == (Schedule(37.5, 150), Schedule(50, 50))
    assert model.scaled(0, "P", 0.5).service is model.problems[0].chain.service
    assert model.scaled(0, "TI", -1.0) is None


def test_an_if_on_the_variable_gives_each_graph_its_own_states():
    model = evaluated(
        "X = 0 TO 1 BY 1; IF X > 0 THEN 1,2 = 1; 1,3 = 1; DOWN 1: 3; TEST T EVERY 1; IF X > 0 THEN 3,1 = AT T;"
    )
    assert [problem.chain.service.down[1].tolist() for problem in model.problems] == [[1], [2]]
    assert [len(problem.chain.graph.death_states) for problem in model.problems] == [0, 1]


def test_the_long_run_has_no_time():
    model = evaluated("MEASURE UNAVAILABILITY LONG RUN; L = 2; AUTOFAST = 1; 2,3 = 0*L; PRUNESTATES = 3;" + PUMP)
    assert model.problems[0].chain.time == math.inf
    assert model.constants(0) == {"L": 2}


def test_uncounted_and_prunerate_belong_to_a_frequency():
    model = evaluated(VALVES.replace("pfh", "PFDavg").replace("1E-7/h", "1E-3").replace("5*L", "-1"))
    service = model.problems[0].chain.service
    assert (service.is_uncounted.any(), service.prune_rate, model.counts_every_failure) == (False, None, True)
    plain = (
        "MEASURE UNRELIABILITY; MEASURE UNRELIABILITY; 1,2 = 1E-3 UNCOUNTED; 2,3 = 1E-3; 2,1 = <1E-3, 1E-3> UNCOUNTED;"
    )
    assert evaluated(plain).problems[0].chain.service is None
    assert points(plain)[0].upper == points(plain.replace("UNCOUNTED", ""))[0].upper


def test_prunerate_may_come_from_the_command_line():
    model = evaluated(VALVES.replace("PRUNERATE = 5*L;", ""), PRUNERATE="1 TO 2 BY 1")
    assert [problem.chain.service.prune_rate for problem in model.problems] == [1, 2]


@pytest.mark.parametrize(
    "name", ["TEST", "DOWN", "AT", "ONCE", "MEASURE", "EVERY", "FROM", "UNCOUNTED", "PRUNERATE", "LONG"]
)
def test_a_new_word_is_still_a_name(name):
    text = "N (* a *) {b}\n = 7; IF N > 1 THEN N = 6;"
    text += "1,2 = N; 2,3 = N DIV 4; 3,4 = FAST N MOD (4); 4,5 = N{c}*N; 5,6 = N CYC N;"
    session = session_after(text.replace("THEN", "then").replace("N", name) + f"SHOW {name};")
    chain = session.interpreter.prepare(Place("m.mod")).model.problems[0].chain
    assert (chain.laws.rate[chain.graph.law].tolist(), chain.service) == ([6, 1, 2, 36, 6], None)
    assert session_after(f"1,2 = 1; RUN {name};").has_results


@pytest.mark.parametrize("name", ["MOD", "AT", "EVERY", "FAST", "RUN", "TEST", "L", "ONCE_A_YEAR"])
def test_tests_have_names_of_their_own(name):
    chain = (
        evaluated(f"L = 2; TEST {name} EVERY L; 1,2 = L; 2,1 = AT {name} ; IF L > 1 THEN 1,3 = AT {name};")
        .problems[0]
        .chain
    )
    assert chain.service.test[chain.graph.law].tolist() == [-1, 0, 0]


def test_lists_of_states_against_sets():
    chance = random.Random(1)
    ring = "".join(f"{3 * state},{3 * ((state + 1) % 40)} = 1;" for state in range(40))
    for _ in range(20):
        ranges = [(first := chance.randrange(130), first + chance.choice([0, 0, 1, 9])) for _ in range(8)]
        blank = chance.choice(["", " ", "\n\t", " (* é, 1..2 *) ", "{3}"])
        entries = [f"{blank}{a}{blank}" + (f"..{blank}{b}" if b > a else "") for a, b in ranges]
        model = evaluated(f'{ring} DOWN 4 "x": {",".join(entries[:5])}; DOWN 4: {",".join(entries[5:])};')
        expected = {state for a, b in ranges for state in range(a, b + 1)} & set(range(0, 120, 3))
        assert model.numbers(0, model.event_states(4)) == sorted(expected)


@pytest.mark.parametrize(
    "states", ["2,", ",2", "2,,3", "2.3", "2...3", "2..3..4", "2..", "..2", "2. .3", "2{}3", "-2", "2E1"]
)
def test_a_wrong_list_is_refused(states):
    with pytest.raises(ToolchainError) as raised:
        evaluated(f"1,2 = 1;\nDOWN 1: {states};")
    assert raised.value.diagnostics[0].place.line == 2


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("5,3 = 1; 3,5 = 1; 3,4 = 1; 4,3 = 1; DOWN 1: 4;", 5),
        ("4,3 = 1; 3,4 = 1; DOWN 1: 4;", 3),
        ("TEST T EVERY 1; 1,7 = AT ONCE; 7,8 = 1; 8,1 = AT T; DOWN 1: 8;", 7),
        ("TEST T EVERY 1; 1,8 = AT ONCE; 7,8 = 1; DOWN 1: 8;", 7),
    ],
)
def test_the_start_is_a_state_that_works(text, start):
    model = evaluated(text)
    assert model.numbers(0, model.problems[0].chain.initial.states) == [start]


@pytest.mark.parametrize(
    "text",
    [
        PUMP,
        "1,2 = 1; DOWN 1: 2;",
        "1,2 = 1; 2,2 = 1; DOWN 1: 2;",
        "1,2 = 1; 1,4 = 1; 2,3 = 1; 3,2 = 1; DOWN 1: 3;",
        PUMP + "TEST A EVERY 1; TEST B EVERY 2; 2,1 = AT A; 2,1 = AT B; 1,2 = 1E-4 UNCOUNTED;",
        "(*@ generated assist: format 1 *)" + PUMP + "DOWN 1: 9; TEST A EVERY 1; PRUNERATE = 1; (*@ end *)",
    ],
)
def test_a_sound_model_gets_no_message(text):
    assert messages_of(text) == []


@pytest.mark.parametrize("forget", ["CLEAR;", "RUN;"])
def test_the_next_model_starts_afresh(forget):
    model = evaluated(f"{VALVES} {forget} 1,2 = 1;")
    assert (model.problems[0].chain.service, model.measure, model.down_labels) == (None, Measure(), {})
    assert (model.units, model.requirement, model.assumptions) == ({}, None, [])


def test_clearing_the_transitions_keeps_the_rest():
    model = evaluated(VALVES + "CLEAR*; 10,30 = L;")
    assert model.numbers(0, model.event_states(2)) == [30]
    assert len(model.problems[0].chain.service.schedules) == 2


def test_show():
    [answer] = session_after(VALVES + "SHOW MEASURE, VALVE, 20-30, 20-10, 40-50;").transcript().items
    assert answer.lines == [
        "MEASURE PFH",
        "TEST VALVE: INTERVAL = 1.00000E+02, FIRST = 2.50000E+01",
        "TRANSITION 20 -> 30: UNCOUNTED RATE = 2.00000E-03",
        "TRANSITION 20 -> 10: AT PUMP",
        "TRANSITION 40 -> 50: AT ONCE, PROBABILITY = 7.50000E-01",
    ]


def test_a_schedule_rests_on_the_run_that_it_reads():
    doubtful = "(*@ void: a guess *) 1,2 = 1; RUN;"
    for text in ("TEST T EVERY #1;", "MEASURE PFH; PRUNERATE = #1;", "IF #1 > 2 THEN DOWN 2: 1;"):
        assert session_after(doubtful + PUMP + text).interpreter.prepare(Place("m.mod")).voids
    assert not session_after(doubtful + PUMP + "X = #1;").interpreter.prepare(Place("m.mod")).voids


def test_a_frequency_above_1_is_a_number_like_any_other():
    text = "MEASURE FAILURE_FREQUENCY LONG RUN; 1,2 = 6; 2,1 = 3; DOWN 1: 2; RUN; CALC #1; TIME = 1; 1,2 = #L1;"
    assert close(points(text, "auto")[0].upper, -math.expm1(-6 * 3 / (6 + 3)), 1e-3)


def test_at_the_prompt_an_error_costs_nothing_that_was_entered():
    session = Session(Options(), [].append, lambda *_: None)
    for line in ("MEASURE UNAVAILABILITY", "TIME = 12", "1,2 = 0.01", 'DOWN 1 "x": 2', "2,1 = AT T"):
        session.feed(Document("<prompt>", f"{line};".encode()))
    for wrong in ("RUN", 'DOWN 2 "y": 1, 3..2', "TEST T EVERY X", "MEASURE PFH"):
        with pytest.raises(ToolchainError):
            session.feed(Document("<prompt>", f"{wrong};".encode()))
    session.feed(Document("<prompt>", b"TEST T EVERY 5; RUN;"))
    [result] = session.interpreter.results
    assert close(result.solutions[0].upper, -math.expm1(-0.01 * 2), 1e-3)
