"""`phasewise solve`"""

from collections.abc import Callable, Sequence
from typing import Any

import click

from phasewise.cli import cluster, running, shared
from phasewise.errors import ModelError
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


def _simulation(name: str, kind: type, text: str) -> Decorator:
    metavar = "N" if kind is int else "P"
    return click.option(name, type=kind, metavar=metavar, help=f"For simulate: {text}")


@click.command("solve", epilog=EXAMPLES)
@shared.mission
@shared.times("--at", "unreliability")
@shared.times("--availability", "availability")
@shared.method
@shared.budget
@_simulation("--seed", int, "the seed, by default 0.")
@_simulation(
    "--precision", float, f"half the interval over the estimate, by default {DEFAULT_PRECISION}."
)
@_simulation("--samples", int, "stop after this many missions.")
@cluster.options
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
    workers: int | None,
    scheduler: str | None,
    **options: Any,
) -> None:
    """Give the probability that a mission fails, in all and phase by phase.

    A bare fault-tree model is solved as one phase, checked at its end. A mission that does not
    fit the memory or the time allowed gets a lower and an upper bound, labelled as such.
    """
    cluster.check_usage(workers, scheduler)
    if (workers or scheduler) and options["method"] != "simulate":
        raise click.UsageError("--workers and --scheduler are options of the method simulate")
    try:
        sampling = Sampling(*(options[name] for name in ("seed", "precision", "samples")))
        sampling.check_serves(options["method"])
    except ModelError as error:
        raise click.UsageError(str(error)) from None

    def work(progress: running.Progress) -> tuple[Result, dict[str, Points]]:
        mission = shared.read_mission(files, top, time, phases, durations)
        with cluster.executor(workers, scheduler, progress) as executor:
            solver = Solver(mission, progress=progress, executor=executor, **options)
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
    bad = "unreliability" if isinstance(found, Sweep) else "unavailability"
    names = bad, bad.removeprefix("un"), *(() if found.exact else ("lower", "upper"))
    columns = {name: getattr(found, name) for name in names}
    return [
        {"time": time, **{name: float(values[index]) for name, values in columns.items()}}
        for index, time in enumerate(times)
    ]
