"""Carries out a request: opens the source, checks the outputs' names, solves, and delivers."""

from toolchain.core.messages import MessageLog
from toolchain.pipeline.delivery import Delivery
from toolchain.pipeline.outcome import Listener, Outcome
from toolchain.pipeline.parallel import workers_for
from toolchain.pipeline.request import Request
from toolchain.pipeline.sessions import Sessions
from toolchain.pipeline.sources import open_source


def run(request: Request, listener: Listener) -> Outcome:
    """Carries out a request. Raises `ToolchainError` if the input is wrong or an output cannot be written."""
    log = MessageLog(listener.message)
    source = open_source(request, log)
    delivery = Delivery(request, listener, log, source.paths)
    with workers_for(request, log) as workers:
        source.solve(Sessions(request, listener, log, delivery, workers))
        return delivery.finish()
