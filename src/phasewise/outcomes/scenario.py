"""The numbers for which a mission is evaluated. Each set of numbers is a *lane*."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from phasewise.lifetimes.base import Floats, Lifetime
from phasewise.lifetimes.families import Family
from phasewise.model.components import Component, Life
from phasewise.model.mission import Mission

Varied = Family | Sequence[Life]
"""A lifetime per lane: one by one, or as a stacked family whose parameters are (lanes, 1)."""

Template = TypeVar("Template", Lifetime, Component)


class Drawn(Sequence[Template]):
    """A lifetime or a component for each lane, made from the values of its uncertain numbers."""

    def __init__(self, template: Template, columns: Mapping[str, Floats]) -> None:
        self.template: Template = template
        self.columns = columns

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, lanes: Any) -> Any:
        if isinstance(lanes, slice):
            return Drawn(self.template, {name: each[lanes] for name, each in self.columns.items()})
        values = {name: each[lanes].item() for name, each in self.columns.items()}
        if isinstance(self.template, Component):
            return self.template._drawn(values)
        return self.template.drawn(values)

    def _stacked(self: "Drawn[Lifetime]") -> Lifetime:
        """One lifetime for all lanes."""
        return self.template.drawn({name: each[:, None] for name, each in self.columns.items()})


def of_lanes(life: Life, lanes: Any) -> Life:
    """A stacked family for one lane, or with its parameters in the shape of an array of lanes."""
    if not isinstance(life, Family) or all(type(x) is float for x in life.parameters.values()):
        return life
    columns = {name: np.ravel(value) for name, value in life.parameters.items()}
    return life._stacked({name: x[lanes if len(x) > 1 else 0] for name, x in columns.items()})


@dataclass(frozen=True)
class Scenario:
    """Failure data and durations. An array with one row serves all lanes."""

    components: Mapping[str, Component]
    durations: Floats
    """(lanes, phases): how long each phase runs."""
    shares: Floats
    """(lanes, phases): what part of the phase that is; less than 1 on the way to a given time."""
    varied: Mapping[tuple[str, str], Varied] = field(default_factory=dict)
    """By component and mode, what replaces the lifetime in `components`."""
    lanes: int = 1
    remade: Mapping[str, Sequence[Component]] = field(default_factory=dict)
    """Whole components by lane, where their transitions or repair vary. `varied` comes on top."""

    @classmethod
    def of(cls, mission: Mission) -> "Scenario":
        durations = np.array([[phase.duration for phase in mission.phases]])
        return cls(mission.components, durations, np.ones_like(durations))

    def part(self, lanes: slice) -> "Scenario":
        def cut(values: Floats) -> Floats:
            return values if len(values) == 1 else values[lanes]

        varied: dict[tuple[str, str], Varied] = {
            key: life._stacked(
                {name: cut(np.reshape(vars(life)[name], (-1, 1))) for name in life._ranges}
            )
            if isinstance(life, Family)
            else life[lanes]
            for key, life in self.varied.items()
        }
        count = len(range(self.lanes)[lanes])
        remade = {name: components[lanes] for name, components in self.remade.items()}
        return Scenario(
            self.components, cut(self.durations), cut(self.shares), varied, count, remade
        )

    def life(self, name: str, mode: str) -> Life | Sequence[Life]:
        life = self.varied.get((name, mode)) or self.components[name].modes[mode]
        assert life is not None, "missing data is refused before evaluation"
        return life
