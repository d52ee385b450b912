import json

import pytest

from tests.support import ROOT, close, invoke


def export(folder, model, name, *flags):
    return invoke("sure", "-", "--export", name, *flags, folder=folder, stdin=model)


def test_storm_confirms_a_generated_model(tmp_path):
    stormpy = pytest.importorskip("stormpy")
    model = invoke("assist", ROOT / "examples/five-groups.ast", "-D", "N=2", "-o", "-", folder=tmp_path).stdout
    point = json.loads(export(tmp_path, model, "chain.drn", "--format", "json").stdout)["runs"][0]["points"][0]
    chain = stormpy.build_model_from_drn(str(tmp_path / "chain.drn"))
    result = stormpy.model_checking(chain, stormpy.parse_properties('P=? [F<=10 "failed"]')[0])
    assert close(result.get_value(chain.initial_states[0]), point["upper"], 1e-4)


def test_prism_gets_its_labels_too(tmp_path):
    assert export(tmp_path, "1,2 = 3; TIME = 1 TO 3;", "a.tra").status == 0
    assert (tmp_path / "a.tra").read_text().splitlines()[:2] == ["2 2", "0 1 3.0"]
    assert (tmp_path / "a.lab").read_text().splitlines()[1:] == ["0: 0", "1: 2"]


def test_a_general_recovery_gets_a_warning(tmp_path):
    assert "not a Markov model" in export(tmp_path, "1,2 = 3; 1,3 = <1E-3, 1E-4>;", "a.drn").stderr


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("L = 1 TO 3; 1,2 = L;", "-D L=1"),
        ("1,2 = 1; RUN; 1,2 = 2; RUN;", "2 runs"),
        ("1,3 = 1; 2,3 = 1; INITIAL_PROBS(1: 0.5, 2: 0.5);", "INITIAL_PROBS"),
    ],
)
def test_what_is_not_one_chain_is_refused(tmp_path, model, words):
    outcome = export(tmp_path, model, "a.drn")
    assert outcome.status == 1
    assert words in outcome.stderr
    assert list(tmp_path.iterdir()) == []


def test_the_suffix_must_name_a_format(tmp_path):
    assert export(tmp_path, "1,2 = 1;", "a.txt").status == 2
