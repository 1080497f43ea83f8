"""`linefront serve`: the planning board."""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from linefront.cli import options
from linefront.console.terminal import printable


def command(
    book: Annotated[
        Path | None, typer.Argument(metavar="[INPUT]", help="An order book to open. It is copied, and never changed.")
    ] = None,
    folder: Annotated[
        Path, typer.Option(metavar="DIR", help="The working folder, which keeps the plans and the edits.")
    ] = Path("linefront-board"),
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="On 127.0.0.1. 0 is any free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    islands: options.Islands = None,
    address: options.Address = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
    tracking_uri: options.TrackingUri = None,
    no_track: options.NoTrack = False,
) -> None:
    """Open the planning board in the browser: read a book, solve, move jobs, ask what if, and replan."""
    from linefront.board.serving import serving
    from linefront.model.settings import nested
    from linefront.storage.config import load_settings

    flags = options.overrides(
        assignments, tracking_uri=tracking_uri, no_track=no_track, islands=islands, address=address
    )
    settings = load_settings(config, flags)
    inline = {} if settings.address or settings.named_backend else {"backend": "inline"}
    with suppress(KeyboardInterrupt), serving(folder, nested(settings) | inline, book, port) as served:
        print(f"The board is at {served.address}")
        print(printable(f"Its plans are kept in {folder}. Ctrl-C stops it."), flush=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(served.address,), daemon=True).start()
        while not served.stopped.is_set():
            served.stopped.wait(0.5)  # with no timeout, Windows would not hear Ctrl-C
