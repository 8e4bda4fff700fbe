"""What the analyses return."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from phasewise.errors import Problem


@dataclass(frozen=True, kw_only=True)
class Importance:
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


@dataclass(frozen=True, kw_only=True)
class CutSet:
    """Failures that fail the mission if each has happened by the end of `phase`.

    An event is a component's name, ``name[mode]``, or for having entered several states,
    ``name[one&other]``. `probability` is that of all the events.
    """

    events: tuple[str, ...]
    phase: str
    probability: float


@dataclass(frozen=True, kw_only=True)
class CutSets:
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
