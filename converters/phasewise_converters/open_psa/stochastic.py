"""The basic events of an Open-PSA model, from their expressions and common-cause groups."""

import phasewise as pw
from phasewise_converters.common import formulas
from phasewise_converters.common.terms import Term, claim
from phasewise_converters.open_psa.common_cause import Group
from phasewise_converters.open_psa.contents import Contents
from phasewise_converters.open_psa.expressions import Expressions
from phasewise_converters.open_psa.scope import Definition
from phasewise_converters.open_psa.units import Units


class StochasticLayer:
    def __init__(self, contents: Contents, units: Units, draft: pw.Draft) -> None:
        self._contents, self._draft = contents, draft
        self._expressions = Expressions(contents, units, draft)
        self._members: dict[str, tuple[Group, Term, pw.Gate]] = {}

    def expand_groups(self) -> dict[str, pw.Gate]:
        """Define the events of common-cause groups, and return what each member stands for."""
        groups = []
        for element, place in self._contents.groups:
            with self._draft.checking(place.source.at(element)):
                groups.append(Group(element, place, self._contents))
        for group in groups:
            try:
                for member in self._members.keys() & group.members:
                    names = f"{self._members[member][0].name!r} and {group.name!r}"
                    raise pw.ModelError(f"{member!r} is in two common-cause groups, {names}")
                total = group.total(self._expressions)
                gates = group.expand(total, self._expressions, self._draft)
                self._members.update((name, (group, total, gate)) for name, gate in gates.items())
            except pw.ModelError as error:
                for member in group.members:
                    with self._draft.checking(group.origin, defines=member):
                        raise error
        return {name: gate for name, (_, _, gate) in self._members.items()}

    def define(self, definition: Definition) -> None:
        """Define a basic event."""
        name, body, source, at, _ = definition
        try:
            term = None if body is None else self._expressions.term(body, definition)
            if name in self._members:
                group, total, _ = self._members[name]
                if term is not None and term != total:
                    raise pw.ModelError(
                        f"its data differs from that of its common-cause group {group.name!r}; "
                        "give it in the group only"
                    )
            elif term is None:
                self._draft.define(pw.Component(name, origin=at), at)
            else:
                self._component(name, term, at)
        except pw.ModelError as error:
            message, origin = error.problems[0]
            raise pw.ModelError(
                f"basic event {name!r}: {message}", origin or source.at(body)
            ) from None

    def _component(self, name: str, term: Term, at: pw.Origin) -> None:
        claim(term, ("event", name), None)
        draft, life, repair = self._draft, formulas.lifetime_of(term), None
        if isinstance(life, formulas.Repaired) and draft.purpose != "model":
            if rates := formulas.repair_rates(term):
                life, repair = formulas.exponential_of(term, rates[0]), rates[1]
            elif draft.purpose == "mission":
                reason = (
                    f"basic event {name!r}: in a mission, <GLM> is a repairable component, which "
                    "needs constant rates, the plain mission time and no failure on demand; make "
                    "the failure on demand an event of its own"
                )
                draft.withhold(name, reason, at)
                return
        if type(life) is formulas.Formula and draft.purpose == "mission":
            draft.notice(
                "an expression of the mission time is taken as a lifetime, since it never fell at "
                "the 2,000 times that were tried",
                at,
            )
        draft.define(pw.Component(name, life, repair_rate=repair, origin=at), at)
