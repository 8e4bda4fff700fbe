"""Writes Galileo, as Storm reads it."""

import json
import re
import unicodedata

import phasewise as pw
from phasewise_converters.common.own_time import AtOwnTime
from phasewise_converters.common.wording import SIGNATURE, listing
from phasewise_converters.common.writing import (
    Identifiers,
    Named,
    Notice,
    cannot_state,
    only_mode,
    tell_of_means,
)
from phasewise_converters.galileo.events import Defective
from phasewise_converters.galileo.statements import RENAMED


def _identifier(name: str) -> str:
    """Storm splits a line at spaces, quoted or not, and puts names into regular expressions."""
    return re.sub(r"[^\w.-]", "_", unicodedata.normalize("NFC", name))


def document(model: pw.Model, notice: Notice) -> bytes:
    if not model.tops:
        raise pw.ModelError("Galileo needs a fault tree, and these files hold none")
    if len(model.tops) > 1:
        raise pw.ModelError(
            f"Galileo holds one top event, and the model has {len(model.tops)}: "
            f"{listing((str(top.name) for top in model.tops), 40)}; choose one with --top"
        )
    events: list[Named] = [*model.components.values(), *model.houses.values(), *model.gates]
    data = {name: _attributes(component) for name, component in model.components.items()}
    names = Identifiers(events, _identifier)
    lines = [f"// {SIGNATURE}", f'toplevel "{names[model.tops[0]]}";']
    for gate in reversed(model.gates):
        if gate.kind in ("not", "xor"):
            message = f"gate {gate.name!r} is a {gate.kind.upper()}, which Galileo cannot state"
            raise pw.ModelError(f"{message}; write Open-PSA", gate.origin)
        kind = f"{gate.min}of{len(gate.inputs)}" if gate.kind == "atleast" else gate.kind
        inputs = " ".join(f'"{names[event]}"' for event in gate.inputs)
        lines.append(f'"{names[gate]}" {kind} {inputs};')
    for house in model.houses.values():
        if house.value is None:
            raise pw.ModelError(f"house event {house.name!r} has no value, and Galileo needs one")
        lines.append(f'"{names[house]}" prob={int(house.value)} dorm=1;')
    lines += [f'"{names[model.components[n]]}" {text} dorm=1;' for n, text in data.items() if text]
    lines += [f"{RENAMED} {json.dumps([names[e], e.name])}" for e in events if names[e] != e.name]
    _tell(model, [name for name, text in data.items() if not text], notice)
    return "\n".join([*lines, ""]).encode()


def _tell(model: pw.Model, lacking: list[str], notice: Notice) -> None:
    tell_of_means(model.components.values(), notice)
    if lacking:
        notice(f"left undefined, for want of failure data: {listing(lacking)}")
    if model.houses:
        notice(f"house events become events of probability 0 or 1: {listing(model.houses)}")
    if model.labels:
        notice("descriptions are not written: Galileo has no place for them")
    if any(isinstance(x, AtOwnTime) for c in model.components.values() for x in c.modes.values()):
        notice(
            "rates with a time of their own are written as probabilities; --time keeps the rates"
        )


def _attributes(component: pw.Component) -> str:
    life = only_mode(component, "Galileo")
    if component.repair_rate:
        raise cannot_state(component, "repair", "Galileo")
    if life is None:
        return ""
    if isinstance(life, Defective):
        return "lambda={1!r} prob={0!r}".format(*life.share_and_rate)
    values = life.parameters
    if values.get("location"):
        raise cannot_state(component, f"the location {values['location']!r}", "Galileo")
    match life.family if values else None:
        case "Fixed":
            return f"prob={values['probability']!r}"
        case "Exponential":
            return f"lambda={values['rate']!r}"
        case "Weibull":
            return f"rate={values['scale']!r} shape={values['shape']!r}"
        case "Lognormal":
            return f"mean={values['mu']!r} stddev={values['sigma']!r}"
        case "Gamma" if values["shape"].is_integer():
            return f"lambda={1 / values['scale']!r} phases={int(values['shape'])}"
    raise cannot_state(component, f"the lifetime {life.family}", "Galileo")
