"""What the commands for analyses share: observations, improvements, and the three outputs."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click

from phasewise.cli import running, shared
from phasewise.errors import ModelError, Problem

if TYPE_CHECKING:
    from phasewise.analysis import Analysis, Improvement
    from phasewise.model.mission import Mission
    from phasewise.tabular import Sheet

Value = TypeVar("Value")

effect = click.option(
    "--effect",
    metavar="PERIOD",
    default="mission",
    help="When the system fails: mission (the default), phase:NAME, in-phase:NAME, "
    "transition:NAME or time:T1..T2.",
)
improvements = shared.together(
    click.option(
        "--improve",
        type=(str, float, float),
        multiple=True,
        metavar="COMPONENT REDUCTION COST",
        help="An offer to cut a component's probability of failing by a fraction. May be repeated.",
    ),
    click.option(
        "--improvements",
        "offers",
        metavar="FILE",
        help="Offers in CSV, with the columns component, reduction and cost, and optionally cause "
        "and direct_cost.",
    ),
)
observations = shared.together(
    click.option("--now", type=float, metavar="T", help="The system has worked until this time."),
    click.option(
        "--working",
        multiple=True,
        metavar="A,B",
        help="Components that are known to work at --now, or as NAME[STATE], not to have entered "
        "a state. May be repeated.",
    ),
    click.option(
        "--failed",
        multiple=True,
        metavar="NAME[MODE]@WHEN",
        help="A component that has failed by --now. [MODE] and @WHEN, a time or a period, are "
        "optional. May be repeated.",
    ),
)
output = shared.together(shared.budget, shared.as_json, shared.as_csv)


def check_usage(options: Mapping[str, Any]) -> None:
    if options["as_json"] and options["as_csv"]:
        raise click.UsageError("give --json or --csv, not both")
    if options.get("now") is None and (options.get("working") or options.get("failed")):
        raise click.UsageError("--working and --failed need --now, the time reached")


def by_name(pairs: Iterable[tuple[str, Value]], option: str) -> dict[str, Value]:
    found: dict[str, Value] = {}
    for name, value in pairs:
        if name in found:
            raise click.BadParameter(f"{name!r} is given twice", param_hint=option)
        found[name] = value
    return found


def mission_of(options: Mapping[str, Any]) -> "Mission":
    return shared.read_mission(
        *(options[n] for n in ("files", "top", "time", "phases", "durations"))
    )


def analysis_of(options: Mapping[str, Any], progress: running.Progress) -> "Analysis":
    from phasewise.analysis import Analysis

    mission = mission_of(options)
    analysis = Analysis(
        mission, memory=options["memory"], time_limit=options["time_limit"], progress=progress
    )
    if options["now"] is None:
        return analysis
    failed: dict[Any, Any] = {}
    for text in options["failed"]:
        key, when = _failure(mission, text)
        if key in failed:
            raise ModelError(f"--failed names {key!r} twice")
        failed[key] = when
    names = [name for text in options["working"] for name in components(mission, text)]
    working = [event(mission, name) for name in names]
    return analysis.given(options["now"], working=working, failed=failed)


def components(mission: "Mission", text: str) -> list[str]:
    """A list with commas, unless the whole of it is a component's name."""
    return [text] if text in mission.components else shared.names(text)


def event(mission: "Mission", text: str) -> str | tuple[str, ...]:
    """NAME or NAME[MODE]. The names of common-cause events begin with a bracket."""
    if text not in mission.components and text.endswith("]") and "[" in text[1:]:
        return tuple(text[:-1].rsplit("[", 1))
    return text


def _failure(mission: "Mission", text: str) -> tuple[Any, float | str | None]:
    name, at, when = (text, "", "") if text in mission.components else text.rpartition("@")
    key = event(mission, name if at else text)
    if not at:
        return key, None
    try:
        return key, float(when)
    except ValueError:
        return key, when


def improvements_of(options: Mapping[str, Any]) -> list["Improvement"]:
    from phasewise.analysis import Improvement
    from phasewise.cli.offers import read_offers

    listed = read_offers(options["offers"]) if options["offers"] else []
    return listed + [Improvement(*offer) for offer in options["improve"]]


def show(
    options: Mapping[str, Any], content: object, sheet: "Sheet", notices: Sequence[Problem]
) -> None:
    from phasewise.report import analyses

    running.show_notices(notices)
    if options["as_json"]:
        running.show_json(content)
    elif options["as_csv"]:
        sys.stdout.buffer.write(analyses.as_csv(sheet).encode(errors="backslashreplace"))
    else:
        from phasewise.report.tables import as_tables

        running.show(as_tables(sheet))
