"""Evaluates many sets of numbers as jobs, here or on an executor.

The jobs depend on the number of sets alone, so the answer is the same wherever they run.
"""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from phasewise.diagram.engine import Progress
from phasewise.lifetimes.base import Floats
from phasewise.model.mission import Mission
from phasewise.outcomes.scenario import Scenario
from phasewise.solvers import executors, scenarios
from phasewise.solvers.result import Sweep

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from phasewise.solvers.choice import ByLane

_JOBS = 32
_worker = threading.local()  # the method that this thread built last, with its token


class Evaluator(Protocol):
    """What a job needs. It pickles, and threads may share it."""

    @property
    def least(self) -> int:
        """The fewest lanes that are worth a job."""

    def __call__(self, scenario: Scenario) -> Sweep: ...


def run(
    evaluator: Evaluator,
    scenario: Scenario,
    executor: "Executor | None",
    progress: Progress | None,
) -> Sweep:
    """The arrays have a row for each lane."""
    size = evaluator.least * min(max(scenario.lanes // (_JOBS * evaluator.least), 1), 16)
    starts = range(0, max(scenario.lanes, 1), size)
    jobs = (partial(evaluator, scenario.part(slice(start, start + size))) for start in starts)
    parts = []
    for part, start in zip(executors.in_order(jobs, executor), starts, strict=True):
        parts.append(part)
        if progress:
            progress(f"evaluating: {min(start + size, scenario.lanes):,} of {scenario.lanes:,}")
    return _joined(parts, np.concatenate)


def _joined(parts: list[Sweep], join: Callable[[list[Floats]], Floats]) -> Sweep:
    names = "unreliability", "reliability", "lower", "upper"
    columns: dict[str, Any] = {n: join([getattr(part, n) for part in parts]) for n in names}
    return replace(parts[0], **columns)


@dataclass(frozen=True)
class OneByOne:
    """For the methods that solve each lane apart. With `times`, it gives each lane's curve."""

    mission: Mission
    build: Callable[[], "ByLane"]
    times: Floats | None
    keep: bool = True
    """Whether building is costly, so that a worker should keep the method for its next job."""
    token: bytes = field(default_factory=lambda: os.urandom(16))

    least = 4

    def __call__(self, scenario: Scenario) -> Sweep:
        if self.keep and getattr(_worker, "token", None) != self.token:
            _worker.method, _worker.token = self.build(), self.token
        method = _worker.method if self.keep else self.build()
        if self.times is None:
            return method.sweep(scenario)
        lanes = (scenarios.lane(self.mission, scenario, lane) for lane in range(scenario.lanes))
        return _joined([method.at(self.times, lane) for lane in lanes], np.stack)
