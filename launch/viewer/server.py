"""Serving a page to this machine's browser, and to no other site that the browser has open."""

import secrets
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from launch.viewer.live import BrowserDisplay
from launch.viewer.page import Page

LOOPBACK = "127.0.0.1"

_HOST_NAMES = (LOOPBACK, "localhost")  # with any port, so that an SSH tunnel works
_LONGEST_BODY = 1000


class _PaceRequest(Struct, forbid_unknown_fields=True):
    speed: Annotated[float, Meta(gt=0, le=1e12)] | None
    paused: bool


class PageServer(ThreadingTCPServer):
    """Serves a page, and a live day's news and controls, under a secret path."""

    daemon_threads = True

    def __init__(self, page: Page, display: BrowserDisplay | None) -> None:
        super().__init__((LOOPBACK, 0), _Handler)
        self.page, self.display = page, display
        self.token = secrets.token_urlsafe(24)
        self.url = f"http://{LOOPBACK}:{self.server_address[1]}/{self.token}/"
        self.is_closing = False

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # which a browser causes by going away
            super().handle_error(request, client_address)


@contextmanager
def serving(page: Page, display: BrowserDisplay | None = None) -> Iterator[PageServer]:
    with PageServer(page, display) as server:
        threading.Thread(target=server.serve_forever, args=(0.1,), name="viewer", daemon=True).start()
        try:
            yield server
        finally:
            server.is_closing = True
            server.shutdown()


class _Handler(BaseHTTPRequestHandler):
    server: PageServer

    def do_GET(self) -> None:
        match self._resource():
            case "":
                self._answer(HTTPStatus.OK, "text/html", self.server.page.html)
            case "news" if self.server.display:
                self._stream(self.server.display)
            case other:
                self._refuse(HTTPStatus.FORBIDDEN if other is None else HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        match self._resource():
            case "control" if self.server.display:
                self._control(self.server.display)
            case other:
                self._refuse(HTTPStatus.FORBIDDEN if other is None else HTTPStatus.NOT_FOUND)

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal belongs to the run."""

    def _resource(self) -> str | None:
        """What is asked for, or None if the request lacks the token or comes from another site."""
        host = self.headers.get("Host", "")
        is_ours = host.partition(":")[0] in _HOST_NAMES and self.headers.get("Origin") in (None, f"http://{host}")
        token, slash, resource = self.path.partition("?")[0].removeprefix("/").partition("/")
        has_token = secrets.compare_digest(token.encode(), self.server.token.encode())
        return resource if is_ours and has_token and slash else None

    def _stream(self, display: BrowserDisplay) -> None:
        """Server-sent events. A page that does not read holds up only this thread."""
        self._begin(HTTPStatus.OK, "text/event-stream")
        for report in display.reports():
            self.wfile.write(b"data: " + msgspec.json.encode(report) + b"\n\n")
            if self.server.is_closing:
                break

    def _control(self, display: BrowserDisplay) -> None:
        try:
            length = min(max(int(self.headers.get("Content-Length", 0)), 0), _LONGEST_BODY)
            pace = msgspec.json.decode(self.rfile.read(length), type=_PaceRequest)
        except (ValueError, msgspec.DecodeError):
            self._refuse(HTTPStatus.BAD_REQUEST)
        else:
            display.control(pace.speed, paused=pace.paused)
            self._answer(HTTPStatus.OK, "text/plain", "")

    def _refuse(self, status: HTTPStatus) -> None:
        self._answer(status, "text/plain", f"{status.phrase}. Open the whole address that the command printed.\n")

    def _answer(self, status: HTTPStatus, kind: str, text: str) -> None:
        body = text.encode()
        self._begin(status, kind, length=len(body))
        self.wfile.write(body)

    def _begin(self, status: HTTPStatus, kind: str, length: int | None = None) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.send_header("Content-Security-Policy", f"{self.server.page.policy}; frame-ancestors 'none'")
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Referrer-Policy", "same-origin")
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
