"""Runs kernels, and watches over long work: the clock, the memory, and who wants to know."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from phasewise.diagram import compiler

Progress = Callable[[str], None]
Result = TypeVar("Result")

_INTERPRETED_STEPS = 60_000  # these take about as long as loading numba
_THREAD_STEPS = 50_000
SLICE = 500_000  # compiled steps between two looks at the clock


class OverBudget(Exception):
    """The work under way does not fit the time, or as `OutOfMemory`, the memory."""


class OutOfMemory(OverBudget):
    pass


class Engine:
    """Calls kernels as plain Python for as long as that is quicker than loading numba.

    `memory` is in bytes and `seconds` counts from now.
    """

    _interpreted = 0  # steps in the whole process, since many small solves add up too

    def __init__(
        self,
        *,
        memory: float = math.inf,
        seconds: float = math.inf,
        progress: Progress | None = None,
    ) -> None:
        self.memory = memory
        self.deadline = time.monotonic() + seconds
        self.progress = progress

    def is_compiled(self, steps: int) -> bool:
        """Whether a call of this many steps would run compiled."""
        return compiler.is_loaded() or self._interpreted + steps > _INTERPRETED_STEPS

    def call(self, kernel: Callable[..., Any], steps: int, *arguments: Any) -> Any:
        if self.is_compiled(steps):
            started = time.monotonic()
            function = compiler.compiled(kernel, arguments)
            self.deadline += time.monotonic() - started  # compiling is not the model's fault
            return function(*arguments)
        self.spend(steps)
        # A memoryview yields Python numbers, which are quicker than numpy's and cannot overflow.
        return kernel(*(a.data if isinstance(a, np.ndarray) else a for a in arguments))

    def spend(self, steps: int) -> None:
        """Count steps that were not known before the call that took them."""
        Engine._interpreted += steps

    def over(
        self,
        kernel: Callable[..., Any],
        start: int,
        stop: int,
        *arguments: Any,
        backward: bool = False,
        cost: float = 1,
    ) -> None:
        """Call a kernel whose last arguments are a range, in slices that let Ctrl-C through."""
        slices = list(_slices(start, stop, max(1, int(SLICE / cost))))
        for first, last in reversed(slices) if backward else slices:
            self.call(kernel, int((last - first) * cost), *arguments, first, last)

    def together(
        self, jobs: Sequence[Callable[[], Result]], steps: float, most: int = 64
    ) -> list[Result]:
        """Run jobs of about this many steps each: side by side, if that is worth a thread."""
        workers = min(len(jobs), cores(), most)
        if workers < 2 or steps < _THREAD_STEPS or not self.is_compiled(int(steps)):
            return [job() for job in jobs]
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(workers) as pool:
            try:
                return list(pool.map(lambda job: job(), jobs))
            except KeyboardInterrupt:
                self.deadline = -math.inf  # the jobs give up at their next look at the clock
                raise

    def report(self, message: str) -> None:
        if self.progress:
            self.progress(message)

    def check_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise OverBudget


def native(value: Any) -> Any:
    """With its arrays aligned and writable, as kernels need. Unpickling need not leave them so."""
    if isinstance(value, np.ndarray):
        return np.require(value, requirements=["A", "W"])
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(native, value))
    return value


class ForKernels:
    """Holds arrays that kernels take, also after a trip to another process."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: native(value) for name, value in state.items()})


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _slices(start: int, stop: int, size: int) -> Iterator[tuple[int, int]]:
    return ((first, min(first + size, stop)) for first in range(start, stop, size))
