"""Common-cause groups, expanded into an independent event for each set that can fail together.

The event ``[A B]`` fails A and B, and no others. A member has failed if any event that names it
has occurred. Q is a member's total probability of failing, and an event has a share of it.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb
from typing import Any

import phasewise as pw
from phasewise_converters.common.deviates import Number, number
from phasewise_converters.common.formulas import CommonCauseShare, lifetime_of
from phasewise_converters.common.terms import Term, applied, claim, constant
from phasewise_converters.common.wording import listing
from phasewise_converters.open_psa.contents import Contents, Place
from phasewise_converters.open_psa.expressions import Expressions
from phasewise_converters.open_psa.scope import Definition
from phasewise_converters.open_psa.syntax import TAGS, attributes, leaf, required, whole

MAX_EVENTS = 2**12 - 1
"""Of one group: every set of 12 members."""

_MODELS = ("beta-factor", "mgl", "alpha-factor", "phi-factor")
_PARTS = ("members", "distribution", "factors", "factor", "label", "attributes")


class Group:
    """Making one declares its members, so that all groups can be known before any is expanded."""

    def __init__(self, element: Any, place: Place, contents: Contents) -> None:
        source = place.source
        found = attributes(element, ("name", "role", "model"), source)
        self.name, private = contents.naming(element, found, place)
        self.origin = source.at(element)
        self._owner = Definition(self.name, None, source, self.origin, place.container)
        self._model = required(found, "model", element, source).lower()
        if self._model not in _MODELS:
            raise self._fault(f"has the model {found['model']!r:.40}; known: {listing(_MODELS)}")
        self._parts: dict[str, list[Any]] = {tag: [] for tag in _PARTS}
        for child in element:
            if TAGS[child.tag] not in _PARTS:
                raise self._fault(f"cannot hold <{child.tag}>")
            self._parts[TAGS[child.tag]].append(child)
        self.members: list[str] = []
        for member in (member for members in self._parts["members"] for member in members):
            if TAGS[member.tag] not in ("basic-event", "event"):
                raise self._fault(f"has <{member.tag}> as a member; it takes <basic-event>")
            written = required(leaf(member, ("name",), source), "name", member, source)
            name = contents.names["component"].find(written, place.container, self.origin)
            if name is None:
                name = place.container + written if private else written
                contents.add_name("component", written, place.container, private, name)
            self.members.append(name)
        if len(set(self.members)) < max(len(self.members), 2):
            raise self._fault(f"needs two or more distinct members, not {listing(self.members)}")

    def _fault(self, text: str) -> pw.ModelError:
        return pw.ModelError(f"common-cause group {self.name!r} {text}", self.origin)

    def _only_term(
        self, holders: Sequence[Any], what: str, expressions: Expressions, level: int = 0
    ) -> Term:
        if len(holders) != 1 or len(holders[0]) != 1:
            raise self._fault(f"needs one {what} with one expression")
        term = expressions.term(holders[0][0], self._owner)
        label = f"{self.name}: {what.strip('<>')}" + (f" {level}" if level else "")
        claim(term, ("group", label), label)
        return term

    def total(self, expressions: Expressions) -> Term:
        return self._only_term(self._parts["distribution"], "<distribution>", expressions)

    def expand(self, total: Term, expressions: Expressions, draft: pw.Draft) -> dict[str, pw.Gate]:
        """Define the events, and return what each member stands for."""
        life, factors = lifetime_of(total), self._factors(expressions)
        if total.timed and draft.purpose == "mission" and not life.is_unavailability:
            return self._over_time(life, list(map(number, factors.values())), draft)
        shares = dict(self._shares(factors))
        sizes = [k for k, share in shares.items() if k == 1 or share.value or share.uncertain]
        if sum(comb(len(self.members), size) for size in sizes) > MAX_EVENTS:
            raise self._fault(
                f"of {len(self.members)} members makes more than {MAX_EVENTS} events, which is "
                "the limit; use the beta-factor model, or fewer levels"
            )
        causes: dict[str, list[pw.Event]] = {member: [] for member in self.members}
        for size in sizes:
            term = applied("mul", [shares[size], total])
            for together in combinations(self.members, size):
                name = f"[{' '.join(together)}]"
                self._define(name, term, draft)
                for member in together:
                    causes[member].append(draft.reference(name, self.origin, kind="component"))
        for member in self.members:
            draft.reserve(
                member,
                f"{member!r} cannot have data or conditions of its own: it is a member of the "
                f"common-cause group {self.name!r}; change the group, or its events such as "
                f"'[{member}]'",
                self.origin,
            )
        draft.notice(
            "common-cause groups are expanded into events such as [A] and [A B], each with its "
            "share of the group's probability",
            self.origin,
        )
        return {member: pw.Gate("or", events) for member, events in causes.items()}

    def _over_time(
        self, life: pw.Lifetime, factors: list[Number], draft: pw.Draft
    ) -> dict[str, pw.Gate]:
        """Leave the expansion to the mission, in which the factors share out the failure rate."""
        members = [pw.Component(name, life, origin=self.origin) for name in self.members]
        model = self._model.removesuffix("-factor")
        given: dict[str, Any] = {model: factors[0] if model == "beta" else factors}
        draft.define(pw.CommonCause(self.name, members, origin=self.origin, **given), self.origin)
        for member in members:
            draft.define(member, self.origin)
        draft.notice(
            "in a mission, the factors of a common-cause group share out its failure rate, where "
            "in a bare model they share out its probability",
            self.origin,
        )
        return {
            name: pw.Gate("or", [draft.reference(name, self.origin, kind="component")])
            for name in self.members
        }

    def _define(self, name: str, term: Term, draft: pw.Draft) -> None:
        if term.timed and draft.purpose == "mission":
            reason = (
                f"common-cause group {self.name!r} has the probability of being down at one "
                "moment, and a mission needs a lifetime or a fixed probability"
            )
            draft.withhold(name, reason, self.origin)
        else:
            life = CommonCauseShare(term) if term.timed else lifetime_of(term)
            draft.define(pw.Component(name, life, origin=self.origin), self.origin)

    def _factors(self, expressions: Expressions) -> dict[int, Term]:
        """By level. A factor without one comes next after the one before it."""
        count, source = len(self.members), self._owner.source
        lowest = {"beta-factor": count, "mgl": 2}.get(self._model, 1)
        level, factors = lowest - 1, {}
        listed = [factor for holder in self._parts["factors"] for factor in holder]
        for element in (*listed, *self._parts["factor"]):
            if TAGS[element.tag] != "factor":
                raise self._fault(f"has <{element.tag}> among its factors")
            text = attributes(element, ("level",), source).get("level")
            level = level + 1 if text is None else whole(text, "the level of a factor")
            if not lowest <= level <= count or level in factors:
                levels = (
                    f"each level from {lowest} to {count}" if lowest < count else f"level {count}"
                )
                raise self._fault(f"has a factor for level {level}; it takes one for {levels}")
            factor = factors[level] = self._only_term([element], "<factor>", expressions, level)
            if not 0 <= factor.value <= 1:
                raise self._fault(f"needs constant factors from 0 to 1, not {factor.value!r}")
        for level in range(lowest, max(factors, default=lowest) + 1):
            if level not in factors:
                raise self._fault(f"has no factor for level {level}")
        return dict(sorted(factors.items()))

    def _shares(self, factors: dict[int, Term]) -> Iterator[tuple[int, Term]]:
        """By size k, the part of Q that each event of k members has."""
        count, one = len(self.members), constant(1.0)
        if self._model == "beta-factor":
            yield 1, applied("sub", [one, factors[count]])
            yield count, factors[count]
            return
        if count > 1000 or max(factors) > 64:
            raise self._fault(f"of {count} members is too large; use the beta-factor model")
        if self._model == "phi-factor":
            if abs((total := sum(factor.value for factor in factors.values())) - 1) > 1e-4:
                raise self._fault(f"has phi factors that sum to {total:.6g}, not 1")
            yield from factors.items()
            return
        weighted = {k: applied("mul", [constant(float(k)), alpha]) for k, alpha in factors.items()}
        mean_size = applied("add", list(weighted.values()))
        if self._model == "alpha-factor" and not mean_size.value:
            raise self._fault("has alpha factors that are all zero")
        for size in range(1, max(factors) + 1):
            sets = constant(float(comb(count - 1, size - 1)))  # those that hold a given member
            if self._model == "alpha-factor":
                yield size, applied("div", [weighted[size], mean_size, sets])
            else:
                no_more = applied("sub", [one, factors.get(size + 1, constant(0.0))])
                reached = applied("mul", [no_more, *(factors[k] for k in range(2, size + 1))])
                yield size, applied("div", [reached, sets])
