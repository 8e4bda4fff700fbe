"""A phase's acceleration, from an accelerated-life fit of `reliability` and the phase's stress."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from phasewise.errors import POSITIVE, ModelError, PhasewiseWarning
from phasewise.lifetimes.adapter import best_of

Stress = tuple[float, ...]

# The logarithm of the characteristic life, by life-stress model.
_SINGLE: Mapping[str, Callable[..., float]] = {
    "Exponential": lambda f, s: math.log(f.b) + f.a / s,
    "Eyring": lambda f, s: f.a / s - f.c - math.log(s),
    "Power": lambda f, s: math.log(f.a) + f.n * math.log(s),
}
_DUAL: Mapping[str, Callable[..., float]] = {
    "Dual_Exponential": lambda f, s, t: math.log(f.c) + f.a / s + f.b / t,
    "Power_Exponential": lambda f, s, t: math.log(f.c) + f.a / s + f.n * math.log(t),
    "Dual_Power": lambda f, s, t: math.log(f.c) + f.m * math.log(s) + f.n * math.log(t),
}
_AT_USE: Mapping[str, Callable[[Any], float]] = {
    "Weibull": lambda life: math.log(life.alpha),
    "Lognormal": lambda life: float(life.mu),
    "Exponential": lambda life: -math.log(life.Lambda),
}
_USE_LEVEL = 1e-12  # a factor this close to 1 is that of the use level itself


def acceleration(fit: object, stress: Any) -> Any:
    """How much faster a component ages at `stress` than at the fit's use-level stress.

    `fit` is a result of `reliability.ALT_fitters`, made with ``use_level_stress``. Give the same
    fit to `Component` as the lifetime, and this factor to `Phase` as the `acceleration`.

    `stress` is a number, or a pair for a dual-stress model, in the units of the fit. A list or a
    dict of stresses gives a list or a dict of factors.

    Warns with `PhasewiseWarning` of stresses outside those tested. Raises `ModelError` for a fit
    that failed, and for the Normal models, in which stress does not scale time.

    >>> from reliability.ALT_fitters import Fit_Exponential_Power
    >>> fit = Fit_Exponential_Power(
    ...     failures=[300, 500, 75, 125], failure_stress=[10, 10, 20, 20], use_level_stress=5,
    ...     show_probability_plot=False, show_life_stress_plot=False, print_results=False,
    ... )
    >>> [round(factor, 1) for factor in acceleration(fit, [5, 10, 20])]
    [1.0, 4.0, 16.0]
    """
    model = _Model(fit)
    if isinstance(stress, Mapping):
        return dict(zip(stress, model.factors(stress.values()), strict=True))
    if _is_list(stress):
        stress = list(stress)
        if not model.is_dual or not stress or any(map(_is_list, stress)):
            return model.factors(stress)
    return model.factors([stress])[0]


def _is_list(value: Any) -> bool:
    scalar = isinstance(value, (str, bytes, set, frozenset)) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not scalar


class _Model:
    def __init__(self, fit: Any) -> None:
        given, fit = fit, best_of(fit)
        kinds = [k for k in type(fit).__mro__ if k.__module__ == "reliability.ALT_fitters"]
        if not kinds:
            raise ModelError(f"expected a result of reliability.ALT_fitters, not {given!r:.60}")
        name = kinds[0].__name__
        self._name = name if fit is given else f"{name} (the best of Fit_Everything_ALT)"
        _, family, law = name.split("_", 2)
        if family not in _AT_USE:
            raise ModelError(
                f"in {self._name}, stress shifts the mean and leaves sigma as it is, so no factor "
                f"on time gives its life at another stress; fit Fit_Lognormal_{law} or "
                f"Fit_Weibull_{law}, or exclude the Normal models"
            )
        if not fit.success:
            raise ModelError(f"{self._name} did not converge, so its parameters are only a guess")
        if getattr(fit, "distribution_at_use_stress", None) is None:
            raise ModelError(
                f"an acceleration is relative to the use level, and this {self._name} has none; "
                "fit it with use_level_stress"
            )
        self._fit, self.is_dual, self._law = fit, law in _DUAL, {**_SINGLE, **_DUAL}[law]
        try:
            self._at_use = _AT_USE[family](fit.distribution_at_use_stress)
        except ValueError:
            self._at_use = math.nan
        if not math.isfinite(self._at_use):
            raise ModelError(f"{self._name} gives no finite life above zero at its use level")
        tested = np.array(getattr(fit, f"_{name}__stresses_for_groups"), float)
        self._tested = tested.reshape(len(tested), -1)

    def factors(self, given: Iterable[Any]) -> list[float]:
        stresses = list(map(self._checked, given))
        factors = list(map(self._factor, stresses))
        low, high = self._tested.min(axis=0), self._tested.max(axis=0)
        outside = [
            _words(stress)
            for stress, factor in zip(stresses, factors, strict=True)
            if factor != 1 and ((stress < low).any() or (stress > high).any())
        ]
        if outside:
            warnings.warn(
                f"{self._name} saw failures at stresses from {_words(low)} to {_words(high)}, so "
                f"its acceleration at {', '.join(dict.fromkeys(outside))} is an extrapolation",
                PhasewiseWarning,
                stacklevel=3,
            )
        return factors

    def _checked(self, stress: Any) -> Stress:
        values = list(stress) if _is_list(stress) else [stress]
        if len(values) != 1 + self.is_dual:
            wanted = "a pair of stresses" if self.is_dual else "one stress"
            raise ModelError(f"{self._name} takes {wanted} for each phase, not {stress!r:.60}")
        what = "a stress (for a temperature, in kelvin)"
        return tuple(POSITIVE.check(what, value) for value in values)

    def _factor(self, stress: Stress) -> float:
        try:
            factor = math.exp(self._at_use - self._law(self._fit, *stress))
        except (OverflowError, ValueError):
            factor = math.nan
        if not 0 < factor < math.inf:
            raise ModelError(
                f"{self._name} gives no finite life above zero at the stress {_words(stress)}; "
                "give it in the units of the fit"
            )
        return 1.0 if abs(factor - 1) < _USE_LEVEL else factor


def _words(stress: Iterable[float]) -> str:
    values = [f"{value:g}" for value in stress]
    return f"({', '.join(values)})" if values[1:] else values[0]
