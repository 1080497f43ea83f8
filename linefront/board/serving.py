"""The server, on loopback."""

import os
import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import uvicorn

import linefront
from linefront import InputError
from linefront.board.actions import Board
from linefront.board.guard import Guard
from linefront.board.routes import make_app

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Served:
    address: str
    """With the token."""
    stopped: threading.Event


@contextmanager
def serving(folder: Path, settings: dict[str, Any], book: Path | None = None, port: int = 0) -> Iterator[Served]:
    """Serves until the block ends. A search that is running then is stopped, and its front is kept."""
    with _listening(port) as listener, closing(Board(folder, settings)) as board:
        if book is not None:
            board.orders.open(book)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        app = Guard(make_app(board), port, token)
        options: dict[str, Any] = {"lifespan": "off", "ws": "none", "proxy_headers": False, "server_header": False}
        # No access log, which would hold the token.
        config = uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=2, **options)
        server = uvicorn.Server(config)
        # A thread whose join was cut short by Ctrl-C passes for ended, so the end is waited for through an event.
        stopped = threading.Event()
        threading.Thread(target=_serve, args=(server, listener, stopped), name="board").start()
        threading.Thread(target=_load_decoder, daemon=True).start()
        try:
            yield Served(f"http://{LOOPBACK}:{port}/?token={token}", stopped)
        finally:
            server.should_exit = True
            stopped.wait()


def _serve(server: uvicorn.Server, listener: socket.socket, stopped: threading.Event) -> None:
    try:
        server.run([listener])
    finally:
        stopped.set()


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"cannot listen on port {port}: {os.strerror(error.errno or 0)}; choose another --port"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms for an acknowledgement
    return listener


def _load_decoder() -> None:
    """While the page opens, so that the first move is as quick as the rest."""
    book = linefront.generate(8, 2)
    linefront.to_schedule(book, range(len(book.jobs)), book.run_time.argmax(axis=1))
