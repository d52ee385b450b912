import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

from tests.editor.editing import opened
from tests.editor.serving import TRIAD
from toolchain.core.diagnostics import ToolchainError
from toolchain.editor.workspace import ChangedOnDiskError
from toolchain.total.columns import TABLES

BUS = "  - {name: bus, count: 2, failure_rate: 0.00001}\n"
RATE = "    failure_rate: 1.0E-4   # from the data sheet\n"
CPU = f"  - name: cpu\n    count: 3\n{RATE}"

ALIASES = """\
constants: {L: &rate 1e-4, M: *rate}
components:
- &first
  name: a
  count: 3
  failure_rate: *rate
  pools:
  - p  # nearest
  - q
- <<: *first
  name: b
failure_conditions: MAJ(a)
"""
BRACKETS = """\
{"name": "x", "components": [
   {"name": "a", "count": 3},  # first
   {"name": "b", "count": 2}
 ],
 "pools": [], "options": {"trim": "on"}, "failure_conditions": ["MAJ(a)", "MAJ(b)",]}
"""
ODD = """\
---
Name: 'it''s'
remarks: |  # why
    One.

    Two # not a comment.
Time:
constants:
    # rates
    A: 1
    B:   # to come
pools: []   # none yet
variables:
components:
    -
        Name: a
        Failure Rate: !!float 1e-4
        count: ~
    -
dependencies:
    - FAIL(a) ->
      REM(a)
    - >-
      REM(a) -> REM(a)
options:
    trim: off
...
"""


@pytest.mark.parametrize(
    ("change", "old", "new"),
    [
        (lambda t: t, "", ""),
        (lambda t: t.set("components", 0, failure_rate="2e-4"), "1.0E-4   #", "2e-4     #"),
        (lambda t: t.set("components", 0, failure_rate=""), "failure_rate: 1.0E-4   #", "#"),
        (lambda t: t.set("components", 0, repeat="2"), "count: 3\n", "count: 3\n    repeat: 2\n"),
        (lambda t: t.set("components", 0, spare_rate="<1, 2>"), RATE, RATE + '    spare_rate: "<1, 2>"\n'),
        (lambda t: t.set("components", 1, pools="p q"), "0.00001}", "0.00001, pools: [p, q]}"),
        (lambda t: t.set("components", 1, failure_rate="0,5"), "0.00001}", '"0,5"}'),
        (lambda t: t.set("components", 1, failure_rate=""), ", failure_rate: 0.00001", ""),
        (lambda t: t.add("components", name="io", count="1"), BUS, BUS + "  - {name: io, count: 1}\n"),
        (lambda t: t.add("components", 0, name="io"), "components:\n", "components:\n  - {name: io}\n"),
        (lambda t: t.add("components"), "", ""),
        (lambda t: t.remove("components", 0), CPU, ""),
        (lambda t: t.remove("failure_conditions", 1), "  - EXH(bus)\n", ""),
        (lambda t: t.add("failure_conditions", 1, condition="x"), "vote\n", "vote\n  - x\n"),
        (lambda t: t.set("system", 0, name="a: b # c"), "Triad   #", '"a: b # c" #'),
        (lambda t: t.set("system", 0, remarks="one\ntwo"), "time:", 'remarks: "one\\ntwo"\ntime:'),
        (lambda t: t.add("constants", name="L", value="1"), "time: 10\n", "time: 10\n\nconstants:\n  L: 1\n"),
        (lambda t: t.set("options", 0, trim="on"), "# the end\n", "\noptions:\n  trim: on\n# the end\n"),
    ],
)
def test_nothing_changes_but_what_was_edited(tmp_path, change, old, new):
    assert old in TRIAD
    assert change(opened(tmp_path, TRIAD)).save().decode() == TRIAD.replace(old, new, 1)


@pytest.mark.parametrize(
    ("encoding", "mark", "end"),
    [("utf-8", "\ufeff", "\r\n"), ("utf-16-le", "\ufeff", "\r\n"), ("utf-16-be", "", "\n"), ("cp1252", "", "\r")],
)
def test_the_encoding_and_the_line_ends_stay(tmp_path, encoding, mark, end):
    def written(text):
        return (mark + text.replace("the vote", "“Mehrheit” für").replace("\n", end)).encode(encoding)

    tables = opened(tmp_path, written(TRIAD)).add("failure_conditions", condition="x")
    assert tables.save() == written(TRIAD.replace("EXH(bus)\n", "EXH(bus)\n  - x\n"))


@pytest.mark.parametrize(("comment", "name"), [("、".encode("cp932"), "a"), ("голос".encode("cp1251"), "я")])
def test_text_in_another_code_page_is_never_garbled(tmp_path, comment, name):
    tables = opened(tmp_path, TRIAD.encode().replace(b"the vote", comment)).set("system", 0, name=name)
    with pytest.raises(ToolchainError, match="not in UTF-8"):
        tables.save()


def test_a_comment_beside_a_bar_stays(tmp_path):
    assert b"\n# why\nTime:" in opened(tmp_path, ODD).set("system", 0, remarks="").save()


def test_text_below_a_bar_stays_there(tmp_path):
    saved = opened(tmp_path, ODD).set("system", 0, remarks="Three.\nFour.\n").save().decode()
    assert saved == ODD.replace("One.\n\n    Two # not a comment.", "Three.\n    Four.")


def test_a_change_to_an_anchor_reaches_no_other_cell(tmp_path):
    saved = opened(tmp_path, ALIASES).set("constants", 0, value="5").set("components", 0, count="4").save()
    found = YAML(typ="safe").load(saved)
    assert found["constants"] == {"L": 5, "M": 1e-4}
    assert [(row["count"], row["failure_rate"]) for row in found["components"]] == [(4, 1e-4), (3, 1e-4)]


def test_a_row_keeps_what_it_took_from_a_removed_one(tmp_path):
    found = YAML(typ="safe").load(opened(tmp_path, ALIASES).remove("components", 0).save())
    assert found["components"] == [{"name": "b", "count": 3, "failure_rate": 1e-4, "pools": ["p", "q"]}]


def test_an_unknown_key_is_reported_and_kept(tmp_path):
    text = TRIAD.replace("count: 3", "count: 3\n    spars: 1")
    tables = opened(tmp_path, text).set("components", 0, count="5")
    assert [message["text"] for message in tables.edit.check()] == ["unknown key 'spars'"]
    assert tables.save().decode() == text.replace("count: 3", "count: 5")


def test_undo_after_saving_brings_back_a_row_with_its_comments(tmp_path):
    tables = opened(tmp_path, TRIAD)
    before = list(tables.rows["components"])
    assert b"data sheet" not in tables.remove("components", 0).save()
    tables.rows["components"] = before
    assert tables.save().decode() == TRIAD


def test_an_empty_file_can_be_filled(tmp_path):
    tables = opened(tmp_path, "# to do").set("system", 0, time="5").add("components", name="a", count="1")
    assert tables.save() == b"# to do\ntime: 5\n\ncomponents:\n  - name: a\n    count: 1\n"


def test_what_yaml_cannot_hold_is_not_saved(tmp_path):
    tables = opened(tmp_path, TRIAD).add("constants", name="L", value="1").add("constants", name="l", value="2")
    with pytest.raises(ToolchainError, match="cannot be saved"):
        tables.save()
    assert tables.path.read_text() == TRIAD


def test_a_change_on_disk_is_never_overwritten(tmp_path):
    tables = opened(tmp_path, TRIAD).set("system", 0, time="20")
    dates = tables.path.stat()
    tables.path.write_text(theirs := TRIAD.replace("10", "30"))
    os.utime(tables.path, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    with pytest.raises(ChangedOnDiskError):
        tables.save()
    assert tables.path.read_text() == theirs


def test_nor_is_one_made_while_saving(tmp_path, monkeypatch):
    tables = opened(tmp_path, TRIAD).set("system", 0, time="20")
    monkeypatch.setattr(os, "fsync", lambda _: tables.path.write_text("name: theirs"))
    with pytest.raises(ChangedOnDiskError):
        tables.save()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["name: theirs"]


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    tables = opened(tmp_path, TRIAD).set("system", 0, time="20")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(ToolchainError, match="no space left"):
        tables.save()
    assert [path.read_text() for path in tmp_path.iterdir()] == [TRIAD]


TEXTS = st.sampled_from(["", "", "7", "p, q", "<1, 2>", "x[=] -> y", "a: b", "# c", "null", '"', "é\u00a0“x”", "a\nb"])


@settings(max_examples=60)
@given(text=st.sampled_from([TRIAD, ALIASES, BRACKETS, ODD]), data=st.data())
def test_any_edits_are_read_back_by_another_reader(tmp_path_factory, text, data):
    tables, removes = opened(tmp_path_factory.mktemp("edit"), text), False
    for step in range(data.draw(st.integers(1, 8))):
        table = TABLES[data.draw(st.sampled_from(list(TABLES)))]
        rows, column, value = tables.rows[table.name], data.draw(st.sampled_from(table.keys[:8])), data.draw(TEXTS)
        action = "set" if table.shape == "settings" else data.draw(st.sampled_from(["set", "add", "remove"]))
        cells = {column: value} | ({"name": f"n{step}"} if table.shape == "pairs" and column == "name" else {})
        if action == "add" or not rows:
            named = {"name": f"n{step}"} if "name" in table.keys else {}
            tables.add(table.name, data.draw(st.integers(0, len(rows))), **cells | named)
        elif action == "set":
            tables.set(table.name, data.draw(st.integers(0, len(rows) - 1)), **cells)
            removes |= table.shape != "settings" and not value
        else:
            tables.remove(table.name, data.draw(st.integers(0, len(rows) - 1)))
            removes = True
    saved = tables.save().decode()
    found = {key.lower(): value for key, value in YAML(typ="base").load(saved).items()}
    lines = found.get("dependencies") or []
    assert lines == list(filter(None, (row["cells"]["dependency"] for row in tables.rows["dependencies"])))
    if not removes:
        assert all(
            line[line.index("# ") :] in saved for line in text.splitlines() if "# " in line and "Two" not in line
        )


def test_a_dropped_tag_goes_with_the_value_that_it_stood_before(tmp_path):
    tables = opened(tmp_path, "failure_conditions:\n  - ! lost\n").set("failure_conditions", 0, condition="NOT lost")
    assert tables.save() == b"failure_conditions:\n  - NOT lost\n"
