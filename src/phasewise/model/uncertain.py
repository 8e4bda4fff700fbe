"""Where a mission has uncertain numbers."""

from collections.abc import Iterator
from typing import NamedTuple

from phasewise.errors import Problem, listing
from phasewise.lifetimes.uncertain import Uncertain
from phasewise.model.components import Component
from phasewise.model.mission import Mission


class Quantity(NamedTuple):
    owner: str
    what: str
    number: Uncertain

    @property
    def label(self) -> str:
        return f"{self.owner}: {self.what}"


def is_uncertain(mission: Mission) -> bool:
    """Whether it has anything to draw."""
    return next(quantities(mission), None) is not None


def as_written(mission: Mission) -> list[Component]:
    """With the members of common-cause groups, which all have the data of the first."""
    first = {member.name: g.members[0] for g in mission.common_cause for member in g.members}
    return [
        first[name]._renamed(name) if name in first else component
        for name, component in mission._as_written.components.items()
    ]


def quantities(mission: Mission) -> Iterator[Quantity]:
    """The uncertain numbers as they were written, from which those of common causes derive."""
    for phase in mission.phases:
        if phase._uncertain_duration is not None:
            yield Quantity(phase.name, "duration", phase._uncertain_duration)
    for group in mission.common_cause:
        for place, factor in enumerate(group._given, 1):
            if isinstance(factor, Uncertain):
                what = "beta factor" if group.model == "beta" else f"factor {place}"
                yield Quantity(group.name, what, factor)
    for component in as_written(mission):
        for what, number in component.uncertain.items():
            yield Quantity(component.name, what, number)


def unquantified(mission: Mission) -> list[Problem]:
    """A notice for each kind of doubt that drawing the uncertain numbers does not cover."""
    owners: dict[str, list[Component]] = {}
    for component in as_written(mission):
        for remark in {getattr(life, "unquantified", None): None for life in component._lives()}:
            if remark:
                owners.setdefault(remark, []).append(component)
    return [
        Problem(f"{listing(c.name for c in components)}: {remark}", components[0].origin)
        for remark, components in owners.items()
    ]
