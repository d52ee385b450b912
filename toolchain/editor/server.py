"""The editor's server, on the loopback interface."""

import os
import secrets
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from toolchain.core.diagnostics import error
from toolchain.editor.guards import LOOPBACK
from toolchain.editor.routes import Editor
from toolchain.editor.workspace import Workspace


class _QuietHandler(WSGIRequestHandler):
    def log(self, *_: object) -> None:
        """Logs nothing, since every path holds the token."""


@contextmanager
def listening(
    name: str, port: int, on_visit: Callable[[], None] = lambda: None
) -> Iterator[tuple[str, BaseWSGIServer]]:
    """The address for the file `name`, and a server that is ready to serve it. Port 0 means a free one.

    `on_visit` is called for each request that has the token.
    """
    workspace, token = Workspace(name), secrets.token_urlsafe(24)
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as failure:
        reason = os.strerror(failure.errno or 0).lower()
        raise error(f"cannot listen on port {port}: {reason}", hint="leave out --port to get a free one") from None
    port = listener.getsockname()[1]
    with listener, closing(Editor(workspace, port, token)) as editor:
        app, descriptor = editor.app, listener.fileno()
        app.before_request(on_visit)
        with make_server(LOOPBACK, port, app, threaded=True, request_handler=_QuietHandler, fd=descriptor) as server:
            yield f"http://{LOOPBACK}:{port}/{token}/", server
