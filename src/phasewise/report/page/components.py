"""The components with their failure data, and the common-cause groups."""

import re
from collections.abc import Iterable, Iterator, Sequence

from phasewise.files.loader import Record
from phasewise.lifetimes.adapter import Scipy
from phasewise.lifetimes.composite import Earliest, Mixture
from phasewise.lifetimes.families import Family
from phasewise.model.components import Component, Life
from phasewise.model.mission import Mission
from phasewise.model.uncertain import quantities
from phasewise.report.page.blocks import Block, Folded, Heading, Table, Words, places
from phasewise.tabular import Column, Sheet, precise

_HEADINGS = ("component", "mode", "failure data", "repair", "origin")


def components(mission: Mission) -> list[Block]:
    written = mission._as_written.components
    if not written:
        return [Words("The mission has no components.")]
    blocks: list[Block] = [Table(_sheet(written.values()))]
    if Record.of(mission) is None and any(component.origin for component in written.values()):
        text = "An origin is where a component was first defined. Its data may have been changed "
        blocks.insert(
            0, Words(f"{text}in Python since: the table has those that count.", "warning")
        )
    if groups := mission.common_cause:
        columns = [
            Column("group", [group.name for group in groups]),
            Column("members", [", ".join(m.name for m in group.members) for group in groups]),
            Column("model", [group.model for group in groups]),
            Column("factors", [", ".join(map(precise, group.factors)) for group in groups]),
            Column("origin", places([group.origin for group in groups])),
        ]
        events = [event for name, event in mission.components.items() if name not in written]
        blocks += [
            Heading("Common causes"),
            Table(Sheet(columns)),
            Folded("The events that stand for them", [Table(_sheet(events), "whole")]),
        ]
    if uncertain := list(quantities(mission)):
        columns = [
            Column("input", [one.label for one in uncertain]),
            Column("nominal value", [one.number.value for one in uncertain], precise),
            Column("distribution", [one.number._text for one in uncertain]),
        ]
        if any(one.number.name for one in uncertain):
            columns.append(Column("drawn as", [one.number.name or "" for one in uncertain]))
        blocks += [Heading("Uncertain inputs"), Table(Sheet(columns))]
    return blocks


def _by_name(component: Component) -> list[str]:
    """So that pump-2 comes before pump-10."""
    parts = re.split(r"([0-9]+)", component.name.casefold())
    return [part.zfill(20) if place % 2 else part for place, part in enumerate(parts)]


def _sheet(listed: Iterable[Component]) -> Sheet:
    """A column that would be empty is left out."""
    ordered = sorted(listed, key=_by_name)
    origins = places([component.origin for component in ordered])
    rows = [(*row, at) for one, at in zip(ordered, origins, strict=True) for row in _rows(one)]
    columns = (Column(name, [row[i] for row in rows]) for i, name in enumerate(_HEADINGS))
    return Sheet([column for column in columns if any(column.values)])


def _rows(component: Component) -> Iterator[Sequence[str]]:
    kind = "competing" if component.competing else "exclusive"
    ways: list[tuple[str, str, Life | None]] = [
        (f"{source or 'start'} → {target}", target, life)
        for source, target, life in component.transitions
    ]
    if not ways:
        several = len(component.modes) > 1
        ways = [(f"{m} ({kind})" * several, m, life) for m, life in component.modes.items()]
    for label, mode, life in ways:
        repair = ""
        if mode in component.repair_rate:
            repair = f"rate {precise(component.repair_rate[mode])}"
        elif mode in component.repair_time:
            repair = f"time {described(component.repair_time[mode])}"
        yield component.name, label, described(life), repair


def described(life: Life | None) -> str:
    """A lifetime in words, with the numbers that define it as far as it tells them.

    >>> from phasewise import Weibull
    >>> described(Weibull(scale=9000, shape=1.8))
    'Weibull: scale 9000, shape 1.8'
    """
    if life is None:
        return "no data"
    if isinstance(life, Mixture):
        parts = zip(life.weights, life.parts, strict=True)
        return "Mixture of " + " and ".join(f"{precise(w)} ({described(p)})" for w, p in parts)
    if isinstance(life, Earliest):
        return "The earliest of " + " and ".join(f"({described(part)})" for part in life.parts)
    if isinstance(life, Scipy):
        return _of_scipy(life.distribution)
    if type(life).__str__ is not object.__str__:
        return str(life)
    doubts = getattr(life, "uncertain", {})
    numbers = [
        f"{name} {precise(value)}" + " (uncertain)" * (name in doubts)
        for name, value in life.parameters.items()
        if value or name in doubts or not (name == "location" and isinstance(life, Family))
    ]
    family = type(life).__name__ if life.family == "Custom" else life.family
    return (
        f"{family}: {', '.join(numbers)}" if numbers else f"{family} (not described by parameters)"
    )


def _of_scipy(distribution: object) -> str:
    name = getattr(getattr(distribution, "dist", None), "name", None)
    if name is None:
        text = str(distribution)
        return f"scipy.stats: {type(distribution).__name__ if ' at 0x' in text else text}"
    arguments = [
        *map(str, getattr(distribution, "args", ())),
        *(f"{key}={value}" for key, value in getattr(distribution, "kwds", {}).items()),
    ]
    return f"scipy.stats.{name}({', '.join(arguments)})"
