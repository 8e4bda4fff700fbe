"""The lifetime that an expression describes.

Deviates become uncertain numbers, whose nominal values are their means. A lifetime that has any
keeps its `expression`, so that it can be written again as it was.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import phasewise as pw
from phasewise_converters.common.deviates import Number, number, value_of
from phasewise_converters.common.terms import Term

Floats = NDArray[np.float64]

_OSCILLATING = {"periodic-test", "mod", "sin", "cos", "tan", "eq", "df"}
_ROUNDING = 1e-14


@dataclass(frozen=True)
class _Uncertain:
    expression: Term | None = field(default=None, kw_only=True, repr=False)


@dataclass(frozen=True)
class UncertainFixed(pw.Fixed, _Uncertain):
    pass


@dataclass(frozen=True)
class UncertainExponential(pw.Exponential, _Uncertain):
    pass


@dataclass(frozen=True)
class UncertainWeibull(pw.Weibull, _Uncertain):
    pass


@dataclass(frozen=True)
class Formula(pw.Lifetime):
    """An expression of the mission time that never falls."""

    expression: Term
    draws: tuple[Any, ...] = ()

    family = "an expression of the mission time"

    @property
    def uncertain(self) -> Mapping[str, pw.Uncertain]:
        found = (number(term) for term in self.expression.deviates())
        return {f"deviate {i}": x for i, x in enumerate(found, 1) if isinstance(x, pw.Uncertain)}

    def __str__(self) -> str:
        return self.expression.spelled()

    def drawn(self, values: Mapping[str, Floats]) -> "Formula":
        return replace(self, draws=tuple(values[name] for name in self.uncertain))

    def cdf(self, age: ArrayLike) -> Floats:
        return self._at(age, 0)

    def sf(self, age: ArrayLike) -> Floats:
        return self._at(age, 1)

    def _at(self, age: ArrayLike, which: int) -> Floats:
        age = np.asarray(age, dtype=np.float64)
        values = self.expression.at(np.maximum(age, 0), self.draws)[which]
        return np.where(age < 0, float(which), values)


class Falling(Formula):
    family = "an expression that may fall as time goes on"
    is_unavailability = True


class PeriodicTest(Falling):
    family = "periodic-test"


class Repaired(Falling):
    family = "GLM"


class CommonCauseShare(Falling):
    family = "a common-cause share of a lifetime"


def lifetime_of(term: Term) -> pw.Lifetime:
    """A named family where the expression is one, however it is spelled."""
    if not term.timed:
        if math.isnan(term.value):
            raise pw.ModelError("its expression has no value, as after a division by zero")
        probability: Any = number(term)
        return (
            UncertainFixed(probability, expression=term)
            if term.uncertain
            else pw.Fixed(probability)
        )
    top = term.unwrapped
    if (exponential := _exponential(top)) is not None:
        return exponential_of(term, *exponential)
    if top.operation == "Weibull" and (pace := _pace(top)):
        numbers: list[Any] = [number(argument) for argument in top.arguments[:3]]
        numbers[0], numbers[2] = _over(numbers[0], pace), _over(numbers[2], pace)
        scale, shape, shift = numbers
        if term.uncertain:
            return UncertainWeibull(scale=scale, shape=shape, location=shift, expression=term)
        return pw.Weibull(scale=scale, shape=shape, location=shift)
    if top.operation == "periodic-test":
        return PeriodicTest(term)
    if top.operation == "GLM" and top.arguments[2].value != 0:
        return Repaired(term)
    return Formula(term) if _never_falls(term) else Falling(term)


def exponential_of(term: Term, rate: Any, location: Any = 0.0) -> pw.Exponential:
    if term.uncertain:
        return UncertainExponential(rate, location, expression=term)
    return pw.Exponential(rate, location)


def repair_rates(term: Term) -> tuple[Number, Number] | None:
    """The rates of failure and of repair, if this is a GLM that starts out working."""
    top = term.unwrapped
    if top.operation == "GLM" and _pace(top) == 1 and number(top.arguments[0]) == 0:
        return number(top.arguments[1]), number(top.arguments[2])
    return None


def _exponential(top: Term) -> tuple[Number, Number] | None:
    """The rate and the location."""
    first = number(top.arguments[0]) if top.arguments and not top.arguments[0].timed else math.nan
    if top.operation == "exponential" and (pace := _pace(top)):
        return _times(first, pace), 0.0
    if top.operation == "GLM" and (pace := _pace(top)) and number(top.arguments[2]) == 0:
        rate = _times(number(top.arguments[1]), pace)
        if value_of(rate) > 0 and value_of(first) < 1:
            return rate, _head_start(first, rate) if first else 0.0
    if top.operation == "sub" and len(top.arguments) == 2 and first == 1:
        power = top.arguments[1].unwrapped
        slope = _slope(power.arguments[0]) if power.operation == "exp" else None
        if slope and value_of(slope) < 0:
            return -slope, 0.0
    return None


def _head_start(on_demand: Number, rate: Number) -> Number:
    """The location at which the hazard by age zero gives the failure on demand."""
    found = pw.Uncertain.of(_location, on_demand, rate)
    return found.value if isinstance(on_demand, float) and isinstance(rate, float) else found


def _location(on_demand: Any, rate: Any) -> Any:
    return np.where(rate > 0, np.log1p(-on_demand) / rate, np.nan)


def _times(first: Number, second: Number) -> Number:
    """A factor of 1 leaves a deviate as it is, with its name and its distribution."""
    return first if second == 1 else second if first == 1 else first * second


def _over(first: Number, second: Number) -> Number:
    return first if second == 1 or first == 0 else first / second


def _pace(built_in: Term) -> Number | None:
    """k, where a built-in's time is k times the mission time and nothing else depends on that."""
    if any(argument.timed for argument in built_in.arguments[:-1]):
        return None
    slope = _slope(built_in.arguments[-1])
    return slope if slope and value_of(slope) > 0 else None


def _slope(term: Term) -> Number | None:
    """k, if the term is k times the mission time."""
    term = term.unwrapped
    if term.operation == "time":
        return 1.0
    timed = [argument for argument in term.arguments if argument.timed]
    if term.operation not in ("neg", "mul", "div") or len(timed) != 1:
        return None
    others = [argument for argument in term.arguments if not argument.timed]
    if (slope := _slope(timed[0])) is None or not all(math.isfinite(a.value) for a in others):
        return None
    one: Number = 1.0
    factor = reduce(_times, map(number, others), one)
    if term.operation == "div":
        return _over(slope, factor) if term.arguments[0].timed and value_of(factor) else None
    return -slope if term.operation == "neg" else _times(slope, factor)


def _never_falls(term: Term) -> bool:
    """Tried over 21 decades, and around every number that it holds: there it may switch."""
    parts = list(term.walk())
    if any(part.timed and part.operation in _OSCILLATING for part in parts):
        return False
    marks = np.unique([abs(part.value) for part in parts if abs(part.value) < 1e300])
    around = [marks * factor for factor in (1 - 1e-9, 1, 1 + 1e-9)]
    times = np.unique(np.concatenate([[0], np.logspace(-9, 12, 2101), *around]))
    values = np.asarray(term.at(times)[0])
    # From where it exceeds 1 it is no probability, which the solver refuses if it gets there.
    over = np.flatnonzero(values > 1)
    if len(over) and (values[over[0] :] > 1).all():
        values = values[: over[0] + 1]
    with np.errstate(all="ignore"):
        return bool((values >= np.maximum.accumulate(values) * (1 - _ROUNDING)).all())
