"""A Markov chain in the explicit formats of Storm and PRISM, so that a second tool can confirm a result."""

from collections.abc import Iterator, Mapping
from functools import reduce

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from toolchain.results.export_questions import labelled_states, measure_of, question, rewards
from toolchain.results.measure_words import noun_of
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
    labelled, earned = labelled_states(chain), rewards(chain)
    # Storm tightens its error until it suits the least reward, so a state that earns nothing is added only at need.
    unused = " ".join(label for label in (["failed"] if earned else labelled) if not len(labelled[label]))
    size = graph.size + 1 if unused else graph.size
    yield f"// The {noun_of(measure_of(chain))} is {question(chain)}\n".encode()
    if unused:
        yield f"// State {graph.size} is never reached. It only declares the label(s): {unused}\n".encode()
    yield f"@type: CTMC\n@parameters\n\n@reward_models\n{' '.join(earned)}\n".encode()
    yield f"@nr_states\n{size}\n@nr_choices\n{size}\n@model\n".encode()
    labels = _labels(chain, start, {name: name for name in ("init", *labelled)})
    for states, rows in _blocks(rates):
        totals, earnings = _numbers(rows.sum(axis=1)), _listed([column[states] for column in earned.values()])
        heads = _joined(b"state ", states.astype("S"), b" !", totals, earnings, labels[states], b"\n\taction 0\n")
        lines = _joined(b"\t\t", rows.indices.astype("S"), b" : ", _numbers(rows.data), b"\n")
        yield b"".join(np.insert(lines.astype(object), rows.indptr[:-1], heads.astype(object)))
    if unused:
        nothing = f" [{', '.join('0' * len(earned))}]" if earned else ""
        yield f"state {graph.size} !1.0{nothing} {unused}\n\taction 0\n\t\t{graph.size} : 1.0\n".encode()


def _tra(rates: csr_array) -> Iterator[bytes]:
    yield f"{rates.shape[0]} {rates.nnz}\n".encode()
    for states, rows in _blocks(rates):
        sources = np.repeat(states.astype("S"), np.diff(rows.indptr))
        yield b"".join(_joined(sources, b" ", rows.indices.astype("S"), b" ", _numbers(rows.data), b"\n").tolist())


def _lab(chain: Chain, start: int) -> Iterator[bytes]:
    numbers = {name: str(number) for number, name in enumerate(("init", "deadlock", *labelled_states(chain)))}
    yield " ".join(f'{number}="{name}"' for name, number in numbers.items()).encode() + b"\n"
    labels = _labels(chain, start, numbers)
    states = np.flatnonzero(labels != b"")
    yield b"".join(_joined(states.astype("S"), b":", labels[states], b"\n").tolist())


def _labels(chain: Chain, start: int, words: Mapping[str, str]) -> Words:
    """The labels of each state, each as its word after a blank."""
    labels = np.zeros(chain.graph.size, dtype="S24")
    for name, states in {"init": np.array([start]), **labelled_states(chain)}.items():
        labels[states] = _joined(labels[states], f" {words[name]}".encode())
    return labels


def _listed(columns: list[Reals]) -> Words | bytes:
    """Each row of the columns in brackets, after a blank. Without columns there are no brackets either."""
    parts = [part for column in columns for part in (b", ", _numbers(column))]
    return _joined(b" [", *parts[1:], b"]") if parts else b""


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
