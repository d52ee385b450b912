"""python-flint's working precision in bits, which belongs to the whole process."""

import threading
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

_LOCK = threading.RLock()


def working_precision(bits: int) -> AbstractContextManager[None]:
    """Runs ball arithmetic at this precision. Other threads wait, so every use of `arb` or `acb` belongs inside."""
    return _Precision(bits)


class _Precision:
    """The context of `working_precision`.

    It is a class because `contextmanager` would cost more than the one operation that it often guards.
    """

    def __init__(self, bits: int) -> None:
        self._context, self._bits = _flint_context(), bits

    def __enter__(self) -> None:
        _LOCK.acquire()
        self._before, self._context.prec = self._context.prec, self._bits

    def __exit__(self, *failure: object) -> None:
        self._context.prec = self._before
        _LOCK.release()


@cache
def _flint_context() -> Any:
    from flint import ctx

    return ctx
