"""What an uncertainty analysis returns."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from phasewise.errors import PROBABILITY, ModelError, Problem, Range
from phasewise.lifetimes.base import Floats, floats
from phasewise.model.mission import Mission
from phasewise.solvers.result import Result, Sweep
from phasewise.solvers.scenarios import column
from phasewise.solvers.solver import Solver
from phasewise.solvers.timeline import curve_times
from phasewise.tabular import Column, Sheet, Tabular, between, precise, probability

CONFIDENCE = Range(math.ulp(0.0), 1 - 2**-53, "above 0 and below 1, such as 0.95")
_POINTS = 40


def _quantiles(samples: Floats, levels: ArrayLike) -> Floats:
    """Sample i of n, in order, stands at (i - 1/2) / n: in the middle of its stratum."""
    return floats(np.quantile(samples, floats(levels), axis=0, method="hazen"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Band(Tabular):
    """The spread of the unreliability at each of the `times`, and its `nominal` value there."""

    times: Floats
    lower: Floats
    median: Floats
    upper: Floats
    mean: Floats
    nominal: Floats
    confidence: float

    def _columns(self) -> dict[str, Floats]:
        return {n: getattr(self, n) for n in ("lower", "median", "upper", "mean", "nominal")}

    def _points(self) -> list[dict[str, float]]:
        columns = {"time": self.times, **self._columns()}
        return [{n: float(c[row]) for n, c in columns.items()} for row in range(len(self.times))]

    def _sheets(self) -> list[Sheet]:
        figures = (Column(name, values, probability) for name, values in self._columns().items())
        totals = [("band", f"of the unreliability, with {_percent(self.confidence)} confidence")]
        columns = [Column("time", self.times, precise), *figures]
        return [Sheet(columns, totals, name="band", attrs={"confidence": self.confidence})]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Uncertainty(Tabular):
    """The `unreliability` and `reliability` of every sample, and what they add up to.

    `mean`, `median`, `std`, `lower` and `upper` are those of the unreliability; the last two hold
    the share `confidence` of the samples. `nominal` is the `Result` for the nominal values.

    `drivers` has, for each independent input, the share of the spread that it explains on its own,
    the largest first. What is missing from 1 is due to inputs together, or to small ones.
    `inputs` has the values that were drawn.

    `to_pandas` has a row for each sample; its other table is "drivers".
    """

    mission: Mission
    unreliability: Floats
    reliability: Floats
    nominal: Result
    confidence: float
    sampling: str
    seed: int
    inputs: Mapping[str, Floats]
    drivers: Mapping[str, float]
    notices: Sequence[Problem]
    _solver: Solver = field(repr=False)
    _curves: Callable[[Floats], Sweep] = field(repr=False)

    @property
    def samples(self) -> int:
        return len(self.unreliability)

    @property
    def mean(self) -> float:
        return float(self.unreliability.mean())

    @property
    def std(self) -> float:
        smaller = self.unreliability if self.mean < 0.5 else self.reliability
        scale = float(smaller.max()) or 1.0  # the square of 1e-200 is no double
        return scale * float((smaller / scale).std(ddof=1))

    @property
    def median(self) -> float:
        return float(self.quantile(0.5))

    @property
    def lower(self) -> float:
        return self.interval()[0]

    @property
    def upper(self) -> float:
        return self.interval()[1]

    @property
    def sampling_error(self) -> float:
        """About how far more samples could move `upper`, as a share of it.

        It is the 95% margin of independent samples, and Sobol samples mostly do better.
        """
        level = self._levels(None)[-1]
        margin = 1.96 * math.sqrt(level * (1 - level) / self.samples)
        around = _quantiles(self.unreliability, np.clip([level - margin, level + margin], 0, 1))
        return float(np.abs(around / self.upper - 1).max()) if self.upper else 0.0

    def quantile(self, level: ArrayLike) -> Any:
        """The unreliability that this share of the samples does not exceed; or several of them."""
        column(np.ravel(level), PROBABILITY, "the level of a quantile")
        return _quantiles(self.unreliability, level)[()]

    def interval(self, confidence: float | None = None) -> tuple[float, float]:
        """The central interval of the unreliability."""
        lower, _, upper = _quantiles(self.unreliability, self._levels(confidence)).tolist()
        return lower, upper

    def reliability_interval(self, confidence: float | None = None) -> tuple[float, float]:
        """The central interval of the reliability."""
        lower, _, upper = _quantiles(self.reliability, self._levels(confidence)).tolist()
        return lower, upper

    def _levels(self, confidence: float | None) -> list[float]:
        share = self.confidence if confidence is None else confidence
        tail = (1 - CONFIDENCE.check("the confidence", share)) / 2
        return [tail, 0.5, 1 - tail]

    def band(self, times: ArrayLike | None = None) -> Band:
        """The interval at these times; by default, at enough to draw it with its jumps.

        Every sample is evaluated again. Where durations are uncertain, a time stands for its place
        in its phase: halfway through the cruise, however long that is in the sample.
        """
        return self._whole_band if times is None else self._band(np.atleast_1d(times))

    @cached_property
    def _whole_band(self) -> Band:
        return self._band(curve_times(self.mission, _POINTS))

    def _band(self, times: Any) -> Band:
        times = column(times, Range(0, math.inf, "zero or more"), "a time")
        if not len(times):
            raise ModelError("a band needs at least one time")
        nominal, curves = self._solver.at(times), self._curves(times).unreliability
        lower, median, upper = _quantiles(curves, self._levels(None))
        return Band(
            times=times,
            lower=lower,
            median=median,
            upper=upper,
            mean=curves.mean(axis=0),
            nominal=nominal.unreliability,
            confidence=self.confidence,
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as ``phasewise uncertainty --json`` prints it."""
        lower, upper = self.reliability_interval()
        reliability = {
            "nominal": self.nominal.reliability,
            "mean": float(self.reliability.mean()),
            "median": float(_quantiles(self.reliability, 0.5)),
            "lower": lower,
            "upper": upper,
        }
        return {
            "unreliability": {
                "nominal": self.nominal.unreliability,
                **{name: getattr(self, name) for name in ("mean", "median", "lower", "upper")},
            },
            "reliability": reliability,
            **{n: getattr(self, n) for n in ("std", "confidence", "samples", "sampling", "seed")},
            "sampling_error": self.sampling_error,
            "method": self.nominal.method,
            "exact_samples": self.nominal.exact,
            "drivers": dict(self.drivers),
            "notices": [str(notice) for notice in self.notices],
        }

    def _totals(self) -> list[tuple[str, str]]:
        figures, sure = self.to_dict(), f"with {_percent(self.confidence)} confidence"
        bad, good = figures["unreliability"], figures["reliability"]
        worst = probability(good["lower"], bad["upper"], toward=-1)
        best = probability(good["upper"], bad["lower"], toward=1)
        each = "each exact"
        if not self.nominal.exact:
            each = "each NOT exact: " + (
                "an estimate" if self.nominal.samples else "an upper bound"
            )
        return [
            ("unreliability", f"{between(self.lower, self.upper)} {sure}"),
            *((f"  {n}", probability(bad[n], good[n])) for n in ("mean", "median", "nominal")),
            ("reliability", f"between {worst} and {best} {sure}"),
            ("samples", f"{self.samples:,} ({self.sampling}, seed {self.seed})"),
            ("sampling error", f"about {100 * self.sampling_error:.2g}% of the upper limit"),
            ("method", f"{self.nominal.method} ({each})"),
        ]

    def _sheets(self) -> list[Sheet]:
        drawn = {
            **self.inputs,
            "unreliability": self.unreliability,
            "reliability": self.reliability,
        }
        summary = Sheet(
            [],
            self._totals(),
            self.notices,
            name="samples",
            data=[Column(name, values) for name, values in drawn.items()],
            attrs=self.to_dict(),
            headline=True,
        )
        shares = Column("share", list(self.drivers.values()), _share, heading="share of the spread")
        note = "What each input explains on its own. More samples tell smaller shares from chance."
        drivers = Sheet([Column("input", list(self.drivers)), shares], name="drivers", note=note)
        return [summary, drivers]

    def __repr__(self) -> str:
        return f"<Uncertainty: unreliability {self._totals()[0][1]}, mean {self.mean:.6g}>"


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def _share(value: float) -> str:
    return f"{value:.1%}" if value >= 0.0005 else "too small to tell"
