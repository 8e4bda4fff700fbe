"""What the solvers return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, SupportsIndex, overload

from phasewise.errors import Problem, suggest
from phasewise.lifetimes.base import Floats


@dataclass(frozen=True, kw_only=True)
class PhaseResult:
    """The probability that the mission's first failure falls in one phase.

    `failure` is `transition`, on entering the phase, plus `in_phase`. Those two are None with
    ``check="phase-end"``, and all three are None where the result is a pair of bounds. Where they
    are simulated, `intervals` has the confidence interval of each, by its name.
    """

    name: str
    start: float
    end: float
    transition: float | None
    in_phase: float | None
    failure: float | None
    intervals: Mapping[str, tuple[float, float]] | None = None

    def _to_dict(self) -> dict[str, Any]:
        figures = {name: value for name, value in vars(self).items() if name != "intervals"}
        if self.intervals:
            figures["intervals"] = {name: list(pair) for name, pair in self.intervals.items()}
        return figures


class Phases(tuple[PhaseResult, ...]):
    """A tuple that can also be indexed by a phase's name."""

    @overload
    def __getitem__(self, key: SupportsIndex | str, /) -> PhaseResult: ...
    @overload
    def __getitem__(self, key: slice, /) -> tuple[PhaseResult, ...]: ...
    def __getitem__(self, key: Any, /) -> Any:
        if not isinstance(key, str):
            return super().__getitem__(key)
        named = {phase.name: phase for phase in self}
        if key not in named:
            raise KeyError(f"the mission has no phase {key!r}{suggest(key, named)}")
        return named[key]


@dataclass(frozen=True, kw_only=True)
class Result:
    """A mission's probabilities of failure and of success, each to full relative precision.

    `phases` can be indexed by position or by name. The true unreliability lies between `lower` and
    `upper`. Where `exact` is false, `unreliability` is the upper bound, so that both it and
    `reliability` err on the safe side; `notices` then says why.

    `uncovered` is the part of the unreliability in which some component fails uncovered before the
    mission's planned end. It is always exact, or None where repair makes it too hard.

    A simulation is the exception: `unreliability` is its estimate from `samples` missions, and
    `lower` and `upper` are an interval with this `confidence`. Otherwise those two and `seed` are
    None. `method` joins with "+" the methods that solved independent parts of the mission.
    """

    unreliability: float
    reliability: float
    method: str
    exact: bool
    lower: float
    upper: float
    phases: Phases
    notices: Sequence[Problem] = ()
    uncovered: float | None = 0.0
    confidence: float | None = None
    samples: int | None = None
    seed: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result as ``phasewise solve --json`` prints it."""
        simulation = {"confidence": self.confidence, "samples": self.samples, "seed": self.seed}
        return {
            "unreliability": self.unreliability,
            "reliability": self.reliability,
            "method": self.method,
            "exact": self.exact,
            **({} if self.exact else {"lower": self.lower, "upper": self.upper}),
            **(simulation if self.samples else {}),
            "uncovered": self.uncovered,
            "phases": [phase._to_dict() for phase in self.phases],
            "notices": [str(notice) for notice in self.notices],
        }


@dataclass(frozen=True, kw_only=True, eq=False)
class Sweep:
    """Probabilities, one for each of the parameter sets or times that were given.

    They are `exact` unless the method is upper-bound or simulate. `lower` and `upper` then mean
    what they do in a `Result`. `inputs` has the times, or the numbers that were varied, by name.
    """

    unreliability: Floats
    reliability: Floats
    exact: bool
    lower: Floats
    upper: Floats
    inputs: Mapping[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class Availability:
    """The probabilities that the system is down, and that it works, at each of the times given.

    Unless they are `exact`, `lower` and `upper` are a confidence interval for `unavailability`.
    """

    unavailability: Floats
    availability: Floats
    exact: bool
    lower: Floats
    upper: Floats
    inputs: Mapping[str, Floats] = field(default_factory=dict)
