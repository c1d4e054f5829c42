"""A viser server that only this computer can reach, and only its own page can drive.

viser accepts a WebSocket from any web page, and moves to another port if its own is busy. It has no options for either,
so its one call of ``websockets``' ``serve`` gets our socket and our checks.
"""

import contextlib
import errno
import io
import os
import re
import socket
import threading
import weakref
from collections.abc import Callable, Iterator
from http import HTTPStatus
from typing import Any
from unittest import mock

import viser
import websockets.asyncio.server
from websockets.asyncio.server import ServerConnection
from websockets.http11 import Request, Response

from mft_wbc.errors import InputError, MftWbcError

_LOOPBACK = "127.0.0.1"
_OWN_HOST = re.compile(r"(localhost|127\.0\.0\.1)(:\d+)?")
"""With any port, so that a port forwarded by SSH works."""
_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' blob: data:; frame-ancestors 'none'"
"""The page may talk only to this server, and no other page may hold it in a frame."""


class _PrivateServer(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """It never opens viser's public tunnel, whatever a browser asks."""


def listening_socket(port: int) -> socket.socket:
    """On loopback. Port 0 takes a free one."""
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = "another program is using it" if error.errno == errno.EADDRINUSE else os.strerror(error.errno or 0)
        raise InputError(f"cannot listen on port {port}: {cause}; choose another, or 0 for any free one") from None


@contextlib.contextmanager
def page_server(listener: socket.socket) -> Iterator[viser.ViserServer]:
    serve, is_guarded = websockets.asyncio.server.serve, threading.Event()
    connections = weakref.WeakSet[ServerConnection]()

    def hang_up() -> None:
        """A polite close would wait for a browser that has stopped reading."""
        for connection in connections:
            connection.transport.abort()

    def guarded_serve(handler: Any, *_: object, process_request: Callable[..., Any], **options: Any) -> Any:
        def check_first(connection: ServerConnection, request: Request) -> Response | None:
            if not _is_from_own_page(request):
                return connection.respond(HTTPStatus.FORBIDDEN, "Only the page at localhost may connect.\n")
            connections.add(connection)
            return process_request(connection, request)

        is_guarded.set()
        return serve(handler, sock=listener, process_request=check_first, process_response=_add_policy, **options)

    with mock.patch.object(websockets.asyncio.server, "serve", guarded_serve), _silence():
        server = _PrivateServer(_LOOPBACK, listener.getsockname()[1], verbose=False)
    try:
        if not is_guarded.is_set():
            raise MftWbcError(f"viser {viser.__version__} cannot be closed to other web pages; install viser 1.1.1")
        yield server
    finally:
        server.get_event_loop().call_soon_threadsafe(hang_up)
        with _silence():
            server.stop()


def _is_from_own_page(request: Request) -> bool:
    """A browser names the page that asks in Origin. Host shows another site's name that resolves to this computer."""
    host = ",".join(request.headers.get_all("Host"))
    origins = request.headers.get_all("Origin")
    return bool(_OWN_HOST.fullmatch(host)) and all(origin == f"http://{host}" for origin in origins)


def _add_policy(connection: ServerConnection, request: Request, response: Response) -> None:
    response.headers["Content-Security-Policy"] = _POLICY


def _silence() -> contextlib.AbstractContextManager[object]:
    """viser prints a banner as it starts and as it stops."""
    return contextlib.redirect_stdout(io.StringIO())
