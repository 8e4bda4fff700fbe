"""`phasewise report`"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import click

from phasewise import validation
from phasewise.cli import cluster, running, shared
from phasewise.errors import ModelError, Problem
from phasewise.files.loader import Reading
from phasewise.solvers.sampling import Sampling

EXAMPLES = """\b
Examples:
  phasewise report mission.xml -o report.html
  phasewise report mission.xml -o report.html --method simulate --precision 0.01
  phasewise report tree.xml data.xml --time 24 --draws 10000 -o report.html
"""


def _draws(count: int) -> int:
    from phasewise.report.page.inquiry import check_draws

    check_draws(count)
    return count


@click.command("report", epilog=EXAMPLES)
@shared.mission
@click.option("-o", "--out", required=True, metavar="FILE", help="The HTML file to write.")
@click.option("--title", metavar="TEXT", help="By default the mission's name, or its file's.")
@click.option(
    "--draws",
    type=int,
    callback=shared.checked(_draws),
    metavar="N",
    help="Samples of any uncertain inputs, by default as in uncertainty; 0 for none.",
)
@shared.method
@shared.budget
@click.option("--seed", type=int, metavar="N", help="For the draws and for simulate; by default 0.")
@click.option("--precision", type=float, metavar="P", help="For simulate, as in solve.")
@click.option("--samples", type=int, metavar="N", help="For simulate, as in solve.")
@cluster.options
@shared.force
def command(
    files: Sequence[str], out: str, workers: int | None, scheduler: str | None, **options: Any
) -> None:
    """Write one self-contained HTML page for a design review.

    It has the answer and its method, the assumptions and notices, the phases, plots, importance,
    cut sets, trees and components, and the files read with their checksums. A part that is not
    offered for the mission, or does not fit, says why in its place.
    """
    cluster.check_usage(workers, scheduler)
    try:
        sampling = Sampling(*(options[name] for name in ("seed", "precision", "samples")))
        replace(sampling, seed=None).check_serves(options["method"])
    except ModelError as error:
        raise click.UsageError(str(error)) from None
    chosen = {name: options.pop(name) for name in ("top", "time", "phases", "durations")}
    reading = Reading(**chosen, need_data=True)

    def work(progress: running.Progress) -> tuple[Problem, ...]:
        mission = reading.recorded(validation.read(reading, files))
        from phasewise.report.page import write_report

        with cluster.executor(workers, scheduler, progress) as executor:
            return write_report(mission, out, progress=progress, executor=executor, **options)

    running.show_notices(running.run(work))
    running.say(f"wrote {out}")
