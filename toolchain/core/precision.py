"""python-flint's working precision, which belongs to the whole process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_LOCK = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Runs ball arithmetic at this precision. Other threads wait, so every use of `arb` or `acb` belongs inside."""
    from flint import ctx

    with _LOCK, ctx.workprec(bits):
        yield
