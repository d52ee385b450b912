"""Connecting to a Dask scheduler."""

import asyncio
import logging
import warnings
from concurrent.futures import wait
from typing import Any

from toolchain.core.cluster_watch import Patience, in_background
from toolchain.core.diagnostics import Place, error

SAME_INSTALL = "the scheduler and each worker need the same versions of this program and of Dask as you have here"

_ADDRESS = "`dask scheduler` starts one, and prints its address, such as tcp://127.0.0.1:8786"


def connect(place: Place, patience: Patience) -> Any:
    """A client of the scheduler whose address is `place`."""
    try:
        import distributed
    except ImportError:
        hint = "install this project with the extra 'cluster': in its folder, pip install '.[cluster]'"
        raise error("--scheduler needs Dask, which is not installed", hint=hint) from None
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    warnings.filterwarnings("ignore", "coroutine .* was never awaited")  # Dask says so if Ctrl-C cuts into a call
    # Dask's own limit does not cover the handshake.
    client = in_background(lambda: _client(distributed, place, patience))
    if not any(wait([client], patience.between_looks).done for _ in range(patience.looks(patience.silence))):
        message = f"this port is open, but no Dask scheduler has answered on it for {patience.silence:g} seconds"
        raise error(message, place, hint="the scheduler may be frozen, or the port may be that of its dashboard")
    return client.result()


def first_line(failure: Exception) -> str:
    return str(failure).strip().partition("\n")[0][:200] or type(failure).__name__


def _client(distributed: Any, place: Place, patience: Patience) -> Any:
    try:
        return distributed.Client(place.file, timeout=patience.connection, set_as_default=False)
    except OSError:
        raise error("no Dask scheduler answers here", place, hint=_ADDRESS) from None
    except Exception as failure:
        if isinstance(failure, ImportError | TypeError) and not asyncio.run(_is_worker(distributed, place.file)):
            raise error(f"the scheduler refuses us: {first_line(failure)}", place, hint=SAME_INSTALL) from None
        raise error("this is no scheduler's address", place, hint=_ADDRESS) from None


async def _is_worker(distributed: Any, address: str) -> bool:
    try:
        async with distributed.rpc(address) as peer:
            return bool((await peer.identity())["type"] == "Worker")
    except (OSError, TypeError):
        return False
