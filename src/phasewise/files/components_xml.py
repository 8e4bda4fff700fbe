"""Reads our component files (schemas/components.xsd)."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from phasewise.errors import NON_NEGATIVE, PROBABILITY, ModelError, suggest
from phasewise.files import uncertainty_xml
from phasewise.files.draft import Draft, Group
from phasewise.files.schema import checked_root, own_root
from phasewise.files.source import Element, Source
from phasewise.files.values import attribute, child_text, keyword
from phasewise.lifetimes.families import Family
from phasewise.lifetimes.named import find_family, find_parameter, fold, from_names
from phasewise.lifetimes.uncertain import Number, Uncertain
from phasewise.model.components import Component, Life, checked_count

GROUP_MODELS = {"beta": "beta-factor", "mgl": "MGL", "alpha": "alpha-factor", "phi": "phi-factor"}
_REPAIR_RATE = "repairrate"


def recognises(source: Source) -> bool:
    return own_root(source) == "basicEventData"


def read(sources: Sequence[Source], draft: Draft) -> None:
    for source in sources:
        for element in checked_root(source, draft._problems):
            if element.tag == "component":
                _component(element, source, draft)
            elif element.tag == "commonCause":
                with draft.checking(source.at(element)):
                    _common_cause(element, source, draft)


def _component(element: Element, source: Source, draft: Draft) -> None:
    at = source.at(element)
    name = child_text(element, "name", source, draft)
    lives: dict[tuple[str | None, str], Life | None] = {}
    rates: dict[str, Number] = {}
    times: dict[str, Life] = {}
    children = element.findall("failureModes/failureMode")
    modes = [child_text(child, "name", source, draft) for child in children]
    for child, mode in zip(children, modes, strict=True):
        life, rate = _life(child, f"component {name!r}", source, draft)
        time = _repair_time(child, f"the repair time of component {name!r}", source, draft)
        start = child_text(child, "from", source, draft)
        if start is not None and start not in modes:
            hint = suggest(start, filter(None, modes))
            message = f"component {name!r} has no state {start!r} to come from{hint}"
            draft.refuse(message, source.at(child.find("from")))
            life = None
        elif (start, mode) in lives:
            message = f"duplicate failure mode {mode!r} in component {name!r}; rename or remove one"
            draft.refuse(message, source.at(child))
        if mode:
            lives[start, mode] = life
            if rate is not None and _stated(rates.setdefault(mode, rate)) != _stated(rate):
                draft.refuse(f"state {mode!r} of {name!r} has two repair rates", source.at(child))
            if time is not None and times.setdefault(mode, time) != time:
                draft.refuse(f"state {mode!r} of {name!r} has two repair times", source.at(child))
    if name and (not lives or None in lives.values()):
        draft._broken.add(name)
    if name and lives:
        with draft.checking(at, defines=name):
            data = _data(name, lives, attribute(element, "modes", source, draft))
            component = Component(name, **data, repair_rate=rates, repair_time=times, origin=at)
            draft.define(component, at)
            if (text := element.get("count")) is not None:
                count = source.number(text, f"the count of {name!r}")
                draft._counts[name] = checked_count(name, int(count) if count % 1 == 0 else count)


def _stated(number: Number) -> object:
    return number._definition if isinstance(number, Uncertain) else number


def _data(
    name: str, lives: Mapping[tuple[str | None, str], Life | None], relation: str | None
) -> dict[str, Any]:
    """The keyword argument of `Component`."""
    relation = keyword(relation or "exclusive", "value of 'modes'", ("exclusive", "competing"))
    starts = [start for start, _ in lives]
    if not any(starts) or None in lives.values():
        return {relation: {mode: life for (_, mode), life in lives.items()}}
    if relation != "competing" and len(set(starts)) < len(starts):
        raise ModelError(
            f"component {name!r} has several ways out of one state, which can only compete: say "
            'so with modes="competing"'
        )
    return {"transitions": [(start, mode, life) for (start, mode), life in lives.items()]}


def _common_cause(element: Element, source: Source, draft: Draft) -> None:
    name = child_text(element, "name", source, draft)
    members = [(member.text or "").strip() for member in element.iterfind("member")]
    what = f"a factor of common-cause group {name!r}"
    factors: list[Number] = []
    for factor in element.iterfind("factor"):
        with draft.checking(source.at(factor)):
            value = PROBABILITY.check(what, source.number(factor.text, what))
            factors.append(
                uncertainty_xml.read(value, factor.getnext(), what, source, len(factors))
            )
    text = attribute(element, "model", source, draft)
    if name and text and 0 < len(factors) == len(element.findall("factor")):
        known = list(GROUP_MODELS.values())
        model = keyword(text, "common-cause model", known).lower().removesuffix("-factor")
        if model == "beta" and factors[1:]:
            raise ModelError(f"common-cause group {name!r} takes one factor, not {len(factors)}")
        given = {model: factors[0] if model == "beta" else factors}
        draft._group(name, Group(members, given, source.at(element)))


def _repair_time(mode: Element, owner: str, source: Source, draft: Draft) -> Life | None:
    element = mode.find("repairTime")
    if element is None:
        return None
    life, rate = _life(element, owner, source, draft)
    if rate is not None:
        message = f"{owner} has the parameter 'Repair rate', which belongs to the failure mode"
        draft.refuse(message, source.at(element))
    return life


def _place(element: Element, owner: str, parameter: str) -> Hashable:
    """A state has one repair, however many transitions lead to it."""
    mode = next(element.iterancestors("failureMode"), element)
    failing = mode is element and parameter != _REPAIR_RATE
    return owner, mode.findtext("name"), mode.findtext("from") if failing else None


def _life(
    element: Element, owner: str, source: Source, draft: Draft
) -> tuple[Life | None, Number | None]:
    """A lifetime, or None after reporting its faults; and the repair rate given beside it."""
    type_name = child_text(element, "modelType", source, draft)
    if type_name is None:
        return None, None
    try:
        family = find_family(type_name)
    except ModelError as error:
        draft.refuse(f"{owner}: {error}", source.at(element.find("modelType")))
        return None, None
    parameters = element.findall("parameters/parameter")
    values: dict[str, Number] = {}
    for parameter in parameters:
        name = child_text(parameter, "name", source, draft)
        text = child_text(parameter, "value", source, draft)
        where = parameter.find("name")
        if name is None or text is None:
            continue
        try:
            allowed, what = PROBABILITY, f"the probability of failing in phase {name!r}"
            if fold(name) == _REPAIR_RATE:
                what, name, allowed = f"the parameter {name!r}", _REPAIR_RATE, NON_NEGATIVE
            elif issubclass(family, Family):
                what, name = f"the parameter {name!r}", find_parameter(family, name)
                allowed = family._ranges[name]
            if name in values:
                raise ModelError(f"{what} is a duplicate; give it once")
            where = parameter.find("value")
            value = allowed.check(what, source.number(text, what))
            doubt = parameter.find("uncertainty") if len(parameter) > 2 else None
            if doubt is not None and not issubclass(family, Family) and name != _REPAIR_RATE:
                raise ModelError("PerPhase probabilities cannot be uncertain", source.at(doubt))
            place = None if doubt is None else _place(element, owner, name)
            values[name] = uncertainty_xml.read(value, doubt, what, source, place)
        except ModelError as error:
            message, origin = error.problems[0]
            draft.refuse(f"{owner}: {message}", origin or source.at(where))
    if not parameters or len(values) < len(parameters):
        return None, None
    rate = values.pop(_REPAIR_RATE, None)
    try:
        return from_names(type_name, values), rate
    except ModelError as error:
        for problem in error.problems:
            draft.refuse(f"{owner}: {problem.message}", source.at(element))
        return None, None
