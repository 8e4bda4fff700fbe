"""Lifetimes from the names that files and tables give to families and parameters."""

from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from typing import Any, cast

from phasewise.errors import ModelError, Problem, listing, suggest
from phasewise.lifetimes.base import Lifetime
from phasewise.lifetimes.families import FAMILIES, Family
from phasewise.lifetimes.per_phase import PerPhase

_SYNONYMS = {
    "probability": ("prob", "p", "q", "failureprobability", "fixedprobability"),
    "rate": ("failurerate", "lambda", "λ", "hazardrate"),
    "scale": ("alpha", "eta", "α", "η", "characteristiclife", "scaleparameter"),  # noqa: RUF001
    "shape": ("beta", "β", "shapeparameter"),
    "location": ("gamma", "γ", "loc", "shift", "locationparameter"),  # noqa: RUF001
    "mu": ("μ",),
    "sigma": ("σ",),  # noqa: RUF001
}
# The mean of a lognormal is not its mu, so these hold for the normal family alone.
_NORMAL_SYNONYMS = {"mean": "mu", "standarddeviation": "sigma", "sd": "sigma"}


def fold(name: str) -> str:
    """A keyword without its case, spaces, underscores and hyphens."""
    return "".join(name.replace("_", " ").replace("-", " ").split()).casefold()


_TYPES: tuple[type[Family] | type[PerPhase], ...] = (*FAMILIES, PerPhase)
_BY_NAME = {fold(family.family): family for family in _TYPES}


def find_family(name: str) -> type[Family] | type[PerPhase]:
    if fold(name) not in _BY_NAME:
        known = [family.family for family in _BY_NAME.values()]
        raise ModelError(f"unknown model type {name!r}{suggest(name, known)}")
    return _BY_NAME[fold(name)]


def find_parameter(family: type[Family], name: str) -> str:
    """The parameter of `family` that `name` spells."""
    folded = fold(name)
    if family.family == "Normal":
        folded = _NORMAL_SYNONYMS.get(folded, folded)
    for parameter in family._ranges:
        if folded == parameter or folded in _SYNONYMS.get(parameter, ()):
            return parameter
    raise ModelError(
        f"{family.family} has no parameter {name!r}; it takes {listing(family._ranges)}"
    )


def missing_parameters(family: type[Family], given: Iterable[str]) -> list[Problem]:
    names = set(given)
    return [
        Problem(f"{family.family} needs the parameter {field.name!r}")
        for field in fields(cast(Any, family))
        if field.default is MISSING and field.name not in names
    ]


def from_names(name: str, parameters: Mapping[str, Any]) -> Lifetime | PerPhase:
    family = find_family(name)
    if issubclass(family, PerPhase):
        return PerPhase(parameters)
    values: dict[str, Any] = {}
    for spelling, value in parameters.items():
        parameter = find_parameter(family, spelling)
        if parameter in values:
            raise ModelError(f"the {family.family} {parameter} is given twice, as {spelling!r} too")
        values[parameter] = value
    if missing := missing_parameters(family, values):
        raise ModelError.of(missing)
    return family(**values)
