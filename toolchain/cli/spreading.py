"""What `--jobs` and `--scheduler` do."""

from collections.abc import Iterator
from contextlib import contextmanager

from toolchain.cli.solver_flags import SolverFlags


@contextmanager
def spreading(flags: SolverFlags) -> Iterator[None]:
    yield
