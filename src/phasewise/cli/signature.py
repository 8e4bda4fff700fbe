"""`phasewise signature`"""

from typing import Any

import click

from phasewise import validation
from phasewise.cli import asking, running, shared
from phasewise.errors import Problem
from phasewise.files.loader import Reading
from phasewise.signatures.rows import signature_dict, signature_sheet
from phasewise.signatures.signature import Signature, signature

EXAMPLES = """\b
Examples:
  phasewise signature mission.xml
  phasewise signature mission.xml --phase cruise --csv > signature.csv
"""


@click.command("signature", epilog=EXAMPLES)
@shared.mission
@click.option("--phase", metavar="NAME", help="Only the table up to this phase.")
@asking.output
def command(**options: Any) -> None:
    """Give the survival signature: a table for the mission up to each phase.

    A row says how many components of each type work at the end of each phase, and gives the
    probability that the mission has then survived. Rows of probability 0 are left out.
    """
    asking.check_usage(options)

    def work(progress: running.Progress) -> tuple[Signature, list[str], tuple[Problem, ...]]:
        reading = Reading(*(options[name] for name in ("top", "time", "phases", "durations")))
        mission = validation.read(reading, options["files"])
        names = [phase.name for phase in mission.phases]
        if options["phase"] is not None:
            names = [names[mission._phase_index(options["phase"])]]
        budget = {name: options[name] for name in ("memory", "time_limit")}
        return signature(mission, progress=progress, **budget), names, mission.notices

    found, names, notices = running.run(work)
    asking.show(options, signature_dict(found, names), signature_sheet(found, names), notices)
