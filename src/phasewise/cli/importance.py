"""`phasewise importance`"""

from typing import TYPE_CHECKING, Any

import click

from phasewise.cli import asking, running, shared

if TYPE_CHECKING:
    from phasewise.analysis import Importance

EXAMPLES = """\b
Examples:
  phasewise importance mission.xml --measure criticality
  phasewise importance mission.xml --measure birnbaum --effect phase:landing --cause time:0..2
  phasewise importance mission.xml --measure raw --by mode --csv
  phasewise importance mission.xml --measure rrw --group pumps left-pump,right-pump
  phasewise importance mission.xml --measure criticality --now 3 --failed left-engine
"""

MEASURES = (
    "birnbaum",
    "criticality",
    "dim",
    "raw",
    "rrw",
    "fussell-vesely",
    "andrews-birnbaum",
    "andrews-criticality",
    "joint-birnbaum",
    "dim-ii",
    "rate-sensitivity",
)


@click.command("importance", epilog=EXAMPLES)
@shared.mission
@click.option(
    "--measure",
    required=True,
    type=click.Choice(MEASURES),
    metavar="M",
    help=f"{', '.join(MEASURES)}.",
)
@asking.effect
@click.option(
    "--cause",
    metavar="PERIOD",
    default="mission",
    help="When the component fails: mission (the default), phase:NAME or time:T1..T2.",
)
@click.option(
    "--by",
    type=click.Choice(["component", "mode", "phase"]),
    default="component",
    help="A value for each component (the default), each mode, or each phase of its failure.",
)
@click.option(
    "--group",
    type=(str, str),
    multiple=True,
    metavar="NAME A,B,C",
    help="Give one value for these components together. May be repeated.",
)
@click.option(
    "--variation",
    type=click.Choice(["uniform", "proportional"]),
    help="For dim and dim-ii: how the probabilities are supposed to change; by default uniform.",
)
@click.option("--delta", type=float, metavar="D", help="For dim-ii: by how much; by default 0.01.")
@asking.observations
@asking.output
def command(**options: Any) -> None:
    """Rank the components by how much they matter to the mission, or to a part of it.

    A mission with repair takes rrw and rate-sensitivity.
    """
    asking.check_usage(options)
    listed = asking.by_name(options["group"], "--group")

    def work(progress: running.Progress) -> "Importance":
        analysis = asking.analysis_of(options, progress)
        groups = {name: asking.components(analysis.mission, text) for name, text in listed.items()}
        chosen = {name: options[name] for name in ("effect", "cause", "by", "variation", "delta")}
        return analysis.importance(options["measure"], groups=groups or None, **chosen)

    result = running.run(work)
    asking.show(options, result.to_dict(), result._sheets()[0], result.notices)
