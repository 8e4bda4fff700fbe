"""Repeated flights of a mission whose trees, once they hold, go on holding.

A tree that held in an earlier flight then holds at the same point of the last. So the earlier
flights need no trees: they are one phase, as long as their number, that ages each component by a
flight for each unit of time. Only an uncovered failure ends the mission there.
"""

import math
import sys
import time
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasewise.errors import BudgetError
from phasewise.lifetimes.base import Floats, Lifetime
from phasewise.lifetimes.families import Family
from phasewise.model.components import Component
from phasewise.model.coverage import imperfectly_covered
from phasewise.model.mission import Mission
from phasewise.model.phase import Phase
from phasewise.solvers.budget import Budget
from phasewise.solvers.repair.processes import constant_rate
from phasewise.solvers.solver import Solver

_LEAST_UNCOVERED = 1e-6  # a mean coverage that is closer to 1 has lost the digits of the rest
_MOST_MASSES = 2**24  # flights times phases, for a component that is summed over them
_MASSES_AT_ONCE = 2**16
_MOST_WITH_STATES = 10**7  # their ages are rounded, and one flight is a difference of two


class _Coverage:
    """The share of a component's failures in the first flights that are covered."""

    def __init__(self, component: Component, phases: Sequence[Phase]) -> None:
        self._name = component.name
        widths = np.array([p.duration * p.acceleration_of(component) for p in phases])
        coverage = np.array([p.coverage_of(component) for p in phases])
        self._widths, self._coverage = widths[widths > 0], coverage[widths > 0]
        self._starts = np.cumsum(self._widths) - self._widths
        self._lives = [life for life in component.modes.values() if isinstance(life, Lifetime)]
        self._is_even = len(set(self._coverage.tolist())) < 2
        self._is_memoryless = None not in map(constant_rate, self._lives)
        self._sums = [np.zeros(len(self._widths))]  # by phase, over whole lots of flights
        self._lot = max(_MASSES_AT_ONCE // max(len(self._widths), 1), 1)
        # Otherwise, each mode or state would have a share of its own.
        alike = len(self._lives) == 1 or (component.competing and self._is_memoryless)
        self.is_one_number = self._is_even or (
            alike
            and not component.transitions
            and np.average(1 - self._coverage, weights=self._widths) >= _LEAST_UNCOVERED
        )
        lives = tuple(life if isinstance(life, Family) else id(life) for life in self._lives)
        self.key = lives, self.is_one_number, self._widths.tobytes(), self._coverage.tobytes()
        summed = not (self._is_even or self._is_memoryless)
        self.most = _MOST_MASSES // len(self._widths) if summed else sys.maxsize

    def over(self, flights: int, budget: Budget, began: float) -> float:
        if self._is_even:
            return float(self._coverage[0]) if len(self._coverage) else 1.0
        if self._is_memoryless:  # every flight shares its failures out like the first
            rate = sum(constant_rate(life) or 0.0 for life in self._lives)
            masses = np.exp(-rate * self._starts) * -np.expm1(-rate * self._widths)
        elif flights >= self.most:
            raise BudgetError(
                f"component {self._name!r} ages, and its coverage differs between phases, which "
                f"is followed for up to {self.most:,} flights"
            )
        else:
            lots = flights // self._lot
            for lot in range(len(self._sums) - 1, lots):
                if time.monotonic() - began > budget.seconds:
                    what = f"the coverage of component {self._name!r} in {flights:,} flights"
                    raise BudgetError(budget.shortage(what, "time", "since it ages"))
                self._sums.append(self._sums[-1] + self._masses(lot, (lot + 1) * self._lot))
            masses = self._sums[lots] + self._masses(lots, flights)
        return min(float(np.average(self._coverage, weights=masses)), 1.0) if masses.any() else 1.0

    def _masses(self, lot: int, stop: int) -> Floats:
        ages = np.arange(lot * self._lot, stop)[:, None] * self._widths.sum() + self._starts
        return np.asarray(self._lives[0].between(ages, self._widths).sum(axis=0))


def _coverages(mission: Mission) -> dict[str, _Coverage]:
    """Components that are alike share one."""
    alike: dict[Hashable, _Coverage] = {}
    found = {}
    for name in imperfectly_covered(mission.phases, mission.components):
        own = _Coverage(mission.components[name], mission.phases)
        found[name] = alike.setdefault(own.key, own)
    return found


def unevenly_covered(mission: Mission) -> set[str]:
    """The components for which one phase cannot stand for the coverage of all."""
    return {name for name, each in _coverages(mission).items() if not each.is_one_number}


class Ageing:
    name = "ageing"

    def __init__(self, mission: Mission, options: Mapping[str, Any], budget: Budget) -> None:
        self._mission, self._options, self._budget = mission, options, budget
        self._coverage = coverage = _coverages(mission)
        self.most = min((each.most for each in coverage.values()), default=sys.maxsize)
        self._varies = self.most < sys.maxsize
        self._solvers: dict[int, tuple[Mapping[str, float], Solver]] = {}
        self._earlier = "earlier flights"
        while any(phase.name.startswith(self._earlier) for phase in mission.phases):
            self._earlier += "'"

    def _solver(self, earlier: int, flown: int) -> Solver:
        """Of the earlier flights, and then of so many in full."""
        began, distinct = time.monotonic(), dict.fromkeys(self._coverage.values())
        shares = {each: each.over(earlier, self._budget, began) for each in distinct}
        coverage = {name: shares[each] for name, each in self._coverage.items()}
        if flown not in self._solvers or self._solvers[flown][0] != coverage:
            phases = self._mission.phases
            ages = {
                name: math.fsum(phase.duration * phase.acceleration_of(name) for phase in phases)
                for name in self._mission.components
            }
            first = [Phase(self._earlier, 0, acceleration=ages, repair_rate=0, coverage=coverage)]
            if any(share != phases[0].coverage_of(name) for name, share in coverage.items()):
                # What is failed from the start takes the coverage of the first phase.
                start = Phase(f"{self._earlier} begin", 0, repair_rate=0)
                first.insert(0, start._changed(coverage=phases[0].coverage))
            whole = self._mission._with([*first, *phases * flown])
            self._solvers[flown] = coverage, Solver(whole, **self._options)
        return self._solvers[flown][1]

    def totals(self, counts: NDArray[np.int64]) -> Sequence[Floats]:
        sweeps = [
            self._solver(int(lot[0]), 1).sweep(durations={self._earlier: lot})
            for lot in np.split(counts - 1, len(counts) if self._varies else 1)
        ]
        return list(np.hstack([[s.unreliability, s.reliability, s.lower, s.upper] for s in sweeps]))

    def risks(self, counts: NDArray[np.int64]) -> Floats:
        return np.array([self._risk(count) for count in counts.tolist()])

    def _risk(self, count: int) -> float:
        """With the flight before it in full, the solver gives this one's failures directly."""
        if count == 1:
            return float(self.totals(np.array([1]))[0][0])
        staged = (name for name, each in self._mission.components.items() if each.transitions)
        if count > _MOST_WITH_STATES and (name := next(staged, None)):
            raise BudgetError(
                f"component {name!r} has several states, with which the risk of a single flight "
                f"keeps its digits up to flight {_MOST_WITH_STATES:,}, not {count:,}"
            )
        result = self._solver(count - 2, 2).solve(durations={self._earlier: float(count - 2)})
        if not result.exact:
            raise BudgetError(f"the risk of a flight has no exact answer: {result.notices[-1]}")
        last = result.phases[-len(self._mission.phases) :]
        failing = math.fsum(phase.failure or 0.0 for phase in last)
        reached = failing + result.reliability
        return failing / reached if reached >= sys.float_info.min else math.nan
