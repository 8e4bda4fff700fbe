"""The public way to solve a mission. `choice` picks the method, and each has its own module."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from phasewise.diagram.engine import Engine
from phasewise.errors import PhasewiseWarning
from phasewise.lifetimes.base import Floats, floats
from phasewise.model.mission import Durations, Mission
from phasewise.model.repair import repaired
from phasewise.outcomes.scenario import Scenario
from phasewise.solvers import executors, scenarios
from phasewise.solvers.budget import Budget
from phasewise.solvers.choice import ByLane, Method, choose
from phasewise.solvers.on_diagram import DiagramMethod
from phasewise.solvers.result import Availability, Result, Sweep
from phasewise.solvers.sampling import Sampling
from phasewise.solvers.timeline import BARE
from phasewise.solvers.uncovered import uncovered

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve(
    mission: Mission,
    *,
    method: str = "auto",
    memory: float | str | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    seed: int | None = None,
    precision: float | None = None,
    samples: int | None = None,
    workers: int | None = None,
    executor: "Executor | None" = None,
) -> Result:
    """The probability that the mission fails, in all and phase by phase.

    The answer is exact if that fits the budgets, and otherwise a pair of certified bounds: look at
    `Result.exact`. The options are those of `Solver`, which to use for many evaluations.

    Raises `ModelError` if the mission cannot be solved as it stands.

    >>> from phasewise import Component, Exponential, Phase
    >>> a, b = Component("a", Exponential(1e-3)), Component("b", Exponential(1e-3))
    >>> result = solve(Mission([Phase("out", 10, a & b), Phase("back", 10, a | b)]))
    >>> round(result.unreliability, 6), round(result.phases["back"].transition, 6)
    (0.039211, 0.019702)
    """
    Sampling(executor=executor).check_serves(method)
    return Solver(
        mission,
        method=method,
        memory=memory,
        time_limit=time_limit,
        progress=progress,
        seed=seed,
        precision=precision,
        samples=samples,
        workers=workers,
        executor=executor,
    ).solve()


def prepared(mission: Mission, engine: Engine, method: str = "auto") -> Method:
    """The method, with nothing built; or a `ModelError` with all that `solve` would refuse."""
    return choose(mission, method, Budget.of(None, None, engine.progress), Sampling())


def _built(mission: Mission, method: str, budget: Budget, sampling: Sampling) -> Any:
    chosen = choose(mission, method, budget, sampling)
    chosen.build()
    return chosen


class Solver:
    """A mission that is prepared once, to be evaluated with many data, durations or times.

    `method` is one of:

    - "auto": exact, by whatever suits each independent part; bounds if that does not fit
    - "diagram" or "markov": the same, by that method alone
    - "upper-bound": bounds that need a state space for the repairable components only
    - "simulate": an estimate, with a 95% confidence interval

    `memory` is what the diagram or the states may take, in bytes or as in "4GB"; by default half
    of the machine's, up to 6 GB. `time_limit` is the seconds allowed for one answer: 90 by default,
    and `math.inf` for no limit. `progress` is called, possibly from another thread, with a line of
    text on long work.

    `executor` is any `concurrent.futures.Executor`, or a Dask client. Sweeps and simulations run on
    it, and give the same numbers as without.

    The other options are the simulator's, and other methods refuse them. It runs until half of
    the interval is within `precision` (0.05) of the estimate, or for `samples` missions; given
    both, until either is met. A `seed` (0) gives the same answer with any number of `workers`,
    which are threads (one for each core).

    >>> from phasewise import Component, Exponential, Phase
    >>> pump = Component("pump", Exponential(1e-3))
    >>> solver = Solver(Mission([Phase("run", 100, pump)]))
    >>> solver.sweep(parameters={"pump": {"rate": [1e-4, 1e-2]}}).reliability.round(4)
    array([0.99  , 0.3679])
    """

    def __init__(
        self,
        mission: Mission,
        *,
        method: str = "auto",
        memory: float | str | None = None,
        time_limit: float | None = None,
        progress: Callable[[str], None] | None = None,
        seed: int | None = None,
        precision: float | None = None,
        samples: int | None = None,
        workers: int | None = None,
        executor: "Executor | None" = None,
    ) -> None:
        self._executor = executors.checked(executor)
        sampling = Sampling(seed, precision, samples, workers)
        if method == "simulate":
            sampling = replace(sampling, executor=self._executor)
        self.mission = mission
        self._options = method, Budget.of(memory, time_limit, progress), sampling
        self._method: DiagramMethod | ByLane = _built(mission, *self._options)

    def __getstate__(self) -> dict[str, object]:
        """An executor stays behind."""
        return {**vars(self), "_executor": None}

    def solve(
        self, *, lifetimes: Mapping[Any, object] | None = None, durations: Durations | None = None
    ) -> Result:
        """The result, for the mission's own numbers or with some of them replaced.

        The arguments are those of `Mission.with_lifetimes` and `Mission.with_phases`.
        """
        if lifetimes is None and durations is None:
            return self._with_uncovered(self._method.solve(None), Scenario.of(self.mission))
        scenario, method = scenarios.changed(self.mission, lifetimes, durations), self._method
        plain = isinstance(method, DiagramMethod)
        if lifetimes and plain and repaired(self.mission.phases, scenario.components):
            method = _built(self.mission.with_lifetimes(lifetimes), *self._options)
        return self._with_uncovered(method.solve(scenario), scenario)

    def _with_uncovered(self, result: Result, scenario: Scenario) -> Result:
        return replace(result, uncovered=uncovered(self.mission, scenario))

    def at(self, times: ArrayLike) -> Sweep:
        """The unreliability and reliability at a time, or at an array of times, in its shape.

        A time at which a phase begins counts the failures on entering it. With
        ``check="phase-end"``, the unreliability rises only at the ends of phases.

        Raises `BudgetError` if an exact method does not fit.
        """
        found, moments = self._method.at(times), floats(times)
        if self.mission._is_bare:
            ends = np.cumsum([0, *(phase.duration for phase in self.mission.phases)])
            if not np.isclose(moments[..., None], ends, rtol=1e-9, atol=0).any(axis=-1).all():
                warnings.warn(BARE, PhasewiseWarning, stacklevel=2)
        return replace(found, inputs={"time": moments})

    def availability(self, times: ArrayLike) -> Availability:
        """The probability that the tree of the phase under way does not hold, at these times.

        Unlike the reliability, it forgets earlier failures of the system. A time at which a phase
        begins belongs to that phase. It is exact with every method but the simulator.

        >>> from phasewise import Component, Exponential, Phase
        >>> pump = Component("pump", Exponential(1e-3), repair_rate=0.099)
        >>> Solver(Mission([Phase("run", 500, pump)])).availability([0, 500]).availability.round(4)
        array([1.  , 0.99])
        """
        return replace(self._method.availability(times), inputs={"time": floats(times)})

    def sweep(
        self,
        *,
        lifetimes: Mapping[Any, Iterable[object]] | None = None,
        parameters: Mapping[Any, Mapping[str, ArrayLike]] | None = None,
        durations: Mapping[str, ArrayLike] | None = None,
    ) -> Sweep:
        """The mission's unreliability and reliability for many sets of numbers at once.

        Every list has one entry per set. Components and modes are named as in
        `Mission.with_lifetimes`, and what is not mentioned keeps its value.

        - ``lifetimes={"pump": [fit_a, fit_b]}``
        - ``parameters={"pump": {"scale": [900, 1200]}}``, the fastest way for many sets.
          A "repair_rate" is a parameter too; so is the "beta_factor" of a common-cause group, whose
          name stands for its members.
        - ``durations={"cruise": [6, 9]}``

        Raises `BudgetError` if an exact method does not fit.
        """
        from phasewise.solvers.sweeps import swept

        scenario, inputs = swept(self.mission, lifetimes or {}, parameters or {}, durations or {})
        return replace(self._in_lanes(scenario), inputs=inputs)

    def _in_lanes(self, scenario: Scenario, times: Floats | None = None) -> Sweep:
        """A row for each lane: at the mission's end, or with a column for each of these times."""
        from phasewise.solvers import batches

        name, budget, sampling = self._options
        method, executor = self._method, self._executor
        evaluator: batches.Evaluator
        if isinstance(method, DiagramMethod):
            evaluator = method.evaluator(times)
        elif executor is None:
            evaluator = batches.OneByOne(self.mission, lambda: method, times, keep=False)
        else:
            alone = replace(budget, progress=None), replace(sampling, executor=None)
            evaluator = batches.OneByOne(
                self.mission, partial(_built, self.mission, name, *alone), times
            )
        return batches.run(evaluator, scenario, executor, budget.progress)
