"""The measures that need nothing but solving again, and so hold with repair."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Any

from phasewise.analysis.outcomes import Key
from phasewise.analysis.periods import IN_PHASE, MISSION, PHASE, TIME, TRANSITION, Period
from phasewise.errors import BudgetError, ModelError, Problem, listing
from phasewise.lifetimes.families import Exponential, Family, Lognormal
from phasewise.model.components import Component, Life
from phasewise.model.coverage import imperfectly_covered
from phasewise.model.mission import Mission
from phasewise.solvers.budget import Budget
from phasewise.solvers.result import Result
from phasewise.solvers.solver import Solver

_FIGURES = {PHASE: "failure", IN_PHASE: "in_phase", TRANSITION: "transition"}
_STEP = 0.002  # in the logarithm of a rate
_STENCIL = {1: 8 / 12, 2: -1 / 12}  # central differences of the fourth order


def solver(mission: Mission, budget: Budget) -> Solver:
    return Solver(
        mission, memory=budget.memory, time_limit=budget.seconds, progress=budget.progress
    )


def figure(result: Result, period: Period) -> float:
    """The probability of failing in a period."""
    if period.kind == TIME:
        raise ModelError(
            f"a time window such as {period.text!r} is not offered for rate-sensitivity, nor with "
            "repair or trees that are not monotone; use a phase or the mission"
        )
    if not result.exact:
        why = f": {result.notices[-1].message}" if result.notices else ""
        raise BudgetError(f"this needs exact probabilities, and there are only bounds{why}")
    if period.kind == MISSION:
        return result.unreliability
    value: float = getattr(result.phases[period.phase], _FIGURES[period.kind])
    return value


class Resolver:
    """The probability of failing in one period, for the mission's own data and for other data."""

    def __init__(self, mission: Mission, effect: Period, budget: Budget) -> None:
        self._mission, self._effect, self._budget = mission, effect, budget
        self._solver = solver(mission, budget)
        result = self._solver.solve()
        self.notices = list(result.notices)
        self.probability = figure(result, effect)

    def _with(self, lifetimes: Mapping[Any, object]) -> float:
        return figure(self._solver.solve(lifetimes=lifetimes), self._effect)

    def rrw(self, by: str, groups: Mapping[str, Sequence[str]] | None) -> dict[Key, float]:
        components = self._mission.components
        spared: dict[Key, dict[str, Component]] = {
            key: {name: _spared(components[name], components[name].modes) for name in members}
            for key, members in (groups or {name: [name] for name in components}).items()
        }
        if by == "mode":
            spared = {
                (name, mode): {name: _spared(component, [mode])}
                for name, component in components.items()
                for mode in component.modes
            }
            if imperfectly_covered(self._mission.phases, components):
                self.notices.append(Problem("each mode includes its uncovered failures here"))
        found = {key: self._with(changed) for key, changed in spared.items()}
        return {key: self.probability / rest if rest else math.inf for key, rest in found.items()}

    def sensitivities(self) -> dict[Key, float]:
        """By component and rate: the relative change in Q over the relative change in the rate."""
        values: dict[Key, float] = {}
        for component in self._mission.components.values():
            for label, scaled in self._rates(component):
                slope = sum(
                    weight * (scaled(math.exp(k * _STEP)) - scaled(math.exp(-k * _STEP)))
                    for k, weight in _STENCIL.items()
                )
                values[component.name, label] = slope / self.probability / _STEP
        if lacking := [
            name
            for name, component in self._mission.components.items()
            if any(_faster(life, 1.0) is None for life in component._lives()[: ways(component)])
        ]:
            message = f"there is no rate or scale to vary in the failure data of {listing(lacking)}"
            self.notices.append(Problem(message))
        return values

    def _rates(self, component: Component) -> Iterator[tuple[str, Callable[[float], float]]]:
        """Each rate's name, and Q as a function of a factor on that rate."""
        for index, (source, target, life) in enumerate(component.transitions):
            if _faster(life, 1.0) is not None:
                label = f"failure {target}" + ("" if source is None else f" from {source}")
                yield label, partial(self._moving_faster, component, index)
        for mode, own in component.modes.items():
            which = f" {mode}" if len(component.modes) > 1 else ""
            if _faster(own, 1.0) is not None:
                yield f"failure{which}", partial(self._failing_faster, component, mode)
            if mode in component.repair_rate:
                yield f"repair{which}", partial(self._repaired_faster, component, mode)
        for index, phase in enumerate(self._mission.phases):
            if phase.repair_rate_of(component):
                label = f"repair (phase {phase.name})"
                yield label, partial(self._repaired_faster_in, component, index)

    def _failing_faster(self, component: Component, mode: str, factor: float) -> float:
        return self._with({(component.name, mode): _faster(component.modes[mode], factor)})

    def _moving_faster(self, component: Component, index: int, factor: float) -> float:
        lives = component._lives()
        lives[index] = _faster(lives[index], factor)
        return self._with({component.name: component._remade(lives)})

    def _repaired_faster(self, component: Component, mode: str, factor: float) -> float:
        rates = {**component.repair_rate, mode: component.repair_rate[mode] * factor}
        return self._with({component.name: component._remade(component._lives(), rates)})

    def _repaired_faster_in(self, component: Component, index: int, factor: float) -> float:
        phases = list(self._mission.phases)
        given, rate = phases[index].repair_rate, phases[index].repair_rate_of(component) or 0.0
        rates: dict[Any, Any] = {**given} if isinstance(given, Mapping) else {...: given}
        phases[index] = phases[index]._changed(repair_rate={**rates, component.name: rate * factor})
        return figure(solver(self._mission._with(phases), self._budget).solve(), self._effect)


def ways(component: Component) -> int:
    """How many lifetimes lead it from one state to another."""
    return len(component.transitions or component.modes)


def _spared(component: Component, modes: Collection[str]) -> Component:
    """With a rate of zero into each of these modes or states."""
    targets = [step.target for step in component.transitions] or component.modes
    pairs = zip_longest(targets, component._lives())
    lives = [Exponential(0) if target in modes else life for target, life in pairs]
    return component._remade(lives)


def _faster(life: Life | None, factor: float) -> Life | None:
    """The lifetime with its rate, or 1 over its scale, times a factor; None if it has neither."""
    family: Any = life
    if isinstance(life, Family) and "rate" in life._ranges:
        return replace(family, rate=family.rate * factor)  # type: ignore[no-any-return]
    if isinstance(life, Family) and "scale" in life._ranges:
        return replace(family, scale=family.scale / factor)  # type: ignore[no-any-return]
    if isinstance(life, Lognormal):
        return replace(life, mu=life.mu - math.log(factor))
    return None
