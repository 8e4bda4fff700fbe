"""Chooses how repeated flights are followed; and the way that serves every mission."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from phasewise.analysis.flight_ageing import Ageing, unevenly_covered
from phasewise.analysis.flight_powers import Powers, states_of
from phasewise.diagram.circuit import translate
from phasewise.diagram.modules import subsystems
from phasewise.diagram.simplify import simplify
from phasewise.diagram.steady import is_steady
from phasewise.errors import BudgetError
from phasewise.lifetimes.base import Floats, FrozenMap
from phasewise.model.components import Component, Mode
from phasewise.model.logic import Event, House, substitute
from phasewise.model.mission import Mission
from phasewise.model.repair import repaired
from phasewise.outcomes.scenario import Scenario
from phasewise.solvers.budget import Budget
from phasewise.solvers.choice import INEXACT_METHODS
from phasewise.solvers.repair.processes import Numbers
from phasewise.solvers.repair.systems import System
from phasewise.solvers.result import Result
from phasewise.solvers.solver import solve

Counts = NDArray[np.int64]
MOST_PHASES = 2**15
_DIVISOR_WITH_REPAIR = 8  # immediate repair falls back on bounds, whose memory is quadratic
_FEW_STATES = 256


class Route(Protocol):
    """Follows some of a mission's independent systems. Counts are distinct, rising and above 0."""

    name: str
    most: int
    """The most flights that it follows."""

    def totals(self, counts: Counts) -> Sequence[Floats]:
        """The unreliability, the reliability, and the former's lower and upper limits."""

    def risks(self, counts: Counts) -> Floats: ...


def routes_for(mission: Mission, options: Mapping[str, Any], budget: Budget) -> list[Route]:
    circuit, roots, variables = translate(mission)
    circuit, roots = simplify(circuit, roots)
    staged = {i for i, (name, _) in enumerate(variables) if mission.components[name].transitions}
    groups = max((len(variable.groups) for variable in variables), default=1)
    unfit = unevenly_covered(mission).union(repaired(mission.phases, mission.components))
    numbers = Numbers(mission, variables, Scenario.of(mission))
    chains_allowed = options.get("method", "auto") in ("auto", "markov")
    aged, chained = list[System](), list[System]()
    for part in subsystems(circuit, roots):
        system = System.of(circuit, part, mission.check)
        ages = unfit.isdisjoint(variables[v].name for v in system.variables) and all(
            is_steady(circuit, root, groups, staged, budget.engine()) for root in set(part)
        )
        if ages and chains_allowed and not staged.isdisjoint(system.variables):
            # The integration of states cannot tell a flight apart from a very great age.
            ages = states_of(system, numbers) > _FEW_STATES
        (aged if ages else chained).append(system)
    routes: list[Route] = []
    if chained:
        powers = Powers.of(chained, numbers, budget) if chains_allowed else None
        if powers is None or (aged and powers.fails_unprovoked):
            return [Repetition(mission, options)]
        routes.append(powers)
    if aged:
        kept = {variables[v].name for system in aged for v in system.variables}
        routes.insert(0, Ageing(_only(mission, kept), options, budget))
    return routes


def _only(mission: Mission, names: Collection[str]) -> Mission:
    """The mission without repair, in which no component but these ever fails."""
    taken = {name for phase in mission.phases for name in phase.houses}
    spare = (f"never {number}" for number in itertools.count())
    unset = (House(name, False) for name in spare if name not in taken)
    never = defaultdict[Event, House](lambda: next(unset))  # one each, since a vote counts them

    def replace(event: Event) -> Event:
        owner = event.component if isinstance(event, Mode) else event
        return never[event] if isinstance(owner, Component) and owner.name not in names else event

    trees = [phase.tree for phase in mission.phases]
    if len(names) < len(mission.components):
        trees = list(substitute(trees, replace))
    return mission._with(
        phase._changed(
            tree=tree,
            repair_rate=0.0,
            acceleration=_among(phase.acceleration, names),
            coverage=_among(phase.coverage, names),
            _spelt_components=(),
        )
        for phase, tree in zip(mission.phases, trees, strict=True)
    )


def _among(setting: Any, names: Collection[str]) -> Any:
    if not isinstance(setting, Mapping):
        return setting
    return FrozenMap({key: value for key, value in setting.items() if key is ... or key in names})


class Repetition:
    """Solves the phases of all the flights as one mission."""

    name = "repetition"

    def __init__(self, mission: Mission, options: Mapping[str, Any]) -> None:
        self._mission, self._options = mission, options
        self._exact = options.get("method") not in INEXACT_METHODS
        simulated = options.get("method") == "simulate"
        at_once = mission.check == "continuous" and mission.repair == "immediate"
        costly = at_once and not simulated and repaired(mission.phases, mission.components)
        phases = MOST_PHASES // _DIVISOR_WITH_REPAIR if costly else MOST_PHASES
        self.most = max(phases // len(mission.phases), 1)
        self._failing, self._working = np.zeros(0), np.ones(1)
        """The first failure by flight; and success after 0, 1, ... flights."""

    def _solve(self, count: int) -> Result:
        names = [phase.name for phase in self._mission.phases]
        if count > self.most:
            raise BudgetError(
                f"{count:,} flights are too many: this mission has to be followed phase by phase, "
                f"which is done for up to {self.most:,} flights"
            )
        result = solve(self._mission.with_phases(names * count), **self._options)
        if self._exact and not result.exact:
            raise BudgetError(f"{count:,} flights have no exact answer: {result.notices[-1]}")
        return result

    def _follow(self, count: int) -> None:
        if count > len(self._failing):
            result = self._solve(count)
            failures = np.array([phase.failure for phase in result.phases], float)
            self._failing = failures.reshape(count, -1).sum(axis=1)
            self._working = np.cumsum(np.append(self._failing, result.reliability)[::-1])[::-1]

    def totals(self, counts: Counts) -> Sequence[Floats]:
        if not self._exact:
            results = [self._solve(count) for count in counts[::-1].tolist()][::-1]
            figures = [(r.unreliability, r.reliability, r.lower, r.upper) for r in results]
            return list(np.transpose(figures))
        self._follow(int(counts[-1]))
        failed = np.cumsum(self._failing)[counts - 1]
        return failed, self._working[counts], failed, failed

    def risks(self, counts: Counts) -> Floats:
        self._follow(int(counts[-1]))
        return self._failing[counts - 1] / self._working[counts - 1]
