"""Runs a command's work, and owns the terminal meanwhile: progress, errors and Ctrl-C."""

import json
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Any, TypeVar

import click

from phasewise.errors import ModelError, PhasewiseError, PhasewiseWarning, Problem

Value = TypeVar("Value")
Progress = Callable[[str], None]

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = 10.0  # where standard error is a log and not a terminal
_INTERRUPTED = 130


def say(text: str) -> None:
    """One line on standard error."""
    from phasewise.tabular import printable

    print(printable(text), file=sys.stderr)


def show_notices(notices: Iterable[Problem]) -> None:
    for message, origin in notices:
        say(str(Problem(f"notice: {message}", origin)))


def show_json(content: object) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def show(renderable: Any) -> None:
    from rich.console import Console

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 200)
    console.print(renderable)


def run(work: Callable[[Progress], Value]) -> Value:
    """The value of `work`. If it refuses its input, print why and exit with status 1.

    The work has a thread of its own, so that Ctrl-C is seen at once whatever it is doing.
    """
    status, outcome = ["reading"], list[Any]()
    finished = threading.Event()

    def attempt() -> None:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("default", PhasewiseWarning)
                warnings.showwarning = lambda message, *_, **__: say(f"notice: {message}")
                outcome.append(work(lambda message: status.__setitem__(0, message)))
        except BaseException as error:
            outcome.append(error)
        finished.set()

    try:
        threading.Thread(target=attempt, daemon=True).start()
        if not finished.wait(_QUIET_SECONDS):
            _watch(finished, status)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr, flush=True)
        os._exit(_INTERRUPTED)
    (value,) = outcome
    if isinstance(value, ModelError):
        for problem in value.problems:
            say(str(problem))
        if len(value.problems) > 1:
            say(f"{len(value.problems)} faults")
    elif isinstance(value, (PhasewiseError, MemoryError)):
        say(str(value) if isinstance(value, PhasewiseError) else "out of memory")
    elif isinstance(value, BaseException):
        raise value
    else:
        result: Value = value
        return result
    raise click.exceptions.Exit(1)


def _watch(finished: threading.Event, status: list[str]) -> None:
    started, lines = time.monotonic() - _QUIET_SECONDS, 0
    with ExitStack() as stack:
        spinner = None
        if sys.stderr.isatty():
            from rich.console import Console

            spinner = stack.enter_context(Console(stderr=True, markup=False).status(""))
        while not finished.wait(0.1):
            seconds = time.monotonic() - started
            line = f"{seconds:.0f} s: {status[0]}"
            if spinner:
                spinner.update(line)
            elif seconds > lines * _SECONDS_BETWEEN_LINES + 5:
                lines += 1
                print(line, file=sys.stderr)
