"""A mission: phases in order, over one set of components."""

from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from phasewise.errors import NON_NEGATIVE, ModelError, Problem, listing, suggest
from phasewise.lifetimes.base import FrozenMap
from phasewise.lifetimes.uncertain import Number, Uncertain, split
from phasewise.model.common_cause import CommonCause, expanded
from phasewise.model.components import Component, Mode
from phasewise.model.logic import Event, House, any_of, leaves_of, substitute
from phasewise.model.phase import Phase
from phasewise.model.repair import latching_faults, repair_faults
from phasewise.model.stand_ins import copies_among, detached_members, for_each_copy, name_and_mode

CHECKS = ("continuous", "phase-end")
REPAIRS = ("immediate", "next-phase")

Value = TypeVar("Value")
Durations = Iterable[Number] | Mapping[str, Number]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Mission:
    """Phases in order. The mission fails the first time that the current phase's tree holds.

    With ``check="phase-end"``, only the state at the end of each phase is judged.
    A repaired component counts at once; with ``repair="next-phase"``, one that is down at any
    moment of a phase counts as failed for the rest of it.
    `common_cause` has groups whose members can fail together. In `phases` and `components` they
    are expanded: ``[a]`` is what fails a alone, and ``[a b]`` what fails both.
    A phase that recurs is named ``A``, ``A#2``, ``A#3``.

    `components` holds, by name, every component that a tree names. `notices` tells what was
    skipped or assumed while the mission's files were read.

    >>> from phasewise import Component, Exponential
    >>> a, b = Component("a", Exponential(1e-3)), Component("b", Exponential(1e-3))
    >>> mission = Mission([Phase("out", 1, a | b), Phase("back", 8, a & b)])
    >>> [phase.name for phase in mission.with_phases(["out", "back", "out"]).phases]
    ['out', 'back', 'out#2']
    """

    phases: tuple[Phase, ...]
    check: str
    repair: str
    common_cause: tuple[CommonCause, ...]
    name: str | None
    components: Mapping[str, Component]
    notices: tuple[Problem, ...]

    def __init__(
        self,
        phases: Iterable[Phase],
        *,
        check: str = "continuous",
        repair: str = "immediate",
        common_cause: Iterable[CommonCause] = (),
        name: str | None = None,
        notices: Iterable[Problem] = (),
    ) -> None:
        given = tuple(phases) if isinstance(phases, Iterable) else (phases,)
        if not given:
            raise ModelError("a mission needs at least one phase")
        for phase in given:
            if not isinstance(phase, Phase):
                raise ModelError(f"a mission is a list of phases, and {phase!r:.60} is not one")
        if check not in CHECKS:
            raise ModelError(f"unknown check {check!r}{suggest(str(check), CHECKS)}")
        if repair not in REPAIRS:
            raise ModelError(f"unknown repair {repair!r}{suggest(str(repair), REPAIRS)}")
        groups = tuple(common_cause) if isinstance(common_cause, Iterable) else (common_cause,)
        notices, plain = tuple(notices), None
        if groups:
            plain = Mission(given, check=check, repair=repair, name=name, notices=notices)
            given = tuple(expanded(plain.phases, _checked_groups(groups, plain.components)))
        problems: list[Problem] = []
        components, houses = _components(given, problems)
        problems += repair_faults(given, components)
        problems += latching_faults(given, components) if repair == "next-phase" else []
        given = tuple(for_each_copy(given, components))
        problems += _unknown_names(given, components, houses) + detached_members(given, components)
        named = tuple(_numbered(given, problems))
        if problems:
            raise ModelError.of(problems)
        vars(self).update(
            phases=named,
            check=check,
            repair=repair,
            name=name,
            components=FrozenMap(components),
            notices=notices,
            common_cause=groups,
            _plain=plain,
        )

    @property
    def duration(self) -> float:
        """The sum of the phases' durations."""
        return sum(phase.duration for phase in self.phases)

    def with_lifetimes(self, lifetimes: Mapping[Any, object]) -> "Mission":
        """The same mission with other failure data.

        A key is a component or its name; for one of several modes, it is ``component[mode]`` or
        ``(name, mode)``. A value is a lifetime, or a whole `Component` of the same name.
        A new lifetime leaves the component's repair as it is.
        The name of a common-cause group, or of a component that has `copies`, stands for them all.
        """
        if self.common_cause:
            return self._with_shared_lifetimes(lifetimes)
        components = self._replaced(lifetimes)

        def replace(event: Event) -> Event:
            if isinstance(event, Mode):
                return components[event.component.name][event.name]
            return components[event.name] if isinstance(event, Component) else event

        trees = substitute([phase.tree for phase in self.phases], replace)
        return self._with(p._changed(tree=t) for p, t in zip(self.phases, trees, strict=True))

    def with_phases(
        self, names: Sequence[str] | None = None, *, durations: Durations | None = None
    ) -> "Mission":
        """The mission with its phases in another sequence, or with other durations.

        `names` may leave phases out and repeat them. `durations` has one number for each phase
        of the new sequence, or is a dict of those that change. There, ``A`` stands for ``A#2`` too,
        unless that has its own.
        """
        if self.common_cause:
            plain = self._as_written
            return plain.with_phases(names, durations=durations)._sharing(self.common_cause)
        mission = self
        if names is not None:
            if isinstance(names, str):
                raise ModelError(f"give the phases as a list of names, not {names!r}")
            checked = [p._changed(_spelt_components=(), _spelt_houses=()) for p in self.phases]
            mission = self._with(checked[self._phase_index(name)] for name in names)
        if durations is not None:
            pairs = list(zip(mission.phases, mission._given_durations(durations), strict=True))
            fixed = [
                Problem(f"phase {p.name!r} is given a duration, so that is no longer uncertain")
                for p, duration in pairs
                if p._uncertain_duration and not isinstance(duration, Uncertain)
            ]
            mission = self._with((p._changed(duration=duration) for p, duration in pairs), fixed)
        return mission

    @property
    def _is_bare(self) -> bool:
        """Whether it is checked at its end because it is a bare model, and not by choice."""
        return self.check == "phase-end" and any("_bare" in vars(phase) for phase in self.phases)

    @property
    def _as_written(self) -> "Mission":
        """The mission before its common-cause groups were expanded."""
        plain: Mission = vars(self)["_plain"] or self
        return plain

    def _with(self, phases: Iterable[Phase], notices: Iterable[Problem] = ()) -> "Mission":
        notices = (*self.notices, *notices)
        return Mission(
            phases, check=self.check, repair=self.repair, name=self.name, notices=notices
        )

    def _sharing(self, groups: Iterable[CommonCause]) -> "Mission":
        return Mission(
            self.phases,
            check=self.check,
            repair=self.repair,
            common_cause=groups,
            name=self.name,
            notices=self.notices,
        )

    def _with_shared_lifetimes(self, lifetimes: Mapping[Any, object]) -> "Mission":
        plain = self._as_written
        members = {group.name: group.members for group in self.common_cause}
        everyone = {member.name: member for group in members.values() for member in group}
        if isinstance(lifetimes, Mapping):
            lifetimes = {
                each: life
                for key, life in lifetimes.items()
                for each in members.get("" if key in plain.components else key, [key])
            }
        # Members that no tree names still count toward the shares, so they change too.
        whole = Mission([Phase("all", 0, any_of(*(everyone | dict(plain.components)).values()))])
        components = whole._replaced(lifetimes)
        changed = plain.with_lifetimes({name: components[name] for name in plain.components})
        return changed._sharing(group._over(components) for group in self.common_cause)

    def _phase_index(self, name: str) -> int:
        names = [phase.name for phase in self.phases]
        if name not in names:
            raise ModelError(f"the mission has no phase {name!r}{suggest(str(name), names)}")
        return names.index(name)

    def _runs_of(self, name: str, named: Container[str]) -> list[int]:
        """The places of a phase, and of its recurrences that are not `named` themselves."""
        first = self._phase_index(name)
        return [first] + [
            index
            for index, phase in enumerate(self.phases)
            if vars(phase).get("_recurs") == name and phase.name not in named
        ]

    def _durations(self, durations: Durations) -> list[float]:
        return [
            split(NON_NEGATIVE, f"the duration of phase {phase.name!r}", value)[0]
            for phase, value in zip(self.phases, self._given_durations(durations), strict=True)
        ]

    def _given_durations(self, durations: Durations) -> list[Number]:
        values = [phase._uncertain_duration or phase.duration for phase in self.phases]
        if isinstance(durations, Mapping):
            for name, value in durations.items():
                for index in self._runs_of(name, durations):
                    values[index] = value
        else:
            values = list(durations) if isinstance(durations, Iterable) else [durations]
            if len(values) != len(self.phases):
                raise ModelError(
                    f"give one duration for each of the {len(self.phases)} phases "
                    f"({listing(phase.name for phase in self.phases)}), not {len(values)}"
                )
        return values

    def _target(self, key: object) -> tuple[Component, str | None]:
        """The component, and the mode if any, that a key of `with_lifetimes` names."""
        name, mode = name_and_mode(key)
        if not isinstance(name, str) or name not in self.components:
            for group in self.common_cause:
                if name in (group.name, *(member.name for member in group.members)):
                    raise ModelError(
                        f"the common-cause group {group.name!r} is expanded into events such as "
                        f"'[{group.members[0].name}]'; name those in place of {name!r}, or change "
                        "the whole group with Mission.with_lifetimes()"
                    )
            raise ModelError(
                f"no tree of the mission names a component {name!r}"
                f"{suggest(str(name), self.components)}"
            )
        return self.components[name], mode

    def _each_copy(self, by_key: Mapping[Any, Value]) -> Iterator[tuple[object, Value]]:
        """The entries, with one for each copy in place of a name that stands for copies."""
        for key, value in by_key.items():
            name, mode = name_and_mode(key)
            copies = (
                [] if name in self.components else copies_among(self.components).get(str(name), [])
            )
            keys: list[object] = [(copy, mode) for copy in copies]
            yield from ((each, value) for each in keys or [key])

    def _replaced(self, lifetimes: Mapping[Any, object]) -> dict[str, Component]:
        if not isinstance(lifetimes, Mapping):
            raise ModelError(f"give lifetimes in a dict by component name, not {lifetimes!r:.60}")
        components = dict(self.components)
        for key, value in self._each_copy(lifetimes):
            old, mode = self._target(key)
            old = components[old.name]
            if not isinstance(value, Component):
                components[old.name] = old._with_modes({old._mode_named(mode): value})
            elif value.name == old.name and mode is None:
                components[old.name] = value
            else:
                raise ModelError(f"{value!r} can only replace the component {value.name!r}")
        return components

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Mission{name}: {len(self.phases)} phases, {len(self.components)} components>"


def _components(
    phases: Sequence[Phase], problems: list[Problem]
) -> tuple[dict[str, Component], Collection[str]]:
    """The components and the house events that the trees name. Checks them."""
    components: dict[str, Component] = {}
    houses: dict[str, None] = {}
    open_houses: dict[int, list[str]] = {}
    for phase in phases:
        if id(phase.tree) not in open_houses:
            unset = open_houses[id(phase.tree)] = []
            for leaf in leaves_of(phase.tree):
                if isinstance(leaf, House):
                    houses[leaf.name] = None
                    if leaf.value is None:
                        unset.append(leaf.name)
                    continue
                component = leaf.component if isinstance(leaf, Mode) else leaf
                if not isinstance(component, Component):
                    raise ModelError(f"{leaf!r:.60} cannot be an event of a mission", phase.origin)
                first = components.setdefault(component.name, component)
                if first is not component and first != component:
                    problems.append(conflict(first, component))
        problems.extend(
            Problem(f"phase {phase.name!r} must set house event {name!r}, which has no value "
                    "of its own", phase.origin)
            for name in open_houses[id(phase.tree)]
            if name not in phase.houses
        )  # fmt: skip
    return components, houses


def _unknown_names(
    phases: Sequence[Phase], components: Collection[str], houses: Collection[str]
) -> list[Problem]:
    problems: list[Problem] = []
    for phase in phases:
        for what, spelt, known in (
            ("component", vars(phase)["_spelt_components"], components),
            ("house event", vars(phase)["_spelt_houses"], houses),
        ):
            problems.extend(
                Problem(f"phase {phase.name!r} names the {what} {name!r}, which is in no tree of "
                        f"the mission{suggest(name, known)}", phase.origin)
                for name in spelt
                if name not in known
            )  # fmt: skip
    return problems


def _checked_groups(
    groups: Sequence[CommonCause], components: Mapping[str, Component]
) -> Sequence[CommonCause]:
    for group in groups:
        if not isinstance(group, CommonCause):
            raise ModelError(f"common_cause is a list of CommonCause groups, not of {group!r:.60}")
        for member in group.members:
            if components.get(member.name, member) != member:
                raise ModelError.of([conflict(components[member.name], member)])
    if twice := [name for name, count in Counter(g.name for g in groups).items() if count > 1]:
        raise ModelError(f"two common-cause groups are named {listing(twice)}; rename one")
    return groups


def conflict(first: Component, second: Component) -> Problem:
    where = f" at {first.origin}" if first.origin else ""
    return Problem(
        f"component {second.name!r} has other failure data than its namesake{where}; one name is "
        "one component, so make the data agree or rename one",
        second.origin,
    )


def _numbered(phases: Sequence[Phase], problems: list[Problem]) -> Iterator[Phase]:
    taken = {phase.name for phase in phases}
    first: dict[str, Phase] = {}
    count: Counter[str] = Counter()
    for phase in phases:
        if phase.name not in first:
            first[phase.name] = phase
            count[phase.name] = 1
            yield phase
            continue
        if first[phase.name].tree is not phase.tree:
            message = f"two phases with different trees are named {phase.name!r}; rename one"
            problems.append(Problem(message, phase.origin))
        name = phase.name
        while name in taken:
            count[phase.name] += 1
            name = f"{phase.name}#{count[phase.name]}"
        taken.add(name)
        yield phase._changed(name=name, _recurs=phase.name)
