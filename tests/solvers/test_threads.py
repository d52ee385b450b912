"""python-flint's precision belongs to the process, and a worker may solve on several threads."""

import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
from flint import ctx, fmpq

from tests.solvers.chains import chain
from tests.solvers.test_exact_bounds import DIGITS, solved
from tests.support import close
from toolchain.solvers.methods import solve_run
from toolchain.solvers.solution import Problem
from toolchain.solvers.symbolic.distributions import erlang


def cycle(number):
    return [(1, 2, 1 + number), (2, 3, 1), (3, 1, 1), (3, 4, 10.0 ** (-20 * number))]


def work(number):
    [solution] = solve_run([Problem(chain(cycle(number), time=1e-20))], "closed-form")
    return solution, erlang(20 + number, fmpq(1)).at(1e-3)


def test_closed_forms_on_several_threads():
    before, interval = ctx.prec, sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            found = list(pool.map(work, [*range(8)] * 4))
    finally:
        sys.setswitchinterval(interval)
    assert ctx.prec == before
    with mp.workdps(DIGITS):
        truths = [solved(cycle(number), {1: 1}, 1e-20)[4] for number in range(8)]
        for index, (solution, value) in enumerate(found):
            assert solution.lower < truths[index % 8] < solution.upper < solution.lower * (1 + 1e-10)
            assert close(value, mp.gammainc(20 + index % 8, 0, 1e-3, regularized=True), 1e-15)
