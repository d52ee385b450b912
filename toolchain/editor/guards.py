"""Who may talk to the editor: only a page that it served, at the address that it printed."""

import secrets

from flask import Flask, Response, request

LOOPBACK = "127.0.0.1"

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guard(app: Flask, port: int, token: str) -> None:
    """Makes the app refuse every request that does not come from its own page.

    The token is the first part of every path. A cookie would also go to other servers on this machine.
    """
    hosts = {name + (f":{port}" if port != 80 else "") for name in (LOOPBACK, "localhost")}

    @app.before_request
    def refuse_strangers() -> Response | None:
        host, given = request.headers.get("Host", "").lower(), request.path.split("/")[1]
        is_own = host in hosts and request.headers.get("Origin") in (None, f"http://{host}")
        if is_own and secrets.compare_digest(given.encode(errors="replace"), token.encode()):
            return None
        return Response("Open the whole address that `total edit` printed.\n", 403, mimetype="text/plain")

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response
