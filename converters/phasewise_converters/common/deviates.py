"""An expression with deviates, as an uncertain number."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import phasewise as pw
from phasewise_converters.common.operations import DEVIATES
from phasewise_converters.common.terms import Term

Number = float | pw.Uncertain


def number(term: Term) -> Number:
    """Of a term that does not depend on the time. One deviate is always the same object."""
    term = term.unwrapped
    if not term.uncertain:
        return term.value
    if term.number is None:
        if term.operation in DEVIATES:
            term.number = _deviate(term)
        else:
            deviates = map(number, term.deviates())
            term.number = pw.Uncertain.of(partial(_value, term), *deviates, value=term.value)
    return term.number


def value_of(given: Number) -> float:
    return given.value if isinstance(given, pw.Uncertain) else given


def _value(term: Term, *draws: Any) -> Any:
    return term.at(math.nan, draws)[0]


def _deviate(term: Term) -> pw.Uncertain:
    name, key = term.source or (None, None)
    arguments = [number(argument) for argument in term.arguments]
    if not any(isinstance(argument, pw.Uncertain) for argument in arguments):
        kind, spread = _by_name(term.operation, *(argument.value for argument in term.arguments))
        try:
            return pw.Uncertain(kind, term.value, name=name, key=key, **spread)
        except pw.ModelError:
            pass  # it has no width, or no name; its quantiles still serve
    chance = pw.Uncertain("uniform", low=0, high=1, name=name, key=key)
    quantile = partial(_quantile, term.operation)
    return pw.Uncertain.of(quantile, chance, *arguments, value=term.value)


def _by_name(operation: str, a: float, b: float, *rest: float) -> tuple[str, dict[str, Any]]:
    """The same distribution in the words of `Uncertain`, which phasewise's XML can state."""
    kind = operation.removesuffix("-deviate")
    if kind == "lognormal":
        with np.errstate(all="ignore"):
            exact = rest == (0.95,)
            factor = b if exact else float(np.exp(_sigma(b, *rest) * _special().ndtri(0.95)))
        return kind, {"error_factor": factor}
    spreads: dict[str, Callable[[], dict[str, float]]] = {
        "uniform": lambda: {"low": a, "high": b},
        "normal": lambda: {"sd": b},
        "gamma": lambda: {"sd": math.sqrt(a) * b},
        "beta": lambda: {"sd": math.sqrt(a / (a + b) * b / (a + b) / (a + b + 1))},
    }
    return kind, spreads.get(kind, dict)()


def _special() -> Any:
    import scipy.special  # reading a model should not wait for it

    return scipy.special


def _sigma(width: Any, *level: Any) -> Any:
    """An error factor is one-sided, so its level lies between 1/2 and 1."""
    if not level:
        return width
    valid = (level[0] > 0.5) & (level[0] < 1) & (width >= 1)
    return np.where(valid, np.log(width) / _special().ndtri(level[0]), np.nan)


def _quantile(operation: str, chance: Any, a: Any, b: Any, *rest: Any) -> Any:
    special = _special()
    if operation == "histogram":
        bounds, values = [a, b, *rest[1::2]], rest[::2]
        place, found = a + chance * (bounds[-1] - a), values[0]
        for bound, value in zip(bounds[1:], values[1:], strict=False):
            found = np.where(place >= bound, value, found)
        return found
    if operation == "uniform-deviate":
        return a + chance * (b - a)
    if operation == "normal-deviate":
        return a + b * special.ndtri(chance)
    if operation == "gamma-deviate":
        return b * special.gammaincinv(a, chance)
    if operation == "beta-deviate":
        return special.betaincinv(a, b, chance)
    sigma = _sigma(b, *rest)
    return np.exp((np.log(a) - sigma**2 / 2 if rest else a) + sigma * special.ndtri(chance))
