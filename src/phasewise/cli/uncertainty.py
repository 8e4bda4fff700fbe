"""`phasewise uncertainty`"""

from typing import Any

import click

from phasewise.analysis.uncertainty import propagation
from phasewise.analysis.uncertainty.designs import DEFAULT_SAMPLES, DEFAULT_SOLVES, SAMPLINGS
from phasewise.analysis.uncertainty.results import Band, Uncertainty
from phasewise.cli import asking, cluster, running, shared
from phasewise.errors import ModelError
from phasewise.solvers.solver import Solver
from phasewise.tabular import Sheet

EXAMPLES = """\b
Examples:
  phasewise uncertainty mission.xml
  phasewise uncertainty mission.xml --samples 16384 --confidence 0.9 --at 10,20 --json
  phasewise uncertainty open-psa-model.xml --time 8760 --workers 4 --csv
"""
_DRIVERS_SHOWN = 15


@click.command("uncertainty", epilog=EXAMPLES)
@shared.mission
@click.option(
    "--samples",
    type=int,
    metavar="N",
    help=f"By default {DEFAULT_SAMPLES}; {DEFAULT_SOLVES} where each needs its own solve.",
)
@click.option("--confidence", default=0.95, metavar="P", help="Of the interval, by default 0.95.")
@click.option("--sampling", default="sobol", metavar="S", help=f"{' or '.join(SAMPLINGS)}.")
@click.option("--seed", default=0, metavar="N", help="By default 0.")
@shared.times("--at", "interval")
@shared.method
@cluster.options
@asking.output
def command(workers: int | None, scheduler: str | None, **options: Any) -> None:
    """Give the interval of the unreliability, and the inputs that drive it.

    It draws the <uncertainty> elements of phasewise's files and the deviates of Open-PSA files.
    --csv prints every sample, or with --at, the interval at each time.
    """
    asking.check_usage(options)
    cluster.check_usage(workers, scheduler)
    design = [options[name] for name in ("samples", "confidence", "sampling", "seed")]
    try:
        propagation.check_options(*design)
    except ModelError as error:
        raise click.UsageError(str(error)) from None

    def work(progress: running.Progress) -> tuple[Uncertainty, Band | None]:
        mission = asking.mission_of(options)
        propagation.need_uncertainty(mission)
        settings = {name: options[name] for name in ("method", "memory", "time_limit")}
        with cluster.executor(workers, scheduler, progress) as executor:
            solver = Solver(mission, executor=executor, progress=progress, **settings)
            found, _ = propagation.propagated(solver, *design)
            return found, found.band(options["at"]) if options["at"] else None

    found, band = running.run(work)
    summary, drivers = found._sheets()
    curves = band._sheets() if band else []
    if options["as_json"] or options["as_csv"]:
        content = found.to_dict() | ({"at": band._points()} if band else {})
        asking.show(
            options,
            content,
            (curves or [summary._replace(columns=summary.data or ())])[0],
            found.notices,
        )
    else:
        from phasewise.report.tables import as_tables

        running.show_notices(found.notices)
        running.show(as_tables(_leading(drivers), *curves, summary))


def _leading(drivers: Sheet) -> Sheet:
    if (rest := drivers.length - _DRIVERS_SHOWN) <= 0:
        return drivers
    columns = [column._replace(values=column.values[:_DRIVERS_SHOWN]) for column in drivers.columns]
    return drivers._replace(columns=columns, totals=[("smaller inputs", f"{rest:,}; see --json")])
