import math

import pytest

from tests.solvers.chains import chain, fast
from tests.solvers.test_states import TRIAD
from tests.support import close
from toolchain.analysis.export_chain import markov_files
from toolchain.results import export
from toolchain.solvers.chain import ChainError

ODD = chain([(5, 7, 0.1), (5, 7, fast(0.2)), (5, 5, 9), (5, 8, 1e-30), (5, 2, 1), (2, 7, 0)], time=2, prune=[8])


def text(model, suffix):
    return {name: b"".join(blocks).decode() for name, blocks in markov_files(model, suffix).items()}


@pytest.mark.parametrize(
    ("model", "label", "truth"),
    [(chain(TRIAD), "failed", 1.55728700791e-9), (ODD, "failed", -0.3 / 1.3 * math.expm1(-2.6))],
)
def test_storm_finds_the_known_value(model, label, truth, tmp_path, monkeypatch):
    stormpy = pytest.importorskip("stormpy")
    monkeypatch.setattr(export, "_BLOCK", 3)
    (tmp_path / "m.drn").write_text(text(model, ".drn")[".drn"])
    loaded = stormpy.build_model_from_drn(str(tmp_path / "m.drn"))
    [formula] = stormpy.parse_properties(f'P=? [F<={model.time} "{label}"]')
    assert close(stormpy.model_checking(loaded, formula).get_value(loaded.initial_states[0]), truth, 1e-6)


def test_prism_files():
    assert text(ODD, ".tra") == {
        ".tra": "4 6\n0 0 1.0\n1 0 1.0\n1 2 0.30000000000000004\n1 3 1e-30\n2 2 1.0\n3 3 1.0\n",
        ".lab": '0="init" 1="deadlock" 2="failed" 3="pruned"\n1: 0\n2: 2\n3: 3\n',
    }


def test_an_initial_distribution_is_refused():
    with pytest.raises(ChainError, match="INITIAL_PROBS"):
        markov_files(chain(TRIAD, start={1: 0.5, 2: 0.5}), ".drn")
