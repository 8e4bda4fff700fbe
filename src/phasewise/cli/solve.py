"""`phasewise solve`"""

from collections.abc import Callable, Sequence
from typing import Any

import click

from phasewise.cli import running, shared
from phasewise.errors import ModelError
from phasewise.solvers.choice import METHODS
from phasewise.solvers.result import Availability, Result, Sweep
from phasewise.solvers.sampling import DEFAULT_PRECISION, Sampling
from phasewise.solvers.solver import Solver

EXAMPLES = """\b
Examples:
  phasewise solve mission.xml
  phasewise solve mission.xml --phases taxi,climb,taxi --durations 0.2,0.5,0.3
  phasewise solve mission.xml --at 10,20,30 --availability 10,20,30 --json
  phasewise solve mission.xml --method simulate --precision 0.01 --seed 7
  phasewise solve tree.xml data.xml --top LOSS-OF-COOLING --time 24
"""

Decorator = Callable[[Callable[..., None]], Callable[..., None]]
Points = list[dict[str, float]]


def _times(name: str, what: str) -> Decorator:
    text = f"Also give the {what} at these times."
    return click.option(name, metavar="T1,T2", callback=shared.checked(shared.numbers), help=text)


def _simulation(name: str, kind: type, text: str) -> Decorator:
    metavar = "N" if kind is int else "P"
    return click.option(name, type=kind, metavar=metavar, help=f"For simulate: {text}")


@click.command("solve", epilog=EXAMPLES)
@shared.mission
@_times("--at", "unreliability")
@_times("--availability", "availability")
@click.option("--method", default="auto", metavar="M", help=f"{', '.join(METHODS)}.")
@shared.budget
@_simulation("--seed", int, "the seed, by default 0.")
@_simulation(
    "--precision", float, f"half the interval over the estimate, by default {DEFAULT_PRECISION}."
)
@_simulation("--samples", int, "stop after this many missions.")
@_simulation("--workers", int, "threads, by default one per core.")
@shared.as_json
def command(
    files: Sequence[str],
    top: str | None,
    time: float | None,
    phases: list[str] | None,
    durations: list[float] | None,
    at: list[float] | None,
    availability: list[float] | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Give the probability that a mission fails, in all and phase by phase.

    A bare fault-tree model is solved as one phase, checked at its end. A mission that does not
    fit the memory or the time allowed gets a lower and an upper bound, labelled as such.
    """
    try:
        sampling = Sampling(
            *(options[name] for name in ("seed", "precision", "samples", "workers"))
        )
        sampling.check_serves(options["method"])
    except ModelError as error:
        raise click.UsageError(str(error)) from None

    def work(progress: running.Progress) -> tuple[Result, dict[str, Points]]:
        mission = shared.read_mission(files, top, time, phases, durations)
        solver = Solver(mission, progress=progress, **options)
        curves = {}
        if at:
            curves["at"] = _points(at, solver.at(at))
        if availability:
            curves["availability"] = _points(availability, solver.availability(availability))
        return solver.solve(), curves

    result, curves = running.run(work)
    running.show_notices(result.notices)
    if as_json:
        running.show_json(result.to_dict() | curves)
    else:
        from phasewise.report.tables import result_tables

        running.show(result_tables(result, curves.values()))


def _points(times: Sequence[float], found: Sweep | Availability) -> Points:
    left_out = ("exact", "inputs", *(("lower", "upper") if found.exact else ()))
    columns = {name: values for name, values in vars(found).items() if name not in left_out}
    return [
        {"time": time, **{name: float(values[index]) for name, values in columns.items()}}
        for index, time in enumerate(times)
    ]
