"""Expressions of the mission time and of uncertain parameters, kept as data."""

import math
from collections.abc import Container, Hashable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

import phasewise as pw
from phasewise_converters.common.operations import COUNTS, DEVIATES, Pair, compute, signature

MAX_DEPTH = 100


class Term:
    """An `operation` of Open-PSA on `arguments`; or a "float", the "time" or a named "parameter".

    `value` is its mean, unless it is `timed`. One object is one random variable: events whose
    expressions hold the same deviate, or the same parameter, are uncertain together.
    """

    __slots__ = (
        "_digest",
        "arguments",
        "depth",
        "name",
        "number",
        "operation",
        "source",
        "timed",
        "uncertain",
        "value",
    )

    def __init__(
        self,
        operation: str,
        arguments: Sequence["Term"] = (),
        value: float = math.nan,
        name: str = "",
    ) -> None:
        self.operation, self.arguments, self.value, self.name = operation, arguments, value, name
        self.timed: bool = operation == "time"
        self.uncertain: bool = operation in DEVIATES
        self.depth: int = 0
        self._digest = b""
        self.number: pw.Uncertain | None = None
        self.source: tuple[str | None, Hashable] | None = None
        """For a deviate, its name if it has one, and what tells it from other deviates."""
        for argument in arguments:
            self.timed |= argument.timed
            self.uncertain |= argument.uncertain
            self.depth = max(self.depth, argument.depth + 1)
        if self.depth > MAX_DEPTH:
            raise pw.ModelError(f"the expression is nested over {MAX_DEPTH} deep; simplify it")

    @property
    def unwrapped(self) -> "Term":
        """The expression behind any chain of parameters."""
        term = self
        while term.operation == "parameter":
            term = term.arguments[0]
        return term

    def walk(self, stop_at: Container[str] = ()) -> Iterator["Term"]:
        """This term and those within it, each object once; but none within these operations."""
        seen, pending = {id(self)}, [self]
        while pending:
            yield (term := pending.pop())
            for argument in () if term.operation in stop_at else term.arguments:
                if id(argument) not in seen:
                    seen.add(id(argument))
                    pending.append(argument)

    def deviates(self) -> list["Term"]:
        """The outermost ones."""
        found = self.walk(stop_at=DEVIATES) if self.uncertain else ()
        return [term for term in found if term.operation in DEVIATES]

    def at(self, time: Any, draws: Sequence[Any] = ()) -> Pair:
        """The value at these times, and one minus it: with `draws` for the `deviates`, or means."""
        drawn = zip(self.deviates(), draws, strict=True) if draws else ()
        known: dict[int, Pair] = {id(term): (value, 1 - value) for term, value in drawn}

        def evaluate(term: Term) -> Pair:
            if not (term.timed or (draws and term.uncertain)):
                return term.value, _complement(term)
            if term.operation == "time":
                return time, 1 - time
            if id(term) not in known:
                known[id(term)] = compute(term.operation, [evaluate(a) for a in term.arguments])
            return known[id(term)]

        with np.errstate(all="ignore"):
            return evaluate(self)

    def digest(self) -> bytes:
        """Stands for the structure, which shared parameters can make vast when written out."""
        if not self._digest:
            from hashlib import blake2b

            own = repr((self.operation, self.name, self.value)).encode(errors="replace")
            parts = [own, *(argument.digest() for argument in self.arguments)]
            self._digest = blake2b(b"".join(parts), digest_size=16).digest()
        return self._digest

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and self.digest() == other.digest()

    def __hash__(self) -> int:
        return hash(self.digest())

    def spelled(self, depth: int = 6) -> str:
        """For people, as far as fits in a line or two."""
        term = self.unwrapped
        if not term.arguments:
            return "time" if term.timed else f"{term.value:.10g}"
        shown = term.arguments[:12] if depth else ()
        parts = [argument.spelled((depth - 1) // (1 + (len(shown) > 4))) for argument in shown]
        return f"{term.operation}({', '.join(parts + ['…'] * (len(shown) < len(term.arguments)))})"

    def __repr__(self) -> str:
        return f"<Term {self.name or self.operation}>"


TIME = Term("time")


def constant(value: float) -> Term:
    return Term("float", (), value)


def named(name: str, term: Term) -> Term:
    """A parameter. One that is a plain number needs no identity."""
    if not (term.timed or term.uncertain):
        return term
    claim(term, name, name)
    return Term("parameter", (term,), term.value, name)


def claim(term: Term, owner: Hashable, name: str | None) -> None:
    """Ties the deviates written in `term` to its owner. Two files that agree mean one variable."""
    for place, part in enumerate(term.walk(stop_at=("parameter",)) if term.uncertain else ()):
        if part.operation in DEVIATES:
            part.source = name, (owner, term.digest(), place)


def applied(operation: str, arguments: Sequence[Term]) -> Term:
    """The operation on these arguments, checked; a plain number where it is one."""
    _check(operation, arguments)
    first = arguments[0]
    if len(arguments) == 1 and COUNTS[operation] is None:
        truth = operation in ("and", "or")
        return applied("df", [first, constant(0.0)]) if truth else first
    if operation == "ite" and first.operation == "float" and not math.isnan(first.value):
        return arguments[1 if first.value else 2]
    if operation == "div" and any(argument.value == 0 for argument in arguments[1:]):
        return constant(math.nan)
    term = Term(operation, tuple(arguments))
    if not term.timed:
        with np.errstate(all="ignore"):
            pairs = [(np.float64(a.value), _complement(a)) for a in arguments]
            term.value = float(compute(operation, pairs)[0])
        if not term.uncertain and operation != "exp":
            return constant(term.value)
    return term


def _complement(term: Term) -> np.float64:
    """`exp` of a number is left unfolded for this: 1 - exp(-x) must keep a tiny x."""
    if term.operation == "exp":
        return np.float64(-np.expm1(term.arguments[0].value))
    return np.float64(1 - term.value)


def _check(operation: str, arguments: Sequence[Term]) -> None:
    counts, count = COUNTS[operation], len(arguments)
    if not count or (counts and count not in counts):
        wanted = " or ".join(map(str, counts)) if counts else "one or more"
        raise pw.ModelError(f"<{operation}> takes {wanted} arguments, not {count}")
    for rule, argument in zip(signature(operation, count), arguments, strict=False):
        if not argument.timed and not rule.allows(argument.value):
            raise pw.ModelError(
                f"the {rule.name} of <{operation}> must be {rule.wording}, not {argument.value!r}"
            )
    if operation not in DEVIATES and operation != "periodic-test":
        return
    if any(a.timed for a in (arguments if operation in DEVIATES else arguments[:-1])):
        raise pw.ModelError(f"the parameters of <{operation}> cannot depend on the mission time")
    values = [argument.value for argument in arguments]
    if operation == "uniform-deviate" and values[0] > values[1]:
        raise pw.ModelError(f"the bounds of <{operation}> are the wrong way round: {values}")
    if operation == "histogram":
        bounds = [values[0], *values[1::2]]
        if count < 3 or not all(low < high for low, high in pairwise(bounds)):
            raise pw.ModelError(f"<histogram> needs bins whose bounds rise, not {bounds!r:.80}")
    if operation == "periodic-test" and count == 11:
        if values[6] > values[3]:
            raise pw.ModelError(f"a test of {values[6]!r} outlasts the interval of {values[3]!r}")
        if values[7] not in (0, 1):
            raise pw.ModelError(f"the availability during a test is 0 or 1, not {values[7]!r}")
