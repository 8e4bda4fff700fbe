"""What the writers of formats with plain basic events have in common."""

from collections.abc import Callable, Iterable

import phasewise as pw
from phasewise_converters.common.wording import listing

Notice = Callable[[str], None]
Named = pw.Gate | pw.Component | pw.House

OTHER_WAYS = "write phasewise's own XML, or Open-PSA with --flatten"


def key_of(event: object) -> tuple[type, str]:
    """Gates, components and house events may share a name."""
    assert isinstance(event, Named), "only components with several modes have Mode events"
    assert event.name is not None
    return next(
        kind for kind in (pw.Gate, pw.Component, pw.House) if isinstance(event, kind)
    ), event.name


class Identifiers:
    """Distinct spellings that a format allows. A name that is allowed keeps its own."""

    def __init__(self, events: Iterable[Named], spell: Callable[[str], str]) -> None:
        self._spell = spell
        self._counts: dict[str, int] = {}
        keys = [key_of(event) for event in events]
        owners = {key[1]: key for key in reversed(keys) if spell(key[1]) == key[1]}
        self._taken = set(owners)
        self._of = {k: k[1] if owners.get(k[1]) == k else self.fresh(k[1]) for k in keys}

    def fresh(self, name: str) -> str:
        stem = spelling = self._spell(name)
        while spelling in self._taken:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            spelling = f"{stem}_{self._counts[stem]}"
        self._taken.add(spelling)
        return spelling

    def __getitem__(self, event: object) -> str:
        return self._of[key_of(event)]


def only_mode(component: pw.Component, format_name: str) -> pw.Lifetime | None:
    """The lifetime of a component that the format can hold as one basic event."""
    life, *others = component.modes.values()
    if component.transitions:
        message = (
            f"component {component.name!r} has several states, which {format_name} cannot state"
        )
        raise pw.ModelError(f"{message}; write phasewise's XML", component.origin)
    if others:
        what = f"failure modes that exclude each other ({listing(component.modes)})"
    elif life is None and "failed" not in component.modes:
        what = (
            f"the failure mode {listing(component.modes)}, and no data to show that it has no other"
        )
    elif isinstance(life, pw.PerPhase):
        what = "a probability per phase"
    elif component.repair_time:
        what = "a repair time that is not exponential"
    else:
        return life
    raise cannot_state(component, what, format_name)


def cannot_state(component: pw.Component, what: str, format_name: str) -> pw.ModelError:
    repaired = component.repair_rate or component.repair_time
    advice = "write phasewise's own XML" if repaired else OTHER_WAYS
    message = f"component {component.name!r} has {what}, which {format_name} cannot state"
    return pw.ModelError(f"{message}; {advice}", component.origin)


def tell_of_means(components: Iterable[pw.Component], notice: Notice) -> None:
    if names := [component.name for component in components if component.uncertain]:
        notice(f"only nominal values are written for the uncertain data of {listing(names)}")
