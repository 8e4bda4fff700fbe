"""Plays batches until the estimate is precise enough, and puts intervals around the counts."""

import math
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from itertools import count, tee
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from phasewise.diagram.engine import cores
from phasewise.errors import BudgetError, ModelError, Problem
from phasewise.lifetimes.base import Floats, FrozenMap
from phasewise.model.mission import Mission
from phasewise.outcomes.scenario import Scenario
from phasewise.outcomes.table import OutcomeTable, Variable
from phasewise.solvers import assemble, executors, scenarios
from phasewise.solvers.budget import Budget
from phasewise.solvers.result import Availability, Result, Sweep
from phasewise.solvers.sampling import CONFIDENCE, DEFAULT_PRECISION, Sampling
from phasewise.solvers.simulation.batch import Game
from phasewise.solvers.simulation.layout import Ints, logic_of, timing_of

_FIRST_BATCH = 64
_DRAWS_PER_BATCH = 2**23


def interval(events: ArrayLike, trials: ArrayLike) -> tuple[Floats, Floats]:
    """Clopper and Pearson's, which never covers less than it says, even with no events."""
    k, n, tail = np.asarray(events, float), np.asarray(trials, float), (1 - CONFIDENCE) / 2
    lower = np.where(k > 0, betaincinv(np.maximum(k, 1), n - k + 1, tail), 0.0)
    upper = np.where(k < n, betaincinv(k + 1, np.maximum(n - k, 1), 1 - tail), 1.0)
    return lower, upper


class _Counts(NamedTuple):
    samples: int
    steps: Ints
    """Failures on entering each phase, and within it."""
    probes: Ints
    """Missions that had failed by each time that was asked about, or that were down then."""
    timed_out: bool


class SimulationMethod:
    def __init__(self, mission: Mission, budget: Budget, sampling: Sampling) -> None:
        self._mission, self._budget, self._sampling = mission, budget, sampling
        self._seed = int(sampling.seed or 0)
        self._precision = sampling.precision or (None if sampling.samples else DEFAULT_PRECISION)
        variables = [Variable.whole(component) for component in mission.components.values()]
        self._table = OutcomeTable(mission, variables)
        self._own = self._checked(Scenario.of(mission))

    def _checked(self, scenario: Scenario) -> Scenario:
        self._table.masses(scenario)  # only for its refusals, which are those of every method
        return scenario

    def build(self) -> None:
        self._logic = logic_of(self._mission)

    def solve(self, scenario: Scenario | None) -> Result:
        scenario = self._checked(scenario) if scenario else self._own
        samples, steps, _, timed_out = self._run(scenario)
        failures = int(steps.sum())
        lower, upper = map(float, interval(failures, samples))
        notices = []
        if timed_out:
            notices.append(
                f"the simulation stopped at the time limit of {self._budget.seconds:g} s, so it is "
                "less precise than was asked, and another run may differ; allow more with "
                "--time-limit (in Python, time_limit=)"
            )
        if not failures:
            notices.append(
                f"none of the {samples:,} simulated missions failed, so the estimate of 0 only "
                f"says that the unreliability is below {upper:.2g}"
            )
        figures = [self._phase(a, b, samples) for a, b in steps.reshape(-1, 2).tolist()]
        return Result(
            unreliability=failures / samples,
            reliability=(samples - failures) / samples,
            method="simulate",
            exact=False,
            lower=lower,
            upper=upper,
            phases=assemble.phases(self._mission, scenario, figures),
            notices=(*self._mission.notices, *map(Problem, notices)),
            confidence=CONFIDENCE,
            samples=samples,
            seed=self._seed,
        )

    def _phase(self, entering: int, within: int, samples: int) -> dict[str, Any]:
        counts = {"failure": entering + within}
        if self._mission.check == "continuous":
            counts = {"transition": entering, "in_phase": within, **counts}
        limits = zip(
            *(side.tolist() for side in interval([*counts.values()], samples)), strict=True
        )
        estimates = {name: events / samples for name, events in counts.items()}
        return {**estimates, "intervals": FrozenMap(dict(zip(counts, limits, strict=True)))}

    def at(self, times: ArrayLike, scenario: Scenario | None = None) -> Sweep:
        samples, _, failures, _ = self._run(scenario or self._own, times)
        return assemble.sweep(
            *_shares(failures, samples), np.shape(times), interval(failures, samples), CONFIDENCE
        )

    def sweep(self, scenario: Scenario) -> Sweep:
        lanes = (
            self._checked(scenarios.lane(self._mission, scenario, lane))
            for lane in range(scenario.lanes)
        )
        counts = [(found.steps.sum(), found.samples) for found in map(self._run, lanes)]
        failures, samples = np.reshape(counts, (-1, 2)).T
        limits = interval(failures, samples)
        return assemble.sweep(*_shares(failures, samples), (scenario.lanes,), limits, CONFIDENCE)

    def availability(self, times: ArrayLike) -> Availability:
        for name, component in self._mission.components.items():
            if any(getattr(life, "is_unavailability", False) for life in component.modes.values()):
                raise ModelError(
                    f"component {name!r} has no history to simulate, only a probability of being "
                    "down; use the method auto",
                    component.origin,
                )
        samples, _, down, _ = self._run(self._own, times, availability=True)
        limits = interval(down, samples)
        return assemble.availability(*_shares(down, samples), np.shape(times), limits)

    def _run(
        self, scenario: Scenario, times: ArrayLike = (), *, availability: bool = False
    ) -> _Counts:
        mission, checks = self._mission, 2 * len(self._mission.phases)
        lanes, ended = scenarios.until(mission, np.ravel(times))
        phases = np.minimum(ended, len(mission.phases) - 1)
        positions = phases + lanes.shares[np.arange(len(ended)), phases]
        phases = phases if availability else ended
        order = np.lexsort((positions, phases))
        options = mission.check == "continuous", mission.repair == "next-phase", availability
        game = Game(
            timing_of(mission, scenario.components, scenario.durations[0]),
            self._logic,
            np.array(options, np.int64),
            phases[order].astype(np.int64),
            positions[order].astype(float),
            self._seed,
        )
        samples, tallies, finished = 0, np.zeros(checks + len(order), np.int64), False
        with closing(self._batches(game)) as batches:
            for size, found in batches:
                samples, tallies = samples + size, tallies + found
                events = tallies[:checks].sum()
                if availability:
                    events = samples - tallies[checks:].min(initial=samples)
                finished = samples == self._sampling.samples or self._is_precise(events, samples)
                if finished or (availability and not len(order)):
                    break
                if self._budget.progress:
                    self._budget.progress(
                        f"simulating: {events:,} failures in {samples:,} missions"
                    )
        if not samples:
            raise BudgetError(
                self._budget.shortage("the first batch", "time", "so there is no estimate")
            )
        probes = np.empty(len(order), np.int64)
        probes[order] = samples - tallies[checks:]
        return _Counts(samples, tallies[:checks], probes, not finished)

    def _is_precise(self, events: int, samples: int) -> bool:
        lower, upper = interval(events, samples)
        return bool(self._precision and (upper - lower) / 2 <= self._precision * events / samples)

    def _batches(self, game: Game) -> Generator[tuple[int, Ints], None, None]:
        """Sizes and tallies in a fixed order, however many are played at once, until time is up."""
        game.batch(0, 1)  # compiles, which is not the model's fault
        deadline, most = time.monotonic() + self._budget.seconds, self._sampling.samples or math.inf
        first = int(min(_FIRST_BATCH, most))
        if not (found := _play(game, 0, first, self._budget.seconds)):
            return
        yield first, found[0]
        sizes, copy = tee(
            _sizes(first, max(1, _DRAWS_PER_BATCH * first // (found[1] + first)), most)
        )
        with ExitStack() as stack:
            executor, ahead, over = self._sampling.executor, 0, None
            if executor is None:
                ahead, over = int(self._sampling.workers or cores()), threading.Event()
                executor = stack.enter_context(ThreadPoolExecutor(ahead))
                stack.callback(over.set)
            jobs = (partial(_play, game, *size, deadline - time.monotonic(), over) for size in copy)
            results = stack.enter_context(closing(executors.in_order(jobs, executor, ahead)))
            for (_, size), found in zip(sizes, results, strict=True):
                if not found:
                    return
                yield size, found[0]


def _play(
    game: Game, number: int, size: int, seconds: float, over: threading.Event | None = None
) -> tuple[Ints, int] | None:
    deadline = time.monotonic() + seconds
    return game.batch(
        number, size, lambda: time.monotonic() > deadline or bool(over and over.is_set())
    )


def _sizes(done: int, largest: int, most: float) -> Iterator[tuple[int, int]]:
    """Numbers and sizes of batches. Each adds a half, so a run ends soon after it is precise."""
    for number in count(1):
        if not (size := int(min(max(done // 2, 1), largest, most - done))):
            return
        done += size
        yield number, size


def _shares(events: Ints, samples: Any) -> tuple[Floats, Floats]:
    return events / samples, (samples - events) / samples
