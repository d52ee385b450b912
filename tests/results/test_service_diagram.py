"""What the diagram of a model with tests and DOWN states shows."""

from xml.etree import ElementTree

from tests.sure.test_service_statements import VALVES, evaluated, session_after
from toolchain.analysis.diagram_part import diagram_of, diagram_of_run
from toolchain.results.diagram.formats import diagram_dot, diagram_svg
from toolchain.results.styles import DiagramStyle


def drawn(text):
    return diagram_of("title", evaluated(text), [], DiagramStyle())


def roles(diagram):
    return {node.number: node.role for node in diagram.nodes}


def test_each_state_and_arrow_shows_what_it_is():
    diagram = drawn(VALVES + "TEST BETA EVERY 7; 20,10 = AT BETA; 20,10 = 1;")
    assert roles(diagram) == {10: "live", 20: "live", 30: "down", 40: "passing", 50: "down", 60: "death", 70: "prune"}
    assert [node.lines() for node in diagram.nodes if node.number == 50] == [["down 50", "no valve"]]
    assert {(a.source, a.dest, a.timing, *diagram.label(a)) for a in diagram.arrows if a.is_fast} == {
        (20, 10, "rate", "1"),
        (20, 10, "test", "AT PUMP", "or AT BETA"),
        (30, 40, "test", "AT VALVE"),
        (40, 10, "at-once", "AT ONCE P"),
        (40, 50, "at-once", "AT ONCE 1 - P"),
    }
    assert not any(arrow.source == arrow.dest for arrow in diagram.arrows)
    [key] = [g for g in ElementTree.fromstring(diagram_svg(diagram)) if g.get("class") == "key"]
    assert {"test", "at once", "down state", "passing state"} <= set(key.itertext())
    assert '40 -> 10 [label="AT ONCE P\\n", style="dotted"' in diagram_dot(diagram)


def test_a_large_model_shows_its_likeliest_states_and_a_way_to_each_condition():
    ladder = "".join(f"{state},{state + 1} = 1; {state + 1},{state} = 2;" for state in range(1, 100))
    rare = "1,201 = 1E-9; 201,202 = 1E-9; 201,1 = AT T; 1,301 = 1E-30; TEST T EVERY 1; DOWN 1: 202; DOWN 2: 301;"
    diagram = drawn(f"MEASURE PFDAVG; START = 1; {ladder} {rare}")
    assert len(diagram.nodes) > 12
    assert set(roles(diagram)) == {201, 202, 301, *range(1, len(diagram.nodes) - 2)}


def test_a_way_too_long_to_draw_leaves_the_likeliest_states():
    diagram = drawn("".join(f"{state},{state + 1} = 1;" for state in range(1, 100)) + "DOWN 1: 100;")
    assert list(roles(diagram)) == list(range(1, 19))


def test_a_system_shows_the_subsystem_behind_its_likeliest_condition():
    runs = "".join(f"MEASURE PFDAVG; 1,{n} = {rate}; DOWN 1: {n}; RUN;" for n, rate in ((2, 1e-6), (3, 1e-3)))
    result = session_after(runs + 'COMBINE "a": #1[1], "b": #2[1];').interpreter.results[-1]
    diagram = diagram_of_run("title", result, DiagramStyle())
    assert roles(diagram) == {1: "live", 3: "down"}
    assert "run 2" in diagram.notes[0]
