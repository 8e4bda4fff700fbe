"""Writes Open-PSA in the plainest form that every tool takes: public names, no nested formulas."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from lxml import etree

import phasewise as pw
from phasewise_converters.common.own_time import AtOwnTime
from phasewise_converters.common.terms import TIME, Term, constant
from phasewise_converters.common.wording import SIGNATURE
from phasewise_converters.common.writing import (
    Identifiers,
    Named,
    Notice,
    cannot_state,
    key_of,
    only_mode,
    tell_of_means,
)
from phasewise_converters.open_psa.syntax import ORIGINAL_NAME
from phasewise_converters.open_psa.votes import doubling_votes

Input = tuple[str, str]
"""The tag and the name of a reference."""

_MOST_WRITTEN_OUT = 200
_TAGS: dict[type, str] = {pw.Gate: "gate", pw.Component: "basic-event", pw.House: "house-event"}
# Letters that even the first edition of XML allows in names: Latin, Greek, Cyrillic, kana, Han.
_LETTERS = (
    "A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u0131\u0141-\u0148\u014a-\u017e\u0391-\u03a1\u03a3-\u03ce"
    "\u0410-\u044f\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5"
)
_FORBIDDEN = re.compile(f"[^{_LETTERS}0-9-]|(?<=-)-|-$")
_START = re.compile(f"[{_LETTERS}]")


def _identifier(name: str) -> str:
    spelling = _FORBIDDEN.sub("_", name)
    return spelling if _START.match(spelling) else f"_{spelling}"


def _escaped(name: str) -> str:
    """Percent signs stand for what an attribute would not keep."""
    if not unicodedata.is_normalized("NFC", name):
        return quote(name, errors="replace")
    kept = "".join(c if c.isprintable() and c != "%" else quote(c, errors="replace") for c in name)
    return re.sub("^ | $", "%20", kept)


class Writer:
    def __init__(self, model: pw.Model, notice: Notice) -> None:
        self._model = model
        events: list[Named] = [*model.components.values(), *model.houses.values(), *model.gates]
        self._terms = {name: _term(component) for name, component in model.components.items()}
        self._names = Identifiers(events, _identifier)
        self._root = etree.Element("opsa-mef")
        self._tree = etree.Element("define-fault-tree", name=_identifier(model.name or "model"))
        self._data = etree.Element("model-data")
        self._doubling = doubling_votes(model.gates)
        self._parameters: dict[object, str] = {}
        self._user = ""
        """The event being written. It names what it shares, so that no other model's name fits."""
        terms = [term for term in self._terms.values() if term is not None]
        parts = {id(part): part for term in terms for part in term.walk()}.values()
        self._uses = Counter(map(id, [*terms, *(a for part in parts for a in part.arguments)]))
        kept = {name for name, term in self._terms.items() if _has_all(term, model, name)}
        tell_of_means((c for c in model.components.values() if c.name not in kept), notice)
        if any(part.operation == "histogram" for part in parts):
            notice("histograms are written as their means, because tools read them differently")

    def document(self) -> bytes:
        for gate in reversed(self._model.gates):
            self._gate(gate)
        for house in self._model.houses.values():
            if house.value is None:
                raise pw.ModelError(
                    f"house event {house.name!r} has no value, and Open-PSA needs one"
                )
            etree.SubElement(self._define(house), "constant", value=str(house.value).lower())
        for name, component in self._model.components.items():
            element, term = self._define(component), self._terms[name]
            if term is not None:
                self._user = name
                self._expression(element, term)
        self._root.extend(part for part in (self._tree, self._data) if len(part))
        head = f'<?xml version="1.0" encoding="utf-8"?>\n<!-- {SIGNATURE} -->\n'
        return head.encode() + etree.tostring(self._root, encoding="utf-8", pretty_print=True)

    def _define(self, event: Named) -> Any:
        kind, name = key_of(event)
        parent = self._tree if kind is pw.Gate else self._data
        element = etree.SubElement(parent, f"define-{_TAGS[kind]}", name=self._names[event])
        if label := "".join(filter(str.isprintable, self._model.labels.get(name, ""))).strip():
            etree.SubElement(element, "label").text = label
        if self._names[event] != name:
            remarks = etree.SubElement(element, "attributes")
            etree.SubElement(remarks, "attribute", name=ORIGINAL_NAME, value=_escaped(name))
        return element

    def _gate(self, gate: pw.Gate) -> None:
        inputs = [(_TAGS[key_of(event)[0]], self._names[event]) for event in gate.inputs]
        element, kind = self._define(gate), gate.kind
        while kind == "xor" and len(inputs) > 2:  # SCRAM's takes two inputs
            inputs.append(self._part(gate, "xor", [inputs.pop(), inputs.pop()]))
        if kind == "atleast":
            kind = {1: "or", len(inputs): "and"}.get(gate.min or 0, kind)
        if kind == "atleast" and gate in self._doubling and len(inputs) <= _MOST_WRITTEN_OUT:
            kind, inputs = "or", [self._written_out(gate, inputs)]
        formula = _formula(element, kind, inputs)
        if kind == "atleast":
            formula.set("min", str(gate.min))

    def _part(self, gate: pw.Gate, kind: str, inputs: Sequence[Input]) -> Input:
        name = self._names.fresh(f"{self._names[gate]}-part")
        _formula(etree.SubElement(self._tree, "define-gate", name=name), kind, inputs)
        return "gate", name

    def _written_out(self, vote: pw.Gate, inputs: Sequence[Input]) -> Input:
        least = vote.min or 1
        reached: dict[int, Input] = {}  # at least so many of the inputs so far
        for seen, event in enumerate(inputs, 1):
            for k in range(min(seen, least), max(least - (len(inputs) - seen), 1) - 1, -1):
                with_it = self._part(vote, "and", [reached[k - 1], event]) if k > 1 else event
                reached[k] = self._part(vote, "or", [reached[k], with_it]) if k < seen else with_it
        return reached[least]

    def _expression(self, parent: Any, term: Term, spell_out: bool = False) -> None:
        shared = term.operation == "parameter" or self._uses[id(term)] > 1
        if term.operation == "time":
            etree.SubElement(parent, "system-mission-time")
        elif term.operation in ("float", "histogram") or not (
            term.timed or term.uncertain or term.operation == "exponential"
        ):
            if not math.isfinite(term.value):
                raise pw.ModelError(f"an expression holds {term.value}, which cannot be written")
            etree.SubElement(parent, "float", value=repr(term.value))
        elif shared and not spell_out:
            etree.SubElement(parent, "parameter", name=self._parameter(term))
        elif term.operation == "parameter":
            self._expression(parent, term.arguments[0])
        else:
            element = etree.SubElement(parent, term.operation)
            for argument in term.arguments:
                self._expression(element, argument)

    def _parameter(self, term: Term) -> str:
        """What events share stays one parameter, and so one random variable."""
        key = term if term.name else id(term)
        if key not in self._parameters:
            name = self._parameters[key] = self._names.fresh(term.name or f"{self._user}-shared")
            self._expression(
                etree.SubElement(self._data, "define-parameter", name=name), term, True
            )
        return self._parameters[key]


def _formula(parent: Any, kind: str, inputs: Sequence[Input]) -> Any:
    if kind == "not" or len(inputs) > 1:
        parent = etree.SubElement(parent, kind)
    for tag, name in inputs:
        etree.SubElement(parent, tag, name=name)
    return parent


def _term(component: pw.Component) -> Term | None:
    life = only_mode(component, "Open-PSA")
    expression: Term | None = getattr(life, "expression", None)
    if component.repair_rate:
        (repair,) = component.repair_rate.values()
        if not isinstance(life, pw.Exponential) or life.location:
            raise cannot_state(component, "repair without a constant failure rate", "Open-PSA")
        glm = expression and expression.unwrapped
        if glm and glm.operation == "GLM" and glm.arguments[2].value == repair:
            return expression
        return Term("GLM", (*map(constant, (0.0, life.rate, repair)), TIME))
    if life is None or (expression and not _is_repair(expression, life)):
        return expression
    if isinstance(life, AtOwnTime):
        return Term("exponential", (constant(life.rate), constant(life.hours)))
    if isinstance(life, pw.Fixed):
        return constant(life.probability)
    if not isinstance(life, (pw.Exponential, pw.Weibull)):
        raise cannot_state(component, f"the lifetime {life.family}", "Open-PSA")
    # Tools refuse a negative shift, and a head start in age says the same.
    time = Term("add", (TIME, constant(-life.location))) if life.location < 0 else TIME
    shift = max(life.location, 0.0)
    if isinstance(life, pw.Weibull):
        return Term("Weibull", (*map(constant, (life.scale, life.shape, shift)), time))
    if shift and life.rate:
        return Term("Weibull", (*map(constant, (1 / life.rate, 1.0, shift)), time))
    return Term("exponential", (constant(life.rate), time))


def _has_all(term: Term | None, model: pw.Model, name: str) -> bool:
    """Whether the term that is written holds all of the component's uncertainty."""
    component = model.components[name]
    doubtful_repair = "repair rate" in component.uncertain
    return bool(term and term.uncertain) and not (
        doubtful_repair and term and not term.unwrapped.arguments[2].uncertain
    )


def _is_repair(expression: Term, life: pw.Lifetime) -> bool:
    """Whether the lifetime was taken from a GLM whose repair its component no longer has."""
    top = expression.unwrapped
    return (
        isinstance(life, pw.Exponential) and top.operation == "GLM" and top.arguments[2].value > 0
    )
