"""What the solvers return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, SupportsIndex, overload

import numpy as np

from phasewise.errors import Problem, suggest
from phasewise.lifetimes.base import Floats
from phasewise.tabular import Column, Sheet, Tabular, between, precise, probability
from phasewise.tabular.curves import curve_columns

_FIGURES = ("transition", "in_phase", "failure")


@dataclass(frozen=True, kw_only=True)
class PhaseResult(Tabular):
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

    def _sheets(self) -> list[Sheet]:
        return Phases([self])._sheets()


class Phases(tuple[PhaseResult, ...], Tabular):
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

    def _sheets(self) -> list[Sheet]:
        note = ""
        if self[0].failure is None:
            note = "NOT exact: the result is a pair of bounds, which give no figures by phase."
        elif self[0].intervals:
            note = "NOT exact: these are estimates, with their confidence intervals."
        return [Sheet(self._shown(), name="phases", note=note, data=self._data())]

    def _column(self, name: str, *using: Sequence[float | None], heading: str = "") -> Column:
        values = [getattr(phase, name) for phase in self]
        show = probability if name in _FIGURES else precise
        return Column(name, values, show, using, heading or name.replace("_", " "))

    def _spans(self) -> list[Column]:
        return [Column("phase", [p.name for p in self]), *map(self._column, ("start", "end"))]

    def _shown(self, *complements: Sequence[float | None]) -> list[Column]:
        split = self[0].transition is not None
        columns = self._spans() + [self._column(name) for name in _FIGURES[:2] if split]
        heading = "failure" if split else "failure at its end"
        columns.append(self._column("failure", *complements, heading=heading))
        if limits := [p.intervals["failure"] for p in self if p.intervals]:
            low, high = zip(*limits, strict=True)
            columns.append(Column("interval of the failure", low, between, [high]))
        return columns

    def _data(self) -> list[Column]:
        return [
            *self._spans(),
            *map(self._column, _FIGURES),
            *(
                Column(f"{name}_{side}", [p.intervals[name][i] for p in self if p.intervals])
                for name in self[0].intervals or ()
                for i, side in enumerate(("lower", "upper"))
            ),
        ]


@dataclass(frozen=True, kw_only=True)
class Result(Tabular):
    """A mission's probabilities of failure and of success, each to full relative precision.

    `phases` can be indexed by position or by name. The true unreliability lies between `lower` and
    `upper`. Where `exact` is false, `unreliability` is the upper bound, so that both it and
    `reliability` err on the safe side; `notices` then says why.

    `uncovered` is the part of the unreliability in which some component fails uncovered before the
    mission's planned end. It is always exact, or None where repair makes it too hard.

    A simulation is the exception: `unreliability` is its estimate from `samples` missions, and
    `lower` and `upper` are an interval with this `confidence`. Otherwise those two and `seed` are
    None. `method` joins with "+" the methods that solved independent parts of the mission.

    `to_pandas` has a row for each phase, with the `unreliability` and the `reliability` up to its
    end, so that the last row has the mission's, and its `lower` and `upper`.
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

    def _sheets(self) -> list[Sheet]:
        known = self.phases[0].failure is not None
        failures = [phase.failure or 0.0 for phase in self.phases]
        # Each is a sum and never a difference, so that a figure near 1 keeps its complement.
        before = list(accumulate(failures, initial=0.0))
        later = list(accumulate(reversed(failures[1:]), initial=self.reliability))[::-1]
        elsewhere = [a + b for a, b in zip(before, later, strict=False)]
        unknown = [None] * (len(failures) - 1)
        failed = before[1:-1] if known else unknown
        limits = failed if self.exact else unknown
        so_far = [
            Column("unreliability", [*failed, self.unreliability]),
            Column("reliability", later if known else [*unknown, self.reliability]),
            Column("exact", [self.exact] * len(failures)),
            Column("lower", [*limits, self.lower]),
            Column("upper", [*limits, self.upper]),
        ]
        sheet = Sheet(
            self.phases._shown(elsewhere) if known else [],
            self._totals(),
            self.notices,
            name="phases",
            data=[*self.phases._data(), *so_far],
            attrs={name: value for name, value in self.to_dict().items() if name != "phases"},
            headline=True,
        )
        return [sheet]

    def _totals(self) -> list[tuple[str, str]]:
        failed = probability(self.unreliability, self.reliability)
        survived = probability(self.reliability, self.unreliability)
        label = "exact"
        if not self.exact:
            low, high = self.lower, self.upper
            worst = probability(1 - high, high, toward=-1)
            best = probability(1 - low, low, toward=1)
            bad, good = between(low, high), f"between {worst} and {best}"
            label = "NOT exact"
            if self.samples:
                sure = f"with {self.confidence:.0%} confidence"
                bad, good = f"about {failed}; {bad} {sure}", f"about {survived}; {good} {sure}"
                label += f": {self.samples:,} missions, seed {self.seed}"
            failed, survived = bad, good
        return [
            ("unreliability", failed),
            *([("  of which uncovered", probability(self.uncovered))] if self.uncovered else []),
            ("reliability", survived),
            ("method", f"{self.method} ({label})"),
        ]


@dataclass(frozen=True, kw_only=True, eq=False)
class Sweep(Tabular):
    """Probabilities, one for each of the parameter sets or times that were given.

    They are `exact` unless the method is upper-bound or simulate. `lower` and `upper` then mean
    what they do in a `Result`. `confidence` is None unless they are simulated. `inputs` has the
    times, or the numbers that were varied, by name.
    """

    unreliability: Floats
    reliability: Floats
    exact: bool
    lower: Floats
    upper: Floats
    inputs: Mapping[str, Floats] = field(default_factory=dict)
    confidence: float | None = None

    def _sheets(self) -> list[Sheet]:
        what = "bounds; the unreliability is the upper one"
        if self.confidence:
            what = "estimates, with their confidence intervals"
        figures = {"unreliability": self.unreliability, "reliability": self.reliability}
        return [_curve(self, figures, what)]


@dataclass(frozen=True, kw_only=True, eq=False)
class Availability(Tabular):
    """The probabilities that the system is down, and that it works, at each of the times given.

    Unless they are `exact`, `lower` and `upper` are a confidence interval for `unavailability`.
    """

    unavailability: Floats
    availability: Floats
    exact: bool
    lower: Floats
    upper: Floats
    inputs: Mapping[str, Floats] = field(default_factory=dict)

    def _sheets(self) -> list[Sheet]:
        figures = {"unavailability": self.unavailability, "availability": self.availability}
        return [_curve(self, figures, "estimates, with their confidence intervals")]


def _curve(found: Sweep | Availability, figures: Mapping[str, Floats], otherwise: str) -> Sheet:
    """A row for each element of the arrays, in the order of `numpy.ravel`."""
    shape = np.shape(found.lower)
    inputs = {name: np.broadcast_to(each, shape).ravel() for name, each in found.inputs.items()}
    flat = {name: np.ravel(values) for name, values in figures.items()}
    lower, upper = np.ravel(found.lower), np.ravel(found.upper)
    limits = [Column("lower", lower), Column("upper", upper)]
    exact = Column("exact", np.full(len(lower), found.exact))
    return Sheet(
        curve_columns(inputs, flat, () if found.exact else (lower, upper)),
        [("figures", "exact" if found.exact else f"NOT exact: {otherwise}")],
        data=[*curve_columns(inputs, flat), exact, *limits],
        attrs={"exact": found.exact, "shape": shape},
    )
