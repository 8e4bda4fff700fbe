"""One batch of missions, whose outcome depends only on the seed and the batch's number."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from phasewise.diagram.compiler import compiled
from phasewise.diagram.engine import ForKernels
from phasewise.errors import BudgetError
from phasewise.lifetimes.base import Floats
from phasewise.lifetimes.quantiles import quantiles
from phasewise.solvers.simulation.kernels import play
from phasewise.solvers.simulation.kernels.draws import DRY, NEXT, STOP
from phasewise.solvers.simulation.layout import Ints, Logic, Timing

_MOST_UNIFORM = 2**17
_POOLED_AT_FIRST, _MOST_POOLED = 2**7, 2**14
_MOST_FOR_ONE_MISSION = 2**25


@dataclass(frozen=True)
class Game(ForKernels):
    """All that a batch needs. It pickles, so another process can play it."""

    timing: Timing
    logic: Logic
    options: Ints
    probe_phases: Ints
    probes: Floats
    seed: int

    def batch(
        self, number: int, size: int, stopped: Callable[[], bool] = lambda: False
    ) -> tuple[Ints, int] | None:
        """The tallies of `size` missions, and the draws that they took; None if `stopped`."""
        timing, logic, count = self.timing, self.logic, len(self.timing.visits)
        pools = _Pools(self, number, min(_MOST_UNIFORM, 8 * size))
        tallies = np.zeros(2 * len(logic.phases) + len(self.probes), np.int64)
        model = (
            timing.components, timing.modes, timing.timers, timing.shapes, timing.clocks,
            timing.coverage,
            timing.visits, timing.within, timing.hazards, *logic, self.options, self.probe_phases,
            self.probes,
        )  # fmt: skip
        scratch = (
            np.full((count, 4), -1, np.int64), np.zeros(count), np.zeros(count, np.int64),
            np.zeros(len(logic.needs), np.int32), np.zeros(len(logic.users) + 1, np.int64),
            np.zeros(len(self.probes), np.int64), tallies,
        )  # fmt: skip
        while size:
            if stopped():
                return None
            arguments = *model, pools.values, pools.cursors, *scratch, size
            played = compiled(play.play, arguments)(*arguments)
            size -= played
            if size:
                pools.refill(stuck=played == 0)
        return tallies, pools.used


class _Pools:
    """Each pool is a window on its own endless stream, so its size never changes an outcome."""

    def __init__(self, game: Game, batch: int, uniform: int) -> None:
        self._pooled = game.timing.pooled
        self._generators = [
            np.random.default_rng(np.random.SeedSequence(game.seed, spawn_key=(batch, pool)))
            for pool in range(1 + len(self._pooled))
        ]
        self._used = 0
        self._sizes = [uniform] + [_POOLED_AT_FIRST] * len(self._pooled)
        self._join([self._draw(pool, size) for pool, size in enumerate(self._sizes)])

    @property
    def used(self) -> int:
        return self._used + int((self.cursors[:, NEXT] - self._starts).sum())

    def _join(self, pools: list[Floats]) -> None:
        self.values = np.concatenate(pools)
        stops = np.cumsum(list(map(len, pools)))
        self._starts = np.concatenate([[0], stops[:-1]])
        self.cursors = np.zeros((len(pools), 4), np.int64)
        self.cursors[:, NEXT], self.cursors[:, STOP] = self._starts, stops

    def _draw(self, pool: int, count: int) -> Floats:
        uniform = self._generators[pool].random(count)
        if not pool:
            return uniform
        life, low, high, longest = self._pooled[pool - 1]
        return quantiles(life, low + uniform * (high - low), 0.0, longest)

    def refill(self, *, stuck: bool) -> None:
        """Top up the pools that are low. One that ran dry grows: without end only if `stuck`."""
        pools = []
        for pool, (place, stop, dry) in enumerate(self.cursors[:, [NEXT, STOP, DRY]].tolist()):
            if dry and (stuck or self._sizes[pool] < (_MOST_POOLED if pool else _MOST_UNIFORM)):
                self._sizes[pool] *= 2
            size, left = self._sizes[pool], self.values[place:stop]
            if size > _MOST_FOR_ONE_MISSION:
                raise BudgetError(
                    "one simulated mission has over ten million failures and repairs; "
                    "check the rates and durations, or use an exact method"
                )
            low = dry or len(left) < size // 2
            pools.append(
                np.concatenate([left, self._draw(pool, size - len(left))]) if low else left
            )
        self._used = self.used
        self._join(pools)
