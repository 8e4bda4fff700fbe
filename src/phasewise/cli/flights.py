"""`phasewise flights`"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import click

from phasewise.analysis.flights import MOST_FLIGHTS, Flights, checked_counts
from phasewise.cli import asking, running, shared
from phasewise.errors import PROBABILITY, Problem
from phasewise.tabular import Column, Sheet, probability

EXAMPLES = """\b
Examples:
  phasewise flights mission.xml --count 1,100,10000 --risk
  phasewise flights mission.xml --target 0.999
  phasewise flights mission.xml --target-unreliability 1e-9 --json
"""

Row = dict[str, Any]


def _counts(text: str) -> list[int]:
    return list(checked_counts(shared.numbers(text), least=1).tolist())


def _target(name: str, metavar: str, text: str) -> Callable[[shared.Function], shared.Function]:
    callback = shared.checked(partial(PROBABILITY.check, "the target"))
    return click.option(name, type=float, metavar=metavar, callback=callback, help=text)


@click.command("flights", epilog=EXAMPLES)
@shared.mission
@click.option(
    "--count",
    metavar="N,M",
    callback=shared.checked(_counts),
    help="Give the reliability over these numbers of flights.",
)
@_target("--target", "R", "Give the most flights over which the reliability is R or more.")
@_target("--target-unreliability", "U", "The same, for an unreliability of U or less.")
@click.option(
    "--risk", is_flag=True, help="Also give the risk of the last flight, once it is reached."
)
@asking.output
def command(**options: Any) -> None:
    """Give the reliability over many flights of a mission, or the flights that meet a target.

    The components are not renewed in between: they keep their age, and their failures unless the
    mission repairs them. For a target, the table has the last flight that meets it and the next.
    """
    asking.check_usage(options)
    targets = {"reliability": options["target"], "unreliability": options["target_unreliability"]}
    target = {name: value for name, value in targets.items() if value is not None}
    if len(target) + (options["count"] is not None) != 1:
        raise click.UsageError("give one of --count, --target and --target-unreliability")

    def work(progress: running.Progress) -> tuple[dict[str, Any], Sequence[Problem]]:
        budget = {name: options[name] for name in ("memory", "time_limit")}
        flights = Flights(asking.mission_of(options), progress=progress, **budget)
        content: dict[str, Any] = {"method": flights.method, "exact": flights.exact}
        counts = options["count"]
        if target:
            most = flights.meeting(**target)
            counts = [] if math.isinf(most) else [n for n in (most, most + 1) if n]
            content |= {"target": target, "most_flights": most if counts else "inf"}
        content["flights"] = _rows(flights, counts, with_risk=options["risk"])
        return content, flights.mission.notices

    content, notices = running.run(work)
    asking.show(options, content, _sheet(content, with_risk=options["risk"]), notices)


def _rows(flights: Flights, counts: list[int], *, with_risk: bool) -> list[Row]:
    found = flights.after(counts)
    columns: dict[str, Any] = {
        "count": counts,
        "unreliability": found.unreliability.tolist(),
        "reliability": found.reliability.tolist(),
    }
    if with_risk:
        columns["risk"] = [None if math.isnan(r) else r for r in flights.risk(counts).tolist()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _sheet(content: dict[str, Any], *, with_risk: bool) -> Sheet:
    def values(name: str) -> list[Any]:
        return [row[name] for row in content["flights"]]

    failed, working = values("unreliability"), values("reliability")
    columns = [
        Column("count", values("count"), "{:,}".format, heading="flights"),
        Column("unreliability", failed, probability, [working]),
        Column("reliability", working, probability, [failed]),
    ]
    if with_risk:
        columns.append(Column("risk", values("risk"), probability, heading="risk of the last"))
    totals = [("method", f"{content['method']} (exact)")]
    if (most := content.get("most_flights")) is not None:
        words = f"any number, up to {MOST_FLIGHTS:.0e}" if most == "inf" else f"{most:,}"
        totals.insert(0, ("flights that meet the target", words))
    return Sheet(columns, totals, headline="target" in content)
