"""A mission's numbers in lanes: some replaced, cut short at given times, or drawn."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phasewise.errors import ModelError, Range, listing
from phasewise.lifetimes.base import Floats, Lifetime, numeric
from phasewise.lifetimes.draws import Draws
from phasewise.lifetimes.families import Family
from phasewise.lifetimes.uncertain import Uncertain
from phasewise.model.components import Component
from phasewise.model.mission import Durations, Mission
from phasewise.model.repair import repair_faults
from phasewise.outcomes.scenario import Drawn, Scenario, Varied
from phasewise.solvers import timeline


def changed(
    mission: Mission, lifetimes: Mapping[Any, object] | None, durations: Durations | None
) -> Scenario:
    """One lane, with some lifetimes and durations replaced."""
    components = mission.components if lifetimes is None else mission._replaced(lifetimes)
    for name, component in components.items() if lifetimes else ():
        modes = mission.components[name].modes
        graphs = (
            [step[:2] for step in c.transitions] for c in (component, mission.components[name])
        )
        if (
            component.modes.keys() != modes.keys()
            or None in component.modes.values()
            or operator.ne(*graphs)
        ):
            raise ModelError(
                f"component {name!r} needs data for the modes {listing(modes)} and no others; "
                "for other modes or states, make a new Solver of mission.with_lifetimes(...)"
            )
    if lifetimes and (problems := repair_faults(mission.phases, components)):
        raise ModelError.of(problems)
    row = np.array([mission._durations({} if durations is None else durations)])
    return Scenario(components, row, np.ones_like(row))


def until(
    mission: Mission, times: ArrayLike, instead: Scenario | None = None
) -> tuple[Scenario, NDArray[np.int64]]:
    """A lane per time, in which the mission stops then; and the phase that each time falls in.

    `instead` has other numbers, in one lane. A time then stands for its place in its phase.
    """
    whole = Scenario.of(mission).durations[0]
    ends = np.cumsum(whole)
    starts = np.concatenate([[0], ends[:-1]])
    rounding = timeline.rounding(mission)
    allowed = Range(0, ends[-1] * (1 + rounding), f"between 0 and the mission's end, {ends[-1]:g}")
    moments = column(times, allowed, "a time")
    nearest = ends[np.minimum(np.searchsorted(ends, moments * (1 - rounding)), len(ends) - 1)]
    moments = np.where(np.abs(moments - nearest) <= rounding * nearest, nearest, moments)[:, None]
    over = moments >= ends
    durations = np.where(over, whole, np.maximum(moments - starts, 0))
    shares = np.where(over, 1, durations / np.where(whole > 0, whole, 1))
    if instead:
        durations = np.where(instead.durations == whole, durations, instead.durations * shares)
    components = (instead or mission).components
    return Scenario(components, durations, shares, {}, len(moments)), over.sum(axis=1)


def drawn(
    mission: Mission, draws: Draws, components: Mapping[str, Component] | None = None
) -> Scenario:
    """A lane per sample. `components` are the mission's, or those with other uncertain numbers."""

    def columns(owner: str, numbers: Mapping[str, Uncertain]) -> dict[str, Floats]:
        found = {what: draws.of(each, f"{owner}: {what}") for what, each in numbers.items()}
        if all(values is None for values in found.values()):
            return {}
        return {
            what: np.full(draws.count, numbers[what].value) if values is None else values
            for what, values in found.items()
        }

    varied: dict[tuple[str, str], Varied] = {}
    remade: dict[str, Sequence[Component]] = {}
    for name, component in (mission.components if components is None else components).items():
        if not (whole := columns(name, component.uncertain)):
            continue
        if component.transitions or component.repair_rate or component.repair_time:
            remade[name] = Drawn(component, whole)
        for mode, life in component.modes.items():
            if isinstance(life, Lifetime) and (own := columns(name, life.uncertain)):
                stacked = Drawn(life, own)._stacked()
                varied[name, mode] = stacked if isinstance(stacked, Family) else Drawn(life, own)
    durations = Scenario.of(mission).durations
    for index, phase in enumerate(mission.phases):
        doubt = phase._uncertain_duration
        if doubt and (hours := draws.of(doubt, f"{phase.name}: duration")) is not None:
            durations = np.repeat(durations, draws.count, 0) if len(durations) == 1 else durations
            durations[:, index] = hours
    shares = np.ones((1, len(mission.phases)))
    return Scenario(mission.components, durations, shares, varied, draws.count, remade)


def lane(mission: Mission, scenario: Scenario, index: int) -> Scenario:
    """One lane, with its lifetimes in its components."""
    one, lifetimes = scenario.part(slice(index, index + 1)), dict[Any, object]()
    lifetimes.update((name, components[0]) for name, components in one.remade.items())
    for key, life in one.varied.items():
        if isinstance(life, Family):
            lifetimes[key] = type(life)(**{n: np.ravel(v)[0] for n, v in life.parameters.items()})
        else:
            lifetimes[key] = life[0]
    return Scenario(
        changed(mission, lifetimes, None).components, one.durations.copy(), one.shares.copy()
    )


def column(values: ArrayLike, allowed: Range, what: str) -> Floats:
    found = numeric(values)
    if found is None or found.ndim != 1:
        raise ModelError(f"expected a list of numbers for {what}, not {values!r:.60}")
    if len(found):
        allowed.check(what, float(found.min()))
        allowed.check(what, float(found.max()))
    return found.astype(np.float64)
