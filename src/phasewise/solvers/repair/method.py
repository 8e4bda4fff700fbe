"""Solves each independent system of a mission by its own route, and joins the answers."""

import math
import time
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from phasewise.diagram.circuit import FALSE, Translated, translate
from phasewise.diagram.engine import Engine, OutOfMemory, OverBudget
from phasewise.diagram.simplify import simplify
from phasewise.errors import BudgetError, Problem
from phasewise.model.mission import Mission
from phasewise.outcomes.scenario import Scenario
from phasewise.solvers import assemble, scenarios
from phasewise.solvers.budget import Budget
from phasewise.solvers.repair import counting, histories, markov, remainders, stepping
from phasewise.solvers.repair.availability import Snapshot
from phasewise.solvers.repair.course import TOLERANCE, Bracket, Course, in_series
from phasewise.solvers.repair.processes import TO_SIMULATE, Moments, Numbers
from phasewise.solvers.repair.routes import DIAGRAM, MARKOV, REMAINDERS, STEPPING, Router, Task
from phasewise.solvers.result import Availability, Result, Sweep

_SMALL = 8  # systems with no more components are not held to a share of the time
_SHARE_FOR_ROUTE = 0.7  # of a system's time, where there is another to try
_SHARE_FOR_DIAGRAM = 0.75  # of a route's time; the rest is kept for the diagram's bounds
_MASSES_AT_ONCE = 2**23
_TIGHT = 1e-4


class RepairMethod:
    """`method` is auto, diagram, markov or upper-bound. Raises `ModelError` if it cannot serve."""

    def __init__(
        self, mission: Mission, method: str, budget: Budget, translated: Translated | None = None
    ) -> None:
        self._mission, self._method, self._budget = mission, method, budget
        circuit, roots, self._variables = translated or translate(mission)
        self._circuit, self._roots = simplify(circuit, roots)
        self._router = Router(self._circuit, method, budget.memory)
        self._diagrams: dict[Hashable, histories.HistoryDiagram] = {}
        self._snapshots: dict[int, Snapshot] = {}
        self._own = self._numbers(Scenario.of(mission))
        self._own_tasks: list[Task] | None = None

    def check(self) -> None:
        self._own_tasks = self._router.tasks(self._roots, self._own)

    @property
    def counts_a_group(self) -> bool:
        """After `check`, whether any system goes by the k-out-of-n recursion."""
        return any(task.group for task in self._own_tasks or ())

    def build(self) -> None:
        """What is to be built depends on the numbers, so it waits for the first question."""

    def _numbers(self, scenario: Scenario, moments: Moments | None = None) -> Numbers:
        return Numbers(self._mission, self._variables, scenario, moments)

    def solve(self, scenario: Scenario | None) -> Result:
        numbers = self._numbers(scenario) if scenario else self._own
        found = self._follow(numbers, self._roots)
        method = "+".join(sorted(found.methods))
        if isinstance(found, Course) and self._method != "upper-bound":
            notices = []
            if found.tolerance > TOLERANCE:
                message = "ageing or stiffness limits the relative tolerance of each figure to"
                notices.append(Problem(f"{message} {found.tolerance:g}"))
            steps = found.steps.tolist()
            return assemble.exact(
                self._mission,
                numbers.scenario,
                method,
                (found.failed, min(found.survived, 1.0)),
                steps[1::2] if self._mission.check == "phase-end" else steps,
                notices,
            )
        bounds = Bracket.of(found)
        if self._method == "upper-bound":
            method, consequence = self._method, "so these bounds are wider than they need be"
        else:
            consequence = "so these are bounds"
        why = [Problem(self._shortage(bounds.shortage, consequence))] if bounds.shortage else []
        limits = bounds.lower, bounds.upper
        return assemble.bounded(self._mission, numbers.scenario, method, limits, why)

    def _shortage(self, lacking: str | None, consequence: str) -> str:
        return f"{self._budget.shortage('the solution', lacking, consequence)}, or {TO_SIMULATE}"

    def _follow(self, numbers: Numbers, roots: Sequence[int]) -> Course | Bracket:
        known = self._own_tasks if numbers is self._own else None
        tasks = known or self._router.tasks(roots, numbers)
        engine, found = self._budget.engine(self._budget.seconds), []
        for done, task in enumerate(tasks):
            sharers = 1 if len(task.system.variables) <= _SMALL else len(tasks) - done
            with _share(engine, 1 / sharers):
                found.append(self._by_any_route(task, numbers, engine))
        return in_series(found)

    def _by_any_route(self, task: Task, numbers: Numbers, engine: Engine) -> Course | Bracket:
        best = Bracket(methods=frozenset(), lower=0.0, upper=1.0)
        for route in task.routes:
            close = best.upper - best.lower <= _TIGHT * best.upper
            if route == REMAINDERS and (numbers.moments or close):
                continue
            share = 1 if route == task.routes[-1] or numbers.moments else _SHARE_FOR_ROUTE
            with _share(engine, share):
                found = self._by_route(route, task, numbers, engine)
            if isinstance(found, Course):
                return found
            helps = found.lower > best.lower or found.upper < best.upper or not best.methods
            best = Bracket(
                methods=best.methods | found.methods if helps else best.methods,
                lower=max(best.lower, found.lower),
                upper=min(best.upper, found.upper),
                shortage=best.shortage or found.shortage,
            )
        return best

    def _by_route(
        self, route: str, task: Task, numbers: Numbers, engine: Engine
    ) -> Course | Bracket:
        try:
            if task.group:
                return counting.follow(task.group, numbers, engine)
            if route == MARKOV:
                space = task.space(numbers)
                return markov.follow(space, numbers.moments, engine, monotone=task.monotone)
            if route == STEPPING:
                return stepping.follow(task.system, numbers, engine)
            if route == DIAGRAM:
                return self._diagram(task, numbers, engine).follow(numbers, engine)
            return remainders.bracket(task.system, numbers, engine)
        except (OverBudget, MemoryError) as over:
            name = "upper-bound" if route == REMAINDERS else f"{route}-bounds"
            return Bracket(methods=frozenset({name}), lower=0, upper=1, shortage=_lacking(over))

    def _diagram(self, task: Task, numbers: Numbers, engine: Engine) -> histories.HistoryDiagram:
        key = histories.structure(task.system, numbers)
        if key not in self._diagrams:
            with _share(engine, _SHARE_FOR_DIAGRAM):
                self._diagrams[key] = histories.HistoryDiagram(task.system, numbers, engine)
        return self._diagrams[key]

    def _moments(self, times: ArrayLike, scenario: Scenario | None = None) -> Iterator[Numbers]:
        """The times, in as few lots as memory allows."""
        lanes, ended = scenarios.until(self._mission, np.ravel(times), scenario)
        size = max(1, _MASSES_AT_ONCE // ((len(self._variables) + 1) * (len(self._roots) + 2)))
        for start in range(0, len(ended), size):
            part = slice(start, start + size)
            yield self._numbers(
                scenario or self._own.scenario, Moments(lanes.part(part), ended[part])
            )

    def at(self, times: ArrayLike, scenario: Scenario | None = None) -> Sweep:
        if self._method == "upper-bound":
            lanes, ended = scenarios.until(self._mission, np.ravel(times), scenario)
            judged = ended + (self._mission.check == "continuous")
            found = [
                self._follow(
                    self._numbers(lanes.part(slice(lane, lane + 1))),
                    [root if phase < count else FALSE for phase, root in enumerate(self._roots)],
                )
                for lane, count in enumerate(judged)
            ]
            return _bounded_sweep(found, np.shape(times))
        lots = self._moments(times, scenario)
        courses = [self._exact(self._follow(numbers, self._roots)) for numbers in lots]
        failed = np.concatenate([[], *(course.failed_by for course in courses)])
        working = np.concatenate([[], *(course.working_at for course in courses)])
        return assemble.sweep(failed, working, np.shape(times))

    def sweep(self, scenario: Scenario) -> Sweep:
        lanes = (scenarios.lane(self._mission, scenario, lane) for lane in range(scenario.lanes))
        found = (self._follow(self._numbers(lane), self._roots) for lane in lanes)
        if self._method == "upper-bound":
            return _bounded_sweep(list(found), (scenario.lanes,))
        figures = [(course.failed, course.survived) for course in map(self._exact, found)]
        failed, survived = np.reshape(figures, (-1, 2)).T
        return assemble.sweep(failed, survived, (scenario.lanes,))

    def _exact(self, found: Course | Bracket) -> Course:
        if isinstance(found, Bracket):
            raise BudgetError(self._shortage(found.shortage, "and curves and sweeps need it"))
        return found

    def availability(self, times: ArrayLike) -> Availability:
        engine, lots = self._budget.engine(self._budget.seconds), [np.zeros((2, 0))]
        for numbers in self._moments(times):
            assert numbers.moments
            roots = np.array(self._roots)[numbers.moments.phases]
            lots.append(np.empty((2, len(roots))))
            for root in np.unique(roots).tolist():
                which = np.flatnonzero(roots == root).tolist()
                snapshot = self._snapshot(root, numbers, engine)
                lots[-1][:, which] = snapshot.at(numbers, which, self._budget.engine())
        down, up = np.hstack(lots)
        return assemble.availability(down, up, np.shape(times))

    def _snapshot(self, root: int, numbers: Numbers, engine: Engine) -> Snapshot:
        if root not in self._snapshots:
            try:
                self._snapshots[root] = Snapshot(self._circuit, root, numbers, engine)
            except OverBudget as over:
                message = self._shortage(_lacking(over), "and the availability needs it")
                raise BudgetError(message) from None
        return self._snapshots[root]


@contextmanager
def _share(engine: Engine, share: float) -> Iterator[None]:
    """Lets a block have only a share of the time that is left."""
    left = max(engine.deadline - time.monotonic(), 0)
    spared = left * (1 - share) if left < math.inf else 0.0
    engine.deadline -= spared
    try:
        yield
    finally:
        engine.deadline += spared


def _lacking(over: Exception) -> str:
    return "memory" if isinstance(over, (OutOfMemory, MemoryError)) else "time"


def _bounded_sweep(found: Sequence[Course | Bracket], shape: tuple[int, ...]) -> Sweep:
    limits = [(bounds.lower, bounds.upper) for bounds in map(Bracket.of, found)]
    lower, upper = np.reshape(limits, (-1, 2)).T
    return assemble.sweep(upper, 1 - upper, shape, (lower, upper))
