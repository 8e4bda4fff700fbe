"""`phasewise cost`"""

from typing import TYPE_CHECKING, Any

import click

from phasewise.cli import asking, running, shared

if TYPE_CHECKING:
    from phasewise.analysis import Costs

EXAMPLES = """\b
Examples:
  phasewise cost mission.xml --cost phase:take-off 1e6 --cost phase:cruise 4e7
  phasewise cost mission.xml --cost mission 4e7 --improve pump 0.1 20 --improve pump 0.3 90
  phasewise cost mission.xml --cost mission 4e7 --improvements offers.csv --csv
"""


@click.command("cost", epilog=EXAMPLES)
@shared.mission
@click.option(
    "--cost",
    type=(str, float),
    multiple=True,
    required=True,
    metavar="PERIOD COST",
    help="What it costs if the system fails in this period. May be repeated.",
)
@click.option(
    "--direct-cost",
    type=(str, float),
    multiple=True,
    metavar="COMPONENT COST",
    help="What this component's own failure costs. May be repeated.",
)
@asking.improvements
@asking.observations
@asking.output
def command(**options: Any) -> None:
    """Give the expected cost of failures, and what each improvement alone would do to it."""
    asking.check_usage(options)
    costs = asking.by_name(options["cost"], "--cost")
    direct = asking.by_name(options["direct_cost"], "--direct-cost")

    def work(progress: running.Progress) -> "Costs":
        offers, analysis = asking.improvements_of(options), asking.analysis_of(options, progress)
        return analysis.cost(costs, offers, direct_costs=direct)

    result = running.run(work)
    asking.show(options, result.to_dict(), result._sheets()[0], result.notices)
