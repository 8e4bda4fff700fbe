"""Where a mission has uncertain numbers."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from phasewise.errors import Problem, listing
from phasewise.lifetimes.uncertain import Uncertain
from phasewise.model.common_cause import CommonCause
from phasewise.model.components import Component
from phasewise.model.mission import Mission
from phasewise.model.phase import Phase

Owner = Phase | Component | CommonCause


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
    """With the members of common-cause groups, and not their events."""
    return list(mission._as_written.components.values())


def quantities(mission: Mission) -> Iterator[Quantity]:
    """The uncertain numbers as they were written, from which those of common causes derive."""
    owners: list[Owner] = [*mission.phases, *mission.common_cause, *as_written(mission)]
    return (quantity for owner in owners for quantity in quantities_of(owner))


def quantities_of(owner: Owner) -> list[Quantity]:
    numbers: Mapping[str, object]
    if isinstance(owner, Phase):
        numbers = {"duration": owner._uncertain_duration}
    elif isinstance(owner, Component):
        numbers = owner.uncertain
    elif owner.model == "beta":
        numbers = {"beta factor": owner._given[0]}
    else:
        numbers = {f"factor {place}": factor for place, factor in enumerate(owner._given, 1)}
    return [Quantity(owner.name, w, x) for w, x in numbers.items() if isinstance(x, Uncertain)]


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
