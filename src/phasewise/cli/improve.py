"""`phasewise improve`"""

from typing import TYPE_CHECKING, Any

import click

from phasewise.cli import asking, running, shared

if TYPE_CHECKING:
    from phasewise.analysis import Selection

EXAMPLES = """\b
Examples:
  phasewise improve mission.xml --improvements offers.csv --target 1e-5
  phasewise improve mission.xml --improvements offers.csv --budget 500 --effect phase:cruise
"""


@click.command("improve", epilog=EXAMPLES)
@shared.mission
@asking.improvements
@click.option(
    "--target", type=float, metavar="Q", help="The highest probability of failing that will do."
)
@click.option("--budget", type=float, metavar="COST", help="The most that may be spent.")
@asking.effect
@asking.observations
@asking.output
def command(**options: Any) -> None:
    """Choose the cheapest improvements that meet a target, or the best within a budget.

    At most one is chosen for each component.
    """
    asking.check_usage(options)
    if (options["target"] is None) == (options["budget"] is None):
        raise click.UsageError("give either --target or --budget")
    if not (options["improve"] or options["offers"]):
        raise click.UsageError("give the offers to choose from, with --improve or --improvements")

    def work(progress: running.Progress) -> "Selection":
        offers, analysis = asking.improvements_of(options), asking.analysis_of(options, progress)
        return analysis.improve(offers, **{n: options[n] for n in ("target", "budget", "effect")})

    result = running.run(work)
    asking.show(options, result.to_dict(), result._sheets()[0], result.notices)
