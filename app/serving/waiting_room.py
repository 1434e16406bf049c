"""What a visitor gets while the solvers are being compiled: a page that says so, and reloads itself."""

import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from html import escape
from http.server import BaseHTTPRequestHandler

from app.language import _, choose_language, speaking

_PAGE = """<!doctype html>
<html lang="{language}"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Bionomic</title>
<body style="font: 1.1rem/1.5 system-ui, sans-serif; max-width: 32rem; margin: 20vh auto; padding: 0 1rem">
<h1>Bionomic</h1><p><label for="done">{text}</label></p>
<progress id="done" value="{done:.2f}" style="width: 100%"></progress>
</body></html>
"""
_HEADERS = {
    "Content-Type": "text/html; charset=utf-8",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
    "Cache-Control": "no-store",
    "Refresh": "2",
    "Retry-After": "2",
}
_MOST_BODY_BYTES = 2**20


@contextmanager
def waiting_room(listener: socket.socket, done: Callable[[], float]) -> Iterator[None]:
    """Answers every request with status 503, which an open page and a load balancer both wait out."""
    closing = threading.Event()
    guests: list[threading.Thread] = []

    class Handler(BaseHTTPRequestHandler):
        timeout = 2

        def answer(self) -> None:
            self.rfile.read(min(abs(int(self.headers.get("Content-Length", 0))), _MOST_BODY_BYTES))
            wishes = [
                wish.partition(";")[0].strip() for wish in self.headers.get("Accept-Language", "").split(",")
            ]
            self.send_response(503)
            for name, value in _HEADERS.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(_page(choose_language(wishes), done()))

        do_GET = do_HEAD = do_POST = answer

        def log_message(self, *_: object) -> None:
            pass

    def greet(connection: socket.socket, address: tuple[str, int]) -> None:
        with connection, suppress(OSError, ValueError):
            Handler(connection, address, None)  # type: ignore[arg-type]

    def admit() -> None:
        while not closing.is_set():
            with suppress(OSError):  # which includes the timeout
                guests.append(threading.Thread(target=greet, args=listener.accept(), daemon=True))
                guests[-1].start()

    listener.settimeout(0.1)
    door = threading.Thread(target=admit, daemon=True)
    door.start()
    try:
        yield
    finally:
        # The web workers are forked next, and no thread may be running then.
        closing.set()
        door.join()
        for guest in guests:
            guest.join(Handler.timeout)
        listener.settimeout(None)


def _page(language: str, done: float) -> bytes:
    with speaking(language):
        text = _(
            "The solvers are being compiled for this computer. This happens only once. The dashboard "
            "will open here by itself in a few seconds."
        )
    return _PAGE.format(language=language, text=escape(text), done=done).encode()
