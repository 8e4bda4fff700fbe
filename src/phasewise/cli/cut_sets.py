"""`phasewise cut-sets`"""

from typing import TYPE_CHECKING, Any

import click

from phasewise.cli import asking, running, shared

if TYPE_CHECKING:
    from phasewise.analysis import CutSets

EXAMPLES = """\b
Examples:
  phasewise cut-sets mission.xml
  phasewise cut-sets mission.xml --phase cruise --order 2 --csv
  phasewise cut-sets open-psa-model.xml --limit 0 --json
"""


@click.command("cut-sets", epilog=EXAMPLES)
@shared.mission
@click.option("--phase", metavar="NAME", help="Those of this phase's tree, with none cancelled.")
@click.option(
    "--limit",
    type=click.IntRange(min=0),
    metavar="N",
    help="List the N likeliest; by default 20, or with --order, all.",
)
@click.option(
    "--order", type=click.IntRange(min=0), metavar="K", help="List only sets of at most K events."
)
@asking.output
def command(**options: Any) -> None:
    """Count the minimal cut sets, and list the likeliest.

    A cut set fails the mission if all of its events have happened by the end of its phase. One
    that contains a cut set of a later phase is left out.
    """
    asking.check_usage(options)

    def work(progress: running.Progress) -> "CutSets":
        from phasewise.analysis import cut_sets

        chosen = {n: options[n] for n in ("phase", "limit", "order", "memory", "time_limit")}
        return cut_sets(asking.mission_of(options), progress=progress, **chosen)

    result = running.run(work)
    asking.show(options, result.to_dict(), result._sheets()[0], result.notices)
