"""The distributions that an uncertain number can have, as their quantile functions."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from phasewise.errors import FINITE, NON_NEGATIVE, POSITIVE, ModelError, Range, listing, suggest
from phasewise.lifetimes.adapter import Scipy, as_life
from phasewise.lifetimes.base import Floats, Lifetime, floats
from phasewise.lifetimes.families import special
from phasewise.lifetimes.named import fold
from phasewise.lifetimes.quantiles import quantiles

Quantile = Callable[[Floats], Floats]

SPREADS = {
    "lognormal": ("error_factor",),
    "normal": ("sd",),
    "gamma": ("sd",),
    "beta": ("sd",),
    "uniform": ("low", "high"),
    "log-uniform": ("low", "high"),
    "triangular": ("low", "high"),
}
"""The parameters that each named distribution takes beside its value."""

_Z_95 = 1.6448536269514722
_FACTOR = Range(1.0, math.inf, "a finite number, 1 or more")
_INSIDE = Range(math.ulp(0.0), 1 - 2**-53, "above 0 and below 1")


class Deviate(NamedTuple):
    quantile: Quantile
    value: float
    text: str
    kind: str | None
    spread: dict[str, float]


def deviate(source: Any, value: float | None, spread: Mapping[str, float]) -> Deviate:
    if value is not None:
        value = FINITE.check("the value of an uncertain number", value)
    if isinstance(source, str):
        return _named(source, value, spread)
    if spread:
        raise ModelError(f"{listing(spread)} can only go with the name of a distribution")
    listed = isinstance(source, (list, tuple)) or hasattr(source, "__array__")
    quantile, mean, text = _of_values(source) if listed else _of_object(source)
    value = mean() if value is None else value
    if not math.isfinite(value):
        raise ModelError(f"{text} has no finite mean; give its nominal value as value=")
    return Deviate(quantile, value, text, None, {})


def _of_values(given: object) -> tuple[Quantile, Callable[[], float], str]:
    try:
        values = np.sort(floats(given))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.ndim != 1 or not len(values) or not np.isfinite(values).all():
        raise ModelError(f"expected a distribution or a list of finite numbers, not {given!r:.60}")
    text = f"{len(values):,} values from {values[0]:g} to {values[-1]:g}"
    return partial(_one_of, values), lambda: float(values.mean()), text


def _one_of(values: Floats, chances: Floats) -> Floats:
    return values[np.minimum((chances * len(values)).astype(np.int64), len(values) - 1)]


def _of_object(source: Any) -> tuple[Quantile, Callable[[], float], str]:
    if isinstance(source, (int, float)):
        raise ModelError(
            f"an uncertain number takes its distribution first, as in Uncertain('lognormal', "
            f"{source!r}, error_factor=3)"
        )
    life = as_life(source)
    if not isinstance(life, Lifetime) or abs(float(life.cdf(np.finfo(float).max)) - 1) > 1e-9:
        raise ModelError(f"{source!r:.60} does not reach the probability 1, so it cannot be drawn")
    if isinstance(life, Scipy):
        frozen = hasattr(source, "dist")
        text = f"{source.dist.name}{(*source.args, source.kwds)}" if frozen else f"{source!s:.60}"
        return getattr(source, "ppf", None) or source.icdf, lambda: float(source.mean()), text
    quantile = partial(quantiles, life)
    return quantile, partial(_mean, quantile), f"{life!r:.200}"


def _mean(quantile: Quantile) -> float:
    """By the trapezoidal rule over normal scores; NaN if the tail does not die away."""
    scores = np.linspace(-8, 8, 4001)
    terms = quantile(special().ndtr(scores)) * np.exp(-scores * scores / 2)
    if np.abs(terms[[0, -1]]).max() > 1e-4 * np.abs(terms).max():
        return math.nan
    return float(terms.sum() / np.exp(-scores * scores / 2).sum())


def _named(spelling: str, value: float | None, given: Mapping[str, float]) -> Deviate:
    kind = next((kind for kind in SPREADS if fold(kind) == fold(spelling)), None)
    if kind is None:
        raise ModelError(f"unknown distribution {spelling!r}{suggest(spelling, SPREADS)}")
    if given.keys() != set(SPREADS[kind]):
        has = f", not {listing(given)}" if given else ""
        raise ModelError(f"a {kind} uncertainty takes {listing(SPREADS[kind])}{has}")
    spread = {n: FINITE.check(f"the {n} of a {kind} uncertainty", given[n]) for n in SPREADS[kind]}
    if "low" in spread:
        quantile, value = _between(kind, value, spread["low"], spread["high"])
    elif value is None:
        raise ModelError(
            f"a {kind} uncertainty needs its mean, as in Uncertain({kind!r}, 0.1, ...)"
        )
    else:
        quantile = _around(kind, value, *spread.values())
    text = ", ".join([kind, *(f"{n.replace('_', ' ')} {x:g}" for n, x in spread.items())])
    return Deviate(quantile, value, text, kind, spread)


def _around(kind: str, mean: float, width: float) -> Quantile:
    what = f"of a {kind} uncertainty"
    if kind == "normal":
        return partial(_normal, mean, NON_NEGATIVE.check(f"the sd {what}", width))
    (_INSIDE if kind == "beta" else POSITIVE).check(f"the mean {what}", mean)
    if kind == "lognormal":
        sigma = math.log(_FACTOR.check(f"the error factor {what}", width)) / _Z_95
        return partial(_exp, partial(_normal, math.log(mean) - sigma * sigma / 2, sigma))
    ratio = mean / POSITIVE.check(f"the sd {what}", width)
    if kind == "gamma":
        return partial(_gamma, ratio * ratio, width / ratio)
    count = ratio * (1 - mean) / width - 1
    if count <= 0:
        most = math.sqrt(mean * (1 - mean))
        raise ModelError(f"the sd {what} of mean {mean!r} must be under {most:.6g}, not {width!r}")
    return partial(_beta, mean * count, (1 - mean) * count)


def _between(kind: str, value: float | None, low: float, high: float) -> tuple[Quantile, float]:
    if not low < high:
        raise ModelError(f"a {kind} uncertainty needs low below high, not {low!r} and {high!r}")
    if value is not None and not low <= value <= high:
        raise ModelError(f"the value {value!r} is outside its uncertainty, {low!r} to {high!r}")
    if kind == "triangular":
        if value is None:
            raise ModelError("a triangular uncertainty needs its likeliest value")
        return partial(_triangular, low, value, high), value
    if kind == "uniform":
        return partial(_uniform, low, high), (low + high) / 2 if value is None else value
    logs = math.log(POSITIVE.check("the low end of a log-uniform uncertainty", low)), math.log(high)
    mean = (high - low) / (logs[1] - logs[0])
    return partial(_exp, partial(_uniform, *logs)), mean if value is None else value


def _normal(mean: float, sd: float, chances: Floats) -> Floats:
    return floats(mean + sd * special().ndtri(chances))


def _exp(of_logarithm: Quantile, chances: Floats) -> Floats:
    return np.exp(of_logarithm(chances))


def _gamma(shape: float, scale: float, chances: Floats) -> Floats:
    return floats(scale * special().gammaincinv(shape, chances))


def _beta(alpha: float, beta: float, chances: Floats) -> Floats:
    return floats(special().betaincinv(alpha, beta, chances))


def _uniform(low: float, high: float, chances: Floats) -> Floats:
    return low + (high - low) * chances


def _triangular(low: float, peak: float, high: float, chances: Floats) -> Floats:
    rising = low + np.sqrt(chances * (high - low) * (peak - low))
    falling = high - np.sqrt((1 - chances) * (high - low) * (high - peak))
    return np.where(chances * (high - low) < peak - low, rising, falling)
