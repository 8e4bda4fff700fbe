"""The probability of failing within a short window of a phase, as a figure in its own right.

The phase is cut into three, so that the solver gives each part directly. That costs a solve for
each window, and keeps its digits however much of the mission's unreliability came before.
"""

import math
from collections.abc import Mapping
from typing import Any

from phasewise.errors import BudgetError, ModelError
from phasewise.lifetimes.base import FrozenMap
from phasewise.lifetimes.per_phase import PerPhase
from phasewise.model.logic import House, any_of
from phasewise.model.mission import Mission
from phasewise.model.repair import repaired
from phasewise.solvers.solver import Solver

_SOLVERS_KEPT = 4
_FIRST_WIDTH = 2.0**-22  # of the time, whose rounding is then 1e-9 of the window
_WITH_STATES = 2.0**-19  # the only width for multi-state components, whose ages are rounded too
_LEVEL = 1e-4  # how far two neighbouring windows may differ; the error is a third of its square
_MOST_NARROWINGS = 16
_TOLERANCE = 1e-7
_LEAST_DIFFERENCE = 2.0**-29  # of its terms, which leaves it seven digits


class Windows:
    """For a mission that is checked continuously. An offset is the time since a phase began."""

    def __init__(self, mission: Mission, options: Mapping[str, Any]) -> None:
        self._mission, self._options = mission, options
        self._solvers: dict[int, Solver] = {}
        self._has_states = any(each.transitions for each in mission.components.values())

    def mass(self, phase: int, offset: float, width: float, time: float) -> float:
        """Of the window that begins at this offset and time."""
        if self._has_states and width < _WITH_STATES * time:
            mass = width * self.density(phase, offset + width / 2, time)
            if math.isnan(mass):
                raise ModelError(
                    f"the states of its components cannot be followed over as little as {width:g} "
                    f"at the time {time:g}; make that period longer"
                )
            return mass
        return self._masses(phase, offset, width, 0.0)[0]

    def density(self, phase: int, offset: float, time: float) -> float:
        """Extrapolated from two windows, which narrow until they nearly agree; or NaN."""
        duration = self._mission.phases[phase].duration
        if self._has_states and time > 0:
            return self._with_states(phase, offset, min(_WITH_STATES * time, duration / 8), time)
        width = min(_FIRST_WIDTH * (time or duration), duration / 4)
        for _ in range(_MOST_NARROWINGS):
            near, far = self._beside(phase, offset, width)
            slope = abs(near - far) / (max(near, far) or 1)
            if slope <= _LEVEL:
                return (3 * near - far) / (2 * width)
            width *= _LEVEL / slope / 4
            if offset + width == offset:
                break
        # The density is a power of the distance from this very time.
        return math.inf if near > far else 0.0

    def _with_states(self, phase: int, offset: float, width: float, time: float) -> float:
        """The windows cannot narrow, so wider ones check them."""
        if width < _WITH_STATES * time / 64:
            return math.nan
        fine, coarse = (
            (3 * near - far) / (2 * each)
            for each in (width, 2 * width)
            for near, far in [self._beside(phase, offset, each)]
        )
        return fine if abs(fine - coarse) <= _TOLERANCE * fine else math.nan

    def _beside(self, phase: int, offset: float, width: float) -> list[float]:
        """The two windows after an offset, or at the phase's end, before it; the nearer first."""
        if offset + 2 * width <= self._mission.phases[phase].duration:
            return self._masses(phase, offset, width, width)
        return self._masses(phase, offset - 2 * width, width, width)[::-1]

    def _masses(self, phase: int, offset: float, first: float, second: float) -> list[float]:
        mission = self._mission
        latched = mission.repair == "next-phase"
        if not (latched and repaired(mission.phases[phase : phase + 1], mission.components)):
            return self._solve(phase, [offset, first, second])[1:]
        # A cut would let repairs count early, so here the phase is only ever ended early.
        before, middle, after = (
            self._solve(phase, [0.0, 0.0, length])[2]
            for length in (offset, offset + first, offset + first + second)
        )
        if middle - before < _LEAST_DIFFERENCE * middle:
            raise ModelError(
                f"the probability of failing within {first:g} of {offset:g} into phase "
                f"{mission.phases[phase].name!r} is so far below that of failing earlier in it "
                'that, with repair="next-phase", rounding would hide it; SF and CDF still serve'
            )
        return [middle - before, after - middle]

    def _solve(self, phase: int, parts: list[float]) -> list[float]:
        durations = [p.duration for p in self._mission.phases[:phase]] + parts + [0.0]
        result = self._solver(phase).solve(
            lifetimes=self._per_phase(phase, parts) or None, durations=durations
        )
        if not result.exact:
            raise BudgetError(f"the density needs an exact solution, but {result.notices[-1]}")
        return [part.in_phase or 0.0 for part in result.phases[phase : phase + 3]]

    def _per_phase(self, phase: int, parts: list[float]) -> dict[tuple[str, str], PerPhase]:
        """Probabilities that are given by phase, shared out among the parts."""
        *earlier, cut = self._mission.phases[: phase + 1]
        shared = {}
        for name, component in self._mission.components.items():
            for mode, life in component.modes.items():
                if isinstance(life, PerPhase):
                    chances = [life.parameters[p.name] for p in earlier]
                    chances += [life.parameters[cut.name] * part / cut.duration for part in parts]
                    shared[name, mode] = PerPhase({str(i): p for i, p in enumerate([*chances, 0])})
        return shared

    def _solver(self, phase: int) -> Solver:
        if phase not in self._solvers:
            mission = self._mission
            cut = mission.phases[phase]
            # Components that only later trees name can fail uncovered, so they must stay.
            never = any_of(mission.components.values()) & House("never", False)
            phases = [*mission.phases[:phase], *[cut._changed(duration=0.0)] * 3]
            phases.append(cut._changed(duration=0.0, tree=never, houses=FrozenMap({})))
            split = mission._with(
                p._changed(name=str(i), _spelt_components=(), _spelt_houses=())
                for i, p in enumerate(phases)
            )
            if len(self._solvers) == _SOLVERS_KEPT:
                del self._solvers[next(iter(self._solvers))]
            split = split.with_lifetimes(self._per_phase(phase, [0.0] * 3))
            self._solvers[phase] = Solver(split, **self._options)
        return self._solvers[phase]
