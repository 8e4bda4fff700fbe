"""`phasewise sweep`"""

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from phasewise.cli import asking, cluster, running, shared
from phasewise.errors import ModelError
from phasewise.lifetimes.base import Floats, floats
from phasewise.solvers.solver import Solver

if TYPE_CHECKING:
    from phasewise.model.mission import Mission
    from phasewise.solvers.result import Sweep

EXAMPLES = """\b
Examples:
  phasewise sweep mission.xml --vary cruise duration 4,8,12
  phasewise sweep mission.xml --vary pump rate 1e-6..1e-3/7log --vary cruise duration 4..12/5
  phasewise sweep mission.xml --vary "valve[shut]" scale 500..9000/100 --workers 4 --csv
"""
_RANGE = re.compile(r"(.+?)\.\.(.+)/\s*(\d{1,9})\s*(log)?\s*")
_MOST_SETS = 1_000_000

Varied = tuple[str, str, Floats]


def _values(text: str) -> Floats:
    if ".." not in text:
        return floats(shared.numbers(text))
    if not (match := _RANGE.fullmatch(text)) or not 2 <= int(match[3]) <= _MOST_SETS:
        raise ModelError(f"a range is LOW..HIGH/N or LOW..HIGH/Nlog, with N from 2, not {text!r}")
    low, high = shared.number(match[1]), shared.number(match[2])
    if match[4] and min(low, high) <= 0:
        raise ModelError(f"a logarithmic range must lie above zero, not {text!r}")
    return floats((np.geomspace if match[4] else np.linspace)(low, high, int(match[3])))


def _grid(given: Sequence[tuple[str, str, str]]) -> list[Varied]:
    """Every combination, with the last option changing fastest."""
    axes = [_values(text) for _, _, text in given]
    if (sets := math.prod(map(len, axes))) > _MOST_SETS:
        raise ModelError(f"that makes {sets:,} sets, and the limit is {_MOST_SETS:,}")
    columns = np.meshgrid(*axes, indexing="ij")
    return [
        (name, what, each.ravel()) for (name, what, _), each in zip(given, columns, strict=True)
    ]


def _arguments(mission: "Mission", varied: Sequence[Varied]) -> dict[str, Any]:
    durations: dict[str, Floats] = {}
    parameters: dict[object, dict[str, Floats]] = {}
    for name, what, column in varied:
        place, key = durations, name
        if what.casefold() != "duration":
            place, key = parameters.setdefault(asking.event(mission, name), {}), what
        if key in place:
            raise ModelError(f"--vary names the {what} of {name!r} twice")
        place[key] = column
    return {"durations": durations, "parameters": parameters}


@click.command("sweep", epilog=EXAMPLES)
@shared.mission
@click.option(
    "--vary",
    nargs=3,
    multiple=True,
    required=True,
    callback=shared.checked(_grid),
    metavar="NAME WHAT VALUES",
    help="A phase's duration, or a parameter of a component or common-cause group. VALUES is "
    "1,2,3 or LOW..HIGH/N or LOW..HIGH/Nlog. If repeated, every combination is solved.",
)
@shared.method
@cluster.options
@asking.output
def command(vary: list[Varied], workers: int | None, scheduler: str | None, **options: Any) -> None:
    """Give the unreliability for many values of parameters and durations."""
    asking.check_usage(options)
    cluster.check_usage(workers, scheduler)

    def work(progress: running.Progress) -> tuple["Mission", "Sweep"]:
        mission = asking.mission_of(options)
        arguments = _arguments(mission, vary)
        settings = {name: options[name] for name in ("method", "memory", "time_limit")}
        with cluster.executor(workers, scheduler, progress) as executor:
            solver = Solver(mission, executor=executor, progress=progress, **settings)
            return mission, solver.sweep(**arguments)

    mission, found = running.run(work)
    figures = ["unreliability", "reliability", *(() if found.exact else ("lower", "upper"))]
    content = {
        "inputs": {name: column.tolist() for name, column in found.inputs.items()},
        **{name: getattr(found, name).tolist() for name in figures},
        "exact": found.exact,
        "notices": [str(notice) for notice in mission.notices],
    }
    (sheet,) = found._sheets()
    sheet = sheet._replace(columns=sheet.data or ()) if options["as_csv"] else sheet
    asking.show(options, content, sheet, mission.notices)
