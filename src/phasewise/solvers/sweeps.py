"""Checks what a sweep is to vary, and lays it out in lanes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from phasewise.errors import NON_NEGATIVE, PROBABILITY, ModelError, Range
from phasewise.lifetimes.adapter import as_life
from phasewise.lifetimes.base import Floats
from phasewise.lifetimes.draws import Draws
from phasewise.lifetimes.families import Family
from phasewise.lifetimes.named import find_parameter, fold
from phasewise.lifetimes.uncertain import Uncertain, Variate
from phasewise.model.common_cause import CommonCause
from phasewise.model.components import Component
from phasewise.model.mission import Mission
from phasewise.model.stand_ins import copies_among, name_and_mode
from phasewise.outcomes.scenario import Scenario, Varied
from phasewise.solvers import scenarios

Columns = Mapping[str, ArrayLike]


def swept(
    mission: Mission,
    lifetimes: Mapping[Any, Iterable[object]],
    parameters: Mapping[Any, Columns],
    durations: Columns,
) -> tuple[Scenario, dict[str, Floats]]:
    """The lanes, and the numbers that vary by their labels."""
    if not all(isinstance(given, Mapping) for given in (lifetimes, parameters, durations)):
        raise ModelError("a sweep takes its lifetimes, parameters and durations as dicts by name")
    sweep = _Sweep(mission)
    for key, lives in lifetimes.items():
        sweep.lifetimes(key, lives)
    for key, columns in parameters.items():
        sweep.parameters(key, columns)
    for name, column in durations.items():
        sweep.duration(name, column, durations)
    return sweep.scenario(), sweep.inputs


class _Sweep:
    """A column of parameters becomes an uncertain number whose draws are that column."""

    def __init__(self, mission: Mission) -> None:
        self._mission, self._components = mission, dict(mission.components)
        self._lengths: dict[str, int] = {}
        self._places: set[tuple[str, str]] = set()
        self._lives: dict[tuple[str, str], Varied] = {}
        self._columns: dict[Variate, Floats] = {}
        self._durations: dict[int, Floats] = {}
        self.inputs: dict[str, Floats] = {}

    def _targets(self, key: object) -> list[tuple[str, str]]:
        places = []
        for each, _ in self._mission._each_copy({key: None}):
            component, mode = self._mission._target(each)
            places.append(self._claimed(component.name, component._mode_named(mode)))
        return places

    def _claimed(self, name: str, mode: str) -> tuple[str, str]:
        if (name, mode) in self._places:
            raise ModelError(f"component {name!r} is varied twice in one sweep")
        self._places.add((name, mode))
        return name, mode

    def _column(self, key: object, what: str, values: ArrayLike, allowed: Range) -> Floats:
        name, mode = name_and_mode(key)
        column = scenarios.column(values, allowed, wording := f"the {what} of {key!r}")
        self._lengths[wording] = len(column)
        self.inputs[f"{name}: {f'[{mode}] ' if mode else ''}{what}"] = column
        return column

    def _number(self, key: object, what: str, values: ArrayLike, allowed: Range) -> Uncertain:
        if f"the {what} of {key!r}" in self._lengths:
            raise ModelError(f"the {what} of {key!r} is given twice")
        variate = Variate(len(self._columns))
        self._columns[variate] = self._column(key, what, values, allowed)
        return Uncertain._derived(np.positive, [variate], 0.5, "swept")

    def lifetimes(self, key: object, lives: Iterable[object]) -> None:
        places = self._targets(key)
        if not isinstance(lives, Iterable):
            raise ModelError(f"a sweep takes a list of lifetimes for {key!r}, not {lives!r:.60}")
        converted = [life if isinstance(life, Family) else as_life(life) for life in lives]
        self._lengths[f"the lifetimes of {key!r}"] = len(converted)
        self._lives |= dict.fromkeys(places, _stacked_if_alike(converted))

    def duration(self, name: str, values: ArrayLike, named: Columns) -> None:
        runs = self._mission._runs_of(name, named)
        self._durations |= dict.fromkeys(runs, self._column(name, "duration", values, NON_NEGATIVE))

    def parameters(self, key: object, columns: Columns) -> None:
        if not isinstance(columns, Mapping):
            raise ModelError(
                f"give the parameters of {key!r} in a dict such as {{'rate': [...]}}, not "
                f"{columns!r:.60}"
            )
        if group := self._group(key):
            self._vary_group(key, group, dict(columns))
            return
        numbers: dict[tuple[str, str], Uncertain] = {}
        for name, mode in self._targets(key):
            self._components[name] = self._varied(
                key, self._components[name], mode, columns, numbers
            )

    def _varied(
        self,
        key: object,
        component: Component,
        mode: str,
        columns: Columns,
        numbers: dict[tuple[str, str], Uncertain],
    ) -> Component:
        """`numbers` keeps what earlier copies of the component have made of the columns."""

        def number(spelling: str, what: str, allowed: Range) -> Uncertain:
            if (spelling, what) not in numbers:
                numbers[spelling, what] = self._number(key, what, columns[spelling], allowed)
            return numbers[spelling, what]

        steps = [step.life for step in component.transitions if step.target == mode]
        life, changed = steps[0] if steps else component.modes[mode], {}
        for spelling in columns:
            if fold(spelling) == "repairrate":
                if mode not in component.repair_rate:
                    raise ModelError(f"{key!r} has no repair rate of its own to vary; give it one")
                rate = number(spelling, "repair rate", NON_NEGATIVE)
                rates = {**vars(component)["_given_rates"], mode: rate}
                component = component._remade(component._lives(), rates)
            elif isinstance(life, Family):
                what = find_parameter(type(life), spelling)
                changed[what] = number(spelling, what, life._ranges[what])
            else:
                raise ModelError(
                    f"to vary parameters of {key!r}, it needs a parametric lifetime; otherwise "
                    "give a list in lifetimes="
                )
        if isinstance(life, Family) and changed:
            return component._with_modes({mode: life._plain(**{**life.parameters, **changed})})
        return component

    def _group(self, key: object) -> CommonCause | None:
        """The common-cause group that has this name, or that is all the copies of it."""
        name, _ = name_and_mode(key)
        for group in () if name in self._mission.components else self._mission.common_cause:
            members = [member.name for member in group.members]
            if name == group.name or copies_among(members).get(name) == members:
                return group
        return None

    def _vary_group(self, key: object, group: CommonCause, columns: dict[str, ArrayLike]) -> None:
        factors = group._keyword
        for spelling in [name for name in columns if fold(name) == "betafactor"]:
            if group.model != "beta" or not group.factors[0]:
                raise ModelError(f"the group {group.name!r} has no beta factor above 0 to vary")
            factors = {"beta": self._number(key, "beta factor", columns.pop(spelling), PROBABILITY)}
        first = group.members[0]
        first = self._varied(key, first, first._mode_named(name_and_mode(key)[1]), columns, {})
        members = [first._renamed(member.name) for member in group.members]
        for _, event in CommonCause(group.name, members, **factors)._events():
            if event.name in self._components:
                self._claimed(event.name, event._mode_named(None))
                self._components[event.name] = event

    def scenario(self) -> Scenario:
        lanes = _common_length(self._lengths)
        found = scenarios.drawn(self._mission, Draws(self._columns, lanes), self._components)
        table = np.repeat(found.durations, lanes if self._durations else 1, axis=0)
        for index, hours in self._durations.items():
            table[:, index] = hours
        return replace(found, durations=table, varied={**found.varied, **self._lives})


def _common_length(lengths: Mapping[str, int]) -> int:
    if not lengths:
        raise ModelError("a sweep needs lifetimes, parameters or durations to vary")
    first, lanes = next(iter(lengths.items()))
    for what, length in lengths.items():
        if length != lanes:
            raise ModelError(
                f"a sweep needs lists of one length, but there are {lanes} values for {first} and "
                f"{length} for {what}"
            )
    return lanes


def _stacked_if_alike(lives: list[Any]) -> Varied:
    if len(set(map(type, lives))) != 1 or not isinstance(lives[0], Family):
        return lives
    names = lives[0]._ranges
    return lives[0]._stacked({n: np.array([getattr(x, n) for x in lives])[:, None] for n in names})
