"""The `linefront` command: registers the subcommands and turns errors into exit statuses."""

import gc
import os
import signal
import sys
from importlib import import_module, metadata
from typing import Annotated, NoReturn

import typer

from linefront.cli.options import BAD_INPUT, FAILED

COMMANDS = ("serve", "solve", "check", "verify", "replan", "report", "generate", "bound", "exact", "study", "upload")

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"linefront.cli.{_name}").command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"linefront {metadata.version('linefront')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Schedule surface-mount lines: find the plans that trade makespan against total tardiness."""


def main() -> None:
    gc.set_threshold(100_000)  # importing numba and Ray makes many objects and little garbage
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here needs them, and they spin in every new process
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name the terminal cannot show must not end a run
    try:
        app(prog_name="linefront")
    except Exception as error:
        _exit_for(error)
    finally:
        gc.freeze()  # nor need they be collected on the way out


def _exit_for(error: Exception) -> NoReturn:
    """Expected errors get a message. Anything else is a bug, and keeps its traceback."""
    from decode.validation import InputError
    from island.archipelago.errors import RunError
    from linefront.console.terminal import printable

    if not isinstance(error, InputError | RunError | OSError):
        raise error
    print(f"error: {printable(str(error))}", file=sys.stderr)
    sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
