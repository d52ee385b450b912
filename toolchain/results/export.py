"""A Markov chain in the explicit formats of Storm and PRISM, so that a second tool can confirm a result."""

from collections.abc import Iterator
from functools import reduce

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from toolchain.solvers.chain import Chain, Reals

Words = NDArray[np.bytes_]

_BLOCK = 50_000  # states


def export_files(chain: Chain, start: int, suffix: str) -> dict[str, Iterator[bytes]]:
    """The text of each file, by its suffix: `.drn`, or `.tra` with `.lab`. Every law of the chain must have a rate."""
    rates = _rate_matrix(chain)
    if suffix == ".drn":
        return {".drn": _drn(chain, rates, start)}
    return {".tra": _tra(rates), ".lab": _lab(chain, start)}


def _rate_matrix(chain: Chain) -> csr_array:
    """The matrix of rates, with parallel transitions summed.

    Both tools want an exit from every state, so a state that has none gets a self-loop.
    """
    graph, rate = chain.graph, chain.laws.rate[chain.graph.law]
    moves = (rate > 0) & (graph.source != graph.dest)
    still = np.flatnonzero(np.bincount(graph.source[moves], minlength=graph.size) == 0)
    places = (np.append(graph.source[moves], still), np.append(graph.dest[moves], still))
    return csr_array((np.append(rate[moves], np.ones(len(still))), places), shape=(graph.size, graph.size))


def _drn(chain: Chain, rates: csr_array, start: int) -> Iterator[bytes]:
    """The chain in Storm's DRN format.

    Storm knows a label only if a state has it, so one more state, which nothing leads to, takes the unused labels.
    """
    graph = chain.graph
    labelled = {"failed": graph.death_states, "pruned": graph.prune_states}
    unused = " ".join(label for label, states in labelled.items() if not len(states))
    size = graph.size + 1 if unused else graph.size
    yield _question(chain).encode()
    if unused:
        yield f"// State {graph.size} is never reached. It only declares the label(s): {unused}\n".encode()
    yield f"@type: CTMC\n@parameters\n\n@reward_models\n\n@nr_states\n{size}\n@nr_choices\n{size}\n@model\n".encode()
    labels = _labels(chain, start, b" init", b" failed", b" pruned")
    for states, rows in _blocks(rates):
        heads = _joined(
            b"state ", states.astype("S"), b" !", _numbers(rows.sum(axis=1)), labels[states], b"\n\taction 0\n"
        )
        lines = _joined(b"\t\t", rows.indices.astype("S"), b" : ", _numbers(rows.data), b"\n")
        yield b"".join(np.insert(lines.astype(object), rows.indptr[:-1], heads.astype(object)))
    if unused:
        yield f"state {graph.size} !1.0 {unused}\n\taction 0\n\t\t{graph.size} : 1.0\n".encode()


def _question(chain: Chain) -> str:
    within = f"P=? [F<={float(chain.time)!r}"
    if not len(chain.graph.prune_states):
        return f'// The probability of failure is {within} "failed"]\n'
    return f'// The probability of failure is at least {within} "failed"] and at most {within} "failed" | "pruned"]\n'


def _tra(rates: csr_array) -> Iterator[bytes]:
    yield f"{rates.shape[0]} {rates.nnz}\n".encode()
    for states, rows in _blocks(rates):
        sources = np.repeat(states.astype("S"), np.diff(rows.indptr))
        yield b"".join(_joined(sources, b" ", rows.indices.astype("S"), b" ", _numbers(rows.data), b"\n").tolist())


def _lab(chain: Chain, start: int) -> Iterator[bytes]:
    yield b'0="init" 1="deadlock" 2="failed" 3="pruned"\n'
    labels = _labels(chain, start, b" 0", b" 2", b" 3")
    states = np.flatnonzero(labels != b"")
    yield b"".join(_joined(states.astype("S"), b":", labels[states], b"\n").tolist())


def _labels(chain: Chain, start: int, init: bytes, failed: bytes, pruned: bytes) -> Words:
    labels = np.zeros(chain.graph.size, dtype="S16")
    labels[chain.graph.death_states], labels[chain.graph.prune_states] = failed, pruned
    labels[start] = init + labels[start]
    return labels


def _blocks(rates: csr_array) -> Iterator[tuple[NDArray[np.int64], csr_array]]:
    for first in range(0, rates.shape[0], _BLOCK):
        rows = rates[first : first + _BLOCK]
        yield first + np.arange(rows.shape[0]), rows


def _numbers(values: Reals) -> Words:
    """The values as text, with all their digits."""
    distinct, index = np.unique(values, return_inverse=True)
    return distinct.astype("S")[index]


def _joined(*parts: Words | bytes) -> Words:
    return np.asarray(reduce(np.strings.add, map(np.asarray, parts)))
