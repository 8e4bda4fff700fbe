"""Writes our XML: a mission or a tree, with the files that it names beside it."""

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from lxml import etree

from phasewise.errors import ModelError, listing
from phasewise.files.components_xml import GROUP_MODELS
from phasewise.files.linker import has_data
from phasewise.files.output import SIGNATURE
from phasewise.files.source import Element
from phasewise.files.static import Model, plain
from phasewise.files.uncertainty_xml import Attributes
from phasewise.lifetimes.families import Family
from phasewise.lifetimes.named import fold
from phasewise.lifetimes.per_phase import PerPhase
from phasewise.lifetimes.uncertain import Number, nominal
from phasewise.model.common_cause import CommonCause
from phasewise.model.components import Component, Life, Mode
from phasewise.model.logic import Gate, House
from phasewise.model.mission import Mission
from phasewise.model.phase import Phase
from phasewise.model.uncertain import quantities_of

Files = dict[Path, bytes]
Notice = Callable[[str], None]

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def mission_files(mission: Mission, path: Path, notice: Notice) -> Files:
    """The mission file comes last, so that it never names a file that is not there yet."""
    groups, mission = mission.common_cause, mission._as_written
    components = {m.name: m for group in groups for m in group.members} | dict(mission.components)
    files: Files = {}
    root = etree.Element("mission", name=text(mission.name)) if mission.name else _new("mission")
    root.set("check", mission.check)
    root.set("repair", mission.repair)
    doubts = _doubts([*mission.phases, *components.values(), *groups], notice)
    data = _components(components.values(), doubts, notice)
    for group in groups:
        _group(_add(data, "commonCause", model=GROUP_MODELS[group.model]), group, doubts)
    _add_data(root, data, path, files)
    trees: dict[int, tuple[Path, Model]] = {}
    for phase in mission.phases:
        element = _add(root, "phase", name=text(phase.name), duration=repr(phase.duration))
        _add_doubt(element, phase._uncertain_duration, doubts)
        if phase.tree is not None:
            if id(phase.tree) not in trees:
                beside = path.with_name(f"{path.stem}.tree-{len(trees) + 1}.xml")
                trees[id(phase.tree)] = beside, plain([phase.tree], keep_modes=True)
                files[beside] = document(_tree(trees[id(phase.tree)][1], _new("faultTree")))
            beside, model = trees[id(phase.tree)]
            _add(element, "faultTree", file=text(beside.name))
            for name, value in phase.houses.items():
                if name in model.houses:
                    _add(element, "houseEvent", name=text(name), value=str(value).lower())
        _conditions(element, phase, mission.components)
    return files | {path: document(root)}


def model_files(model: Model, path: Path, notice: Notice) -> Files:
    if model.labels:
        notice("descriptions are not written: phasewise's XML has no place for them")
    if not model.tops and not any(map(has_data, model.components.values())):
        raise ModelError("there is no tree and no failure data to write")
    components = model.components.values()
    data = _components(components, _doubts(components, notice), notice)
    if not model.tops:
        return {path: document(data)}
    files: Files = {}
    root = _new("faultTree")
    _add_data(root, data, path, files)
    return files | {path: document(_tree(model, root))}


def text(name: str) -> str:
    """A name that will be read back as it is."""
    if name != name.strip() or _NOT_XML.search(name):
        raise ModelError(
            f"the name {name!r} has control characters or spaces at its ends, which phasewise's "
            "XML cannot keep; rename it"
        )
    return name


def document(root: Element) -> bytes:
    head = f'<?xml version="1.0" encoding="utf-8"?>\n<!-- {SIGNATURE} -->\n'
    return head.encode() + etree.tostring(root, encoding="utf-8", pretty_print=True)


def _new(tag: str) -> Element:
    return etree.Element(tag)


def _add(parent: Element, tag: str, content: str | None = None, /, **attributes: str) -> Element:
    element = etree.SubElement(parent, tag, attributes)
    element.text = None if content is None else text(content)
    return element


def _conditions(element: Element, phase: Phase, components: Mapping[str, Component]) -> None:
    conditions: dict[object, dict[str, str]] = {}
    for attribute, given, usual in (
        ("acceleration", phase.acceleration, 1.0),
        ("coverage", phase.coverage, 1.0),
        ("repairRate", phase.repair_rate, None),
    ):
        for key, value in given.items() if isinstance(given, Mapping) else [(..., given)]:
            if value != usual if key is ... else key in components:
                conditions.setdefault(key, {})[attribute] = repr(value)
    for whose, values in conditions.items():
        named = {"component": text(whose)} if isinstance(whose, str) else {}
        _add(element, "condition", **named, **values)


def _tree(model: Model, root: Element) -> Element:
    for house in model.houses.values():
        element = _add(root, "houseEvent")
        _add(element, "name", house.name)
        if house.value is not None:
            _add(element, "value", str(house.value).lower())
    for gate in reversed(model.gates):
        element = _add(root, "gate")
        _add(element, "name", gate.name)
        _add(element, "type", gate.kind.upper())
        if gate.min is not None:
            _add(element, "min", str(gate.min))
        inputs = _add(element, "inputs")
        for event in gate.inputs:
            if isinstance(event, (Gate, House)):
                tag = "gateEvent" if isinstance(event, Gate) else "houseEvent"
                _add(_add(inputs, tag), "name", event.name)
            elif isinstance(event, Mode):
                basic = _add(inputs, "basicEvent")
                _add(basic, "componentName", event.component.name)
                _add(basic, "failureModeName", event.name)
            elif isinstance(event, Component):
                _add(_add(inputs, "basicEvent"), "componentName", event.name)
    return root


def _add_data(root: Element, data: Element, path: Path, files: Files) -> None:
    if len(data):
        beside = path.with_name(f"{path.stem}.components.xml")
        files[beside] = document(data)
        _add(root, "components", file=text(beside.name))


def _doubts(owners: Iterable[Phase | Component | CommonCause], notice: Notice) -> Attributes:
    numbers = [quantity for owner in owners for quantity in quantities_of(owner)]
    if lost := {each.owner: None for each in numbers if not each.number.distribution}:
        notice(f"only nominal values are written for the uncertain data of {listing(lost, 6)}")
    return Attributes({each.label: each.number for each in numbers})


def _group(element: Element, group: CommonCause, doubts: Attributes) -> None:
    _add(element, "name", group.name)
    for member in group.members:
        _add(element, "member", member.name)
    for factor in group._given:
        _add(element, "factor", repr(nominal(factor)))
        _add_doubt(element, factor, doubts)


def _add_doubt(parent: Element, number: Number | None, doubts: Attributes) -> None:
    if attributes := doubts.of(number):
        _add(parent, "uncertainty", **{name: text(value) for name, value in attributes.items()})


def _components(components: Iterable[Component], doubts: Attributes, notice: Notice) -> Element:
    root, lacking = _new("basicEventData"), []
    for component in components:
        if has_data(component):
            _component(_add(root, "component"), component, doubts)
        elif component.repair_rate or component.repair_time or any(component.modes.values()):
            message = f"component {component.name!r} has only part of its data; give the rest"
            raise ModelError(message, component.origin)
        else:
            lacking.append(component.name)
    if lacking:
        notice(f"add failure data before solving: there is none for {listing(lacking, 6)}")
    return root


def _component(element: Element, component: Component, doubts: Attributes) -> None:
    if component.competing:
        element.set("modes", "competing")
    _add(element, "name", component.name)
    modes = _add(element, "failureModes")
    for start, name, life in component.transitions or ((None, *m) for m in component.modes.items()):
        mode = _add(modes, "failureMode")
        _add(mode, "name", name)
        _life(mode, life, component, vars(component)["_given_rates"].get(name), doubts)
        if name in component.repair_time:
            _life(_add(mode, "repairTime"), component.repair_time[name], component, None, doubts)
        if start is not None:
            _add(mode, "from", start)


def _life(
    element: Element, life: Life | None, owner: Component, repair: Number | None, doubts: Attributes
) -> None:
    values: dict[str, Number]
    if isinstance(life, PerPhase) and "repairrate" not in map(fold, life.parameters):
        values = dict(life.parameters)
    elif isinstance(life, Family):
        values = {
            "Failure rate" if name == "rate" else name.capitalize(): value
            for name, value in life._given.items()
            if value or name != "location"
        }
    else:
        raise ModelError(
            f"component {owner.name!r}: phasewise's XML cannot state its lifetime "
            f"({getattr(life, 'family', None)}); it states the named families only, but "
            "--flatten can write any lifetime as Open-PSA",
            owner.origin,
        )
    _add(element, "modelType", life.family)
    parameters = _add(element, "parameters")
    for name, value in (values | ({"Repair rate": repair} if repair else {})).items():
        parameter = _add(parameters, "parameter")
        _add(parameter, "name", name)
        _add(parameter, "value", repr(nominal(value)))
        _add_doubt(parameter, value, doubts)
