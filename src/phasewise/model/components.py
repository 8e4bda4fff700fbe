"""Components and their failure modes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from phasewise.errors import NON_NEGATIVE, POSITIVE, ModelError, Origin, listing, suggest
from phasewise.lifetimes.adapter import as_life
from phasewise.lifetimes.base import Floats, FrozenMap, Lifetime
from phasewise.lifetimes.families import Exponential, Fixed
from phasewise.lifetimes.per_phase import PerPhase
from phasewise.lifetimes.uncertain import Number, Uncertain, split
from phasewise.model.logic import Event, Gate, check_name
from phasewise.model.states import Staged, Transition, checked_transitions, from_here_on

Life = Lifetime | PerPhase
ONLY_MODE = "failed"
MOST_COPIES = 100_000
_NO_REPAIR: Mapping[str, Any] = FrozenMap({})


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Component(Event):
    """A part that fails independently of the others.

    As an event it means "has failed, in any mode", and ``component["open"]`` means "has failed in
    the mode open". Give one of:

    - `lifetime`, for one failure mode, named ``"failed"``
    - `competing`, a lifetime per mode: each is a latent life, and the first to end wins
    - `exclusive`, a distribution per mode: each is that mode's own probability, so that together
      they must not exceed 1 within the mission
    - `transitions`, a list of (from, to, lifetime) for a component with several states. Each clock
      starts on entering its "from", and the first to end wins. The state that nothing leads to,
      which may be written None, is where it starts. ``component["worn"]`` then means "has entered
      the state worn", and the component itself "has entered a state with no way out".

    A lifetime is a `Lifetime`, a `PerPhase`, a distribution or fit of `reliability`, or a frozen
    `scipy.stats` distribution. None stands for data that `Mission.with_lifetimes` attaches later.

    Repair returns it to new. `repair_rate` is a constant rate; `repair_time` is a distribution of
    the time that a repair takes, which only the simulator takes unless it is exponential. Give
    either for all modes, or in a dict by mode. As attributes, both are dicts that hold only the
    modes that they repair.

    >>> from phasewise import Exponential
    >>> valve = Component("valve", competing={"open": Exponential(1e-5), "shut": Exponential(2e-5)})
    >>> valve["shut"]
    <Mode 'shut' of 'valve'>
    """

    name: str
    modes: Mapping[str, Life | None]
    competing: bool
    transitions: tuple[Transition, ...]
    repair_rate: Mapping[str, float]
    repair_time: Mapping[str, Lifetime]
    origin: Origin | None

    __iter__ = None  # `__getitem__` would otherwise make it look like a sequence

    def __init__(
        self,
        name: str,
        lifetime: object = None,
        *,
        exclusive: Mapping[str, object] | None = None,
        competing: Mapping[str, object] | None = None,
        transitions: Iterable[tuple[str | None, str, object]] | None = None,
        repair_rate: Number | Mapping[str, Number] | None = None,
        repair_time: object = None,
        origin: Origin | None = None,
    ) -> None:
        check_name("component", name)
        modes: dict[str, Life | None] = {}
        steps: tuple[Transition, ...] = ()
        try:
            if transitions is not None:
                if competing is not None:
                    raise ModelError("give transitions= or competing=, not both")
                steps = checked_transitions(transitions)
                if any(step.source for step in steps):
                    competing = dict.fromkeys((step.target for step in steps), Staged())
                else:
                    competing, steps = {step.target: step.life for step in steps}, ()
            for mode, life in _given_modes(lifetime, exclusive, competing).items():
                modes[check_name("failure mode", mode)] = None if life is None else as_life(life)
            rates, times, doubts = _repairs(modes, repair_rate, repair_time)
        except ModelError as error:
            raise ModelError(f"component {name!r}: {error}", origin) from None
        compete = competing is not None and len(modes) > 1
        vars(self).update(name=name, modes=FrozenMap(modes), competing=compete, origin=origin)
        vars(self).update(transitions=steps, repair_rate=rates, repair_time=times)
        vars(self)["_given_rates"] = {**rates, **doubts} if doubts else rates
        if (rates or times) and (obstacle := self._obstacle_to_repair()):
            raise ModelError(f"component {name!r} is repaired, but {obstacle}", origin)

    def __getitem__(self, mode: str) -> "Mode":
        return Mode(self, mode)

    def or_worse(self, state: str) -> Event:
        """The event that it has entered this state, or any that can follow it."""
        states = from_here_on(self.transitions, self[state].name)
        return Gate("or", [self[each] for each in states]) if states[1:] else self[state]

    def copies(self, count: int) -> tuple["Component", ...]:
        """So many independent components with this one's data, named ``name#1``, ``name#2``, ...

        >>> Component("node").copies(2)
        (<Component 'node#1'>, <Component 'node#2'>)
        """
        return tuple(
            self._renamed(f"{self.name}#{i + 1}") for i in range(checked_count(self.name, count))
        )

    def _renamed(self, name: str) -> "Component":
        other = object.__new__(Component)
        vars(other).update(vars(self), name=name)
        return other

    def __eq__(self, other: object) -> bool:
        """Whether the name and the data are the same, with their uncertainty."""
        return self is other or (isinstance(other, Component) and self._data() == other._data())

    def _data(self) -> tuple[object, ...]:
        doubts = {what: number._definition for what, number in self.uncertain.items()}
        repair = self.repair_rate, self.repair_time
        return self.name, self.modes, self.competing, self.transitions, repair, doubts

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<Component {self.name!r}>"

    def _lives(self) -> list[Life | None]:
        """By transition if it has any, and otherwise by mode; and then the repair times."""
        failing = [step.life for step in self.transitions] or self.modes.values()
        return [*failing, *self.repair_time.values()]

    def _remade(
        self, lives: Sequence[object], rates: Mapping[str, Number] | None = None
    ) -> "Component":
        """With other `_lives`, and other rates of repair if they are given."""
        rest = iter(lives)
        data: dict[str, Any]
        if self.transitions:
            data = {"transitions": [(a, b, next(rest)) for a, b, _ in self.transitions]}
        else:
            modes = {mode: next(rest) for mode in self.modes}
            data = {"competing" if self.competing else "exclusive": modes}
        return Component(
            self.name,
            **data,
            repair_rate=vars(self)["_given_rates"] if rates is None else rates,
            repair_time=dict(zip(self.repair_time, rest, strict=True)),
            origin=self.origin,
        )

    def _with_modes(self, changed: Mapping[str, object]) -> "Component":
        targets = [step.target for step in self.transitions] or list(self.modes)
        if shared := [state for state in changed if targets.count(state) > 1]:
            raise ModelError(
                f"several transitions lead to {listing(shared)} in component {self.name!r}; "
                "give a whole Component in its place"
            )
        lives: list[object] = list(self._lives())
        for mode, life in changed.items():
            lives[targets.index(mode)] = life
        return self._remade(lives)

    def _prefixes(self) -> list[str]:
        """For each of `_lives`, what the names of its numbers begin with in `uncertain`."""
        failing = [f"{a or 'start'} to {b} " for a, b, _ in self.transitions]
        repairs = [f"{self._of_mode(mode)}repair time " for mode in self.repair_time]
        return [*(failing or map(self._of_mode, self.modes)), *repairs]

    def _of_mode(self, mode: str) -> str:
        return f"[{mode}] " if len(self.modes) > 1 else ""

    @property
    def uncertain(self) -> dict[str, Uncertain]:
        """Its numbers that are not known exactly, by name."""
        found = {
            prefix + name: number
            for prefix, life in zip(self._prefixes(), self._lives(), strict=True)
            for name, number in getattr(life, "uncertain", {}).items()
        }
        for mode, rate in vars(self)["_given_rates"].items():
            if isinstance(rate, Uncertain):
                found[f"{self._of_mode(mode)}repair rate"] = rate
        return found

    def _drawn(self, values: Mapping[str, Floats]) -> "Component":
        """With one value for each of its `uncertain` numbers."""
        lives = [
            life.drawn({name: values[prefix + name] for name in life.uncertain})
            if isinstance(life, Lifetime) and life.uncertain
            else life
            for prefix, life in zip(self._prefixes(), self._lives(), strict=True)
        ]
        rates = {
            mode: float(values.get(f"{self._of_mode(mode)}repair rate", rate))
            for mode, rate in self.repair_rate.items()
        }
        return self._remade(lives, rates)

    def _obstacle_to_repair(self) -> str | None:
        lives = [life for life in self.modes.values() if life is not None]
        if len(lives) > 1 and not self.competing and any(life != Fixed(0) for life in lives):
            return (
                "its failure modes are exclusive, and with repair they can only compete: say so "
                'with modes="competing" (in Python, competing=)'
            )
        for life in lives:
            if isinstance(life, PerPhase) or life.is_unavailability:
                return f"{life.family} does not say how it fails after a repair: give a lifetime"
        return None

    def _mode_named(self, mode: str | None) -> str:
        """`mode` if it is one of ours; for None, the only one."""
        if mode is None and len(self.modes) > 1:
            raise ModelError(
                f"component {self.name!r} has the failure modes {listing(self.modes)}; "
                f"name one, as in {(self.name, next(iter(self.modes)))!r}"
            )
        return next(iter(self.modes)) if mode is None else self[mode].name


def checked_count(name: str, count: object) -> int:
    if (
        isinstance(count, bool)
        or not isinstance(count, Integral)
        or not 0 < int(count) <= MOST_COPIES
    ):
        raise ModelError(
            f"the count of {name!r} must be a whole number from 1 to {MOST_COPIES:,}, not {count!r}"
        )
    return int(count)


def _given_modes(
    lifetime: object, exclusive: Mapping[str, object] | None, competing: Mapping[str, object] | None
) -> Mapping[str, object]:
    if exclusive is None and competing is None:
        if isinstance(lifetime, dict):
            raise ModelError("say how its modes relate: competing={...} or exclusive={...}")
        return {ONLY_MODE: lifetime}
    if lifetime is not None or (exclusive is not None and competing is not None):
        raise ModelError("give only one of a lifetime, exclusive=, competing= and transitions=")
    modes = competing if exclusive is None else exclusive
    if not isinstance(modes, Mapping) or not modes:
        raise ModelError(f"its modes must be a dict of names and lifetimes, not {modes!r:.60}")
    return modes


def _repairs(
    modes: Mapping[str, object], rate: object, time: object
) -> tuple[Mapping[str, float], Mapping[str, Lifetime], Mapping[str, Uncertain]]:
    """The rates, the times, and those rates that are uncertain."""
    if rate is None and time is None:
        return _NO_REPAIR, _NO_REPAIR, _NO_REPAIR
    rates = dict(_by_mode(modes, rate))
    times: dict[str, Lifetime] = {}
    for mode, given in _by_mode(modes, time).items():
        if mode in rates:
            raise ModelError(f"mode {mode!r} has a repair rate and a repair time; give only one")
        life = None if isinstance(given, (int, float)) else as_life(given)
        if life is None or isinstance(life, (Fixed, PerPhase)) or life.is_unavailability:
            raise ModelError(
                f"a repair time must be a distribution of durations, not {given!r:.60}; "
                "for a mean time T, give the repair rate 1/T"
            )
        if isinstance(life, Exponential) and life._given["location"] == 0:
            rates[mode] = life._given["rate"]
        else:
            times[mode] = life
    values, doubts = {}, {}
    for mode, given in rates.items():
        values[mode], doubt = split(NON_NEGATIVE, "the repair rate", given)
        if doubt is not None:
            POSITIVE.check("the value of an uncertain repair rate", doubt.value)
            doubts[mode] = doubt
    return FrozenMap({m: rate for m, rate in values.items() if rate}), FrozenMap(times), doubts


def _by_mode(modes: Mapping[str, object], given: object) -> Mapping[str, object]:
    if not isinstance(given, Mapping):
        return {} if given is None else dict.fromkeys(modes, given)
    for mode in given:
        if mode not in modes:
            raise ModelError(f"it has no mode {mode!r} to repair{suggest(str(mode), modes)}")
    return given


@dataclass(frozen=True, repr=False)
class Mode(Event):
    """The event that `component` has failed in the mode `name`. Write ``component[name]``."""

    component: Component
    name: str

    def __post_init__(self) -> None:
        if self.name not in self.component.modes:
            raise ModelError(
                f"component {self.component.name!r} has no failure mode {self.name!r}"
                f"{suggest(str(self.name), self.component.modes)}"
            )

    def __repr__(self) -> str:
        return f"<Mode {self.name!r} of {self.component.name!r}>"
