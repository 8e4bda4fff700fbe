"""Solves missions without repair, on the decision diagram."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phasewise.diagram.build import MissionDiagram
from phasewise.diagram.engine import Engine
from phasewise.diagram.evaluate import differences, in_lanes
from phasewise.diagram.graph import Graph
from phasewise.errors import BudgetError, Problem
from phasewise.lifetimes.base import Floats
from phasewise.model.mission import Mission
from phasewise.outcomes.scenario import Scenario
from phasewise.outcomes.table import OutcomeTable
from phasewise.solvers import assemble, scenarios
from phasewise.solvers.budget import Budget
from phasewise.solvers.result import Availability, Result, Sweep
from phasewise.solvers.timeline import rounding

_SHARE_FOR_EXACT = 0.75  # of the time limit; the rest is kept for bounds
_MASSES_AT_ONCE = 2**19


def figures(
    diagram: MissionDiagram, masses: Floats, engine: Engine
) -> tuple[float, float, list[float]]:
    """The probabilities of failure, of survival, and of first failing at each check."""
    checks = diagram.checks
    pairs = [(checks[-1], 0), (1, checks[-1]), *zip(checks, [0, *checks], strict=False)]
    failed, survived, *steps = differences(diagram.graph, masses, pairs, engine)
    return failed, survived, steps


def cells_at(diagram: MissionDiagram, check: str, ended: NDArray[np.int64]) -> NDArray[np.int64]:
    """The cell for having failed, in a mission cut short after so many whole phases."""
    checks = list(diagram.checks)
    return np.array([*checks[1::2], checks[-1]] if check == "continuous" else [0, *checks])[ended]


class DiagramMethod:
    """For trees that are monotone, or are judged at the ends of phases only."""

    def __init__(self, mission: Mission, diagram: MissionDiagram, budget: Budget) -> None:
        self._mission, self._diagram, self._budget = mission, diagram, budget
        self._masses = diagram.table.masses(Scenario.of(mission))[:, 0]

    def build(self) -> None:
        seconds = self._budget.seconds
        engine = self._budget.engine(seconds * _SHARE_FOR_EXACT)
        self._diagram.build(engine)
        unused = max(engine.deadline - time.monotonic(), 0)
        self._seconds_for_bounds = unused + seconds * (1 - _SHARE_FOR_EXACT)

    def solve(self, scenario: Scenario | None) -> Result:
        mission, diagram = self._mission, self._diagram
        masses = diagram.table.masses(scenario)[:, 0] if scenario else self._masses
        scenario = scenario or Scenario.of(mission)
        if diagram.shortage:
            lower, upper = diagram.bounds(masses, self._budget.engine(self._seconds_for_bounds))
            why = Problem(self._shortage("so these are bounds"))
            return assemble.bounded(mission, scenario, "diagram-bounds", (lower, upper), [why])
        failed, survived, steps = figures(diagram, masses, self._budget.engine())
        return assemble.exact(mission, scenario, "diagram", (failed, survived), steps)

    def _shortage(self, consequence: str) -> str:
        return self._budget.shortage("the exact diagram", self._diagram.shortage, consequence)

    def at(self, times: ArrayLike) -> Sweep:
        lanes, cells, inside = self._places(np.ravel(times))
        diagram, engine = self._diagram, self._budget.engine()
        found = np.empty((2, len(cells)))
        if not inside.all():
            whole = in_lanes(diagram.graph, self._masses[:, None], cells[None, ~inside], engine)
            found[:, ~inside] = np.vstack(whole)
        cut = Scenario(lanes.components, lanes.durations[inside], lanes.shares[inside])
        cut = replace(cut, lanes=int(inside.sum()))
        found[:, inside] = _in_lanes(diagram.graph, diagram.table, cut, cells[inside], engine)
        return assemble.sweep(found[0], found[1], np.shape(times))

    def _places(self, times: Floats) -> tuple[Scenario, NDArray[np.int64], NDArray[np.bool_]]:
        """A lane and a cell for each time, and whether it needs that lane.

        At a change of phase, and within rounding before one, a check of the whole mission serves.
        """
        mission = self._mission
        lanes, ended = scenarios.until(mission, times)
        cells = cells_at(self._exact, mission.check, ended)
        if mission.check != "continuous":
            return lanes, cells, np.zeros(len(cells), bool)
        phase = np.minimum(ended, len(mission.phases) - 1)
        share = lanes.shares[np.arange(len(cells)), phase]
        left = (1 - share) * Scenario.of(mission).durations[0, phase]
        inside = (share > 0) & ((share < 1 - 1e-6) | (left > 4 * rounding(mission) * times))
        return lanes, np.where(share == 0, np.array(self._diagram.checks)[2 * phase], cells), inside

    def evaluator(self, times: Floats | None) -> "Totals | Curves":
        """What evaluates the lanes of a sweep: at the mission's end, or at these times."""
        table, memory = self._exact.table, self._budget.memory
        if times is None:
            return Totals(*self._total, table, memory)
        lanes, cells, inside = self._places(times)
        cuts = {int(index): lanes.shares[index, None] for index in np.flatnonzero(inside)}
        return Curves(self._diagram.graph, cells, cuts, table, memory)

    def availability(self, times: ArrayLike) -> Availability:
        from phasewise.solvers.repair.method import RepairMethod

        return RepairMethod(self._mission, "diagram", self._budget).availability(times)

    @property
    def _exact(self) -> MissionDiagram:
        if self._diagram.shortage:
            raise BudgetError(self._shortage("and curves and sweeps need it"))
        return self._diagram

    @cached_property
    def _total(self) -> tuple[Graph, int]:
        return self._diagram.graph.only(self._diagram.checks[-1], self._budget.engine())


@dataclass(frozen=True)
class Totals:
    graph: Graph
    cell: int
    table: OutcomeTable
    memory: float

    least = 1024

    def __call__(self, scenario: Scenario) -> Sweep:
        cells, engine = np.full(scenario.lanes, self.cell), Engine(memory=self.memory)
        found = _in_lanes(self.graph, self.table, scenario, cells, engine)
        return assemble.sweep(*found, cells.shape)


@dataclass(frozen=True)
class Curves:
    graph: Graph
    cells: NDArray[np.int64]
    """For each time."""
    cuts: Mapping[int, Floats]
    """For each time inside a phase, the share of every phase that has passed."""
    table: OutcomeTable
    memory: float

    least = 256

    def __call__(self, scenario: Scenario) -> Sweep:
        engine, cells = Engine(memory=self.memory), np.tile(self.cells, (scenario.lanes, 1))
        failed, survived = _in_lanes(self.graph, self.table, scenario, cells, engine)
        graph, cell, kept = self.graph, 0, -1
        for index, shares in self.cuts.items():
            if kept != self.cells[index]:
                graph, cell = self.graph.only(kept := int(self.cells[index]), engine)
            cut = replace(scenario, durations=scenario.durations * shares, shares=shares)
            found = _in_lanes(graph, self.table, cut, np.full(scenario.lanes, cell), engine)
            failed[:, index], survived[:, index] = found
        return assemble.sweep(failed, survived, cells.shape)


def _in_lanes(
    graph: Graph, table: OutcomeTable, scenario: Scenario, cells: NDArray[np.int64], engine: Engine
) -> tuple[Floats, Floats]:
    failed, survived = np.empty((2, *cells.shape))
    size = max(64, _MASSES_AT_ONCE // graph.base // 64 * 64)
    for start in range(0, scenario.lanes, size):
        engine.report(f"evaluating: {start:,} of {scenario.lanes:,}")
        part = slice(start, start + size)
        masses = table.masses(scenario.part(part))
        failed[part], survived[part] = in_lanes(graph, masses, cells[part], engine)
    return failed, survived
