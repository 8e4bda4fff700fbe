"""The distribution of `reliability` that equals a lifetime."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from phasewise.errors import ModelError, listing
from phasewise.lifetimes.adapter import as_life
from phasewise.lifetimes.base import Lifetime
from phasewise.lifetimes.composite import Earliest, Mixture
from phasewise.lifetimes.families import FAMILIES, Exponential, Fixed
from phasewise.lifetimes.fits import THEIR_NAMES
from phasewise.lifetimes.per_phase import PerPhase
from phasewise.model.components import Component, Life, Mode

_AS_A_MISSION = "for its curve, take the distribution of a mission with it as the only event"


def to_reliability(source: object, ready: type[Lifetime]) -> Any:
    """A lifetime of the type `ready` has the methods of `reliability` already."""
    if isinstance(source, Mode):
        raise ModelError(
            f"{source!r} is an event, whose probability may depend on the other modes; for the "
            f"mode's own lifetime, give component.modes[{source.name!r}]"
        )
    if not isinstance(source, Component):
        life = as_life(source)
        return life if isinstance(life, ready) else _converted(life)
    try:
        return to_reliability(_first_failure(source), ready)
    except ModelError as error:
        raise ModelError(f"component {source.name!r}: {error}", source.origin) from None


def _first_failure(component: Component) -> Life:
    lives = [life for life in component.modes.values() if life is not None]
    if len(lives) < len(component.modes):
        raise ModelError("it has no failure data")
    if component.transitions:
        raise ModelError(f"`reliability` has no model with several states; {_AS_A_MISSION}")
    if len(lives) == 1:
        return lives[0]
    if not component.competing:
        raise ModelError(
            f"the probabilities of its exclusive modes ({listing(component.modes)}) add up, as "
            f"those of no model of `reliability` do; convert one of its .modes, or {_AS_A_MISSION}"
        )
    return Earliest(tuple(map(_lifetime, lives)))


def _lifetime(life: Life) -> Lifetime:
    if isinstance(life, PerPhase):
        raise ModelError(f"PerPhase has no meaning outside a mission; {_AS_A_MISSION}")
    return life


def _constant(life: Lifetime) -> float | None:
    """Its cdf, if that is the same at every age."""
    if isinstance(life, Fixed):
        return life.probability
    return 0.0 if isinstance(life, Exponential) and not life.rate else None


def _converted(given: Life) -> Any:
    life = _lifetime(given)
    if isinstance(life, Earliest):
        parts = list(_rivals(life))
        dead = float(Earliest(tuple(p for p in parts if _constant(p) is not None)).cdf(0.0))
        ageing = [part for part in parts if _constant(part) is None]
        if len(ageing) > 1 and not dead:
            families = list(map(_family, ageing))
            return _theirs().Competing_Risks_Model(families)
        return _defective(ageing, dead, 1.0)
    if isinstance(life, Mixture):
        shares = list(_shares(life, 1.0))
        dead = math.fsum(weight * (_constant(part) or 0) for part, weight in shares)
        weights = [weight for part, weight in shares if _constant(part) is None]
        ageing = [part for part, _ in shares if _constant(part) is None]
        if len(ageing) == len(shares) > 1:
            families = list(map(_family, ageing))
            return _theirs().Mixture_Model(families, _summing_to_one(weights))
        immortal = any(_constant(part) not in (None, 1) for part, _ in shares)
        return _defective(ageing, dead, min(dead + sum(weights), 1.0) if immortal else 1.0)
    return _family(life)


def _rivals(life: Lifetime) -> Iterator[Lifetime]:
    if not isinstance(life, Earliest):
        yield life
        return
    for part in life.parts:
        yield from _rivals(part)


def _shares(life: Lifetime, weight: float) -> Iterator[tuple[Lifetime, float]]:
    if isinstance(life, Mixture):
        for part, share in zip(life.parts, life.weights, strict=True):
            yield from _shares(part, weight * share)
    elif weight:
        yield life, weight


def _summing_to_one(weights: list[float]) -> list[float]:
    """`reliability` allows their sum no rounding, so the largest takes that up."""
    largest = int(np.argmax(weights))
    weights[largest] += 1 - math.fsum(weights)
    for _ in range(8 * len(weights)):
        if (total := float(np.sum(weights))) != 1:
            weights[largest] = math.nextafter(weights[largest], 0 if total > 1 else 2)
    return weights


def _defective(ageing: list[Lifetime], dead: float, ever: float) -> Any:
    """With the share `dead` failed from the start, and no more than `ever` in the end."""
    if len(ageing) > 1:
        raise ModelError(
            "`reliability` joins a fixed probability to one distribution only, not to "
            f"{len(ageing)}; {_AS_A_MISSION}"
        )
    if not ageing or dead == 1:
        return _family(Fixed(dead))
    if not dead and ever == 1:
        return _converted(ageing[0])
    base = _family(ageing[0])
    return _theirs().DSZI_Model(base, DS=ever, ZI=dead)


def _family(life: Lifetime) -> Any:
    if (chance := _constant(life)) is not None:
        what = "a fixed probability" if isinstance(life, Fixed) else "a failure rate"
        raise ModelError(f"`reliability` has no distribution for {what} of {chance!r}")
    family = next((family.family for family in FAMILIES if isinstance(life, family)), None)
    if family is None:
        raise ModelError(
            f"this lifetime ({life.family}) is not converted to one of `reliability`, or not as a "
            f"part of another; {_AS_A_MISSION}"
        )
    if (location := life.parameters.get("location", 0)) < 0:
        raise ModelError(
            f"`reliability` takes no age below zero for a {family} life, and the location of this "
            f"one is {location!r}; {_AS_A_MISSION}"
        )
    parameters = {THEIR_NAMES.get(name, name): value for name, value in life.parameters.items()}
    return getattr(_theirs(), f"{family}_Distribution")(**parameters)


def _theirs() -> Any:
    from reliability import Distributions  # seconds, which a refusal need not take

    return Distributions
