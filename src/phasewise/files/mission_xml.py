"""Reads our mission files (schemas/mission.xsd) into a plan that still refers to other files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import EllipsisType
from typing import Any, NamedTuple

from phasewise.errors import NON_NEGATIVE, PROBABILITY, ModelError, Origin
from phasewise.files import uncertainty_xml
from phasewise.files.draft import Draft
from phasewise.files.schema import checked_root
from phasewise.files.source import Element, Source
from phasewise.files.values import attribute, keyword, truth
from phasewise.lifetimes.uncertain import Number
from phasewise.model.components import Component
from phasewise.model.logic import Event, House
from phasewise.model.mission import CHECKS, REPAIRS
from phasewise.model.phase import Phase


class FileUse(NamedTuple):
    path: Path
    origin: Origin
    top: str | None = None


@dataclass
class PhasePlan:
    name: str
    origin: Origin
    duration: Number | None = None
    tree: FileUse | None = None
    houses: dict[str, tuple[bool, Origin]] = field(default_factory=dict)
    acceleration: dict[str | EllipsisType, float] = field(default_factory=dict)
    repair_rate: dict[str | EllipsisType, float] = field(default_factory=dict)
    coverage: dict[str | EllipsisType, float] = field(default_factory=dict)
    named_components: dict[str, Origin] = field(default_factory=dict)

    def build(self, tree: Event | None) -> Phase:
        def per_component(values: Mapping[str | EllipsisType, float], usual: float | None) -> Any:
            if values.keys() <= {...}:
                return values.get(..., usual)
            # The loader has checked these names; as objects, they need not be in any tree.
            return {k if k is ... else Component(k): value for k, value in values.items()}

        return Phase(
            self.name,
            self.duration or 0.0,
            tree,
            acceleration=per_component(self.acceleration, 1.0),
            repair_rate=per_component(self.repair_rate, None),
            coverage=per_component(self.coverage, 1.0),
            houses={House(name): value for name, (value, _) in self.houses.items()},
            origin=self.origin,
        )


@dataclass
class MissionPlan:
    options: dict[str, Any]
    """The keyword arguments of `Mission`."""
    data: list[FileUse] = field(default_factory=list)
    phases: list[PhasePlan] = field(default_factory=list)


def read_plan(source: Source, draft: Draft) -> MissionPlan:
    """The content of a mission file. Its faults are left on `draft`."""
    root = checked_root(source, draft._problems)
    plan = MissionPlan({"name": (root.get("name") or "").strip() or None})
    with draft.checking(source.at(root)):
        if text := attribute(root, "check", source, draft):
            plan.options["check"] = keyword(text, "check", CHECKS)
    with draft.checking(source.at(root)):
        if text := attribute(root, "repair", source, draft):
            plan.options["repair"] = keyword(text, "repair", REPAIRS)
    first: dict[str, Origin] = {}
    for element in root.iterchildren("components", "phase"):
        if element.tag == "components":
            plan.data.extend(filter(None, [_file_use(element, source, draft)]))
            continue
        phase = _phase(element, source, draft)
        if phase.name and phase.name in first:
            message = f"duplicate phase {phase.name!r}, first defined at {first[phase.name]}"
            draft.refuse(f"{message}; rename one", phase.origin)
        first.setdefault(phase.name, phase.origin)
        plan.phases.append(phase)
    return plan


def _file_use(element: Element, source: Source, draft: Draft) -> FileUse | None:
    file = attribute(element, "file", source, draft)
    top = attribute(element, "top", source, draft)
    return FileUse(source.beside(file), source.at(element), top) if file else None


def _phase(element: Element, source: Source, draft: Draft) -> PhasePlan:
    phase = PhasePlan(attribute(element, "name", source, draft) or "", source.at(element))
    what, doubts = f"the duration of phase {phase.name!r}", element.findall("uncertainty")
    if (text := element.get("duration")) is not None:
        phase.duration = 0.0  # a bad duration is not also a missing one
        with draft.checking(phase.origin):
            value = NON_NEGATIVE.check(what, source.number(text, what))
            phase.duration = uncertainty_xml.read(value, next(iter(doubts), None), what, source)
    elif doubts:
        draft.refuse(f"{what} has an uncertainty, so it needs a value", source.at(doubts[0]))
    if doubts[1:]:
        draft.refuse(f"{what} has two uncertainties; give one", source.at(doubts[1]))
    for child in element:
        if child.tag == "faultTree":
            phase.tree = _file_use(child, source, draft)
        elif child.tag == "houseEvent":
            _house(child, phase, source, draft)
        elif child.tag == "condition":
            _condition(child, phase, source, draft)
    return phase


def _house(element: Element, phase: PhasePlan, source: Source, draft: Draft) -> None:
    at = source.at(element)
    name, text = attribute(element, "name", source, draft), element.get("value")
    if name in phase.houses:
        draft.refuse(f"duplicate setting of house event {name!r} in phase {phase.name!r}", at)
    elif name and text is not None:
        with draft.checking(at):
            phase.houses[name] = truth(text, f"house event {name!r}"), at


def _condition(element: Element, phase: PhasePlan, source: Source, draft: Draft) -> None:
    at = source.at(element)
    component = attribute(element, "component", source, draft)
    if component:
        phase.named_components.setdefault(component, at)
    settings = {
        "acceleration": (phase.acceleration, NON_NEGATIVE),
        "repairRate": (phase.repair_rate, NON_NEGATIVE),
        "coverage": (phase.coverage, PROBABILITY),
    }
    for name, (values, allowed) in settings.items():
        if (text := element.get(name)) is None:
            continue
        with draft.checking(at):
            if (component or ...) in values:
                whose = repr(component) if component else "all components"
                raise ModelError(f"duplicate {name} for {whose} in phase {phase.name!r}")
            what = f"the {name} in phase {phase.name!r}"
            values[component or ...] = allowed.check(what, source.number(text, what))
