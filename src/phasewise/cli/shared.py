"""The arguments and options that commands share, as click decorators.

Importing this loads the basic solver, for the names of the methods. The checks import what else
they need when they run.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click

from phasewise.errors import ModelError
from phasewise.solvers.choice import METHODS

if TYPE_CHECKING:
    from phasewise.model.mission import Mission

Function = TypeVar("Function", bound=Callable[..., Any])
Callback = Callable[[click.Context, click.Parameter, Any], Any]


def checked(convert: Callable[[Any], Any]) -> Callback:
    """A callback that converts an option's value, if given. A `ModelError` is wrong usage."""

    def callback(_context: click.Context, _parameter: click.Parameter, value: Any) -> Any:
        try:
            return None if value is None else convert(value)
        except ModelError as error:
            raise click.BadParameter(str(error)) from None

    return callback


def number(text: str) -> float:
    from phasewise.files.source import Source

    return Source.number(text, "each value")


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def numbers(text: str) -> list[float]:
    return [number(part) for part in text.split(",")]


def _memory(text: str) -> str:
    from phasewise.solvers.budget import memory_bytes

    memory_bytes(text)
    return text


def _seconds(value: float) -> float:
    from phasewise.solvers.budget import seconds

    return seconds(value)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    """One decorator for several, which the help lists in this order."""

    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def times(name: str, what: str) -> Callable[[Function], Function]:
    text = f"Also give the {what} at these times."
    return click.option(name, metavar="T1,T2", callback=checked(numbers), help=text)


files = click.argument("files", nargs=-1, required=True, metavar="FILE...")
top = click.option(
    "--top", metavar="GATE", help="For a bare model: the gate to take as the top event."
)
time = click.option(
    "--time", type=float, metavar="T", help="For a bare model: the mission time, by default 8760."
)
phases = click.option(
    "--phases",
    metavar="A,B,A",
    callback=checked(names),
    help="The phases to go through, in this order.",
)
durations = click.option(
    "--durations",
    metavar="1,2,3",
    callback=checked(numbers),
    help="A duration for each phase, in order.",
)
memory = click.option(
    "--memory",
    metavar="SIZE",
    callback=checked(_memory),
    help="Memory for solving, as in 4GB. By default half the machine's, up to 6GB.",
)
time_limit = click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    callback=checked(_seconds),
    help="Time for solving, by default 90; inf for no limit.",
)
method = click.option("--method", default="auto", metavar="M", help=f"{', '.join(METHODS)}.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, at full precision.")
force = click.option("--force", is_flag=True, help="Replace a file that exists.")
as_csv = click.option("--csv", "as_csv", is_flag=True, help="Print CSV, at full precision.")

mission = together(files, top, time, phases, durations)
"""Gives the arguments of `read_mission`."""
budget = together(memory, time_limit)
"""Gives `memory` and `time_limit`, which are None unless they are set."""


def read_mission(
    files: Sequence[str],
    top: str | None,
    time: float | None,
    phases: Sequence[str] | None,
    durations: Sequence[float] | None,
) -> "Mission":
    """The mission, with all of its failure data. Call it inside `running.run`."""
    from phasewise import validation
    from phasewise.files.loader import Reading

    return validation.read(Reading(top, time, phases, durations, need_data=True), files)
