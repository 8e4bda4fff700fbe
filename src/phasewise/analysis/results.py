"""What the analyses return."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from phasewise.errors import Problem
from phasewise.solvers.result import Result
from phasewise.tabular import Column, Sheet, Tabular, probability
from phasewise.tabular.sheet import columns_of


@dataclass(frozen=True, kw_only=True)
class Importance(Tabular):
    """One measure, for every component or group.

    `values` is ranked from the highest down. Its keys are names, or pairs of names where
    `columns` has two headings: a component with one of its modes, phases or rates, or two
    components in alphabetical order. `probability` is Q, that of failing in the `effect` period.
    `phases` has the names of the mission's phases, in order.
    """

    measure: str
    effect: str
    cause: str
    probability: float
    columns: tuple[str, ...]
    values: Mapping[Any, float]
    phases: tuple[str, ...] = ()
    notices: Sequence[Problem] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as ``phasewise importance --json`` prints it; pairs of names are nested."""
        values: dict[str, Any] = {}
        for key, value in self.values.items():
            place, name = (
                (values, key) if isinstance(key, str) else (values.setdefault(key[0], {}), key[1])
            )
            place[name] = value if math.isfinite(value) else str(value)
        return {
            "measure": self.measure,
            "effect": self.effect,
            "cause": self.cause,
            "probability": self.probability,
            "columns": list(self.columns),
            "values": values,
            "notices": [str(notice) for notice in self.notices],
        }

    def _sheets(self) -> list[Sheet]:
        rows = (
            [rank, *([key] if isinstance(key, str) else key), value]
            for rank, (key, value) in enumerate(self.values.items(), 1)
        )
        totals = [
            ("effect period", self.effect),
            ("cause period", self.cause),
            ("probability of failing", probability(self.probability)),
        ]
        attrs = {name: vars(self)[name] for name in ("measure", "effect", "cause", "probability")}
        columns = columns_of(["rank", *self.columns, self.measure], rows)
        return [Sheet(columns, totals, self.notices, attrs=attrs)]


@dataclass(frozen=True, kw_only=True)
class CutSet(Tabular):
    """Failures that fail the mission if each has happened by the end of `phase`.

    An event is a component's name, ``name[mode]``, or for having entered several states,
    ``name[one&other]``. `probability` is that of all the events.
    """

    events: tuple[str, ...]
    phase: str
    probability: float

    def _sheets(self) -> list[Sheet]:
        return [Sheet(_cut_set_columns([self]))]


def _cut_set_columns(cut_sets: Sequence[CutSet]) -> list[Column]:
    rows = ([c.probability, c.phase, len(c.events), " & ".join(c.events)] for c in cut_sets)
    return columns_of(["probability", "by_phase", "order", "events"], rows, ["probability"])


@dataclass(frozen=True, kw_only=True)
class CutSets(Tabular):
    """`count` and `counts`, by phase, cover all minimal cut sets; `cut_sets` has the likeliest."""

    count: int
    counts: Mapping[str, int]
    cut_sets: tuple[CutSet, ...]
    notices: Sequence[Problem] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as ``phasewise cut-sets --json`` prints it."""
        return {
            "count": self.count,
            "counts": dict(self.counts),
            "cut_sets": [{**vars(one), "events": list(one.events)} for one in self.cut_sets],
            "notices": [str(notice) for notice in self.notices],
        }

    def _sheets(self) -> list[Sheet]:
        listed = len(self.cut_sets)
        columns = [Column("rank", range(1, listed + 1)), *_cut_set_columns(self.cut_sets)]
        by_phase = [(f"  by {name}", f"{count:,}") for name, count in self.counts.items() if count]
        totals = [("minimal cut sets", f"{self.count:,}"), *by_phase * (len(self.counts) > 1)]
        note = f"The list has {listed:,} of the {self.count:,} minimal cut sets, likeliest first."
        attrs = {"count": self.count, "counts": dict(self.counts)}
        return [
            Sheet(columns, totals, self.notices, note=note * (listed < self.count), attrs=attrs)
        ]


class Comparison(dict[str, Result], Tabular):
    """The risk that remains under each plan, by its name, from the safest on."""

    def _sheets(self) -> list[Sheet]:
        rows = (
            [rank, name, result.phases[-1].end, result.unreliability]
            for rank, (name, result) in enumerate(self.items(), 1)
        )
        *columns, failed = columns_of(["rank", "plan", "end", "unreliability"], rows)
        survived = [result.reliability for result in self.values()]
        columns.append(failed._replace(show=probability, using=[survived]))
        notices = [notice for result in self.values() for notice in result.notices]
        return [Sheet(columns, (), notices, data=[*columns, Column("reliability", survived)])]
