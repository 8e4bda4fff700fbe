"""Common-cause groups, and their expansion into independent components."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from phasewise.errors import PROBABILITY, ModelError, Origin, listing
from phasewise.lifetimes.base import FrozenMap
from phasewise.lifetimes.shares import share_of
from phasewise.lifetimes.uncertain import Number, split
from phasewise.model.components import Component, Mode
from phasewise.model.logic import Event, Gate, check_name, substitute
from phasewise.model.phase import SETTINGS, Phase
from phasewise.model.stand_ins import copies_among

MOST_EVENTS = 2**12 - 1
"""Of one group: every set of 12 members."""


@dataclass(frozen=True, init=False)
class CommonCause:
    """Components of one kind that a single cause can fail together. Give it to a `Mission`.

    The members have one failure mode and the same data, which stay their total from all causes.
    Give one of:

    - `beta`, the part of that total that fails all members at once
    - `mgl`, the factors beta, gamma, ... of the multiple Greek letter model
    - `alpha`, the alpha factors for events of 1, 2, ... members
    - `phi`, the part of the total that each event of 1, 2, ... members has

    A factor may be an `Uncertain`. `shares` has, by the size of an event, the part that each such
    event gets: of a fixed probability, as in Open-PSA, and otherwise of the failure rate at every
    age.

    >>> CommonCause("pumps", map(Component, "abc"), mgl=[0.25, 0.5]).shares
    {1: 0.75, 2: 0.0625, 3: 0.125}
    """

    name: str
    members: tuple[Component, ...]
    model: str
    factors: tuple[float, ...]
    origin: Origin | None = field(compare=False)

    def __init__(
        self,
        name: str,
        members: Iterable[Component],
        *,
        beta: Number | None = None,
        mgl: Iterable[Number] | None = None,
        alpha: Iterable[Number] | None = None,
        phi: Iterable[Number] | None = None,
        origin: Origin | None = None,
    ) -> None:
        given: dict[str, Any] = {"beta": beta, "mgl": mgl, "alpha": alpha, "phi": phi}
        given = {model: value for model, value in given.items() if value is not None}
        members = tuple(members) if isinstance(members, Iterable) else ()
        vars(self).update(
            name=check_name("common-cause group", name), members=members, origin=origin
        )
        try:
            if len(given) != 1:
                raise ModelError("give exactly one of beta=, mgl=, alpha= and phi=")
            ((model, values),) = given.items()
            values = values if model != "beta" and isinstance(values, Iterable) else [values]
            pairs = [split(PROBABILITY, f"a {model} factor", value) for value in values]
            vars(self).update(model=model, factors=tuple(value for value, _ in pairs))
            vars(self)["_factors"] = tuple(doubt or value for value, doubt in pairs)
            self._check_members()
            self._check_factors()
        except ModelError as error:
            raise ModelError(f"common-cause group {name!r}: {error}", origin) from None

    def _check_members(self) -> None:
        if not all(isinstance(member, Component) for member in self.members):
            raise ModelError(f"its members must be components, not {self.members!r:.60}")
        names = [member.name for member in self.members]
        if len(set(names)) < max(len(names), 2):
            raise ModelError(f"it needs two or more distinct members, not [{listing(names)}]")
        for member in self.members:
            if len(member.modes) > 1:
                raise ModelError(f"{member.name!r} has several modes or states; a member has one")
            if member._renamed(names[0]) != self.members[0]:
                doubt = member.uncertain or self.members[0].uncertain
                advice = ", with each uncertain number shared: give it one name" if doubt else ""
                raise ModelError(
                    f"{names[0]!r} and {member.name!r} must have the same data{advice}"
                )

    def _check_factors(self) -> None:
        count, total = len(self.members), math.fsum(self.factors)
        most = count - 1 if self.model == "mgl" else count
        if not 1 <= len(self.factors) <= most:
            raise ModelError(f"{count} members take 1 to {most} factors, not {len(self.factors)}")
        if (self.model == "phi" and abs(total - 1) > 1e-4) or (self.model == "alpha" and not total):
            raise ModelError(f"its {self.model} factors must sum to 1, not {total:.6g}")
        sizes = range(2, len(self.factors) + 1 + (self.model == "mgl"))
        if sum(math.comb(count, size) for size in sizes) + count > MOST_EVENTS and sizes:
            raise ModelError(
                f"it makes over {MOST_EVENTS} events; use the beta factor, or fewer factors"
            )

    @property
    def shares(self) -> dict[int, float]:
        return self._shares(self.factors)

    def _shares(self, factors: Sequence[Any]) -> dict[int, Any]:
        count = len(self.members)
        if self.model == "beta":
            return {1: 1 - factors[0], count: factors[0]}
        if self.model == "phi":
            return dict(enumerate(factors, 1))
        if self.model == "alpha":
            weighted = [size * factor for size, factor in enumerate(factors, 1)]
            total = sum(weighted)
            parts = [weight / total for weight in weighted]
        else:
            parts = [math.prod(factors[:k]) * (1 - stop) for k, stop in enumerate([*factors, 0])]
        return {k: part / math.comb(count - 1, k - 1) for k, part in enumerate(parts, 1)}

    @property
    def _given(self) -> tuple[Number, ...]:
        """The factors, with their uncertainty."""
        factors: tuple[Number, ...] = vars(self)["_factors"]
        return factors

    @property
    def _keyword(self) -> dict[str, Any]:
        return {self.model: self._given[0] if self.model == "beta" else self._given}

    def _over(self, components: Mapping[str, Component]) -> "CommonCause":
        members = [components.get(member.name, member) for member in self.members]
        return CommonCause(self.name, members, origin=self.origin, **self._keyword)

    def _events(self) -> Iterator[tuple[tuple[str, ...], Component]]:
        """Each independent cause, with the members that it fails."""
        first = self.members[0]
        ((mode, life),) = first.modes.items()
        for size, share in self._shares(self._given).items():
            if share or size == 1:
                shared = first._with_modes({mode: life and share_of(life, share)})
                for names in combinations((member.name for member in self.members), size):
                    whole = size == len(self.members) > 4
                    event = shared._renamed(f"[{self.name if whole else ' '.join(names)}]")
                    vars(event)["_fails"] = names
                    yield names, event


def expanded(phases: Sequence[Phase], groups: Sequence[CommonCause]) -> list[Phase]:
    """The phases with each member replaced by the OR of its causes, which take its conditions."""
    causes: dict[str, list[Component]] = {}
    members_of: dict[Component, tuple[str, ...]] = {}
    for group in groups:
        if twice := [member.name for member in group.members if member.name in causes]:
            message = f"{listing(twice)} cannot be in two common-cause groups"
            raise ModelError(message, group.origin)
        for names, event in group._events():
            members_of[event] = names
            for name in names:
                causes.setdefault(name, []).append(event)
    gates = {name: Gate("or", events) for name, events in causes.items()}
    named: set[str] = set()

    def replace(event: Event) -> Event:
        owner = event.component if isinstance(event, Mode) else event
        if isinstance(owner, Component) and owner.name in gates:
            named.add(owner.name)
            return gates[owner.name]
        return event

    trees = substitute([phase.tree for phase in phases], replace)
    sharers = {event: [n for n in names if n in named] for event, names in members_of.items()}
    return [
        phase._changed(tree=tree, _spelt_components=(), **_conditions(phase, sharers))
        for phase, tree in zip(phases, trees, strict=True)
    ]


def _conditions(phase: Phase, sharers: Mapping[Component, Sequence[str]]) -> dict[str, Any]:
    changed = {}
    members = {name for event in sharers for name in vars(event)["_fails"]}
    members |= copies_among(members).keys()
    for setting in SETTINGS:
        given, value_of = getattr(phase, setting), getattr(phase, f"{setting}_of")
        if not isinstance(given, Mapping):
            continue
        values = {key: value for key, value in given.items() if key not in members}
        for event, names in sharers.items():
            if len(found := {value_of(name) for name in names}) > 1:
                raise ModelError(
                    f"{listing(names)} share a common cause, so phase {phase.name!r} must give "
                    f"them the same {setting.replace('_', ' ')}",
                    phase.origin,
                )
            if event.name in given and found - {given[event.name], None}:
                raise ModelError(
                    f"phase {phase.name!r} sets the {setting.replace('_', ' ')} of the "
                    f"common-cause event {event.name!r}; set it for the group's members instead",
                    phase.origin,
                )
            values.update((event.name, value) for value in found if value is not None)
        changed[setting] = FrozenMap(values)
    return changed
