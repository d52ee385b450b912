"""The two systems of Suñé and Carrasco against their tables III and IV. The benchmark takes the larger K."""

from collections import Counter
from dataclasses import asdict

import pytest

from benchmarks import failure_distance as paper
from tests.assist.listing import Listing
from tests.support import close, invoke
from toolchain import generate, solve


@pytest.mark.parametrize("case", [case for case in paper.BANDS if case[1] <= 3], ids=str)
def test_counts_and_bands(case):
    system, k, distance = case
    model = generate(paper.EXAMPLES / system, max_failures=k, distance=distance)
    text = model.text()
    [run] = solve(text=text, method="exact", defines={"TIME": paper.SWEEP}).runs
    assert list(paper.misses(case, text[-1000:], {point.time: asdict(point) for point in run.points})) == []
    assert model.warnings == ()


@pytest.mark.parametrize(
    ("system", "distance", "depth", "rates"),
    [
        (paper.MODULES, "bound", 4, [3.042e-5, 1.4364e-7, 3.6936e-7, 7.182e-9, 1.944e-8, 3.78e-10]),
        (paper.MODULES, "exact", 4, [3.042e-5, 1.4364e-7, 3.6936e-7, 7.182e-9, 1.944e-8, 3.78e-10]),
        (paper.RING, "bound", 2, [2.6232e-5, 1.68e-7]),
        (paper.RING, "exact", 3, [2.6232e-5, 1.68e-7]),
    ],
)
def test_the_distance_from_the_start_and_the_stated_rates(system, distance, depth, rates):
    listing = Listing(generate(paper.EXAMPLES / system, max_failures=0, distance=distance).text())
    start, nearest = listing.transitions[0][0], {paper.MODULES: 5, paper.RING: 4}[system]
    assert start - 1 - nearest == depth
    found = [rate for source, _, _, [rate] in listing.valued() if source == nearest + 1]
    assert all(close(one, other, 1e-12) for one, other in zip(found, rates, strict=True))


@pytest.mark.parametrize(("system", "smallest"), [(paper.MODULES, 4), (paper.RING, 3)])
def test_the_minimal_cuts_come_smallest_first(system, smallest, tmp_path):
    lines = invoke("assist", paper.EXAMPLES / system, "--cuts", folder=tmp_path).stdout.splitlines()
    sizes = [sum(int(part.rpartition(" ")[2]) for part in line.split(" AND ")) for line in lines]
    assert len(Counter(lines)) == len(lines) == paper.CUTS[system]
    assert sizes == sorted(sizes) and sizes[0] == smallest
