"""The outcomes of all of a mission's components, as one array."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from phasewise.errors import ModelError, Problem
from phasewise.lifetimes.base import Floats
from phasewise.lifetimes.families import Family
from phasewise.lifetimes.per_phase import ROUNDING
from phasewise.model.components import Component, Life
from phasewise.model.coverage import UNCOVERED
from phasewise.model.mission import Mission
from phasewise.outcomes.competing import compete, compete_exponentially, constant_rates
from phasewise.outcomes.exposure import Exposure, are_probabilities, spread
from phasewise.outcomes.scenario import Scenario, of_lanes

if TYPE_CHECKING:
    from phasewise.outcomes.staged import StagedOutcomes


class Variable(NamedTuple):
    """A component, with its failure modes grouped as finely as the trees tell them apart.

    If it can fail uncovered, its last group is `(UNCOVERED,)`, and the others are covered failures.
    Each group of a multi-state component is one state, and those do not exclude each other.
    """

    name: str
    groups: tuple[tuple[str, ...], ...]

    @classmethod
    def whole(cls, component: Component) -> "Variable":
        """With all modes as one, and no states."""
        return cls(component.name, () if component.transitions else (tuple(component.modes),))

    @classmethod
    def by_mode(cls, component: Component) -> "Variable":
        """With each mode apart, and no states."""
        modes = () if component.transitions else component.modes
        return cls(component.name, tuple((mode,) for mode in modes))

    @property
    def can_be_uncovered(self) -> bool:
        return self.groups[-1:] == ((UNCOVERED,),)


class OutcomeTable:
    """Gives the probability of every outcome of every variable.

    A variable's rows go group by group; within a group, failing at time zero and then in each
    phase. Its last row is everything else. Variable i has the rows from `first[i]` on.

    A multi-state variable has instead the rows that `staged` describes. `asked` has, by variable
    and group, the only slots at which such a state is asked about.
    """

    def __init__(
        self,
        mission: Mission,
        variables: Sequence[Variable],
        asked: Mapping[tuple[int, int], Sequence[int]] | None = None,
    ) -> None:
        self.variables = variables
        self.phases = [phase.name for phase in mission.phases]
        self._snapshot = mission.check == "phase-end" and len(self.phases) == 1
        self.slots = len(self.phases) + 1
        self.staged: dict[int, StagedOutcomes] = {}
        sizes = [len(variable.groups) * self.slots + 1 for variable in variables]
        for index, (name, _) in enumerate(variables):
            if mission.components[name].transitions:
                self.staged[index] = self._outcomes(index, mission.components[name], asked)
                sizes[index] = len(self.staged[index].entered)
        self.first = np.array(list(accumulate(sizes, initial=0)))
        names = [variable.name for variable in variables]
        self._acceleration = by_phase(mission, names, "acceleration")
        coverage = by_phase(mission, names, "coverage")
        self._coverage = np.hstack([coverage[:, :1], coverage])  # time zero takes the first phase's

    def _outcomes(
        self,
        index: int,
        component: Component,
        asked: Mapping[tuple[int, int], Sequence[int]] | None,
    ) -> "StagedOutcomes":
        from phasewise.outcomes.staged import outcomes_of

        times = {
            state: range(self.slots) if asked is None else asked.get((index, group), ())
            for group, (state,) in enumerate(self.variables[index].groups)
        }
        try:
            return outcomes_of(component, times, self.slots)
        except ModelError as error:
            raise ModelError(f"component {component.name!r}: {error}", component.origin) from None

    def masses(self, scenario: Scenario) -> Floats:
        """(rows, lanes). Raises `ModelError` for every component whose data cannot serve."""
        table = np.empty((self.first[-1], scenario.lanes))
        alike: dict[tuple[type[Family], bool], list[tuple[int, Family]]] = defaultdict(list)
        single: list[int] = []
        for index, (name, _) in enumerate(self.variables):
            modes = scenario.components[name].modes
            life = scenario.life(name, next(iter(modes)))
            if len(modes) == 1 and isinstance(life, Family):
                alike[type(life), self.variables[index].can_be_uncovered].append((index, life))
            else:
                single.append(index)
        for (family, covers), members in alike.items():
            indices = [index for index, _ in members]
            stacked = _stack(family, [life for _, life in members])
            masses = spread(stacked, self._exposure(scenario, indices))
            if not are_probabilities(masses):
                single.extend(indices)  # one by one, to name the culprit
            if covers:
                covered = _of(self._coverage, indices)[..., None, :]
                failing, rest = masses[..., :-1], masses[..., -1:]
                masses = np.concatenate([failing * covered, failing * (1 - covered), rest], axis=2)
            table[self.first[indices, None] + np.arange(masses.shape[2])] = masses.swapaxes(1, 2)
        problems = []
        for index in single:
            component = scenario.components[self.variables[index].name]
            try:
                table[self.first[index] : self.first[index + 1]] = self._rows(index, scenario).T
            except ModelError as error:
                problems.append(Problem(f"component {component.name!r}: {error}", component.origin))
        if problems:
            raise ModelError.of(problems)
        return table

    def _exposure(self, scenario: Scenario, which: int | list[int]) -> Exposure:
        chosen = _of(self._acceleration, which)
        with np.errstate(over="ignore"):
            width = chosen[..., None, :] * scenario.durations
        return Exposure.of(
            width, scenario.shares, self.phases, self._snapshot and bool(np.all(chosen == 1))
        )

    def _rows(self, index: int, scenario: Scenario) -> Floats:
        """(lanes, rows) for one variable."""
        rows = (self._history_rows if index in self.staged else self._mode_rows)(index, scenario)
        if not are_probabilities(rows):
            raise ModelError(
                "its lifetime is not a distribution: the cdf must rise from 0 toward 1, and the "
                "sf must be 1 minus the cdf"
            )
        return rows

    def _history_rows(self, index: int, scenario: Scenario) -> Floats:
        component = scenario.components[self.variables[index].name]
        varied = {m: life for (name, m), life in scenario.varied.items() if name == component.name}
        exposure, rows = self._exposure(scenario, index), []
        remade = scenario.remade.get(component.name)
        for lane in range(scenario.lanes if varied or remade else len(scenario.durations)):
            lives = {state: _in_lane(life, lane) for state, life in varied.items()}
            own = remade[lane] if remade else component
            steps = (own._with_modes(lives) if lives else own).transitions
            coverage = _of(self._coverage, index)
            rows.append(
                self.staged[index].masses([s.life for s in steps], exposure.lane(lane), coverage)
            )
        return np.array(rows)

    def _mode_rows(self, index: int, scenario: Scenario) -> Floats:
        name, groups = variable = self.variables[index]
        modes = list(scenario.components[name].modes)
        exposure = self._exposure(scenario, index)
        lives = [scenario.life(name, mode) for mode in modes]
        if not scenario.components[name].competing:
            by_mode, rest = _exclusive(lives, exposure)
        elif rates := constant_rates(lives):
            by_mode, rest = compete_exponentially(rates, exposure)
        else:
            varies = any((name, mode) in scenario.varied for mode in modes)
            lanes = scenario.lanes if varies else len(scenario.durations)
            by_mode, rest = compete(lives, exposure, lanes)
        if variable.can_be_uncovered:
            covered, failing = _of(self._coverage, index), by_mode.sum(axis=0, keepdims=True)
            by_mode = np.concatenate([by_mode * covered, failing * (1 - covered)])
            modes.append(UNCOVERED)
        asked = [[modes.index(mode) for mode in group] for group in groups]
        unasked = sorted(set(range(len(modes))).difference(*asked))
        rest = rest + by_mode[unasked].sum(axis=(0, 2))
        return np.hstack([*(by_mode[group].sum(axis=0) for group in asked), rest[:, None]])


def by_phase(mission: Mission, names: Sequence[str], setting: str) -> Floats:
    """The acceleration or the coverage as (names, phases), or as one row if all have the same."""
    given = [getattr(phase, setting) for phase in mission.phases]
    if all(isinstance(value, float) for value in given):
        return np.array([given])
    getters = [getattr(phase, f"{setting}_of") for phase in mission.phases]
    return np.array([[get(name) for get in getters] for name in names]).reshape(-1, len(given))


def _of(rows: Floats, which: int | list[int]) -> Floats:
    return np.asarray(rows[0] if len(rows) == 1 else rows[which])


def _stack(family: type[Family], lives: Sequence[Family]) -> Family:
    """One instance whose parameters are (components, lanes, 1)."""
    parameters = {}
    for name in family._ranges:
        values: Any = [getattr(life, name) for life in lives]
        if any(type(value) is not float for value in values):
            columns = np.empty((len(values), max(map(np.size, values)), 1))
            for row, value in zip(columns, values, strict=True):
                row[:] = value
            values = columns
        parameters[name] = np.reshape(values, (len(lives), -1, 1))
    return family._stacked(parameters)


def _in_lane(life: Life | Sequence[Life], lane: int) -> Life:
    return life[lane] if isinstance(life, Sequence) else of_lanes(life, lane)


def _exclusive(lives: Sequence[Life | Sequence[Life]], exposure: Exposure) -> tuple[Floats, Floats]:
    """(modes, lanes, phases + 1) for failing, and (lanes,) for not."""
    masses = np.array(np.broadcast_arrays(*(spread(life, exposure) for life in lives)))
    failed = masses[:, :, :-1].sum(axis=2)
    # Taking the others from the likeliest mode's own survival keeps a small remainder precise.
    likeliest = np.arange(len(lives))[:, None] == failed.argmax(axis=0)
    rest = np.where(likeliest, masses[:, :, -1], -failed).sum(axis=0)
    if len(lives) > 1 and (rest < -ROUNDING).any():
        raise ModelError(
            f"the probabilities of its exclusive modes sum to {1 - rest.min():.13g} within the "
            "mission, which is over 1; if each is a latent life, make them competing "
            '(modes="competing")'
        )
    return masses[:, :, :-1], np.maximum(rest, 0)


def missing_data(mission: Mission) -> list[Problem]:
    return [
        Problem(
            f"component {name!r} has no failure data; attach it with with_lifetimes()", c.origin
        )
        for name, c in mission.components.items()
        if any(life is None for life in c.modes.values())
    ]
