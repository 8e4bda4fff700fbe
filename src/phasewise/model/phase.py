"""One phase of a mission."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from types import EllipsisType
from typing import Any, TypeVar

from phasewise.errors import NON_NEGATIVE, PROBABILITY, ModelError, Origin, Range
from phasewise.lifetimes.base import FrozenMap
from phasewise.lifetimes.uncertain import Number, Uncertain, split
from phasewise.model.components import Component
from phasewise.model.logic import Event, House, check_name, check_truth

SETTINGS = ("acceleration", "coverage", "repair_rate")
"""What a phase can set component by component."""

Usual = TypeVar("Usual")
PerComponent = float | Mapping[str | EllipsisType, float]
"""One value for all components, or one per name, where the key ``...`` stands for the rest."""


@dataclass(frozen=True, init=False, repr=False)
class Phase:
    """A stretch of a mission, with the event that fails the system during it.

    `tree` says when the system has *failed*; None means that nothing can fail it here.
    Components age in every phase, whether or not its tree names them. The duration may be an
    `Uncertain`.

    `acceleration` scales how fast they age; 0 is dormant. Give one number for all, or a dict by
    component or name, in which the key ``...`` stands for the rest (by default 1).

    `repair_rate` takes the same forms. In this phase it replaces a component's own repair, in all
    of its modes; 0 suspends repair. Components that it does not cover keep their own.

    `coverage` takes them too. It is the probability that a failure in this phase is covered; one
    that is not fails the mission at once.

    `houses` sets house events, by `House` or name, for this phase only.

    >>> phase = Phase("climb", 0.5, None, acceleration={"spare": 0, ...: 4})
    >>> phase.acceleration_of("spare"), phase.acceleration_of("engine")
    (0.0, 4.0)
    """

    name: str
    duration: float
    tree: Event | None
    acceleration: PerComponent
    repair_rate: PerComponent | None
    coverage: PerComponent
    houses: Mapping[str, bool]
    origin: Origin | None

    def __init__(
        self,
        name: str,
        duration: Number,
        tree: Event | None = None,
        *,
        acceleration: float | Mapping[Any, float] = 1.0,
        repair_rate: float | Mapping[Any, float] | None = None,
        coverage: float | Mapping[Any, float] = 1.0,
        houses: Mapping[Any, bool] | None = None,
        origin: Origin | None = None,
    ) -> None:
        check_name("phase", name)
        if tree is not None and not isinstance(tree, Event):
            raise ModelError(f"the tree of phase {name!r} must be an event, not {tree!r:.60}")
        houses = {} if houses is None else houses
        if not isinstance(houses, Mapping):
            raise ModelError(f"the houses of phase {name!r} must be a dict, not {houses!r:.60}")
        settings = {
            house: check_truth(f"house event {house!r} in phase {name!r}", value)
            for house, value in _by_name(houses, House, name).items()
        }
        repair = None
        if repair_rate is not None:
            repair = _per_component("repair rate", repair_rate, NON_NEGATIVE, name)
        vars(self).update(
            name=name,
            **_lasting(name, duration),
            tree=tree,
            acceleration=_per_component("acceleration", acceleration, NON_NEGATIVE, name),
            repair_rate=None if repair == {} else repair,
            coverage=_per_component("coverage", coverage, PROBABILITY, name),
            houses=FrozenMap(settings),
            origin=origin,
            # A name given as text may be misspelt, so the mission checks it. An object cannot be.
            _spelt_components=_spelt(acceleration) + _spelt(repair_rate) + _spelt(coverage),
            _spelt_houses=_spelt(houses),
        )

    def acceleration_of(self, component: Component | str) -> float:
        """How fast this component ages during the phase."""
        return _value_for(self.acceleration, component, 1.0)

    def coverage_of(self, component: Component | str) -> float:
        """The probability that a failure of this component during the phase is covered."""
        return _value_for(self.coverage, component, 1.0)

    def repair_rate_of(self, component: Component | str) -> float | None:
        """The repair rate that the phase sets for this component; None if it keeps its own."""
        return None if self.repair_rate is None else _value_for(self.repair_rate, component, None)

    @property
    def _uncertain_duration(self) -> Uncertain | None:
        doubt: Uncertain | None = vars(self)["_doubt"]
        return doubt

    def _changed(self, **fields: object) -> "Phase":
        changed = copy(self)
        if "duration" in fields:
            fields |= _lasting(self.name, fields["duration"])
        vars(changed).update(fields)
        return changed

    def __repr__(self) -> str:
        return f"<Phase {self.name!r} of duration {self.duration:g}>"


def _lasting(phase: str, duration: object) -> dict[str, object]:
    value, doubt = split(NON_NEGATIVE, f"the duration of phase {phase!r}", duration)
    return {"duration": value, "_doubt": doubt}


def _value_for(given: PerComponent, component: Component | str, usual: Usual) -> float | Usual:
    if isinstance(given, float):
        return given
    name = component if isinstance(component, str) else component.name
    return given.get(name, given.get(..., usual))


def _spelt(given: object) -> tuple[str, ...]:
    return tuple(key for key in given if isinstance(key, str)) if isinstance(given, Mapping) else ()


def _by_name(
    given: Mapping[Any, Any], kind: type[Component] | type[House], phase: str
) -> dict[Any, Any]:
    named = {}
    for key, value in given.items():
        if not (isinstance(key, (str, kind)) or (key is ... and kind is Component)):
            raise ModelError(f"phase {phase!r}: {key!r:.60} is not a {kind.__name__} or its name")
        name = getattr(key, "name", key)
        if name in named:
            raise ModelError(f"phase {phase!r} sets {name!r} twice")
        named[name] = value
    return named


def _per_component(what: str, given: object, allowed: Range, phase: str) -> PerComponent:
    if not isinstance(given, Mapping):
        return allowed.check(f"the {what} in phase {phase!r}", given)
    return FrozenMap(
        {
            name: allowed.check(f"the {what} of {name!r} in phase {phase!r}", value)
            for name, value in _by_name(given, Component, phase).items()
        }
    )
