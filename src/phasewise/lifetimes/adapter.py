"""Lifetimes from the objects of `reliability` and `scipy.stats`.

A distribution of `reliability` is read for its parameters and never called: its methods plot by
default, reject most array shapes and lose small probabilities. Neither package is imported here,
since whoever has such an object has imported it already.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from phasewise.errors import PROBABILITY, ModelError
from phasewise.lifetimes import families
from phasewise.lifetimes.base import Floats, Lifetime, floats
from phasewise.lifetimes.composite import Earliest, Mixture
from phasewise.lifetimes.named import from_names
from phasewise.lifetimes.per_phase import ROUNDING, PerPhase
from phasewise.lifetimes.uncertain import Number


def lifetime(source: object, /, **parameters: Number) -> Lifetime | PerPhase:
    """A lifetime from a family's name and parameters, or from another package's object.

    `source` is one of:

    - a name: Fixed, Exponential, Weibull, Lognormal, Normal, Gamma, Loglogistic, Gumbel, Beta or
      PerPhase. Names of families and parameters may be spelled as in a component file.
    - a distribution of `reliability`, or the result of one of its ``Fit_*`` classes
    - a frozen `scipy.stats` distribution

    `Component` does this conversion itself, so it is rarely needed for objects.

    >>> lifetime("gamma", scale=500, shape=2)
    Gamma(scale=500.0, shape=2.0, location=0.0)
    """
    if isinstance(source, str):
        return from_names(source, parameters)
    if parameters:
        raise ModelError(f"parameters go with the name of a family, not with {source!r:.60}")
    return as_life(source)


def as_life(source: object) -> Lifetime | PerPhase:
    return source if isinstance(source, PerPhase) else _adapt(source)


def _adapt(source: Any) -> Lifetime:
    if isinstance(source, Lifetime):
        return source
    if isinstance(source, Real):
        raise ModelError(
            f"a bare number ({source!r}) could be a probability or a rate; "
            f"write Fixed({source!r}) or Exponential({source!r})"
        )
    for kind in type(source).__mro__:
        if kind.__module__.startswith("reliability."):
            if kind.__name__ not in _RELIABILITY:
                return _from_fit(source)
            return _with_errors(_RELIABILITY[kind.__name__](source), source)
        if kind.__module__.startswith("scipy.stats"):
            return _from_scipy(source)
    raise ModelError(
        f"{source!r:.80} is not a lifetime; give a distribution or fit of `reliability`, "
        "a frozen scipy.stats distribution, or a phasewise Lifetime"
    )


def best_of(fit: Any) -> Any:
    """For `Fit_Everything` and `Fit_Everything_ALT`, the fit that won; otherwise `fit` itself.

    Their public attributes drop its errors, and are wrong for some dual-stress models.
    """
    for kind, attribute in (("", "best_distribution_name"), ("_ALT", "best_model_name")):
        winner = f"_Fit_Everything{kind}__{getattr(fit, attribute, '')}_params"
        fit = getattr(fit, winner, fit)
    return fit


def _from_fit(given: Any) -> Lifetime:
    fit = best_of(given)
    name, accelerated = type(fit).__name__, type(fit).__module__.endswith("ALT_fitters")
    if accelerated and not getattr(fit, "success", True):
        raise ModelError(f"{name} did not converge, so its parameters are only a guess")
    for attribute in ("distribution", "best_distribution", "distribution_at_use_stress"):
        if getattr(fit, attribute, None) is not None:
            life = _adapt(getattr(fit, attribute))
            life = life if life.uncertain else _with_errors(life, fit)
            if life.uncertain or life.unquantified:
                return life
            return life._remarking(f"{name} gives no covariance, so it is held at its estimate")
    advice = "fit it with use_level_stress" if accelerated else "fit a parametric distribution"
    raise ModelError(f"this {name} holds no distribution; {advice}")


def _with_errors(life: Lifetime, holder: Any) -> Lifetime:
    from phasewise.lifetimes.fits import with_errors  # a mission from files does without

    return with_errors(life, holder) if isinstance(life, families.Family) else life


def _mixture(model: Any) -> Lifetime:
    weights = [PROBABILITY.check("a mixture's proportion", share) for share in model.proportions]
    total = math.fsum(weights)
    if abs(total - 1) > ROUNDING:
        raise ModelError(f"a mixture's proportions must sum to 1, not {total!r}")
    return Mixture(tuple(map(_adapt, model.distributions)), tuple(weights))


def _defective(model: Any) -> Lifetime:
    dead, ever = PROBABILITY.check("ZI", model.ZI), PROBABILITY.check("DS", model.DS)
    base = _adapt(model._DSZI_Model__base_distribution)  # it has no public attribute for this
    share = PROBABILITY.check("DS - ZI", ever - dead)
    return Mixture((families.Fixed(1), base, families.Fixed(0)), (dead, share, 1 - ever))


def _scaled(family: Callable[..., Lifetime]) -> Callable[[Any], Lifetime]:
    return lambda d: family(scale=d.alpha, shape=d.beta, location=d.gamma)


_RELIABILITY: dict[str, Callable[[Any], Lifetime]] = {
    "Exponential_Distribution": lambda d: families.Exponential(d.Lambda, d.gamma),
    "Weibull_Distribution": _scaled(families.Weibull),
    "Gamma_Distribution": _scaled(families.Gamma),
    "Loglogistic_Distribution": _scaled(families.Loglogistic),
    "Lognormal_Distribution": lambda d: families.Lognormal(
        mu=d.mu, sigma=d.sigma, location=d.gamma
    ),
    "Normal_Distribution": lambda d: families.Normal(mu=d.mu, sigma=d.sigma),
    "Gumbel_Distribution": lambda d: families.Gumbel(mu=d.mu, sigma=d.sigma),
    "Beta_Distribution": lambda d: families.Beta(alpha=d.alpha, beta=d.beta),
    "Mixture_Model": _mixture,
    "Competing_Risks_Model": lambda d: Earliest(tuple(map(_adapt, d.distributions))),
    "DSZI_Model": _defective,
}


@dataclass(frozen=True)
class Scipy(Lifetime):
    """A frozen distribution, or a random variable of the interface that scipy 1.15 added."""

    distribution: Any

    family = "scipy.stats"

    @property
    def _may_jump(self) -> bool:
        return not np.isfinite(self.pdf(self.distribution.median()))

    def _call(self, method: str, age: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return floats(getattr(self.distribution, method)(floats(age)))

    def cdf(self, age: ArrayLike) -> Floats:
        return self._call("cdf", age)

    def sf(self, age: ArrayLike) -> Floats:
        return self._call("sf" if hasattr(self.distribution, "sf") else "ccdf", age)

    def pdf(self, age: ArrayLike) -> Floats:
        return self._call("pdf", age) if hasattr(self.distribution, "pdf") else super().pdf(age)


def _from_scipy(source: Any) -> Lifetime:
    if hasattr(source, "freeze") and not hasattr(source, "_histogram"):
        name = getattr(source, "name", "distribution")
        raise ModelError(
            f"scipy.stats.{name} is not frozen; give its parameters, as in {name}(scale=100)"
        )
    if not (hasattr(source, "cdf") and (hasattr(source, "sf") or hasattr(source, "ccdf"))):
        raise ModelError(f"{source!r:.80} is not a distribution of one variable")
    adapted = Scipy(source)
    at_zero = adapted.cdf(0.0)
    if at_zero.size != 1 or np.isnan(at_zero).any():
        given = (getattr(source, "args", ()), getattr(source, "kwds", {}))
        raise ModelError(
            f"a scipy.stats distribution needs one valid value per parameter, not {given!r:.80}"
        )
    return adapted
