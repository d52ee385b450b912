"""What the commands have in common: options, messages and exit statuses."""

import atexit
import gc
import os
import re
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from enum import IntEnum
from functools import cache
from typing import Any, NoReturn, TypeVar

import click

from toolchain.core import progress
from toolchain.core.diagnostics import Diagnostic, Place, ToolchainError
from toolchain.core.messages import MessageLog
from toolchain.core.version import VERSION

Callback = TypeVar("Callback", bound=Callable[..., Any])

CONTEXT = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
_MESSAGES = "toolchain.messages"
_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


class Status(IntEnum):
    DONE = 0
    BAD_INPUT = 1
    BAD_USAGE = 2
    NOT_MET = 3
    UNDECIDED = 4
    INTERRUPTED = 130
    CLOSED_PIPE = 141


class Command(click.Command):
    """A command that shows progress on a terminal, and turns every failure into a message and a status."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs["context_settings"] = CONTEXT | (kwargs.get("context_settings") or {})
        super().__init__(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with ExitStack() as stack:
                _prepare_process(stack)
                if sys.stderr.isatty() and not ctx.params.get("quiet"):
                    stack.enter_context(progress.listening(progress.Spinner()))
                result = super().invoke(ctx)
                sys.stdout.flush()
                return result
        except (click.ClickException, click.exceptions.Exit):
            raise
        except ToolchainError as failure:
            _stop(Status.BAD_INPUT, *failure.diagnostics)
        except (KeyboardInterrupt, click.Abort):
            _stop(Status.INTERRUPTED, Diagnostic("interrupted"))
        except BrokenPipeError:
            _drop_output()
            _stop(Status.CLOSED_PIPE)
        except MemoryError:
            _stop(Status.BAD_INPUT, Diagnostic("there is not enough memory for this model", _input_place(ctx)))
        except OSError as failure:
            _drop_output()
            place = Place(str(failure.filename)) if failure.filename else None
            _stop(Status.BAD_INPUT, Diagnostic(failure.strerror or str(failure), place))
        except Exception as failure:
            if os.environ.get("TOOLCHAIN_DEBUG"):
                raise
            hint = "this is a fault in the program; set TOOLCHAIN_DEBUG=1 for the details to report"
            _stop(Status.BAD_INPUT, Diagnostic(f"internal error: {failure!r}", _input_place(ctx), hint=hint))


def show(diagnostic: Diagnostic) -> None:
    """Prints to standard error. `--quiet` drops notes, and never a warning: that may qualify a result."""
    context = click.get_current_context(silent=True)
    if diagnostic.severity == "note" and context is not None and context.params.get("quiet"):
        return
    if context is not None:
        shown_messages().remember(diagnostic)
    progress.clear()
    text, word = str(diagnostic), f"{diagnostic.severity}:"
    if not os.environ.get("NO_COLOR"):
        text = text.replace(word, click.style(word, fg=_COLOURS[diagnostic.severity], bold=True), 1)
    click.echo(text, err=True)


def shown_messages() -> MessageLog:
    """The log of what the running command has shown."""
    log: MessageLog = click.get_current_context().meta.setdefault(_MESSAGES, MessageLog())
    return log


def common_options(callback: Callback) -> Callback:
    """Adds `--quiet` (the parameter `quiet`) and `--version`."""
    quiet = click.option("-q", "--quiet", is_flag=True, help="Show no progress and no notes; warnings still appear.")
    return quiet(click.version_option(VERSION, message="%(prog)s %(version)s")(callback))


def define_option(help: str) -> Callable[[Callback], Callback]:
    """Adds `-D`, whose parameter `defines` maps names in upper case to the text of their values."""
    return click.option("-D", "--define", "defines", multiple=True, metavar="NAME=VALUE", callback=_defines, help=help)


def output_option(help: str) -> Callable[[Callback], Callback]:
    return click.option("-o", "--output", metavar="PATH", help=f"{help} '-' is standard output.")


def _defines(_context: click.Context, _parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    defines: dict[str, str] = {}
    for pair in pairs:
        match = re.fullmatch(r"\s*([A-Za-z]\w*)\s*=\s*(\S.*)", pair, re.ASCII | re.DOTALL)
        if match is None:
            raise click.BadParameter(f"{pair!r} is not of the form NAME=VALUE")
        if defines.setdefault(match[1].upper(), match[2]) != match[2]:
            raise click.BadParameter(f"{match[1]} is given two different values")
    return defines


@cache
def _start_quickly() -> None:
    """Pauses the garbage collector during imports and at exit.

    Modules are never garbage, and searching them for it takes a tenth of a small run.
    """
    gc.disable()
    resume = threading.Timer(1, gc.enable)
    resume.daemon = True
    resume.start()
    atexit.register(gc.freeze)


@cache
def _tune_libraries() -> None:
    """Changes two defaults that cost time. Where OpenBLAS or glibc is not in use, nothing comes of it."""
    # OpenBLAS's idle threads then spin for 2**22 cycles, and not for a tenth of a second from when it is loaded.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "22")
    # Once it has freed so large a block, glibc reuses the memory of smaller ones, and does not map each array anew.
    bytes(16 << 20)


def _prepare_process(stack: ExitStack) -> None:
    _start_quickly()
    _tune_libraries()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if threading.current_thread() is threading.main_thread():
        # A polite kill unwinds like Ctrl-C, so that no draft file is left behind.
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, previous)


def _drop_output() -> None:
    """Keeps Python from failing again, with a traceback, when it flushes standard output at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _input_place(context: click.Context) -> Place | None:
    name = context.params.get("file") or next(iter(context.params.get("files") or ()), None)
    return Place(str(name)) if name else None


def _stop(status: Status, *diagnostics: Diagnostic) -> NoReturn:
    for diagnostic in diagnostics:
        show(diagnostic)
    _drop_output()
    sys.exit(status)
