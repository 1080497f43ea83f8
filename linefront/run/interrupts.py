"""Ctrl-C and SIGTERM as a request to stop, so that the front so far can be saved."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def caught(wanted: bool) -> Iterator[Callable[[], bool]]:
    """Gives a function that says whether a signal has come. Only the main thread can catch them.

    A SIGTERM that would have ended the process still does, when the block ends.
    """
    received: list[int] = []
    with ExitStack() as handlers:
        if wanted and threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if (previous := signal.getsignal(number)) is not None:
                    signal.signal(number, lambda number, _: received.append(number))
                    handlers.callback(signal.signal, number, previous)
        yield lambda: bool(received)
    if signal.SIGTERM in received and signal.getsignal(signal.SIGTERM) is not signal.default_int_handler:
        signal.raise_signal(signal.SIGTERM)
