"""`phasewise live`"""

from typing import TYPE_CHECKING, Any

import click

from phasewise.cli import asking, running, shared

if TYPE_CHECKING:
    from phasewise.analysis.plans import Step
    from phasewise.model.mission import Mission
    from phasewise.solvers.result import Result

EXAMPLES = """\b
Examples:
  phasewise live mission.xml --now 3 --failed left-engine@2.5 --working left-pump,right-pump
  phasewise live mission.xml --now 3 --failed 'fuel-valve[stuck-open]@phase:take-off'
  phasewise live mission.xml --now 3 --plan on cruise,landing --plan divert cruise=1,landing
"""


@click.command("live", epilog=EXAMPLES)
@shared.mission
@asking.observations
@click.option(
    "--plan",
    type=(str, str),
    multiple=True,
    metavar="NAME A,B=2,C",
    help="Compare this plan for the phases that remain, each with an optional duration. Begin "
    "with the phase under way to stay in it. May be repeated.",
)
@asking.output
def command(**options: Any) -> None:
    """Give the risk that remains, knowing how far the mission has come and what has failed.

    The commands importance, cost and improve take the same observations.
    """
    asking.check_usage(options)
    if options["now"] is None:
        raise click.UsageError("give --now, the time that the mission has reached")
    plans = asking.by_name(options["plan"], "--plan")

    def work(progress: running.Progress) -> tuple["Result", dict[str, "Result"]]:
        analysis = asking.analysis_of(options, progress)
        steps = {name: _steps(analysis.mission, text) for name, text in plans.items()}
        return analysis.risk(), analysis.compare(steps) if steps else {}

    risk, compared = running.run(work)
    from phasewise.analysis.results import Comparison
    from phasewise.report.analyses import risk_sheet

    content = {"now": options["now"], **risk.to_dict()}
    if compared:
        content["plans"] = {name: result.to_dict() for name, result in compared.items()}
    sheet = Comparison(compared)._sheets()[0] if compared else risk_sheet(risk, options["now"])
    asking.show(options, content, sheet, risk.notices)


def _steps(mission: "Mission", text: str) -> list["Step"]:
    known, steps = {phase.name for phase in mission.phases}, list["Step"]()
    for step in shared.names(text) if text else ():
        name, equals, duration = step.rpartition("=")
        steps.append((name, shared.number(duration)) if equals and step not in known else step)
    return steps
