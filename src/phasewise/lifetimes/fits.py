"""The uncertainty of a fit of `reliability`, from its covariance.

Weibull, loglogistic, lognormal, normal and Gumbel lives have a cdf that depends on the score
``z = slope * (y - centre)``, where y is the age or its logarithm. The slope, and z at the one y
where it is uncorrelated with the slope, are drawn as normal. Then z is normal at every age, with
the variance that gives `reliability` its own bounds. Other parameters are drawn as lognormal.
"""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from phasewise.lifetimes.base import Floats, floats
from phasewise.lifetimes.families import Family, special
from phasewise.lifetimes.uncertain import Uncertain, Variate

_FLATTEST = 0.02  # of the fitted slope: a normal one must be held above zero
_LOOSE = 0.39  # the standard error of a log-hazard, as with 6 failures: 1 / sqrt(failures)
THEIR_NAMES = {"rate": "Lambda", "scale": "alpha", "shape": "beta", "location": "gamma"}


def with_errors(life: Family, holder: Any) -> Family:
    """`life` with the errors that `holder`, a fit or its distribution, has for it, if any."""
    names = [name for name in life._ranges if name != "location"]
    theirs = [THEIR_NAMES.get(name, name) for name in names]
    stated: list[Any] = [getattr(holder, f"{name}_SE", None) for name in theirs]
    stated += [getattr(holder, f"Cov_{'_'.join(theirs)}", None)] if names[1:] else []
    if None in stated:
        return life
    errors, covariance = [float(error) for error in stated[: len(names)]], float(stated[-1])
    correlation = covariance / math.prod(errors) if names[1:] and all(errors) else 0.0
    if not (0 < errors[0] < math.inf and 0 <= errors[-1] < math.inf and abs(correlation) < 1):
        return life._remarking("its fit found no valid covariance, so it is held at its estimate")
    values = [life.parameters[name] for name in names]
    key = life.family, *values, *errors, correlation  # every use of one fit shares its draws
    variates = [Variate(key, axis, is_fit=True) for axis, error in enumerate(errors) if error]
    by_score = life.family not in ("Exponential", "Gamma", "Beta") and len(variates) == 2
    draw = partial(_by_score if by_score else _one_by_one, names, values, errors, correlation)
    drawn = {
        name: Uncertain._derived(
            partial(_pick, draw, name), variates, value, f"fit, standard error {error:.6g}"
        )
        for name, value, error in zip(names, values, errors, strict=True)
        if error
    }
    uncertain = type(life)(**{**life.parameters, **drawn})
    remarks = []
    if life.parameters.get("location"):
        remarks.append("its fit has no covariance for the location, which is held at its estimate")
    if _looseness(life, errors, correlation) > _LOOSE:
        remarks.append("its fit is as loose as one of few failures, so its covariance is rough")
    return uncertain._remarking("; ".join(remarks)) if remarks else uncertain


def _looseness(life: Family, errors: list[float], correlation: float) -> float:
    """About 1 / sqrt(failures), from the errors that a family has with that many."""
    first, second, *_ = (*life.parameters.values(), 0.0)
    if life.family == "Exponential":
        return errors[0] / first
    if life.family in ("Gamma", "Beta"):
        return errors[1] / second / math.sqrt(2)
    centre = errors[0] * second / first if "shape" in life._ranges else errors[0] / second
    if life.family == "Loglogistic":
        centre /= math.sqrt(3)
    return max(centre * math.sqrt(1 - correlation**2), errors[1] / second)


def _pick(draw: Any, name: str, *chances: Floats) -> Floats:
    return floats(draw(*chances)[name])


def _one_by_one(
    names: list[str], values: list[float], errors: list[float], correlation: float, *chances: Floats
) -> Mapping[str, Floats]:
    scores = [special().ndtri(each) for each in chances]
    if scores[1:]:
        scores[1] = correlation * scores[0] + math.sqrt(1 - correlation**2) * scores[1]
    return {
        name: value + error * score if name == "mu" else value * np.exp(error / value * score)
        for name, value, error, score in zip(names, values, errors, scores, strict=False)
    }


def _by_score(
    names: list[str],
    values: list[float],
    errors: list[float],
    correlation: float,
    first: Floats,
    second: Floats,
) -> Mapping[str, Floats]:
    (centre, slope), error, relative = values, errors[0], errors[1] / values[1]
    if names[0] == "scale":
        centre, error = math.log(centre), error / centre
    else:
        slope, correlation = 1 / slope, -correlation
    pivot = centre + correlation * error / relative
    score = slope * (
        pivot - centre + error * math.sqrt(1 - correlation**2) * special().ndtri(first)
    )
    slopes = slope * np.maximum(1 + relative * special().ndtri(second), _FLATTEST)
    centres = pivot - score / slopes
    if names[0] == "scale":
        return {"scale": np.exp(np.clip(centres, -700, 700)), "shape": slopes}
    return {"mu": centres, "sigma": 1 / slopes}
