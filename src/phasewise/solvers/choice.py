"""Chooses the method for a mission. Only that of missions without repair is imported up front."""

from os import PathLike
from typing import Protocol

from numpy.typing import ArrayLike

from phasewise.diagram.build import MissionDiagram
from phasewise.errors import ModelError, suggest
from phasewise.model.mission import Mission
from phasewise.model.repair import repaired
from phasewise.outcomes.scenario import Scenario
from phasewise.outcomes.table import missing_data
from phasewise.solvers.budget import Budget
from phasewise.solvers.on_diagram import DiagramMethod
from phasewise.solvers.result import Availability, Result, Sweep
from phasewise.solvers.sampling import Sampling

METHODS = ("auto", "diagram", "markov", "upper-bound", "simulate")
INEXACT_METHODS = ("upper-bound", "simulate")


class Method(Protocol):
    """A way to answer the questions of `Solver`. A scenario of None is the mission's own."""

    def build(self) -> None: ...
    def solve(self, scenario: Scenario | None) -> Result: ...
    def at(self, times: ArrayLike) -> Sweep: ...
    def availability(self, times: ArrayLike) -> Availability: ...


class ByLane(Method, Protocol):
    """A method that takes the lanes of a sweep one at a time."""

    def at(self, times: ArrayLike, scenario: Scenario | None = None) -> Sweep: ...
    def sweep(self, scenario: Scenario) -> Sweep: ...


def choose(
    mission: Mission, method: str, budget: Budget, sampling: Sampling
) -> DiagramMethod | ByLane:
    """The method, not yet built; or a `ModelError` with all that prevents it."""
    if method not in METHODS:
        raise ModelError(f"unknown method {method!r}{suggest(str(method), METHODS)}")
    sampling.check_serves(method)
    if not isinstance(mission, Mission):
        advice = "; read it with load()" if isinstance(mission, (str, PathLike)) else ""
        raise ModelError(f"expected a Mission, not {mission!r:.60}{advice}")
    if missing := missing_data(mission):
        raise ModelError.of(missing)
    if method == "simulate":
        from phasewise.solvers.simulation.method import SimulationMethod

        return SimulationMethod(mission, budget, sampling)
    diagram = None
    if method in ("auto", "diagram") and not repaired(mission.phases, mission.components):
        diagram = MissionDiagram(mission)
    plain = diagram is not None and not diagram.unsteady_phases(budget.engine())
    if diagram and plain and not (method == "auto" and diagram.has_vote_of_many):
        return DiagramMethod(mission, diagram, budget)
    from phasewise.solvers.repair.method import RepairMethod

    chosen = RepairMethod(mission, method, budget, diagram.translated if diagram else None)
    chosen.check()
    if diagram and plain and not chosen.counts_a_group:
        return DiagramMethod(mission, diagram, budget)
    return chosen
